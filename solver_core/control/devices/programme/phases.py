"""How a programme appliance moves from phase to phase, as its readings and its schedule come in."""

from datetime import datetime

from ....model import MINUTE
from ....model.frozen import replace
from ...context import ControlContext
from ...reason import Why
from ...scheduling.forecast import FURTHEST_DEADLINE
from ..base.outcome import ActionOutcome
from ..base.reading import FROZEN, DeviceReading
from ..base.state import Step
from ..base.view import Notice, Status
from ..base.wishes import Mode
from . import hold, wishes
from .hold import Verdict
from .learning import expected_pause, with_late_draw_learned, with_run_learned
from .settings import SHORTEST_RUN, START_WITHIN, ProgrammeSettings
from .state import ASKED, ProgrammeRun, ProgrammeState

LATE_DRAW_ENDS = 5 * MINUTE
"""A draw that never became a run is over after this much quiet, so that it is no part of the next load."""


def advanced(
    machine: ProgrammeSettings,
    state: ProgrammeState,
    reading: DeviceReading,
    context: ControlContext,
    *,
    was_away: bool,
) -> Step[ProgrammeState]:
    """Go through as many phases as one reading allows. `was_away` tells whether the plug was out of sight before it."""
    if state.phase is Status.RUNNING:
        return _running(machine, state, reading, context.now)
    if state.phase not in ASKED:
        state = _resting(machine, state, reading, context)
    if state.phase is Status.WAITING:
        state = _waiting(machine, state, reading, context, was_away=was_away)
    step = _starting(machine, state, reading, context) if state.phase is Status.STARTING else Step(state)
    if step.state.phase is Status.RUNNING:
        return replace(step, notices=(Notice.STARTED,))
    return step


def _resting(
    machine: ProgrammeSettings, state: ProgrammeState, reading: DeviceReading, context: ControlContext
) -> ProgrammeState:
    """Wait for its owner to start it. A start that may be held becomes a request."""
    if state.phase is Status.OVERRIDDEN and reading.switch:
        state = state.entered(Status.IDLE, ProgrammeRun())
    if (since := state.cycle.running_since) is None:
        return state
    # What is known of the last run says nothing about this draw.
    afresh = replace(state, run=ProgrammeRun())
    verdict = hold.judge(machine, afresh, reading, since, context.now)
    if isinstance(verdict, Why):
        return afresh.begun(since, verdict)
    if verdict is Verdict.WATCH:
        return _watched(machine, state, since, context.now)
    return wishes.requested(machine, state, None, context).with_run(by_person=False)


def _watched(machine: ProgrammeSettings, state: ProgrammeState, since: datetime, now: datetime) -> ProgrammeState:
    """Follow a draw that may be the end of the last programme. It gives no event, and changes no status."""
    ended_at = state.cycle.ended_at(now, LATE_DRAW_ENDS)
    if ended_at is None:
        return state
    if hold.follows_a_run(state, since):
        state = replace(with_late_draw_learned(machine, state), worked_at=ended_at)
    return state.without_draw()


def _waiting(
    machine: ProgrammeSettings,
    state: ProgrammeState,
    reading: DeviceReading,
    context: ControlContext,
    *,
    was_away: bool,
) -> ProgrammeState:
    """Wait for the planned start. A machine that is going meanwhile is held, or left to run."""
    now, is_cut = context.now, state.owes_power
    is_off = reading.switch is False or (is_cut and reading.switch is None)
    since = None if is_off else (state.cycle.running_since or state.run.live_since)

    if since is None:
        came_on_unseen = is_cut and reading.switch and not machine.has_meter
        if came_on_unseen and (was_away or state.switch.override_until):
            return state.begun(now)
        if is_cut and reading.switch and state.cycle.drawing is False and state.may_be_resting(now):
            # It got its power back while we could not see it, so its programme is in a pause or over.
            return wishes.cancelled(machine, state, now)
        state = state.with_run(live_since=None)
        if is_cut and reading.switch is False:
            state = state.with_run(held=True, may_rest_until=None)
    elif hold.was_a_blip(state, now):
        state = state.without_draw().with_run(live_since=None)
        request_stands = state.run.by_person or state.run.held
        return state if request_stands else state.entered(Status.IDLE, ProgrammeRun())
    else:
        verdict = hold.judge(machine, state, reading, since, now)
        if isinstance(verdict, Why):
            return state.begun(since, verdict)
        if verdict is Verdict.WATCH:
            state = _watched(machine, state, since, now)
        else:
            is_no_blip = state.run.is_no_blip or hold.is_no_blip(machine, state, reading, since, now)
            state = state.with_run(live_since=since, is_no_blip=is_no_blip)

    if state.run.live_since is not None and state.booking is not None and not is_cut:
        if hold.is_worth_a_hold(state.booking, now):
            return replace(state, owes_power=state.run.is_no_blip)
        return state.begun(state.run.live_since, Why.NOT_HELD_SAVES_LITTLE)
    if _is_due(machine, state, context):
        return replace(state, phase=Status.STARTING, switch=replace(state.switch, override_until=None))
    return state


