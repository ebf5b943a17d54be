"""A plan, what it was made from, and each device's part of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from ...community.supply import Block
from ...forecasting.prices import SlotPrice
from ...model import HOUR, BlockRate, Plan, Scenario, Series
from ...model.clock import SLOT
from .schedule import Schedule

SOME_SUN_KW = 0.1
"""Above this forecast, the panels count as producing."""


@dataclass(frozen=True)
class Outlook:
    """The result of `replan`."""

    scenario: Scenario
    plan: Plan
    prices: Sequence[SlotPrice]
    """What the home pays. The scenario has other prices where it follows a community's tariff that nobody bills."""
    schedules: Mapping[str, Schedule]
    new_peak_kw: float = 0.0
    """The peak that the plan has chosen to pay for in this month, if it is a new one."""
    base_load_kw: Series = ()
    """The forecast for the rest of the home. The scenario's base load also holds what idle devices may draw."""
    curtails: bool = False
    """Whether any panels are turned down while export costs money."""
    billed_block_rate: BlockRate | None = None
    """The block rate that the home pays. The scenario's may also have a threshold that steers but is not billed."""

    @cached_property
    def billed(self) -> Scenario:
        """The scenario at the prices that the home pays."""
        return at_paid_prices(self.scenario, self.prices, self.billed_block_rate)

    @property
    def blocks(self) -> Sequence[Block | None]:
        """The threshold that the plan follows in each slot, if there is one."""
        if (rate := self.scenario.block_rate) is None:
            return [None] * len(self.prices)
        by_slot = zip(rate.threshold_kw, rate.price, self.scenario.import_price, strict=True)
        return [Block(kw, above - below) if above != below else None for kw, above, below in by_slot]

    def expects_sun(self, now: datetime) -> bool:
        """Tell whether the forecast has the panels producing at a time."""
        slot = (now - self.scenario.horizon.start) // SLOT
        return 0 <= slot < len(self.scenario.pv_kw) and self.scenario.pv_kw[slot] > SOME_SUN_KW

    def import_kwh(self, since: datetime, until: datetime) -> float:
        """Return the planned import in the slots between two of their edges."""
        first, end = (max((edge - self.scenario.horizon.start) // SLOT, 0) for edge in (since, until))
        return sum(max(kw, 0) for kw in self.plan.grid_kw[first:end]) * (SLOT / HOUR)


def at_paid_prices(scenario: Scenario, prices: Sequence[SlotPrice], block_rate: BlockRate | None) -> Scenario:
    """Return a scenario with the prices and the block rate that the home is billed."""
    return replace(scenario, import_price=tuple(each.price for each in prices), block_rate=block_rate)
