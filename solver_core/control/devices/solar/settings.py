"""What is known of a solar inverter from its form, its forecast sources and the rest of the home."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from ....model.clock import slot_start
from ..base.device import Device
from ..base.energy import Role
from ..base.wishes import Mode
from .checks import MOST_OVERSIZED
from .reading import SolarReading
from .state import SolarState

DEAD_BAND = 0.1
"""A limit on production follows the home's use in steps of at least this share of the rating."""
SENSOR_MARGIN = 2
"""The typed rating may be too low, so a power sensor is believed up to this many times that."""


@dataclass(frozen=True, kw_only=True)
class SolarSettings(Device[SolarState, SolarReading]):
    """`power_kw` is its AC limit. Its switch is on while it curtails, and its setpoint is a limit in kW."""

    role = Role.GENERATION
    reading_type = SolarReading
    modes_offered = (Mode.AUTOMATIC, Mode.MANUAL)

    forecast_kw: Mapping[datetime, float] = field(default_factory=dict)
    said_kw: Mapping[datetime, float] | None = None
    """The forecast as its sources gave it, if `forecast_kw` is a correction of that or stands in for it."""
    battery: str | None = None
    """The key of the battery that shares the inverter."""
    usual_kw: float | None = None
    """The limit that its setpoint showed when its owner chose that entity."""
    limits_production: bool = False
    """Whether its control limits all that it produces, and not only what is exported."""
    daily_writes: int = 18
    export_limit_kw: float | None = None
    """The home's export limit, which the inverter keeps by itself."""
    is_night: bool = False
    has_impossible_forecast: bool = False
    power_source: int | None = None
    """A number that changes when another power sensor is chosen."""

    @property
    def highest_kw(self) -> float:
        """The most that its power sensor can show. With a battery, the panels can give more than the AC limit."""
        return (MOST_OVERSIZED if self.battery else SENSOR_MARGIN) * self.power_kw

    @property
    def dead_band_kw(self) -> float:
        """The smallest change of a limit on production that is worth a write."""
        return DEAD_BAND * self.power_kw

    @property
    def tolerance_kw(self) -> float:
        """How far a power may be from a limit, or the grid from zero, and still count as being there."""
        return self.dead_band_kw / 2

    def unlimited_kw(self, now: datetime) -> float:
        """Return what the forecast has it producing in the present slot, if nothing but its rating limits it."""
        return min(self.forecast_kw.get(slot_start(now), 0.0), self.power_kw)