def _is_due(machine: ProgrammeSettings, state: ProgrammeState, context: ControlContext) -> bool:
    """Tell whether the wait is over: the planned start has come, or there is no ground to wait for it any more."""
    if not context.can_plan or (state.owes_power and not machine.may_hold(state)):
        return True
    if state.booking is None:
        return False
    if state.owes_power and hold.has_lost_its_point(state.booking, context.now):
        return True
    return state.booking.span.start <= context.now


def _starting(
    machine: ProgrammeSettings, state: ProgrammeState, reading: DeviceReading, context: ControlContext
) -> Step[ProgrammeState]:
    """Wait until it has power, tell it to start if it has to be told, and see whether it does."""
    now = context.now
    if since := state.cycle.running_since:
        return Step(state.begun(since))

    may_give_power = state.owes_power or not context.observe_only
    if machine.has_switch and not reading.switch and may_give_power:
        return Step(state.with_run(powered_at=None, lacked_power=state.run.lacked_power or reading.switch is False))
    must_be_told = machine.has_start_action and state.run.action.outcome is not ActionOutcome.SENT
    if must_be_told and context.observe_only and not state.run.held:
        return Step(state.with_run(powered_at=None))

    powered_at = state.run.powered_at or now
    state = state.with_run(powered_at=powered_at)
    if must_be_told and not context.observe_only:
        if step := _told(machine, state, powered_at, now):
            return step
    elif not machine.has_meter:
        return Step(state.begun(powered_at))

    if now - powered_at < START_WITHIN or state.cycle.drawing:
        return Step(state)
    if state.cycle.drawing is None:
        return Step(state.begun(powered_at))
    return _not_started(machine, state, now)


def _told(
    machine: ProgrammeSettings, state: ProgrammeState, powered_at: datetime, now: datetime
) -> Step[ProgrammeState] | None:
    """Run the start action, or give it up. Return None while there is nothing to do but wait."""
    run, action = state.run, state.run.action
    # A machine that is off the network may come back in time. Its sensor tells that it has not started.
    is_awaited = action.outcome is ActionOutcome.AWAY and machine.has_meter and now < (run.deadline or now)
    if action.has_failed and not is_awaited:
        return _not_started(machine, state, now)
    may_go_on_by_itself = run.held and not action.tries and now - powered_at < hold.CUT_WITHIN
    if action.is_due(now) and not may_go_on_by_itself:
        return Step(state.with_run(powered_at=now, action=action.tried(now)), start=True)
    return None


def awaits_its_owner(state: ProgrammeState) -> bool:
    """Tell whether Run now was chosen for a machine that nobody had got ready, and that we have no way to start."""
    return state.mode is Mode.RUN_NOW and state.run.deadline is None and not wishes.has_been_prompted(state)


