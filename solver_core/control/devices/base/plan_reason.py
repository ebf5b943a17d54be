"""The reason that the plan gives for what a device does, when nothing else explains it."""

from ...context import ControlContext
from ...reason import Reason, Why
from ...scheduling.schedule import Schedule
from .view import View


def reason_from_plan(schedule: Schedule | None, view: View, context: ControlContext) -> Reason:
    """Say why it runs now or, while it waits, why its next run is when it is."""
    if schedule is None:
        return Reason(Why.PLANNING if context.can_plan else Why.NO_PLAN)
    if not view.should_run:
        booking = schedule.next_after(context.now)
        return booking.reason if booking else Reason(Why.NOTHING_TO_DO)
    # A run may begin a moment before the plan that has it as under way, or outlast its booking.
    booking = schedule.at(context.now)
    if booking and booking.reason.start is None:
        return booking.reason
    if view.deadline and view.at_risk:
        return Reason(Why.LATE, time=view.deadline)
    if view.deadline and not booking:
        return Reason(Why.DEADLINE, time=view.deadline)
    return Reason(Why.PLANNED)
