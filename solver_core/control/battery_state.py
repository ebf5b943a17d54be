"""What is remembered of a battery, and when its state of charge is believed."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from ..model import HOUR, MINUTE
from .appliance import State
from .budget import Writes
from .inverter_link import Link, Order
from .moment import BLIND, Reading

SHORT_HOLD = 2 * MINUTE
"""A level that has gone missing, or has jumped, is taken as unchanged for this long."""
JUMP = 20
FROZEN_AFTER = 0.15
"""A level that has not moved while this share of the capacity has flowed is not believed."""
FORGIVEN_AFTER = 30 * MINUTE
"""It is again after so long a rest, since it may have been the power sensor that stood."""
ACTIVE_KW = 0.15


@dataclass(frozen=True, kw_only=True)
class Gauge:
    """The last state of charge that was believed, in percent."""

    level: float | None = None
    believed_at: datetime | None = None
    missed_since: datetime | None = None
    flowed_kwh: float = 0.0
    flowed_at: datetime | None = None
    counted_at: datetime | None = None

    def at(self, now: datetime) -> float | None:
        """Return the level, if it is known."""
        return self.level if self.believed_at is not None and abs(now - self.believed_at) <= SHORT_HOLD else None

    def observed(self, reading: Reading, capacity_kwh: float, now: datetime) -> "Gauge":
        """Take in a reading. Some inverters show 0% for a moment when they cannot be reached."""
        level, known, power_kw = reading.level, self.at(now), reading.power_kw or 0.0
        hours = min(max(now - (self.counted_at or now), 0 * HOUR), BLIND) / HOUR
        flows = abs(power_kw) > ACTIVE_KW
        is_forgiven = level not in (self.level, None) or now - (self.flowed_at or now) >= FORGIVEN_AFTER
        flowed_kwh = self.flowed_kwh * (not is_forgiven) + power_kw * hours * flows
        gauge = replace(self, flowed_kwh=flowed_kwh, flowed_at=now if flows else self.flowed_at, counted_at=now)
        is_sound = level is not None and 0 <= level <= 100 and (known is None or abs(level - known) <= JUMP)
        if is_sound and abs(gauge.flowed_kwh) <= FROZEN_AFTER * capacity_kwh:
            return replace(gauge, level=level, believed_at=now, missed_since=None)
        return replace(gauge, missed_since=self.missed_since or now)


@dataclass(frozen=True, kw_only=True)
class BatteryState(State):
    """A battery's state."""

    gauge: Gauge = field(default_factory=Gauge)
    planned: Order = field(default_factory=Order)
    """What the plan or its owner wants, before the reserve, the car and the fuse have had their say."""
    link: Link = field(default_factory=Link)
    writes: Writes = field(default_factory=Writes)
    at_reserve: bool = False
    run_until: datetime | None = None
