"""What is remembered of a battery, and when its state of charge is believed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from ....model import HOUR, MINUTE, Span
from ...context import BLIND
from ...scheduling.schedule import Schedule
from ..base.rating_check import RatingCheck
from ..base.reading import SHORT_HOLD
from ..base.state import DeviceState
from ..base.write_budget import WriteBudget
from .floor import FloorFinder
from .inverter_link import InverterLink, Order
from .reading import BatteryReading
from .sign import ACTIVE_KW, BatterySignCheck

JUMP = 20
"""In percent: how far a level may move beyond what the battery's power can do."""
FROZEN_AFTER = 0.15
"""A level that has not moved while this share of the capacity has flowed is not believed."""
LEAST_MOVE = 2
"""In percent. A level on another scale, such as 0 to 1, moves by less and so counts as frozen."""
FORGIVEN_AFTER = 30 * MINUTE
"""It is believed again after so long a rest, since it may have been the power sensor that stood."""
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
        return self.level if self.believed_at is not None and abs(now - self.believed_at) <= SHORT_HOLD else None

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
            jumps=self.jumps + has_jumped,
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


@dataclass(frozen=True, kw_only=True)
class BatterySchedule(Schedule):
    """A battery's part of a plan. Its bookings are the spells outside `auto`."""

    at_floor: tuple[Span, ...] = ()
    """When it rests in `auto` at its lowest level. This is only shown, and never obeyed."""


@dataclass(frozen=True, kw_only=True)
class BatteryState(DeviceState):
    """A battery's state."""

    schedule: BatterySchedule | None = None
    gauge: Gauge = field(default_factory=Gauge)
    sign: BatterySignCheck = field(default_factory=BatterySignCheck)
    own_floor: FloorFinder = field(default_factory=FloorFinder)
    rating: RatingCheck = field(default_factory=RatingCheck)
    level_source: int | None = None
    power_source: int | None = None
    """Which sensors the checks above are about. They begin anew for another sensor, sign or scale."""
    planned: Order = field(default_factory=Order)
    """What the plan or its owner wants, before the reserve, the car and the fuse have had their say."""
    link: InverterLink = field(default_factory=InverterLink)
    writes: WriteBudget = field(default_factory=WriteBudget)
    at_reserve: bool = False
    run_until: datetime | None = None
    changed_by_person_at: datetime | None = None
    """When a person last changed its mode or a setting."""
    charges_unasked_since: datetime | None = None
    """Since when it has been charging from the grid against its last order."""
    repeats_for_guard: int = 0
    """How often that order was sent again because the guard needs the charging to end."""
    own_settings: Mapping[str, str] = field(default_factory=dict)
    """What the entities that `auto` restores showed before the inverter last left `auto`."""
