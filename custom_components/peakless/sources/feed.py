"""Keeps the price book filled from the household's source, and across restarts."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..common.renames import Renames, renamed
from ..common.settings import follows_export_prices
from ..const import CONF_SOURCE, CONF_SOURCE_SETTINGS
from ..solver_core.forecasting.prices import PriceBook
from ..solver_core.model import HOUR
from ..storage.codec import checked, decode
from ..storage.damage import LoadReport, Loss
from ..storage.files import PRICES, StoredFile, StoredWithExport
from . import SOURCES, PriceError
from .base import HIGHEST_PRICE
from .price_issues import PriceIssues
from .reading import async_read

_LOGGER = logging.getLogger(__name__)

REVISIONS_WAIT = HOUR
"""Some sources revise their prices every few minutes. That alone is written to the disk no more often than this."""


class PriceFeed:
    """The prices known so far, and why the last reading failed, if it did."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, on_change: Callable[[], None]) -> None:
        settings = {**entry.data[CONF_SOURCE_SETTINGS], CONF_CURRENCY: entry.data[CONF_CURRENCY]}
        self.source = SOURCES[entry.data[CONF_SOURCE]](hass, settings)
        self._with_export = follows_export_prices(entry.data) and self.source.has_export
        self.book = PriceBook(export=PriceBook() if self._with_export else None)
        self.error: PriceError | None = None
        self.has_tried = False
        self._export_identity = {CONF_SOURCE: entry.data[CONF_SOURCE], **settings}
        only_export = self.source.export_fields()
        self._identity = {key: value for key, value in self._export_identity.items() if key not in only_export}
        if self.source.export_series:
            self._export_identity["series"] = self.source.export_series
        self._issues = PriceIssues(self.source)
        self._is_vouched_for = False
        self._store = StoredFile(hass, entry.entry_id, PRICES)
        self._saved, self._saved_at = self.book, dt_util.utcnow()
        self._on_change = on_change
        self._lock = asyncio.Lock()
        self._readings = 0

    async def async_load(self, renames: Renames) -> None:
        """Bring back the stored prices, unless they are another source's."""
        async with self._store.async_reading() as found:
            if found.data:
                restored = self.source.hass.async_add_executor_job(self._restored, found, renames)
                self.book = self._saved = await restored
        if (renames and found.data) or found.faults:
            await self._async_save(dt_util.utcnow())

    async def async_refresh(self) -> None:
        """Read the source. All calls that are made during a reading share the next one."""
        asked_after = self._readings
        async with self._lock:
            if self._readings > asked_after:
                return
            self._readings += 1
            now, before, failed_before = dt_util.utcnow(), self.book, self.error is not None
            is_vouched_for, self._is_vouched_for = self._is_vouched_for, False
            reading = await async_read(
                self.source, before, now, with_export=self._with_export, is_vouched_for=is_vouched_for
            )
            self.book, self.error = reading.book, reading.error
            self._issues.async_report(reading, now)
            has_failed_or_recovered = failed_before != (self.error is not None)
            if has_failed_or_recovered:
                self._log_state()

            is_first, self.has_tried = not self.has_tried, True
            has_other_prices = _differs(self.book, before) or bool(self.book.prices) != bool(before.prices)
            # The plan's repairs name why the source fails.
            if is_first or has_other_prices or has_failed_or_recovered:
                self._on_change()
            if _differs(self.book, self._saved, revisions=is_vouched_for or now - self._saved_at >= REVISIONS_WAIT):
                await self._async_save(now)

    async def async_believe(self) -> None:
        """Take the source's prices in place of the known ones, although they are of quite another size."""
        self._is_vouched_for = True
        await self.async_refresh()

    def _log_state(self) -> None:
        if self.error:
            _LOGGER.info("Prices cannot be read: %s", self.error)
        else:
            _LOGGER.info("Prices can be read again")

    def _restored(self, found: LoadReport, renames: Renames) -> PriceBook:
        book, export = _book_in(found, found.data, self._identity, renames), self.book.export
        if self._with_export and book.prices and "export" in found.data:
            export = _book_in(found, found.data["export"], self._export_identity, renames)
        return PriceBook(book.prices, export)

    async def _async_save(self, now: datetime) -> None:
        self._saved, self._saved_at = self.book, now
        stored: StoredWithExport = {"source": self._identity, "prices": _as_json(self.book)}
        if self.book.export is not None:
            stored["export"] = {"source": self._export_identity, "prices": _as_json(self.book.export)}
        await self._store.async_save(stored)


def _differs(book: PriceBook, before: PriceBook, *, revisions: bool = True) -> bool:
    """Tell whether a book has prices for more slots or, with `revisions`, other prices."""
    if book.export is not None and _differs(book.export, before.export or PriceBook(), revisions=revisions):
        return True
    if revisions:
        return not book.prices.items() <= before.prices.items()
    return not book.prices.keys() <= before.prices.keys()


def _as_json(book: PriceBook) -> dict[str, float]:
    return {slot.isoformat(): price for slot, price in book.prices.items()}


def _book_in(found: LoadReport, stored: Any, identity: Mapping[str, Any], renames: Renames) -> PriceBook:
    with found.part(Loss.PRICES):
        if identity in (checked(dict, stored["source"]), renamed(stored["source"], renames)):
            prices = found.records(Loss.PRICES, stored["prices"], _slot_and_price)
            return PriceBook(dict(prices.values())).merged((), dt_util.utcnow())
    return PriceBook()


def _slot_and_price(slot: str, price: Any) -> tuple[datetime, float]:
    if not abs(price := decode(float, price)) <= HIGHEST_PRICE:
        raise ValueError(f"{price} is no price")
    return decode(datetime, slot), price
