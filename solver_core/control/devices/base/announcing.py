"""Tells automations of runs that are planned or dropped, and of deadlines that are at risk. Each is told once."""

from datetime import datetime

from ....model.frozen import replace
from ...context import ControlContext
from ...scheduling.schedule import current
from .state import S
from .view import Notice, View


def announced(state: S, view: View, context: ControlContext) -> tuple[S, tuple[Notice, ...]]:
    """Return the notices that automations have not had yet, and the state that remembers having sent them."""
    if view.deadline is not None and state.asked_at is None:
        state = replace(state, asked_at=context.now)
    elif view.deadline is None and state.asked_at is not None:
        state = replace(state, asked_at=None)
    state, notices = _of_next_run(state, view, context.now)
    # A warning waits for the plan that is being made, so that it can say what is done about it.
    awaits_plan = state.schedule is None and context.can_plan
    if view.at_risk and view.deadline != state.warned_for and not awaits_plan:
        return replace(state, warned_for=view.deadline), (*notices, Notice.DEADLINE_AT_RISK)
    return state, notices


def _of_next_run(state: S, view: View, now: datetime) -> tuple[S, tuple[Notice, ...]]:
    """Tell of a next run that is new, has moved or is dropped. One that has begun early is not dropped."""
    is_awaited = state.announced is not None and state.announced > now
    if view.should_run:
        if is_awaited:
            state = replace(state, announced=None)
        return state, ()
    if (schedule := current(state.schedule, now)) is None:
        return state, ()
    booking = schedule.next_after(now)
    if booking is None and is_awaited:
        return replace(state, announced=None), (Notice.UNPLANNED,)
    if booking is None or booking.span.start == state.announced:
        return state, ()
    return replace(state, announced=booking.span.start), (Notice.PLANNED,)
