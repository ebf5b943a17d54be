"""What is remembered of a solar inverter."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from ..base.rating_check import RatingCheck
from ..base.state import DeviceState
from ..base.write_budget import WriteBudget
from .checks import NightCheck, Sky


@dataclass(frozen=True, kw_only=True)
class SolarState(DeviceState):
    """A solar inverter's state."""

    curtailing: bool = False
    limit_kw: float | None = None
    """The limit that we have set; None while it is left to itself."""
    writes: WriteBudget = field(default_factory=WriteBudget)
    owes_switch: bool = False
    """Whether its switch has to be turned back. One that its owner had on already stays on."""
    acknowledged_kw: float | None = None
    """The limit that its action last took, where there is no entity to read back."""
    half_done_kw: float | None = None
    """A limit whose action failed, and may have had its effect all the same."""
    retried_at: datetime | None = None
    is_lost: bool = False
    """Whether the stored state was lost, so that a low limit may be ours."""
    measured_at: datetime | None = None
    """When its power and the grid meter were last both known."""
    missed_since: datetime | None = None
    """Since when its sources have had no forecast for the present slot."""
    sky: Sky = field(default_factory=Sky)
    rating: RatingCheck = field(default_factory=RatingCheck)
    night: NightCheck = field(default_factory=NightCheck)
    power_source: int | None = None
    """Which sensor the two checks are about. They begin anew for another."""
    own_settings: Mapping[str, str] = field(default_factory=dict)
    """What the entities that its release restores showed before it was last limited."""
