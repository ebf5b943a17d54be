"""The prices that a form's values come to, shown beneath it while it is filled in."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import probatio
from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..common.settings import tariff_of
from ..compat.previews import preview_error, preview_row
from ..forms.texts import Texts
from ..solver_core.control import ControlContext
from ..solver_core.forecasting.prices import PriceBook
from ..solver_core.model import MINUTE
from ..solver_core.model.clock import DAY, SLOT, slot_start
from ..sources import PriceError, PriceSource
from ..sources.reading import async_read
from .contract import missing_answer
from .doubts import typed_doubts
from .rows import rows_in_words

type Check = Callable[[dict[str, Any]], Awaitable[tuple[dict[str, Any], PriceBook]]]
"""From what has been typed to an entry's data and its prices. It raises `probatio.Invalid` or a `PriceError`."""

TRY_AGAIN = MINUTE
LEAST_SHARE = 0.05
"""Of what is paid. If even the highest published price is less, it or a charge is likely off by a factor of 100."""


@dataclass
class SourceTrial:
    """A source that is being tried out. It keeps its prices and its pace, so that typing makes no requests."""

    source: PriceSource
    book: PriceBook = field(default_factory=PriceBook)
    failed_at: datetime | None = None
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)

    async def async_prices(self, *, with_export: bool) -> PriceBook:
        """Return prices that reach the present, or raise a `PriceError`."""
        async with self.lock:
            now = dt_util.utcnow()
            if self.failed_at and now - self.failed_at >= TRY_AGAIN:
                # Someone who is waiting at the form need not sit out the source's back-off.
                self.source, self.failed_at = type(self.source)(self.source.hass, self.source.settings), None
            reading = await async_read(self.source, self.book, now, with_export=with_export, is_vouched_for=True)
            book, error = reading.book, reading.error
            self.book = replace(book, export=book.export or self.book.export)
            if error is None and not _reaches(book, now):
                error = PriceError("prices_out_of_date")
            if error is None and book.export is not None and not _reaches(book.export, now):
                error = PriceError("no_export_prices")
            if error:
                self.failed_at = self.failed_at or now
                raise error
            return book


def _reaches(book: PriceBook, now: datetime) -> bool:
    return bool(book.prices) and max(book.prices) >= slot_start(now)


async def async_preview(hass: HomeAssistant, check: Check, texts: Texts, user_input: dict[str, Any]) -> dict[str, Any]:
    """Return what the frontend shows as an entity's row, or as an error."""
    if any(value == [] for value in user_input.values()):
        # A form opens with its list of sensors or rows empty, which is no fault yet.
        return preview_row(texts["common.preview_incomplete"])
    try:
        data, book = await check(user_input)
    except probatio.Invalid:
        return preview_row(texts["common.preview_incomplete"])
    except PriceError as error:
        return preview_error(_in_words(error, texts))
    context = ControlContext(dt_util.utcnow(), dt_util.get_default_time_zone())
    if question := missing_answer(hass, data):
        return await hass.async_add_executor_job(_question_row, texts, question, data, book, context)
    return await hass.async_add_executor_job(_prices_row, texts, data, book, context)


def _question_row(
    texts: Texts, question: PriceError, data: Mapping[str, Any], book: PriceBook, context: ControlContext
) -> dict[str, Any]:
    """Show only the published price while the rest is not known. Beside the bill, it tells what the price includes."""
    price = texts.price(book.series(context.now, 1, context.zone)[0].price)
    published = texts["common.preview_published"].format(published=price, currency=data[CONF_CURRENCY])
    return preview_row(f"{published} {_in_words(question, texts)}")


def _prices_row(texts: Texts, data: Mapping[str, Any], book: PriceBook, context: ControlContext) -> dict[str, Any]:
    tariff = tariff_of(data)
    prices = tariff.import_prices(book, DAY // SLOT, context)
    ahead = [each.price for each in prices if not each.estimated] or [prices[0].price]
    figures = {
        "pay": prices[0].price,
        "earn": tariff.export_prices(book, 1, context)[0],
        "lowest": min(ahead),
        "highest": max(ahead),
        "published": book.series(context.now, 1, context.zone)[0].price,
    }
    shown = {name: texts.price(price) for name, price in figures.items()}
    sentences = [texts["common.preview_prices"].format(currency=data[CONF_CURRENCY], **shown)]
    sentences += rows_in_words(data, texts)
    # A fee hides prices that are far too low: the sum still looks like a price.
    is_dwarfed = 0 < max(map(abs, book.prices.values())) < LEAST_SHARE * max(ahead)
    if is_dwarfed or typed_doubts(data, book.prices.values()):
        return preview_row(" ".join([texts["common.preview_doubt"], *sentences]), "mdi:alert")
    return preview_row(" ".join(sentences))


def _in_words(error: PriceError, texts: Texts) -> str:
    return texts[f"config.error.{error.key}"].format_map(error.words)
