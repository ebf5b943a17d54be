"""What a person's request, cancellation or change of mode does to a programme appliance."""

from datetime import UTC, datetime

from ....model.clock import next_at
from ....model.frozen import replace
from ...context import ControlContext
from ...reason import Why
from ...scheduling.forecast import FURTHEST_DEADLINE
from ..base.view import Status
from ..base.wishes import Mode, Refusal, RefusedError
from .hold import CUT_WITHIN
from .settings import START_WITHIN, ProgrammeSettings
from .state import ASKED, UNDER_WAY, ProgrammeRun, ProgrammeState


def requested(
    machine: ProgrammeSettings, state: ProgrammeState, deadline: datetime | None, context: ControlContext
) -> ProgrammeState:
    """Ask for a run that ends by a deadline; by default the next finish-by time. Asking again moves it."""
    now, may_be_false_start = context.now, machine.may_be_false_start(state)
    if state.mode is Mode.MANUAL:
        raise RefusedError(Refusal.MANUAL_MODE)
    if state.phase in UNDER_WAY and not may_be_false_start:
        raise RefusedError(Refusal.ALREADY_RUNNING)
    if deadline is None:
        deadline = next_at(machine.finish_by, now, context.zone)
    elif deadline <= now:
        raise RefusedError(Refusal.DEADLINE_PAST)
    elif deadline > now + FURTHEST_DEADLINE:
        raise RefusedError(Refusal.DEADLINE_TOO_FAR)

    if state.phase in (Status.WAITING, Status.RUNNING):
        run = replace(state.run, may_rest_until=None)
    elif machine.may_hold(state) and not machine.has_meter and not machine.has_start_action:
        # With neither a sensor nor a start action, the request itself says that the machine has just been started.
        run = ProgrammeRun(live_since=now)
    else:
        run = ProgrammeRun()
    phase = Status.RUNNING if may_be_false_start else Status.WAITING
    state = state.entered(phase, replace(run, deadline=deadline.astimezone(UTC), by_person=True))
    return replace(state, finish_by=machine.finish_by)


def cancelled(machine: ProgrammeSettings, state: ProgrammeState, now: datetime) -> ProgrammeState:
    """Drop a request. A held machine gets its power back, and a running one is left to finish."""
    if machine.may_be_false_start(state):
        return state.with_run(deadline=None, by_person=False, held=False)
    if state.phase is Status.RUNNING:
        raise RefusedError(Refusal.ALREADY_RUNNING)
    run = state.run
    may_go_on = run.held or run.live_since is not None or run.lacked_power or run.action.tries > 0
    if may_go_on:
        state = state.without_hold(now + START_WITHIN, Why.NOT_HELD_ASKED)
    return replace(state.entered(Status.IDLE, ProgrammeRun()), announced=state.announced)


def with_mode(machine: ProgrammeSettings, state: ProgrammeState, mode: Mode, now: datetime) -> ProgrammeState:
    """Change who decides. Run now lasts for one run, and automatic takes it back while that is possible."""
    if mode is Mode.MANUAL and (state.phase in ASKED or machine.may_be_false_start(state)):
        state = cancelled(machine, state, now)
    elif mode is Mode.RUN_NOW:
        state = _run_now(machine, state)
    elif mode is Mode.AUTOMATIC and can_take_back(machine, state, now):
        state = _taken_back(machine, state, now)
    elif mode is Mode.AUTOMATIC and state.mode is Mode.RUN_NOW and state.phase is Status.STARTING:
        raise RefusedError(Refusal.ALREADY_RUNNING)
    return replace(state, mode=mode)


def can_take_back(machine: ProgrammeSettings, state: ProgrammeState, now: datetime) -> bool:
    """Tell whether Run now can be undone, without cutting a programme or starting one twice."""
    run = state.run
    if state.mode is not Mode.RUN_NOW:
        return False
    is_fresh = run.powered_at is None or now - run.powered_at < CUT_WITHIN
    if state.phase is Status.STARTING:
        if run.action.tries:
            return run.deadline is None
        return is_fresh or not run.held
    # Without a sensor it only counts as running, and we have done nothing that would start it.
    if machine.has_meter or run.powered_at is None or has_been_prompted(state):
        return False
    # Without a plug, its owner's automation may have started it, and would switch it off again.
    return machine.has_switch or is_fresh


def has_been_prompted(state: ProgrammeState) -> bool:
    """Tell whether we have done something that should start the machine."""
    return state.run.held or state.run.lacked_power or state.run.action.tries > 0


def _run_now(machine: ProgrammeSettings, state: ProgrammeState) -> ProgrammeState:
    if machine.may_be_false_start(state):
        state = state.taken_back()
    if state.phase is Status.RUNNING:
        return state
    run = replace(state.run, live_since=None) if state.phase in ASKED else ProgrammeRun()
    return state.entered(Status.STARTING, run)


def _taken_back(machine: ProgrammeSettings, state: ProgrammeState, now: datetime) -> ProgrammeState:
    """Go back to before Run now. A request stands again, and so does a hold."""
    if state.phase is Status.RUNNING:
        return state.with_run(powered_at=None).taken_back()
    if state.run.deadline is None:
        return cancelled(machine, state, now)
    state = state.entered(Status.WAITING, replace(state.run, powered_at=None))
    return replace(state, owes_power=state.owes_power or state.run.held)
