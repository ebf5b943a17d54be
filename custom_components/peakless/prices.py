"""Keeps the price book filled from the household's source, and across restarts."""

import asyncio
import logging
from collections.abc import Callable
from datetime import datetime

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from .const import CONF_SOURCE, CONF_SOURCE_SETTINGS
from .solver_core.forecasting.prices import PriceBook
from .sources import SOURCES, PriceError
from .sources.base import HIGHEST_PRICE
from .storage import price_store

_LOGGER = logging.getLogger(__name__)


class PriceFeed:
    """The prices known so far, and why the last reading failed, if it did."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, on_change: Callable[[], None]) -> None:
        settings = {**entry.data[CONF_SOURCE_SETTINGS], CONF_CURRENCY: entry.data[CONF_CURRENCY]}
        self.source = SOURCES[entry.data[CONF_SOURCE]](hass, settings)
        self.book = PriceBook()
        self.error: PriceError | None = None
        self.has_tried = False
        self._identity = {CONF_SOURCE: entry.data[CONF_SOURCE], **settings}
        self._store = price_store(hass, entry.entry_id)
        self._on_change = on_change
        self._lock = asyncio.Lock()

    async def async_load(self) -> None:
        """Bring back the stored prices, unless they are another source's."""
        if (stored := await self._store.async_load()) is None:
            return
        try:
            if stored["source"] == self._identity:
                prices = {datetime.fromisoformat(slot): float(price) for slot, price in stored["prices"].items()}
                self.book = PriceBook(prices).merged((), dt_util.utcnow())
        except AttributeError, KeyError, TypeError, ValueError:
            _LOGGER.warning("The stored prices are damaged, and are read anew")

    async def async_refresh(self) -> None:
        """Read the source. When that fails, what is known stays."""
        async with self._lock:
            now, failed_before = dt_util.utcnow(), self.error is not None
            try:
                quotes, self.error = await self.source.async_quotes(now), None
            except PriceError as error:
                quotes, self.error = (), error
            if failed_before != (self.error is not None):
                _LOGGER.info(
                    "Prices cannot be read: %s" if self.error else "Prices can be read again%s", self.error or ""
                )

            before, is_first = self.book, not self.has_tried
            self.book = before.merged((quote for quote in quotes if abs(quote.price) <= HIGHEST_PRICE), now)
            self.has_tried = True
            is_news = bool(self.book.prices.items() - before.prices.items())
            if is_news or is_first or bool(self.book.prices) != bool(before.prices):
                self._on_change()
            if is_news:
                prices = {slot.isoformat(): price for slot, price in self.book.prices.items()}
                await self._store.async_save({"source": self._identity, "prices": prices})
