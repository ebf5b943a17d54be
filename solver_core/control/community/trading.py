"""Between a home's plan and its market: what the plan counts on, and what the home brings to an auction."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from functools import reduce

from ...market import Expectation, LimitPrices, Seller, Stance
from ...market.learning import Gain
from ...model import HOUR, Plan, Scenario, Span, Tier
from ..home_settings import HomeSettings


@dataclass(frozen=True, kw_only=True)
class Trading:
    """A home's terms for trading with its neighbours."""

    home: HomeSettings
    zone: tzinfo
    kept_per_kwh: float = 0.0
    """The charges that the home still pays on a neighbour's energy, with VAT."""
    keeps_network_charges: bool = True
    """Whether the household's network charges by time stay due too."""
    selling_fee_per_kwh: float = 0.0
    supplied: Mapping[datetime, float] = field(default_factory=dict)
    """The hub's price in the slots that the organiser bills. A neighbour's kWh saves that, and nothing else."""
    member_since: datetime | None = None
    member_until: datetime | None = None
    """The plan counts on trade only between these times. None if the hub has given none."""

    def limits(self, scenario: Scenario, slot: int) -> LimitPrices:
        """Return the most that the home would pay a neighbour in a slot, and the least that it would sell for."""
        start, kept = scenario.horizon.edge(slot), self.kept_per_kwh
        sell = scenario.export_price[slot] + self.selling_fee_per_kwh
        if start in self.supplied:
            return LimitPrices.of(self.supplied[start], sell)
        if self.keeps_network_charges:
            kept += self.home.network_charge(start, self.zone) * (1 + self.home.vat)
        return LimitPrices.of(scenario.import_price[slot] - kept, sell)

    def limits_in(self, scenario: Scenario, span: Span) -> LimitPrices | None:
        """Return the limits that hold in all of a scenario's slots within a span; None if it has none there."""
        limits = [self.limits(scenario, slot) for slot in _slots(scenario, span)]
        return reduce(LimitPrices.tighter, limits) if limits else None

    def with_market(self, scenario: Scenario, expectation: Expectation, *, curtails: bool = False) -> Scenario:
        """Add the expected gains from trade to a scenario.

        The gain on export is capped, so that trade never makes export worth more than import costs. A home that
        `curtails` exports nothing at a negative price, so it has nothing to sell then.
        """
        buying, selling = [], []
        for slot, (buy, sell) in enumerate(zip(scenario.import_price, scenario.export_price, strict=True)):
            start = scenario.horizon.edge(slot)
            on_import, on_export = Gain(), Gain()
            if self._is_member_at(start):
                on_import, on_export = expectation.gains(start, self.limits(scenario, slot))
            is_curtailed = curtails and sell < 0
            most_per_kwh = 0.0 if is_curtailed else max(buy - on_import.per_kwh - sell, 0.0)
            buying.append(on_import)
            selling.append(Gain(min(on_export.per_kwh, most_per_kwh), on_export.kw))
        return replace(scenario, local_import=_tier(buying), local_export=_tier(selling))

    def stance(self, scenario: Scenario, plan: Plan, span: Span, *, curtails: bool = False) -> Stance | None:
        """Return what a plan draws in an interval, or what it has to sell and at what cost.

        Sun that is exported anyway costs only the feed-in. A battery's energy is worth its wear and its later use.
        """
        if (limits := self.limits_in(scenario, span)) is None:
            return None
        slots, wh_per_kw = _slots(scenario, span), 1000 * (scenario.horizon.step / HOUR)
        net_wh = round(wh_per_kw * sum(plan.grid_kw[slot] for slot in slots))
        is_curtailed = curtails and any(scenario.export_price[slot] < 0 for slot in slots)
        if net_wh >= 0 or is_curtailed:
            return Stance(limits, max(net_wh, 0))
        stored_kw, cost = 0.0, float(limits.sell)
        for battery in scenario.batteries:
            if (kw := sum(plan.batteries[battery.name].power_kw[slot] for slot in slots)) > 0:
                stored_kw += kw
                worth = battery.wear_per_kwh + battery.end_value_per_kwh / battery.discharge_efficiency
                cost = max(cost, worth + self.selling_fee_per_kwh)
        stored_wh, grid_price = min(round(wh_per_kw * stored_kw), -net_wh), float(limits.sell)
        seller = Seller(
            grid_price=grid_price, spare_wh=-net_wh - stored_wh, extra_wh=stored_wh, extra_price=cost - grid_price
        )
        return Stance(limits, seller=seller)

    def _is_member_at(self, moment: datetime) -> bool:
        if self.member_since is not None and moment < self.member_since:
            return False
        return self.member_until is None or moment < self.member_until


def _slots(scenario: Scenario, span: Span) -> range:
    first, end = ((edge - scenario.horizon.start) // scenario.horizon.step for edge in (span.start, span.end))
    return range(max(first, 0), min(end, scenario.horizon.slots))


def _tier(gains: list[Gain]) -> Tier | None:
    if not any(each.per_kwh and each.kw for each in gains):
        return None
    return Tier(tuple(round(each.kw, 3) for each in gains), tuple(int(1e6 * each.per_kwh) / 1e6 for each in gains))
