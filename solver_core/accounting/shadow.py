"""The shadow home: the baseline without Peakless, kept as its difference from the real home.

What a delayed device draws is known only once it has run. So the recent periods are kept, its energy is moved back into
those in which it would have run, and their cost is worked out again. Nothing counts as saved before it has been
measured.
"""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, field
from datetime import datetime
from math import inf

from ..control.devices.base.energy import Pack, StorageLevel
from ..model import HOUR
from ..model.clock import DAY
from ..model.frozen import replace
from .battery import RESTING_KW, AutoBattery, BatteryExchange, Throughput
from .period import PERIOD, MovedEnergy, Period
from .rates import MeterRates

REACH = 4 * DAY
"""Energy that was held back for longer counts the same in both homes."""


@dataclass(frozen=True, kw_only=True)
class OpenPeriod:
    """A period that may still change."""

    start: datetime
    hours: float
    rates: MeterRates
    grid_kwh: float
    added_kwh: float
    """How much more the shadow home has needed than the real one."""
    battery: BatteryExchange | None = None


@dataclass(frozen=True, kw_only=True)
class Lead:
    """By how much the real home is ahead."""

    bill: float = 0.0
    """The shadow's bill less its own."""
    wear: float = 0.0
    """Its battery's wear less the shadow's."""
    stored_kwh: float = 0.0
    stored_value: float = 0.0
    """How much more its battery holds than the shadow's, and what that is worth."""


@dataclass(frozen=True, kw_only=True)
class Shadow:
    """The state of the shadow home."""

    settled: Lead = field(default_factory=Lead)
    """The lead from the periods that can no longer change."""
    recent: tuple[OpenPeriod, ...] = ()
    lead: Lead = field(default_factory=Lead)
    """The lead from all periods: the settled ones, and then the recent ones."""
    pack: Pack | None = None
    throughput: Throughput = field(default_factory=Throughput)
    empty_kwh: float | None = None
    has_sun: bool = False
    """Whether the home has ever exported power of its own making."""

    def extended(
        self, period: Period, rates: MeterRates, storage: StorageLevel | None, moves: Iterable[MovedEnergy]
    ) -> "Shadow":
        """Add a period, at whose end the batteries were as in `storage`. Energy moves only to known periods."""
        shadow, flow = self._measured(period, storage)
        grid_kwh, hours = period.import_kwh - period.export_kwh, period.counted / HOUR
        need_kwh = grid_kwh + (flow.discharge_kwh if flow else 0.0)
        exports_own_power = grid_kwh < 0 and need_kwh < -RESTING_KW * hours
        shadow = replace(shadow, has_sun=self.has_sun or exports_own_power)
        recent = {past.start: past for past in shadow.recent}
        # A power that is assumed, or reported late, may be more than the whole home has used. No more than that moves.
        is_use_unknown = period.sun_kwh is None and shadow.has_sun
        used_kwh = inf if is_use_unknown else max(need_kwh + (period.sun_kwh or 0.0), 0.0)
        moves = [move for move in moves if move.to in recent]
        moved_kwh = sum(move.kwh for move in moves)
        share = used_kwh / moved_kwh if moved_kwh > used_kwh else 1.0
        for move in moves:
            recent[move.to] = replace(recent[move.to], added_kwh=recent[move.to].added_kwh + share * move.kwh)
        added_kwh = -share * moved_kwh - period.withheld_kwh
        if flow and grid_kwh > 0 and flow.declines(grid_kwh, hours):
            shadow = replace(shadow, empty_kwh=flow.stored_kwh)
        last = OpenPeriod(
            start=period.start, hours=hours, rates=rates, grid_kwh=grid_kwh, added_kwh=added_kwh, battery=flow
        )
        periods = (*recent.values(), last)
        return replace(shadow, recent=periods, lead=_lead_after(shadow, periods))

    def settled_before(self, start: datetime) -> "Shadow":
        """Close the periods to which no more energy can move."""
        over = [past for past in self.recent if past.start < start]
        return replace(self, settled=_lead_after(self, over), recent=self.recent[len(over) :])

    def _measured(self, period: Period, storage: StorageLevel | None) -> tuple["Shadow", BatteryExchange | None]:
        """Return what the real battery did, if that is known. Without a power sensor, its level tells."""
        if storage is None:
            return self, None
        shadow = replace(self, pack=storage.pack)
        if self.pack is not None and self.pack.capacity_kwh != storage.pack.capacity_kwh:
            # These are other batteries, whose levels do not go with the earlier ones.
            return Shadow(settled=self.lead, lead=self.lead, pack=storage.pack), None
        if period.stored_kwh is None or storage.stored_kwh is None:
            return shadow, None
        kwh, gained_kwh = period.discharge_kwh, storage.stored_kwh - period.stored_kwh
        if period.counted == PERIOD and kwh is not None:
            shadow = replace(shadow, throughput=self.throughput.added(kwh, gained_kwh))
        elif period.counted == PERIOD:
            kwh = AutoBattery(storage.pack, self.throughput.efficiency(storage.pack)).discharge_kwh(gained_kwh)
        elif kwh is None:
            return shadow, None
        return shadow, BatteryExchange(stored_kwh=period.stored_kwh, discharge_kwh=kwh, is_steered=period.is_steered)


def _lead_after(shadow: Shadow, periods: Sequence[OpenPeriod]) -> Lead:
    """Return the lead after some periods, which follow the settled ones."""
    bill, wear, extra_kwh, value = astuple(shadow.settled)
    battery = None
    if shadow.pack:
        battery = AutoBattery(shadow.pack, shadow.throughput.efficiency(shadow.pack), shadow.empty_kwh)
    for past in periods:
        grid_kwh, real = past.grid_kwh + past.added_kwh, past.battery
        if battery and real:
            need_kwh = past.grid_kwh + real.discharge_kwh
            kwh, extra_kwh = battery.followed(extra_kwh, real, need_kwh, need_kwh + past.added_kwh, past.hours)
            grid_kwh += real.discharge_kwh - kwh
            wear += (max(real.discharge_kwh, 0.0) - max(kwh, 0.0)) * battery.pack.wear_per_kwh
            value = extra_kwh * battery.efficiency * max(past.rates.mean_price - battery.pack.wear_per_kwh, 0.0)
        bill += past.rates.difference(past.grid_kwh, grid_kwh, past.hours)
    return Lead(bill=bill, wear=wear, stored_kwh=extra_kwh, stored_value=value)
