"""One reading of a price source: what it gives, checked and merged into what is known."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from ..solver_core.forecasting.prices import PriceBook, Quote
from .base import HIGHEST_PRICE, PriceError, PriceSource
from .plausibility import highest_possible, unit_slip

UNIT_SLIPPED = "unit_slipped"


@dataclass(frozen=True)
class PriceReading:
    """The prices known after a reading. Those known before it stay, whatever goes wrong."""

    book: PriceBook
    error: PriceError | None = None
    impossible: Sequence[Quote] = ()
    """The prices that were left out, because no market can have them."""


async def async_read(
    source: PriceSource, book: PriceBook, now: datetime, *, with_export: bool, is_vouched_for: bool = False
) -> PriceReading:
    """Add what the source has to a book. With `is_vouched_for`, a list of another size replaces the old prices."""

    async def async_merged(
        read: Callable[[datetime, PriceBook], Awaitable[Sequence[Quote]]], known: PriceBook
    ) -> PriceReading:
        try:
            quotes = await read(now, known)
        except PriceError as error:
            return PriceReading(await source.hass.async_add_executor_job(known.merged, (), now), error)
        run, currency = source.hass.async_add_executor_job, source.expected_currency
        reading = await run(_checked, source, currency, quotes, known, now)
        if reading.error and is_vouched_for:
            return await run(_checked, source, currency, quotes, PriceBook(), now)
        return reading

    if source.may_withdraw:
        book = PriceBook({slot: price for slot, price in book.prices.items() if slot <= now}, book.export)
    imports = await async_merged(source.async_quotes, book)
    if not (with_export and source.has_export):
        return replace(imports, book=replace(imports.book, export=None))
    exports = await async_merged(source.async_export_quotes, book.export or PriceBook())
    return PriceReading(
        replace(imports.book, export=exports.book),
        imports.error or exports.error,
        [*imports.impossible, *exports.impossible],
    )


def _checked(
    source: PriceSource, currency: str, quotes: Sequence[Quote], known: PriceBook, now: datetime
) -> PriceReading:
    """Merge the quotes that can be true. What the owner has typed was questioned in the form, and is believed."""
    if source.unit_may_change:
        fresh = PriceBook().merged((quote for quote in quotes if abs(quote.price) <= HIGHEST_PRICE), now)
        if slip := unit_slip(fresh, known, currency):
            before, after = (f"{price:.3g} {currency}/kWh" for price in slip)
            return PriceReading(known.merged((), now), PriceError(UNIT_SLIPPED, before=before, after=after))
    highest = HIGHEST_PRICE if source.is_typed else highest_possible(quotes, known, currency)
    possible = [quote for quote in quotes if abs(quote.price) <= highest]
    impossible = [quote for quote in quotes if abs(quote.price) > highest]
    return PriceReading(known.merged(possible, now), impossible=impossible)
