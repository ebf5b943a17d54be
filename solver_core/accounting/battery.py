"""The shadow home's battery, which stays in `auto`.

It has no level of its own: that is the real battery's, less what the two have done differently. And while the real one
is in `auto` too, the model only adds the difference to what was measured. So with no difference, no error can arise.
"""

from dataclasses import dataclass
from math import inf, sqrt

from ..control.devices.base.energy import Pack

TRUSTED_CYCLES = 2
"""The efficiency that its owner typed weighs as much as this many measured cycles."""
LOWEST_EFFICIENCY = 0.7
RESTING_KW = 0.05


@dataclass(frozen=True, kw_only=True)
class BatteryFlow:
    """What the real battery did in a period."""

    stored_kwh: float
    """What it held at the start."""
    discharge_kwh: float
    is_steered: bool

    def rests(self, hours: float) -> bool:
        """Tell whether it did nothing of its own accord."""
        return not self.is_steered and abs(self.discharge_kwh) <= RESTING_KW * hours

    def declines(self, need_kwh: float, hours: float) -> bool:
        """Tell whether it left so much to the grid that it must have been empty or, for a surplus, full."""
        return self.rests(hours) and abs(need_kwh) > 2 * RESTING_KW * hours


@dataclass(frozen=True, kw_only=True)
class Throughput:
    """All that has been measured going into and out of the real battery, and what its level has gained by that."""

    in_kwh: float = 0.0
    out_kwh: float = 0.0
    gained_kwh: float = 0.0

    def added(self, discharge_kwh: float, gained_kwh: float) -> "Throughput":
        """Take in a period."""
        return Throughput(
            in_kwh=self.in_kwh + max(-discharge_kwh, 0.0),
            out_kwh=self.out_kwh + max(discharge_kwh, 0.0),
            gained_kwh=self.gained_kwh + gained_kwh,
        )

    def efficiency(self, pack: Pack) -> float:
        """Return the efficiency e in each direction, for which in * e - out / e = gained."""
        typed_kwh = TRUSTED_CYCLES * pack.capacity_kwh
        in_kwh, out_kwh = self.in_kwh + typed_kwh, self.out_kwh + typed_kwh * pack.round_trip
        root = (self.gained_kwh + sqrt(self.gained_kwh**2 + 4 * in_kwh * out_kwh)) / (2 * in_kwh)
        return min(max(root, LOWEST_EFFICIENCY), 1.0)


@dataclass(frozen=True)
class AutoBattery:
    """Covers the home's use and stores its surplus, within its limits and with its losses."""

    pack: Pack
    efficiency: float
    empty_kwh: float | None = None
    """Where the real one was last found empty. That counts if it is below the level that its owner typed."""

    def discharge_kwh(self, gained_kwh: float) -> float:
        """Return the flow that changes the level by so much."""
        return -gained_kwh / self.efficiency if gained_kwh > 0 else -gained_kwh * self.efficiency

    def followed(
        self, extra_kwh: float, real: BatteryFlow, real_need_kwh: float, need_kwh: float, hours: float
    ) -> tuple[float, float]:
        """Return the shadow's discharge in a period, and how much more the real battery holds after it.

        `extra_kwh` is how much more it held before. The needs are each home's use less its solar power.
        """
        lowest = min(self.pack.lowest_kwh, real.stored_kwh, inf if self.empty_kwh is None else self.empty_kwh)
        highest = self.pack.capacity_kwh
        if real.rests(hours):
            # Its level can be trusted now. What the shadow cannot hold is the model's error, and is written off.
            extra_kwh = min(max(extra_kwh, real.stored_kwh - highest), real.stored_kwh - lowest)
        if real.declines(real_need_kwh, hours):
            lowest, highest = (real.stored_kwh, highest) if real_need_kwh > 0 else (lowest, real.stored_kwh)

        def auto(stored_kwh: float, wanted_kwh: float) -> float:
            most_in = min(self.pack.charge_kw * hours, max(highest - stored_kwh, 0.0) / self.efficiency)
            most_out = min(self.pack.discharge_kw * hours, max(stored_kwh - lowest, 0.0) * self.efficiency)
            return min(max(wanted_kwh, -most_in), most_out)

        kwh = auto(real.stored_kwh - extra_kwh, need_kwh)
        if not real.is_steered:
            # It has the real one's quirks, but trades with the grid no more than that did.
            bought = min(real.discharge_kwh - min(real_need_kwh, 0.0), 0.0)
            sold = max(real.discharge_kwh - max(real_need_kwh, 0.0), 0.0)
            kwh = real.discharge_kwh + (kwh - auto(real.stored_kwh, real_need_kwh))
            kwh = min(max(kwh, min(need_kwh, 0.0) + bought), max(need_kwh, 0.0) + sold)
        return kwh, extra_kwh + self._drained_kwh(kwh) - self._drained_kwh(real.discharge_kwh)

    def _drained_kwh(self, discharge_kwh: float) -> float:
        return discharge_kwh / self.efficiency if discharge_kwh > 0 else discharge_kwh * self.efficiency
