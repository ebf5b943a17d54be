"""A stretch of history that is simulated on its own, so that several can run side by side."""

from dataclasses import dataclass, replace
from functools import cached_property

from ..control import ControlContext
from ..forecasting.prices import PriceBook
from ..model import Series, Span
from ..model.clock import DAY, SLOT
from .history import RecordedHistory, filled
from .people import HouseholdRequest, loads, stays
from .setup import Setup

LIVED_THROUGH = 28 * DAY
"""Peakless starts a part as if it had been running for this long."""


@dataclass(frozen=True)
class Part:
    """A household in a span of its history. Series have a value for each slot of the span."""

    setup: Setup
    history: RecordedHistory
    span: Span

    @property
    def slots(self) -> int:
        """How many slots it has."""
        return (self.span.end - self.span.start) // SLOT

    @property
    def before(self) -> "Part":
        """The weeks before it, as far as there are prices for them. Peakless has seen their requests."""
        start = min(max(self.span.start - LIVED_THROUGH, min(self.history.prices)), self.span.start)
        return replace(self, span=Span(start, self.span.start))

    @cached_property
    def load_kw(self) -> Series:
        """What the rest of the home draws."""
        return tuple(filled(self.history.load_kw, self.span).values())

    @cached_property
    def pv_kw(self) -> Series:
        """What the sun offers."""
        return tuple(filled(self.history.pv_kw, self.span).values())

    @cached_property
    def prices(self) -> tuple[Series, Series]:
        """What import costs and what export earns."""
        home, context = self.setup.household, ControlContext(self.span.start, self.setup.zone)
        book = PriceBook(filled(self.history.prices, Span(self.span.start - DAY, self.span.end + DAY)))
        buy = tuple(each.price for each in home.import_prices(book, self.slots, context))
        return buy, home.export_prices(book, self.slots, context)

    @property
    def leftover_per_kwh(self) -> float:
        """What a kWh in the battery is worth at the end: the lowest import price of the last day."""
        return max(min(self.prices[0][-(DAY // SLOT) :]), 0.0)

    @cached_property
    def loads(self) -> list[list[HouseholdRequest]]:
        """Each appliance's runs."""
        appliances = enumerate(self.setup.appliances)
        return [list(loads(each, number, self.span, self.setup.zone)) for number, each in appliances]

    @cached_property
    def stays(self) -> list[HouseholdRequest]:
        """The car's times at home."""
        return list(stays(self.setup.car, self.span, self.setup.zone)) if self.setup.car else []

    @property
    def requests(self) -> list[list[HouseholdRequest]]:
        """The requests of each appliance and, last, those of the car."""
        return [*self.loads, self.stays] if self.setup.car else self.loads
