"""The repairs for prices that cannot be taken as they are, and for missing export prices."""

from collections.abc import Sequence
from datetime import datetime

from homeassistant.core import callback
from homeassistant.util import dt as dt_util

from ..common.issues import Issue, async_set_issue, cause_of
from ..solver_core.forecasting.prices import Quote
from ..solver_core.model.clock import slot_start
from . import PriceSource
from .base import WRONG_CURRENCY
from .reading import UNIT_SLIPPED, PriceReading


class PriceIssues:
    """Raises and withdraws them after each reading of a source."""

    def __init__(self, source: PriceSource) -> None:
        self._source, self._hass = source, source.hass
        self._impossible: Sequence[Quote] = ()

    @callback
    def async_report(self, reading: PriceReading, now: datetime) -> None:
        """Say what is wrong with a reading."""
        has_slipped = reading.error is not None and reading.error.key == UNIT_SLIPPED
        cause, origin = cause_of(self._hass, reading.error), self._source.origin
        async_set_issue(self._hass, Issue.PRICES_DOUBTED, active=has_slipped, cause=cause, source=origin)
        self._async_report_currency(reading)
        self._async_report_impossible(reading, now)
        # While the import price is missing too, the repair for that says it all.
        book, slot = reading.book, slot_start(now)
        lacks_export = book.export is not None and slot in book.prices and slot not in book.export.prices
        async_set_issue(self._hass, Issue.EXPORT_PRICES_MISSING, active=lacks_export, cause=cause)

    @callback
    def _async_report_currency(self, reading: PriceReading) -> None:
        source, old = self._source, self._source.expected_currency
        if reading.error is None:
            new = source.currency
        elif reading.error.key == WRONG_CURRENCY:
            new = reading.error.words["found"]
        else:
            # A source that cannot be read does not tell its currency either.
            return
        async_set_issue(self._hass, Issue.CURRENCY_CHANGED, active=new != old, old=old, new=new)
        unit = source.unclear_unit
        async_set_issue(
            self._hass, Issue.CURRENCY_UNCLEAR, active=bool(unit), unit=unit, currency=old, source=source.origin
        )

    @callback
    def _async_report_impossible(self, reading: PriceReading, now: datetime) -> None:
        # Some sources are asked for a day only once, so a price that was left out counts until it has a successor.
        still_missing = [quote for quote in self._impossible if slot_start(quote.start) not in reading.book.prices]
        self._impossible = [quote for quote in reading.impossible or still_missing if quote.end > now]
        if not self._impossible:
            async_set_issue(self._hass, Issue.PRICE_IMPOSSIBLE, active=False)
            return
        first = self._impossible[0]
        async_set_issue(
            self._hass,
            Issue.PRICE_IMPOSSIBLE,
            active=True,
            source=self._source.origin,
            price=f"{first.price:g} {self._source.expected_currency}/kWh",
            time=f"{dt_util.as_local(first.start):%Y-%m-%d %H:%M}",
        )
