"""Sentences in Home Assistant's language, for the calendar, attributes and events. The card words its own alike."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import LOCALE_EN, async_get_cached_translations, async_get_translations
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..solver_core.control import Booking, Reason
from ..solver_core.control.reason import Limit
from ..solver_core.model import HOUR
from ..solver_core.model.clock import DAY

NEEDS_NO_DAY = 20 * HOUR
"""A time that is further from now than this is given with its weekday."""
NEEDS_NO_DATE = 6 * DAY
"""Beyond this, a weekday could be taken for this week's, so the date is given."""


def say(hass: HomeAssistant, key: str, category: str = "config_panel", **values: str) -> str:
    """Return a text, by default one of the card's, in the present language."""
    words = async_get_cached_translations(hass, hass.config.language, category, DOMAIN)
    words = words or async_get_cached_translations(hass, LOCALE_EN, category, DOMAIN)
    return words.get(f"component.{DOMAIN}.{category}.{key}", key).format(**values)


async def async_load_words(hass: HomeAssistant) -> None:
    """Load the texts of a language that Home Assistant has been changed to. Until then, they are English."""
    await async_get_translations(hass, hass.config.language, "config_panel", [DOMAIN])


class Words:
    """Says reasons and runs, with the home's currency and time zone."""

    def __init__(self, hass: HomeAssistant, currency: str) -> None:
        self._say = partial(say, hass)
        self._currency, self._now = currency, dt_util.utcnow()

    def reason(self, reason: Reason) -> str:
        """Say a reason."""
        start = _said(reason.start, self._time)
        return self._say(
            f"reason.{reason.why}",
            when=self._say("format.at", time=start) if start else self._say("format.now"),
            start=start,
            time=_said(reason.time, self._time),
            amount=_said(reason.amount, self._money),
            price=_said(reason.price, self._price),
            other_price=_said(reason.other_price, self._price),
            level=_said(reason.level, "{:.0f}".format),
            limit=self._say(f"limit.{reason.limit or Limit.CONNECTION}"),
        )

    def attributes(self, reason: Reason) -> dict[str, str]:
        """Give a reason as automations see it."""
        return {"reason": self.reason(reason), "reason_code": reason.why.value}

    def title(self, name: str, booking: Booking) -> str:
        """Name a run."""
        return f"{name}: {self._say(f'battery_mode.{booking.mode}')}" if booking.mode else name

    def figures(self, booking: Booking) -> str:
        """Give a run's energy and cost, and say so if they are only those of its rest."""
        about = "≈ " if booking.estimated else ""
        figures = f"{self._number(booking.kwh)} kWh, {about}{self._money(booking.cost)}"
        if booking.counted_from is None:
            return figures
        return self._say("format.rest", time=self._time(booking.counted_from), figures=figures)

    def _number(self, value: float) -> str:
        return f"{value:z.2f}".replace(".", self._say("decimal_mark", "common"))

    def _money(self, amount: float) -> str:
        return f"{self._number(amount)} {self._currency}"

    def _price(self, price: float) -> str:
        return f"{self._money(price)}/kWh"

    def _time(self, time: datetime) -> str:
        local = dt_util.as_local(time)
        if abs(time - self._now) <= NEEDS_NO_DAY:
            return f"{local:%H:%M}"
        day = self._say(f"weekday.{local.isoweekday()}")
        if abs(time - self._now) > NEEDS_NO_DATE:
            day = self._say("format.date", day=str(local.day), month=self._say(f"month.{local.month}"))
        return self._say("format.on_day", time=f"{local:%H:%M}", day=day)


def _said[T](value: T | None, as_text: Callable[[T], str]) -> str:
    return "" if value is None else as_text(value)
