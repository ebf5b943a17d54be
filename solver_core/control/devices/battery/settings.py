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

    @property
    def floor(self) -> float:
        """The level below which it is not discharged. A reserve counts only if it has a mode that stops discharging."""
        if BatteryMode.NO_DISCHARGE not in self.modes:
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
        if self.target <= self.floor or state.mode is Mode.MANUAL:
            return False
        return any(mode in (BatteryMode.NO_DISCHARGE, BatteryMode.CHARGE) for mode in self.usable_modes)
