"""A table of prices by time of day, typed in by the household."""

from calendar import day_name
from collections.abc import Sequence
from datetime import datetime, time
from itertools import pairwise
from typing import override

import probatio
from homeassistant.const import WEEKDAYS
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.selector import ObjectSelector, ObjectSelectorConfig
from homeassistant.util import dt as dt_util

from ..compat.selectors import ClockSelector
from ..forms.selectors import Fields, named, number
from ..solver_core.forecasting.prices import PriceBook, Quote
from ..solver_core.model.clock import DAY, on_day
from .base import HIGHEST_PRICE, Included, PriceError, PriceSource

CONF_PERIODS = "periods"
MAX_PERIODS = 200


class TimeOfUseSource(PriceSource):
    """Each row's price holds from its time, on its days, until another row begins."""

    included = Included.ALL
    is_typed = is_billed_as_published = True

    @classmethod
    @override
    def fields(cls, hass: HomeAssistant) -> Fields:
        price = number(-HIGHEST_PRICE, HIGHEST_PRICE, f"{hass.config.currency}/kWh")
        # The dialog for a row fills in the lowest number unless told another. With no label, a row shows all fields.
        table = ObjectSelectorConfig(
            multiple=True,
            translation_key=CONF_PERIODS,
            fields={
                "start": {"required": True, "selector": ClockSelector()},
                "price": {"required": True, "selector": price, "default": 0},
                "days": {"selector": named(WEEKDAYS, day_name)},
            },
        )
        return {probatio.Required(CONF_PERIODS): ObjectSelector(table)}

    @override
    async def async_quotes(self, now: datetime, known: PriceBook) -> Sequence[Quote]:
        week, zone = self._week(), dt_util.get_default_time_zone()
        today = now.astimezone(zone).date()
        days = [today + offset * DAY for offset in range(-7, 13)]
        changes = [(on_day(day, clock, zone), price) for day in days for clock, price in week[day.weekday()]]
        changes.sort(key=lambda change: change[0])
        last = on_day(today + 4 * DAY, time(), zone)
        return [Quote(start, min(end, last), price) for (start, price), (end, _) in pairwise(changes) if start < last]

    def _week(self) -> list[list[tuple[time, float]]]:
        rows = cv.ensure_list(self.settings[CONF_PERIODS])
        if not 0 < len(rows) <= MAX_PERIODS:
            raise PriceError("table_size", most=str(MAX_PERIODS))
        week: list[dict[time, float]] = [{} for _ in WEEKDAYS]
        for row in rows:
            clock = cv.time(row["start"])
            for day in set(row.get("days") or WEEKDAYS):
                if clock in week[WEEKDAYS.index(day)]:
                    raise PriceError("table_overlap", time=clock.isoformat("minutes"))
                week[WEEKDAYS.index(day)][clock] = float(row["price"])
        return [sorted(day.items()) for day in week]
