"""A device's part of a plan, and the one rule for a plan that has gone stale.

A schedule is obeyed only in the slot in which it was made. Without a current one nothing new begins, and `may_go_on`
tells whether what is under way may continue. The exception is a programme's start, which takes no figure from the plan
but its time: it is kept, since the deadline depends on it.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TypeVar

from ...model import BatteryMode, Span
from ..reason import Reason, Why

PLANNING_TAKES = timedelta(minutes=2)
"""A plan that has not come this long after its slot began is late."""
UNEXPLAINED = Reason(Why.PLANNING)


@dataclass(frozen=True, kw_only=True)
class Booking:
    """One unbroken run."""

    span: Span
    kwh: float
    cost: float
    estimated: bool
    """Whether some of its prices are estimates."""
    is_next: bool = False
    """Whether it belongs to the next daily window."""
    mode: BatteryMode | None = None
    end_kwh: float | None = None
    """A battery's mode, and what it holds afterwards."""
    reason: Reason = UNEXPLAINED
    counted_from: datetime | None = None
    """Where a run is shown with a start before its plan's: the time from which `kwh` and `cost` count."""


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """A device's part of a plan."""

    bookings: tuple[Booking, ...] = ()
    short_kwh: float = 0.0
    fresh_until: datetime
    """The end of the slot in which it was made."""
    power_kw: float = 0.0
    """What it is to draw, or a battery's setpoint, in that slot."""
    counts_on_sun: bool = False
    """Whether most of that is expected from the panels."""

    @property
    def cost(self) -> float:
        """The cost still to come for what is needed now or, if that is nothing, for the next window."""
        now = [booking for booking in self.bookings if not booking.is_next]
        return sum(booking.cost for booking in now or self.bookings)

    def at(self, now: datetime) -> Booking | None:
        """Return the run that is under way."""
        return next((booking for booking in self.bookings if now in booking.span), None)

    def next_after(self, now: datetime) -> Booking | None:
        """Return the next run to start."""
        return next((booking for booking in self.bookings if booking.span.start > now), None)


ScheduleT = TypeVar("ScheduleT", bound=Schedule)


def current(schedule: ScheduleT | None, now: datetime) -> ScheduleT | None:
    """Return a schedule if it was made for the present slot."""
    if schedule is None or now >= schedule.fresh_until:
        return None
    return schedule


def may_go_on(schedule: Schedule | None, now: datetime, mode: BatteryMode | None = None) -> bool:
    """Tell whether a run that is under way, in some mode, may continue although there is no current schedule.

    While the next plan is being made it does, since that plan may extend it. If the plan is late, the run lasts only
    as long as the stale schedule has it.
    """
    if schedule is None or now < schedule.fresh_until + PLANNING_TAKES:
        return True
    booking = schedule.at(now)
    return booking is not None and booking.mode is mode
