"""Sources that are read through another integration's action, and the pace at which they are asked."""

import asyncio
import logging
from abc import abstractmethod
from collections.abc import Awaitable, Callable, Mapping, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from functools import partial
from typing import Any, ClassVar, override

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util

from ..solver_core.forecasting.prices import PriceBook, Quote
from ..solver_core.model import HOUR
from ..solver_core.model.clock import DAY, SLOT, on_day, slot_start
from .base import PriceError, PriceSource
from .price_lists import MAX_ITEMS, PRICE_KEYS, as_price, stamped

_LOGGER = logging.getLogger(__name__)

TIMEOUT_SECONDS = 60
LONGEST_WAIT = 2 * HOUR


class Pace:
    """Spaces out one kind of request: by `interval`, and twice as far after each failure in a row."""

    def __init__(self, interval: timedelta = SLOT) -> None:
        self._interval = self._wait = interval
        self._next: datetime | None = None
        self._error: PriceError | None = None

    async def async_ask(self, now: datetime, request: Callable[[], Awaitable[Sequence[Quote]]]) -> Sequence[Quote]:
        """Make the request if it is due. Until then there is nothing new, and a failure stands."""
        if self._next is not None and now < self._next:
            if self._error:
                raise self._error.with_traceback(None)
            return ()
        try:
            quotes = await request()
        except PriceError as error:
            self._next, self._error = max(slot_start(now) + self._wait, now + _retry_after(error)), error
            self._wait = min(2 * self._wait, LONGEST_WAIT)
            raise
        self._next, self._error, self._wait = slot_start(now) + self._interval, None, self._interval
        return quotes


def _retry_after(error: PriceError) -> timedelta:
    """Return how long a server has asked to be left alone, up to a day."""
    if not isinstance(error.__cause__, HomeAssistantError):
        return timedelta()
    words = error.__cause__.translation_placeholders or {}
    return timedelta(seconds=min(max(as_price(words.get("retry_after")) or 0, 0), DAY.total_seconds()))


class ActionSource(PriceSource):
    """Offered where its integration is set up and has the action, which an older release may lack."""

    name: ClassVar[str]
    domain: ClassVar[str]
    action: ClassVar[str]
    price_keys: ClassVar[tuple[str, ...]] = PRICE_KEYS
    unpublished: ClassVar[tuple[str, ...]] = ()
    """The translation keys of the errors by which the action says that it has no such prices yet."""

    @classmethod
    @override
    def is_available(cls, hass: HomeAssistant) -> bool:
        entries = hass.config_entries.async_entries(cls.domain, include_ignore=False, include_disabled=False)
        return bool(entries) and hass.services.has_service(cls.domain, cls.action)

    @property
    @override
    def origin(self) -> str:
        return self.name

    def entry_id(self) -> str:
        """Return the integration's entry, or raise a `PriceError` while it is not running."""
        if entries := self.hass.config_entries.async_loaded_entries(self.domain):
            return entries[0].entry_id
        raise PriceError("source_not_running", name=self.name)

    async def async_call(self, data: Mapping[str, Any], key: str) -> list[Quote]:
        """Call the action, and return the prices that its response has under a key."""
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                found: Any = await self.hass.services.async_call(
                    self.domain, self.action, dict(data), blocking=True, return_response=True
                )
            if len(items := self.items_in(found[key])) > MAX_ITEMS:
                raise PriceError("too_many_prices", entity=self.name, most=str(MAX_ITEMS))
            return stamped(items, dt_util.get_default_time_zone(), self.price_keys)
        except PriceError:
            raise
        except Exception as error:
            # The actions let their libraries' errors through unwrapped.
            if isinstance(error, HomeAssistantError) and error.translation_key in self.unpublished:
                return []
            cause = str(error) if isinstance(error, HomeAssistantError) else repr(error)
            raise PriceError("source_failed", name=self.name, cause=cause) from error

    def items_in(self, found: Any) -> Any:
        """Return the list of prices in a part of the response."""
        return found


class DailySource(ActionSource):
    """Asks for each day until it is known to its end, and never before it can be out: a call may be a request."""

    market_zone: ClassVar[str | None] = None
    """The zone whose days the action goes by, if that is not Home Assistant's."""
    published_from: ClassVar[time]

    def __init__(self, hass: HomeAssistant, settings: Mapping[str, Any]) -> None:
        super().__init__(hass, settings)
        self._paces: dict[date, Pace] = {}
        self._export_paces: dict[date, Pace] = {}

    @abstractmethod
    async def async_day(self, day: date) -> Sequence[Quote]:
        """Return a day's prices, or nothing if they are not out."""

    async def async_export_day(self, day: date) -> Sequence[Quote]:
        """Return what export earns on a day."""
        return ()

    async def async_zone(self) -> tzinfo:
        """Return the zone of its days."""
        zone = await dt_util.async_get_time_zone(self.market_zone) if self.market_zone else None
        return zone or dt_util.get_default_time_zone()

    @override
    async def async_quotes(self, now: datetime, known: PriceBook) -> Sequence[Quote]:
        return await self._async_days(self.async_day, self._paces, now, known)

    @override
    async def async_export_quotes(self, now: datetime, known: PriceBook) -> Sequence[Quote]:
        return await self._async_days(self.async_export_day, self._export_paces, now, known)

    async def _async_days(
        self,
        read: Callable[[date], Awaitable[Sequence[Quote]]],
        paces: dict[date, Pace],
        now: datetime,
        known: PriceBook,
    ) -> list[Quote]:
        zone = await self.async_zone()
        market = now.astimezone(zone)
        today = market.date()
        for past in [day for day in paces if day < today]:
            del paces[past]
        quotes: list[Quote] = []
        for day in [today, today + DAY] if market.time() >= self.published_from else [today]:
            if on_day(day + DAY, time(), zone) - SLOT in known.prices:
                continue
            # An integration that is still starting costs no request, so it is no reason to back off.
            self.entry_id()
            try:
                quotes += await paces.setdefault(day, Pace()).async_ask(now, partial(read, day))
            except PriceError as error:
                if day == today:
                    raise
                _LOGGER.debug("Tomorrow's prices could not be read: %s", error)
        return quotes
