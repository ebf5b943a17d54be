"""Lays a community's tariff over the home's own contract, slot by slot.

The own contract is never replaced. It holds in every slot for which the community has no price: before the tariff
begins, after it ends, and once the home is no member.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from ...forecasting.prices import PriceBook, SlotPrice
from ...model import Series
from ...model.clock import slot_start
from ..context import ControlContext
from ..home_settings import HomeSettings


@dataclass(frozen=True)
class CommunityPrices:
    """Prices per kWh, by the start of their slot."""

    billed: Mapping[datetime, float] = field(default_factory=dict)
    """The organiser supplies the home in these slots, in place of its own supplier. They hold all charges."""
    steering: Mapping[datetime, float] = field(default_factory=dict)
    """The plan goes by these, while the home pays its own supplier."""
    hub_prices: Mapping[datetime, float] = field(default_factory=dict)
    """The billed ones as the hub has sent them, without what the owner says comes on top."""

    def paid(self, home: HomeSettings, book: PriceBook, slots: int, context: ControlContext) -> list[SlotPrice]:
        """Return what import costs, from the present slot on; nothing if no price is known."""
        prices: Sequence[SlotPrice] = home.import_prices(book, slots, context)
        if not prices and slot_start(context.now) in self.billed:
            # A home that its organiser supplies may have cancelled its own contract, and with it that source.
            prices = PriceBook(self.billed).series(context.now, slots, context.zone)
        return _replaced(prices, self.billed)

    def followed(self, paid: Sequence[SlotPrice]) -> list[SlotPrice]:
        """Return the prices that the plan is optimised for."""
        return _replaced(paid, self.steering)

    def earned(self, home: HomeSettings, book: PriceBook, paid: Sequence[SlotPrice], context: ControlContext) -> Series:
        """Return what export earns in the slots of `paid`. A hub sets no price for it, so the home's own terms hold.

        Net metering is the exception: it offsets export against a bill that the own supplier no longer sends.
        """
        fixed = max(home.feed_in_per_kwh, 0.0)
        own = home.export_prices(book, len(paid), context)
        if not own:
            return (fixed,) * len(paid)
        if not home.net_metering:
            return own
        return tuple(fixed if slot.start in self.billed else price for slot, price in zip(paid, own, strict=True))


def _replaced(prices: Sequence[SlotPrice], others: Mapping[datetime, float]) -> list[SlotPrice]:
    return [
        SlotPrice(each.start, others[each.start], estimated=False) if each.start in others else each for each in prices
    ]
