"""How a connected appliance moves from phase to phase, as it reports its own state."""

from dataclasses import replace
from datetime import datetime, timedelta

from ....forecasting.profiles import Profile
from ....model import HOUR, MINUTE
from ...context import BLIND, ControlContext
from ...reason import Why
from ..base.activity import Activity
from ..base.recording import LONGEST_RUN, Recording
from ..base.state import Step
from ..base.view import Notice, Status
from ..base.wishes import Mode
from . import wishes
from .learning import SHORTEST_PROGRAMME
from .machine import IN_A_PROGRAMME, MachineReading
from .permission import LOADING, LONG_ABSENCE, REACTION, Permission
from .settings import ProgrammeSettings
from .state import ASKED, ProgrammeRun, ProgrammeState

PATIENCE = 15 * MINUTE
"""A machine that cannot be started is waited for until its deadline, and at least this long."""
SHORTEST_LENGTH = 5 * MINUTE
"""A machine that shows less for its programme has none selected."""
END_MOVES_BY = 5 * MINUTE
"""A machine keeps revising its end. A smaller change is not worth a new plan."""
CUT_SHORT_BY = 15 * MINUTE
"""A programme that stops this long before the end that it had announced was broken off."""
REMEMBERED_PROGRAMMES = 30


def advanced(
    machine: ProgrammeSettings, state: ProgrammeState, reading: MachineReading, context: ControlContext
) -> Step[ProgrammeState]:
    """Go through as many phases as one reading allows."""
    before, now = state.permission, context.now
    state = replace(state, permission=before.observed(reading, now))
    if state.phase is Status.RUNNING:
        return _running(machine, state, before, reading, now)
    if reading.activity in IN_A_PROGRAMME:
        return Step(_begun(machine, state, before, reading, now), (Notice.STARTED,))

    if _has_finished_after_all(state, before, now):
        return Step(_closed(state.with_run(dropped=None), Status.DONE, now), (Notice.FINISHED,))
    if state.phase in ASKED and reading.activity is not None:
        state = _unless_withdrawn(machine, state, before, now)
    elif state.permission.can_start and not before.can_start and state.permission.finished_at is None:
        # It may hold a new load, so why the last request was dropped is no longer what its owner has to know.
        state = state.with_run(dropped=None)
    state = _with_new_load(machine, state, context)
    if state.phase not in ASKED:
        return Step(state)
    state = _with_selection(state, reading)
    if state.phase is Status.WAITING and not _is_due(state, context):
        return Step(state.with_run(blocked_since=None))
    return _starting(machine, state, reading, context)


def _has_finished_after_all(state: ProgrammeState, before: Permission, now: datetime) -> bool:
    """Tell whether the machine reports the end of a run that we did not see, or took for broken off a moment ago."""
    if state.permission.activity is not Activity.FINISHED or before.activity is Activity.FINISHED:
        return False
    has_just_stopped = before.finished_at is not None and now - before.finished_at < REACTION
    return state.phase in ASKED or (state.run.dropped is Why.BROKEN_OFF and has_just_stopped)


# Before the start


def _unless_withdrawn(
    machine: ProgrammeSettings, state: ProgrammeState, before: Permission, now: datetime
) -> ProgrammeState:
    """Drop a request that its owner has taken back at the machine, or that may have been served."""
    seen = state.permission
    if seen.activity is Activity.DELAYED:
        return _dropped(state, None)
    if _may_have_run_unseen(machine, state, before.absence(now), now):
        return _dropped(replace(state, permission=seen.used()), Why.MAY_HAVE_RUN)
    if state.run.action.sent_at is not None:
        # A machine that starts may take the permission back before it reports that it runs.
        return _dropped(state, Why.DOOR_WAS_OPENED) if seen.is_open else state
    if seen.is_allowed and not seen.is_open:
        return state.with_run(hindered_since=None, hindered_by=None)
    if before.is_allowed and seen.is_open and before.is_open is False:
        state = state.with_run(hindered_since=before.seen_at, hindered_by=Why.DOOR_WAS_OPENED)
    elif before.is_allowed and not seen.is_allowed and state.run.hindered_since is None:
        state = state.with_run(hindered_since=now, hindered_by=Why.REMOTE_START_ENDED)
    if _is_hindered_for_good(state, now):
        return _dropped(replace(state, permission=seen.used()), state.run.hindered_by)
    return state


