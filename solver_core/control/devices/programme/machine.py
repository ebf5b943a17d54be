"""What a connected appliance says of itself."""

from dataclasses import dataclass
from datetime import timedelta

from ..base.activity import Activity
from ..base.reading import DeviceReading

AT_REST = (Activity.STANDBY, Activity.READY)
IN_A_PROGRAMME = (Activity.RUNNING, Activity.PAUSED)


@dataclass(frozen=True)
class MachineReading(DeviceReading):
    """Its own entities, besides a plug that it may be on. None is unknown, never off."""

    activity: Activity | None = None
    is_allowed: bool | None = None
    """Whether it allows remote start."""
    is_open: bool | None = None
    programme: str | None = None
    """The name of the selected programme."""
    length: timedelta | None = None
    """How long the selected programme takes."""
    remaining: timedelta | None = None
    """How long the programme that is under way still takes."""
