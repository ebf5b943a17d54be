"""The battery of the shadow home, the baseline without Peakless. It always stays in `auto`.

Its level is not simulated on its own: it is the real battery's level, less what the two have done differently. While
the real one is in `auto` too, the model only adds that difference to the measured flow. So errors of the model cannot
show up as savings while the two homes do the same.
"""

from dataclasses import dataclass
from math import sqrt

from ..control.devices.base.energy import Pack

TRUSTED_CYCLES = 2
"""The efficiency that its owner typed weighs as much as this many measured cycles."""
LOWEST_EFFICIENCY = 0.7
RESTING_KW = 0.05
"""A battery whose mean power is no higher than this is at rest."""
UNANSWERED_KW = 2 * RESTING_KW
"""A battery in `auto` that leaves more than this to the grid has reached a limit of its level."""


@dataclass(frozen=True, kw_only=True)
class BatteryExchange:
    """What the real battery did in a period."""

    stored_kwh: float
    """What it held at the start."""
    discharge_kwh: float
    is_steered: bool
    """Whether Peakless had it out of `auto`."""

    def rests(self, hours: float) -> bool:
        """Tell whether it was in `auto`, and neither charged nor discharged."""
        return not self.is_steered and abs(self.discharge_kwh) <= RESTING_KW * hours

    def declines(self, need_kwh: float, hours: float) -> bool:
        """Tell whether it rested although the home had a need or a surplus. It must then have been empty, or full."""
        return self.rests(hours) and abs(need_kwh) > UNANSWERED_KW * hours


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
    """The level at which the real one was last found empty. It counts if it is below the one that its owner typed."""

    def discharge_kwh(self, gained_kwh: float) -> float:
        """Return the flow that changes the level by so much."""
        if gained_kwh > 0:
            return -gained_kwh / self.efficiency
        return -gained_kwh * self.efficiency

    def followed(
        self, extra_kwh: float, real: BatteryExchange, real_need_kwh: float, need_kwh: float, hours: float
    ) -> tuple[float, float]:
        """Return the shadow's discharge in a period, and how much more the real battery holds after it.

        `extra_kwh` is how much more it held before. The needs are each home's use less its solar power.
        """
        lowest = min(self.pack.lowest_kwh, real.stored_kwh)
        if self.empty_kwh is not None:
            lowest = min(lowest, self.empty_kwh)
        highest = self.pack.capacity_kwh
        if real.rests(hours):
            # Its level can be trusted now. What the shadow cannot hold is the model's error, and is written off.
            extra_kwh = min(max(extra_kwh, real.stored_kwh - highest), real.stored_kwh - lowest)
        if real.declines(real_need_kwh, hours):
            # The real one is empty or full, so the shadow's can go no further than this level either.
            if real_need_kwh > 0:
                lowest = real.stored_kwh
            else:
                highest = real.stored_kwh

        def auto(stored_kwh: float, wanted_kwh: float) -> float:
            """Return the discharge of an ideal battery at a level."""
            most_in = min(self.pack.charge_kw * hours, max(highest - stored_kwh, 0.0) / self.efficiency)
            most_out = min(self.pack.discharge_kw * hours, max(stored_kwh - lowest, 0.0) * self.efficiency)
            return min(max(wanted_kwh, -most_in), most_out)

        kwh = auto(real.stored_kwh - extra_kwh, need_kwh)
        if not real.is_steered:
            # Start from the measured flow, and add only what the model says would differ. The shadow's battery
            # may charge from the grid, or discharge into it, no more than the real one did.
            bought = min(real.discharge_kwh - min(real_need_kwh, 0.0), 0.0)
            sold = max(real.discharge_kwh - max(real_need_kwh, 0.0), 0.0)
            kwh = real.discharge_kwh + (kwh - auto(real.stored_kwh, real_need_kwh))
            kwh = min(max(kwh, min(need_kwh, 0.0) + bought), max(need_kwh, 0.0) + sold)
        return kwh, extra_kwh + self._drained_kwh(kwh) - self._drained_kwh(real.discharge_kwh)

    def _drained_kwh(self, discharge_kwh: float) -> float:
        """Return by how much a flow lowers the level."""
        if discharge_kwh > 0:
            return discharge_kwh / self.efficiency
        return discharge_kwh * self.efficiency
