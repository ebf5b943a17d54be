"""When a battery's state of charge is believed."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from ....model import HOUR, MINUTE
from ....model.frozen import replace
from ...context import BLIND
from ..base.reading import SHORT_HOLD
from .reading import BatteryReading
from .sign import ACTIVE_KW

JUMP = 20
"""In percent: how far a level may move beyond what the battery's power can do."""
FROZEN_AFTER = 0.15
"""A level that has not moved while this share of the capacity has flowed is not believed."""
LEAST_MOVE = 2
"""In percent. A level on another scale, such as 0 to 1, moves by less and so counts as frozen."""
FORGIVEN_AFTER = 30 * MINUTE
"""A frozen level is believed again after so long a rest, since the power sensor may have been the frozen one."""
FULL_AS_FRACTION = 1.0
NEARLY_EMPTY = 5


@dataclass(frozen=True, kw_only=True)
class Gauge:
    """The last state of charge that was believed, in percent."""

    level: float | None = None
    believed_at: datetime | None = None
    missed_since: datetime | None = None
    flowed_kwh: float = 0.0
    """The net energy since the level was at `moved_to`."""
    moved_to: float | None = None
    flowed_at: datetime | None = None
    counted_at: datetime | None = None
    jumped_to: float | None = None
    """The first reading of a jump that is not believed yet."""
    jumps: int = 0
    """How many jumps were believed. Each makes the plan out of date."""
    has_passed_one: bool = False
    """Whether it was ever above 1, which a sensor that counts from 0 to 1 never is."""
    may_be_fraction: bool = False
    """Whether the last reading was dropped because it may mean either 0.5% or half full."""

    def at(self, now: datetime) -> float | None:
        """Return the level, if it is known."""
        if self.believed_at is None or abs(now - self.believed_at) > SHORT_HOLD:
            return None
        return self.level

    def observed(self, reading: BatteryReading, capacity_kwh: float, rated_kw: float, now: datetime) -> "Gauge":
        """Take in a reading."""
        level = reading.level
        gauge = self._counted(level, reading.power_kw or 0.0, capacity_kwh, now)
        missed = replace(gauge, missed_since=self.missed_since or now, may_be_fraction=False)
        if level is None or not 0 <= level <= 100:
            return missed
        if not reading.is_scale_known and self._looks_like_fraction(level):
            return replace(missed, may_be_fraction=True)
        if self._is_false_jump(level, capacity_kwh, rated_kw, now):
            is_same_jump = self.jumped_to is not None and abs(level - self.jumped_to) <= JUMP
            return missed if is_same_jump else replace(missed, jumped_to=level)
        if abs(gauge.flowed_kwh) > FROZEN_AFTER * capacity_kwh:
            return missed
        has_jumped = self.level is not None and abs(level - self.level) > JUMP
        return replace(
            gauge,
            jumps=self.jumps + 1 if has_jumped else self.jumps,
            level=level,
            believed_at=now,
            missed_since=None,
            jumped_to=None,
            has_passed_one=self.has_passed_one or level > FULL_AS_FRACTION,
            may_be_fraction=False,
        )

    def _counted(self, level: float | None, power_kw: float, capacity_kwh: float, now: datetime) -> "Gauge":
        """Add up the energy that has flowed since the level last moved."""
        gauge = replace(self, counted_at=now)
        if level is not None and (self.moved_to is None or abs(level - self.moved_to) >= LEAST_MOVE):
            gauge = replace(gauge, flowed_kwh=0.0, moved_to=level)
        elif now - (self.flowed_at or now) >= FORGIVEN_AFTER:
            gauge = replace(gauge, flowed_kwh=0.0)
        if abs(power_kw) <= ACTIVE_KW:
            return gauge
        if abs(gauge.flowed_kwh) > FROZEN_AFTER * capacity_kwh:
            # Energy that flows back does not make a frozen level right again.
            return replace(gauge, flowed_at=now)
        elapsed = min(max(now - (self.counted_at or now), timedelta()), BLIND)
        return replace(gauge, flowed_kwh=gauge.flowed_kwh + power_kw * (elapsed / HOUR), flowed_at=now)

    def _looks_like_fraction(self, level: float) -> bool:
        """Tell whether a level of at most 1 may be a fraction. It is a percentage if it has run down to there."""
        if not 0 < level <= FULL_AS_FRACTION:
            return False
        has_run_down = self.has_passed_one and self.level is not None and self.level <= NEARLY_EMPTY
        return not has_run_down

    def _is_false_jump(self, level: float, capacity_kwh: float, rated_kw: float, now: datetime) -> bool:
        """Tell whether the battery cannot have got to a level. One that moves on from there was recalibrated."""
        if self.level is None or self.believed_at is None:
            return False
        if level == self.jumped_to == 0:
            # Some inverters show 0% for as long as they cannot be reached.
            return True
        reach = 100 * rated_kw * (abs(now - self.believed_at) / HOUR) / capacity_kwh
        if abs(level - self.level) <= JUMP + reach:
            return False
        has_moved_on = self.jumped_to is not None and 0 < abs(level - self.jumped_to) <= JUMP
        return not has_moved_on or self.at(now) is not None