def _not_started(machine: ProgrammeSettings, state: ProgrammeState, now: datetime) -> Step[ProgrammeState]:
    # It may only be a programme that begins quietly.
    """End a request whose machine has drawn no power, although it should have started."""
    no_hold_until = max(machine.latest_end(state, now), state.no_hold_until or now)
    if awaits_its_owner(state):
        # Nothing has failed: it has just not been started yet.
        return Step(
            state.ended(Status.IDLE, None, no_hold_until, Why.NOT_HELD_ASKED).entered(Status.IDLE, ProgrammeRun())
        )
    state = state.ended(Status.DID_NOT_START, None, no_hold_until, Why.NOT_HELD_INTERRUPTED)
    return Step(replace(state, hold_failed=state.hold_failed or state.run.held), (Notice.DID_NOT_START,))


def _running(
    machine: ProgrammeSettings, state: ProgrammeState, reading: DeviceReading, now: datetime
) -> Step[ProgrammeState]:
    """Wait for the end of the programme."""
    usual_end = machine.latest_end(state, state.run.started_at or now)
    if state.switch.override_until and reading.switch is False:
        return _switched_off(machine, state, usual_end, now)

    is_lost = machine.has_switch and reading.switch is None
    if not machine.has_meter:
        ended_at = usual_end if now >= usual_end else None
    elif state.cycle.drawing is None:
        last_sign = max(usual_end, state.cycle.seen_at or usual_end)
        patience = FROZEN if is_lost else machine.longest_pause
        is_given_up = now >= last_sign + patience and reading.switch is not False
        ended_at = last_sign if is_given_up else None
    else:
        ended_at = _seen_end(machine, state, now)
        if ended_at and machine.is_too_short(state, ended_at):
            return _too_short(machine, state, ended_at, now)
    if ended_at is None:
        return Step(state)
    if is_lost and state.in_charge:
        state = replace(state, owes_power=True)
    return _finished(machine, state, ended_at, usual_end)


def _too_short(
    machine: ProgrammeSettings, state: ProgrammeState, ended_at: datetime, now: datetime
) -> Step[ProgrammeState]:
    """Take back a run that was over too soon to be a programme."""
    if state.cycle.drawn >= hold.HARDLY_WORKED:
        # It may also have filled, and be soaking.
        until = ended_at + machine.longest_rest
        state = state.without_hold(until, Why.NOT_HELD_RAN_RECENTLY).with_run(may_rest_until=until)
    if state.run.powered_at:
        return _not_started(machine, state, now)
    return Step(with_run_learned(machine, state).taken_back())


def _seen_end(machine: ProgrammeSettings, state: ProgrammeState, now: datetime) -> datetime | None:
    """Return when the power fell for good. A pause that earlier runs have had too is waited out."""
    quiet_since = state.cycle.ended_at(now, machine.longest_pause)
    if quiet_since is None:
        return None
    worked_for = quiet_since - (state.run.started_at or quiet_since)
    return state.cycle.ended_at(now, expected_pause(machine, state, worked_for))


def _finished(
    machine: ProgrammeSettings, state: ProgrammeState, ended_at: datetime, no_hold_until: datetime
) -> Step[ProgrammeState]:
    state = with_run_learned(machine, state).ended(Status.DONE, ended_at, no_hold_until, Why.NOT_HELD_RAN_RECENTLY)
    return Step(replace(state, worked_at=ended_at), (Notice.FINISHED,))


def _switched_off(
    machine: ProgrammeSettings, state: ProgrammeState, usual_end: datetime, now: datetime
) -> Step[ProgrammeState]:
    """Leave off what a person has switched off. They have a reason, such as a leak."""
    if state.run.held and not state.run.powered_at and machine.is_too_short(state, now):
        # They only had it on to add something.
        return Step(replace(state.taken_back(), owes_power=True))
    quiet_since = state.cycle.quiet_since or now
    if now >= usual_end and now - quiet_since >= SHORTEST_RUN:
        return _finished(machine, state, quiet_since, now)

    # The programme goes on where it was when the power is back, however much later.
    no_hold_until = now + FURTHEST_DEADLINE
    if now >= usual_end or now - quiet_since >= SHORTEST_RUN:
        step = _finished(machine, state, quiet_since, no_hold_until)
        return replace(step, state=replace(step.state, no_hold_why=Why.NOT_HELD_INTERRUPTED))
    return Step(state.ended(Status.OVERRIDDEN, now, no_hold_until, Why.NOT_HELD_INTERRUPTED))