def _is_hindered_for_good(state: ProgrammeState, now: datetime) -> bool:
    """Tell whether it is more than a forgotten cup. Some machines hide remote start while their door is open."""
    if state.run.hindered_since is None:
        return False
    if state.permission.is_open:
        return now - state.run.hindered_since > LOADING
    return state.permission.has_been_forbidden_a_while(now)


def _may_have_run_unseen(machine: ProgrammeSettings, state: ProgrammeState, absence: timedelta, now: datetime) -> bool:
    """Tell whether a programme fits into the time out of sight since the request, and would have left no trace."""
    if state.run.action.sent_at is not None:
        return absence >= LONG_ABSENCE
    absence = min(absence, now - (state.asked_at or now))
    may_look_the_same = state.permission.outlasts_runs or state.run.action.tries > 0
    shortest = min((run.length for run in machine.history(state).runs), default=machine.duration)
    return may_look_the_same and absence >= max(state.run.known_length or shortest, LONG_ABSENCE)


def _dropped(state: ProgrammeState, why: Why | None) -> ProgrammeState:
    return replace(state.entered(Status.IDLE, ProgrammeRun(dropped=why)), announced=state.announced)


def _with_new_load(machine: ProgrammeSettings, state: ProgrammeState, context: ControlContext) -> ProgrammeState:
    """Make a request of a permission that a person has just given."""
    permission = state.permission
    if state.mode is Mode.MANUAL:
        return replace(state, permission=permission.used())
    is_news = permission.seen_at == context.now and permission.given_at is not None
    if state.phase in ASKED or not is_news or not permission.can_start:
        return state
    return wishes.requested(machine, state, None, context)


def _with_selection(state: ProgrammeState, reading: MachineReading) -> ProgrammeState:
    """Take the length of the selected programme from the machine, or else from that programme's last run."""
    if reading.programme not in (None, state.run.programme):
        state = state.with_run(programme=reading.programme, shown_length=state.lengths.get(reading.programme or ""))
    if reading.length is not None and SHORTEST_LENGTH <= reading.length <= LONGEST_RUN:
        return state.with_run(shown_length=reading.length)
    return state


def _is_due(state: ProgrammeState, context: ControlContext) -> bool:
    if not context.can_plan:
        return True
    if state.booking is None:
        return False
    return state.booking.span.start <= context.now


def _starting(
    machine: ProgrammeSettings, state: ProgrammeState, reading: MachineReading, context: ControlContext
) -> Step[ProgrammeState]:
    """Tell it to start, if it shows at this moment that it may be, until it runs or the tries are used up."""
    now, action = context.now, state.run.action
    can_start = reading.activity is not None and reading.is_allowed and state.permission.can_start
    lacks_power = machine.has_switch and reading.switch is False
    if state.phase is Status.WAITING and (can_start or lacks_power):
        state = replace(state, phase=Status.STARTING)
    if context.observe_only:
        return Step(state)

    if reading.activity is not None and action.is_in_vain(now):
        return _not_started(state)
    if not can_start:
        since = state.run.blocked_since or now
        if now >= max(since + PATIENCE, state.run.deadline or now):
            return _not_started(state)
        return Step(state.with_run(blocked_since=since))
    state = state.with_run(blocked_since=None)
    if action.may_try_again(now):
        state = replace(state, permission=state.permission.used())
        return Step(state.with_run(powered_at=now, action=action.tried(now)), start=True)
    return Step(state)


def _not_started(state: ProgrammeState) -> Step[ProgrammeState]:
    return Step(_closed(state, Status.DID_NOT_START, None), (Notice.DID_NOT_START,))


def _closed(state: ProgrammeState, phase: Status, ended_at: datetime | None) -> ProgrammeState:
    state = state.entered(phase, replace(state.run, ended_at=ended_at))
    return replace(state, warned_for=None, recording=None, permission=state.permission.used())


