"""What its owner has said of a home battery."""

from dataclasses import dataclass
from datetime import time, timedelta

from ....model import BatteryMode
from ...scheduling.schedule import Booking
from ..base.device import Device
from ..base.energy import Role
from ..base.wishes import Mode
from .reading import BatteryReading
from .state import BatteryState


@dataclass(frozen=True, kw_only=True)
class BatterySettings(Device[BatteryState, BatteryReading]):
    """`power_kw` is its charging power, and levels are in percent."""

    role = Role.STORAGE
    reading_type = BatteryReading
    modes_offered = tuple(Mode)
    runs_at_full_power = False

    capacity_kwh: float
    discharge_kw: float
    modes: tuple[BatteryMode, ...] = (BatteryMode.AUTO,)
    sets_power: bool = True
    round_trip: float = 0.9
    wear_per_kwh: float = 0.0
    lowest: float = 5.0
    """Where the inverter stops discharging by itself."""
    reserve: float = 0.0
    target: float = 0.0
    target_at: time = time(17)
    grid_charging: bool = True
    selling: bool = False
    spares_cars: bool = False
    daily_writes: int = 18
    expiry: timedelta = timedelta()
    """How long the inverter keeps an order before it returns to `auto`; zero if it keeps it for good."""
    renewal_is_stored: bool = False
    """Whether repeating an order before it lapses counts as a write to the inverter's memory."""
    level_source: int | None = None
    power_source: int | None = None
    """Numbers that change when another sensor, sign or scale is chosen."""
    actions_source: int | None = None
    """A number that changes when the owner gives it other actions, or another profile."""
    profile_source: int | None = None
    """A number that changes when its profile is mended."""
    test_first: bool = False
    """Whether to test its modes once, as soon as that is possible."""

    @property
    def highest_kw(self) -> float:
        """The most that its power sensor can show. The typed rating may be too low, so this is generous."""
        return max(2 * self.power_kw, 2 * self.discharge_kw, self.capacity_kwh)

    @property
    def usable_modes(self) -> tuple[BatteryMode, ...]:
        """The modes that it has and that its owner allows."""
        barred = []
        if not self.grid_charging:
            barred.append(BatteryMode.CHARGE)
        if not self.selling:
            barred.append(BatteryMode.DISCHARGE)
        return tuple(mode for mode in self.modes if mode not in barred)

    def planned_modes(self, state: BatteryState) -> tuple[BatteryMode, ...]:
        """Return the modes that the plan may use. After a test, those are only the ones that have passed."""
        return tuple(filter(state.self_test.may_plan, self.usable_modes))

    def can_hold(self, state: BatteryState) -> bool:
        """Tell whether it has a hold for the reserve and the car. Until that has failed, it is better than none."""
        return BatteryMode.NO_DISCHARGE in self.modes and not state.self_test.rules_out(BatteryMode.NO_DISCHARGE)

    def floor(self, state: BatteryState) -> float:
        """Return the level below which it is not discharged. A reserve counts only if it can be held."""
        if not self.can_hold(state):
            return self.lowest
        return max(self.lowest, self.reserve)

    @property
    def wears_while_held(self) -> bool:
        """Whether staying out of `auto` uses up writes, because each order has to be renewed."""
        return bool(self.expiry) and self.renewal_is_stored

    @property
    def started_kw(self) -> float:
        """A plan may have it charge at full power."""
        return self.power_kw

    def rated_kw(self, run: Booking) -> float | None:
        """Return its full power in the direction of a forced mode."""
        if run.mode is BatteryMode.CHARGE:
            return self.power_kw
        if run.mode is BatteryMode.DISCHARGE:
            return self.discharge_kw
        return None

    def stops_at(self, state: BatteryState) -> float:
        """Return where the inverter stops discharging by itself: as typed, or higher if it was seen to."""
        return max(self.lowest, state.own_floor.level or 0.0)

    def has_target(self, state: BatteryState) -> bool:
        """Tell whether its owner wants a level at some time of day, and Peakless has a mode to reach that with."""
        if self.target <= self.floor(state) or state.mode is Mode.MANUAL:
            return False
        return any(mode in (BatteryMode.NO_DISCHARGE, BatteryMode.CHARGE) for mode in self.usable_modes)

    def has_lost_hold(self, state: BatteryState) -> bool:
        """Tell whether its owner counts on the hold, for a reserve or a car, although a test has ruled that out."""
        needs_hold = self.reserve > self.lowest or self.spares_cars
        return needs_hold and state.self_test.rules_out(BatteryMode.NO_DISCHARGE)

    def has_lost_target(self, state: BatteryState) -> bool:
        """Tell whether a test has ruled out every mode with which its target could be reached."""
        means = [mode for mode in self.usable_modes if mode in (BatteryMode.NO_DISCHARGE, BatteryMode.CHARGE)]
        return self.has_target(state) and all(map(state.self_test.rules_out, means))
