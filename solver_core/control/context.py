"""What every decision is given: the time, and what holds for the whole home."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo

from ..model import HOUR, MINUTE
from .power_request import PowerGrant
from .reason import Limit
from .wiring import Wiring

BLIND = 3 * MINUTE
"""After a longer time without readings, anything may have happened."""


@dataclass(frozen=True)
class ControlContext:
    """The time, in UTC, and what holds for the whole home."""

    now: datetime
    zone: tzinfo
    override: timedelta = HOUR
    """How long a switch stays as a person has set it."""
    observe_only: bool = False
    can_plan: bool = True
    is_guarded: bool = False
    """Whether a meter is watched for a limit or a capacity tariff."""
    limit: Limit = Limit.CONNECTION
    """Whether the guard keeps the connection's limit, the peak or both, so that a reason names the right one."""
    phase_room_kw: float | None = None
    """The power that one phase has left for a device, if its fuse is known."""
    export_limit_kw: float | None = None
    wiring: Wiring = Wiring.THREE_PHASES
    has_room_for_release: bool = True
    """Whether the connection can carry what the device adds when it gets its owner's setpoint back."""
    grant: PowerGrant = field(default_factory=PowerGrant)
    """What the connection grants the device that is deciding."""