# Under way


def _begun(
    machine: ProgrammeSettings, state: ProgrammeState, before: Permission, reading: MachineReading, now: datetime
) -> ProgrammeState:
    """Count it as running, whoever has started it. That serves any request."""
    if state.phase not in ASKED:
        state = replace(state, run=ProgrammeRun())
    is_seen = before.seen_at is not None and before.absence(now) <= BLIND and before.activity not in IN_A_PROGRAMME
    state = _with_selection(state, reading).with_run(is_seen_whole=is_seen, blocked_since=None).begun(now)
    state = replace(state, recording=Recording(began_at=now) if machine.has_meter else None)
    return _with_progress(machine, state, reading, now)


def _with_progress(
    machine: ProgrammeSettings, state: ProgrammeState, reading: MachineReading, now: datetime
) -> ProgrammeState:
    """Take in the end that the machine announces, and its power."""
    if state.recording is not None:
        recording = state.recording.observed(reading.power(machine.threshold_kw, now), now, drawing=True)
        state = replace(state, recording=recording)
    if reading.remaining is None or not timedelta() < reading.remaining <= LONGEST_RUN:
        return state
    end, announced = now + reading.remaining, state.run.shown_end
    if announced is None or abs(end - announced) >= END_MOVES_BY:
        return state.with_run(shown_end=end)
    return state


def _running(
    machine: ProgrammeSettings, state: ProgrammeState, before: Permission, reading: MachineReading, now: datetime
) -> Step[ProgrammeState]:
    """Wait until the machine says that its programme is over."""
    run, absence = state.run, before.absence(now)
    started_at = run.started_at or now
    expected_end = run.shown_end or machine.latest_end(state, started_at) + run.paused_for
    if reading.activity is None:
        last_sign = max(expected_end, before.seen_at or expected_end)
        if now < last_sign + machine.longest_pause:
            return Step(_with_progress(machine, state, reading, now))
        return Step(_closed(state, Status.DONE, last_sign), (Notice.FINISHED,))

    if before.activity is not Activity.RUNNING:
        state = state.with_run(paused_for=run.paused_for + absence, is_seen_whole=False)
    if reading.activity is Activity.DELAYED:
        # A washer weighs its load before its own timer begins.
        return Step(replace(_dropped(state, None), starts=state.starts[:-1], recording=None))
    state = _with_progress(machine, state, reading, now)
    if reading.activity in (*IN_A_PROGRAMME, Activity.INTERRUPTED):
        return Step(state)

    if absence > BLIND:
        ended_at = max(min(expected_end, now), now - absence)
        return Step(_closed(state, Status.DONE, ended_at), (Notice.FINISHED,))
    is_early = machine.is_too_short(state, now) or (run.shown_end or now) - now > CUT_SHORT_BY
    if reading.activity is not Activity.FINISHED and (is_early or before.activity is not Activity.RUNNING):
        return Step(replace(_dropped(state, Why.BROKEN_OFF), recording=None, warned_for=None))
    return Step(_closed(_with_run_learned(machine, state, now - started_at), Status.DONE, now), (Notice.FINISHED,))


def _with_run_learned(machine: ProgrammeSettings, state: ProgrammeState, length: timedelta) -> ProgrammeState:
    """Learn the length of a run that was seen from start to end, and with a power sensor its profile too."""
    if not state.run.is_seen_whole or not min(SHORTEST_PROGRAMME, machine.duration / 2) <= length <= LONGEST_RUN:
        return state
    if (programme := state.run.programme) is not None:
        others = [each for each in state.lengths.items() if each[0] != programme]
        state = replace(state, lengths=dict([*others, (programme, length)][-REMEMBERED_PROGRAMMES:]))

    history = machine.history(state)
    if not machine.has_meter:
        typed_kw = history.typed.kwh / (length / HOUR)
        run = Profile(length, (min(typed_kw, machine.most_kw),))
    elif state.recording is not None and state.recording.end.kwh > 0:
        run = state.recording.profile()
    else:
        return state
    return replace(state, history=history.with_run(run))
