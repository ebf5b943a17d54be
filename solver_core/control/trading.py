"""Between a home's plan and its market: the prices that it plans with, and what it brings to an auction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import reduce
from math import inf

from ..forecasting.prices import SlotPrice
from ..market import Expectation, Limits, Seller, Stance
from ..model import HOUR, Series, Span
from ..model.clock import SLOT
from .household import Household
from .outlook import Outlook

WH_PER_KW = 1000 * (SLOT / HOUR)


@dataclass(frozen=True, kw_only=True)
class Trading:
    """What a home still pays on shared energy, per kWh and with VAT."""

    home: Household
    zone: tzinfo
    kept_per_kwh: float = 0.0
    keeps_network_charges: bool = True
    """Whether the household's network charges by time stay due too."""
    selling_fee_per_kwh: float = 0.0

    def limits(self, price: SlotPrice, export_price: float) -> Limits:
        """Return the limits that go with a slot's grid prices."""
        network = self.home.network_charge(price.start, self.zone) * (1 + self.home.vat) * self.keeps_network_charges
        return Limits.of(price.price - self.kept_per_kwh - network, export_price + self.selling_fee_per_kwh)

    def limits_in(self, outlook: Outlook, span: Span) -> Limits | None:
        """Return the limits that hold in all of a plan's slots within a span; None if it has none there."""
        limits = [self.limits(outlook.prices[slot], outlook.export_prices[slot]) for slot in _slots(outlook, span)]
        return reduce(Limits.tighter, limits) if limits else None

    def effective_prices(
        self, expectation: Expectation, prices: Sequence[SlotPrice], export_prices: Series
    ) -> tuple[list[SlotPrice], Series]:
        """Count the market into the grid's prices. It never makes export dearer than import, as a tariff may."""
        buying, selling = [], []
        for price, export_price in zip(prices, export_prices, strict=True):
            less, more = expectation.gains(price.start, self.limits(price, export_price))
            buying.append(replace(price, price=round(price.price - less, 8)))
            selling.append(round(max(min(export_price + more, buying[-1].price), export_price), 8))
        return buying, tuple(selling)

    def stance(self, outlook: Outlook, span: Span) -> Stance | None:
        """Return what the plan draws in an interval, or what it has to sell and at what cost.

        Sun that is exported anyway costs only the feed-in. Sun that would be curtailed is worth nothing to the home,
        and a battery's energy is worth its wear and its later use.
        """
        if (limits := self.limits_in(outlook, span)) is None:
            return None
        plan, slots, grid_price = outlook.plan, _slots(outlook, span), float(limits.sell)
        net_wh = round(WH_PER_KW * sum(plan.grid_kw[slot] for slot in slots))
        if net_wh > 0:
            return Stance(limits, net_wh)
        most_kw = inf if self.home.export_limit_kw is None else self.home.export_limit_kw
        withheld_kw = sum(min(plan.curtailed_kw[slot], max(most_kw + plan.grid_kw[slot], 0)) for slot in slots)
        stored_kw, cost = 0.0, max(grid_price, 0.0) if withheld_kw else grid_price
        for battery in outlook.scenario.batteries:
            if (kw := sum(plan.batteries[battery.name].power_kw[slot] for slot in slots)) > 0:
                stored_kw += kw
                cost = max(cost, battery.wear_per_kwh + battery.end_value_per_kwh / battery.discharge_efficiency)
        stored_wh = min(round(WH_PER_KW * stored_kw), -net_wh)
        seller = Seller(
            grid_price=grid_price,
            spare_wh=-net_wh - stored_wh,
            extra_wh=stored_wh + round(WH_PER_KW * withheld_kw),
            extra_price=cost - grid_price,
        )
        return Stance(limits, seller=seller if seller.most_wh else None)


def _slots(outlook: Outlook, span: Span) -> range:
    horizon = outlook.scenario.horizon
    return range(max((span.start - horizon.start) // SLOT, 0), min((span.end - horizon.start) // SLOT, horizon.slots))
