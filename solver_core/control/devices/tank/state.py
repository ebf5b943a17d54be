"""What is remembered of a hot-water tank. Temperatures are in °C."""

from dataclasses import dataclass, field
from datetime import datetime

from ...clock_jumps import ON_THE_CALENDAR
from ...scheduling.schedule import Schedule
from ..base.state import DeviceState
from .owners_target import OwnersTarget


@dataclass(frozen=True, kw_only=True)
class TankSchedule(Schedule):
    """A tank's part of a plan."""

    boost_at: datetime | None = None
    """When the heating for a legionella cycle is planned to be complete."""


@dataclass(frozen=True, kw_only=True)
class TankState(DeviceState):
    """A tank's state."""

    schedule: TankSchedule | None = None

    # The temperature, which `Thermometer` keeps.
    temperature: float | None = None
    """The last one that was believed. None once there has been none for a while."""
    seen_at: datetime | None = None
    missed_since: datetime | None = None
    shown: float | None = None
    """What the sensor showed when it last moved, whether that was believed or not."""
    changed_at: datetime | None = None
    resolution: float = 1.0
    """The smallest step that the sensor has made."""
    risen_to: float | None = None
    risen_at: datetime | None = None
    estimate: float | None = None
    """The temperature by dead reckoning, from the last move that was believed."""
    counted_at: datetime | None = None
    expected_rise: float = 0.0
    expected_fall: float = 0.0
    """How far the tank should have warmed and cooled since the sensor last moved."""
    rise_overdue_since: datetime | None = None
    is_frozen: bool = False
    has_jumped: bool = False
    has_wrong_unit: bool = False

    # The legionella cycle, which `LegionellaCycle` keeps.
    cycle_due: datetime | None = None
    cycling: bool = False
    """Whether it heats on until the cycle is complete."""
    trying_since: datetime | None = None
    """Since when a water heater has been turned up for it without a break."""
    paused_until: datetime | None = None
    """When to try again, after the heater has failed to get hot enough."""
    hot_since: datetime | None = None
    nearly_hot_since: datetime | None = None
    held_at: datetime | None = None
    """When the tank had been hot for long enough. That counts once the sensor has shown that it is alive."""

    owners_target: OwnersTarget = field(default_factory=OwnersTarget)
    heater: str | None = None
    """The water heater whose target that is."""
    recovering: bool = False
    """Whether it has fallen below its minimum."""
    skipped_until: datetime | None = field(default=None, metadata=ON_THE_CALENDAR)
    run_until: datetime | None = None
    should_run: bool = False
    on: bool = False
    switched_at: datetime | None = None
