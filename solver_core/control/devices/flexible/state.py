"""What is remembered of a flexible load."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from ....model import Span
from ...clock_jumps import ON_THE_CALENDAR
from ..base.state import DeviceState


@dataclass(frozen=True, kw_only=True)
class FlexibleState(DeviceState):
    """A flexible load's state. Progress counts from the start of one window to the start of the next."""

    window: Span | None = field(default=None, metadata=ON_THE_CALENDAR)
    done: timedelta = timedelta()
    done_kwh: float = 0.0
    skipped: bool = False
    skips_next: bool = False
    satisfied: bool = False
    counted_at: datetime | None = None
    on: bool = False
    drawn_kw: float = 0.0
    switched_at: datetime | None = None
    idle_since: datetime | None = None
    should_run: bool = False
    run_until: datetime | None = None
    on_sun: bool = False
