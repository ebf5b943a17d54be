"""Which of a programme appliance's recordings are runs to learn from, and which are the late end of the last one."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import groupby

from ....forecasting.profiles import MARGIN, PART, Profile
from ....model import MINUTE
from ....model.frozen import replace
from .settings import PUMP_KW, START_WITHIN, ProgrammeSettings
from .state import ProgrammeState, RecordedRun

SHORTEST_PROGRAMME = 15 * MINUTE
"""A shorter run was a rinse, a spin or a programme that was broken off, and nothing is learned from it."""
SAME_STAGE = 15 * MINUTE
SAME_STAGE_SHARE = 0.2
"""Two runs pause at the same stage if their times since the start differ by no more than either of these."""
LAST_PUMP_TAKES = 2 * PART
"""A run that ends within this time after a long pause has had its last pump."""


def with_run_learned(machine: ProgrammeSettings, state: ProgrammeState) -> ProgrammeState:
    """Add the recording of a run that has ended to the history."""
    if (recording := state.recording) is None:
        return state
    # Some programmes begin quietly, and that time has to be planned too.
    lead = recording.began_at - (state.run.powered_at or recording.began_at)
    if not timedelta() < lead <= START_WITHIN:
        lead = timedelta()
    run = RecordedRun(recording.began_at - lead, recording.profile().delayed(lead))

    is_known_as_new = state.run.by_person or state.run.held
    if state.last_run is not None and not is_known_as_new and _goes_on(machine, state.last_run, run):
        return _joined(machine, state, state.last_run, run)
    if machine.is_too_short(state, run.began_at + run.profile.length):
        return state
    return _added(machine, state, run)


def with_late_draw_learned(machine: ProgrammeSettings, state: ProgrammeState) -> ProgrammeState:
    """Add the recording of a short draw after a programme to that programme, if it was a part of it."""
    if state.recording is None or state.last_run is None:
        return state
    draw = RecordedRun(state.recording.began_at, state.recording.profile())
    if _goes_on(machine, state.last_run, draw) or _is_last_pump(machine, state.last_run, draw):
        return _joined(machine, state, state.last_run, draw)
    return state


def expected_pause(machine: ProgrammeSettings, state: ProgrammeState, worked_for: timedelta) -> timedelta:
    """Return how long a run may stay quiet and still go on, from earlier runs that paused at the same stage."""
    leeway = max(SAME_STAGE, SAME_STAGE_SHARE * worked_for)
    lengths = [
        MARGIN * (end - start) + PART
        for run in machine.history(state).runs
        for start, end in _long_pauses(machine, run)
        if abs(start - worked_for) <= leeway
    ]
    return max(lengths, default=machine.longest_pause)


def _long_pauses(machine: ProgrammeSettings, run: Profile) -> Iterator[tuple[timedelta, timedelta]]:
    """Yield the start and the end of each stretch of a run that would be taken for its end."""
    part, start = run.length / len(run.kw), timedelta()
    for is_quiet, parts in groupby(run.kw, lambda kw: kw <= machine.threshold_kw):
        end = start + len(list(parts)) * part
        if is_quiet and end - start >= machine.longest_pause:
            yield start, end
        start = end


def _follows_within_a_rest(machine: ProgrammeSettings, last: RecordedRun, draw: RecordedRun) -> bool:
    pause = draw.began_at - (last.began_at + last.profile.length)
    return timedelta() <= pause <= machine.longest_rest


def _goes_on(machine: ProgrammeSettings, last: RecordedRun, draw: RecordedRun) -> bool:
    """Tell whether a draw is the rest of the last programme, since the two together are as long as was typed."""
    whole = draw.began_at + draw.profile.length - last.began_at
    return _follows_within_a_rest(machine, last, draw) and whole <= MARGIN * machine.duration


def _is_last_pump(machine: ProgrammeSettings, last: RecordedRun, draw: RecordedRun) -> bool:
    """Tell whether a draw is the pump that ends the drying. A programme has only one such."""
    has_dried = any(last.profile.length - end <= LAST_PUMP_TAKES for _, end in _long_pauses(machine, last.profile))
    return _follows_within_a_rest(machine, last, draw) and max(draw.profile.kw) <= PUMP_KW and not has_dried


def _joined(machine: ProgrammeSettings, state: ProgrammeState, last: RecordedRun, rest: RecordedRun) -> ProgrammeState:
    history = machine.history(state)
    if history.runs[-1:] == (last.profile,):
        state = replace(state, history=replace(history, runs=history.runs[:-1]))
    whole = last.profile.followed_by(rest.profile, rest.began_at - last.began_at)
    return _added(machine, state, RecordedRun(last.began_at, whole))


def _added(machine: ProgrammeSettings, state: ProgrammeState, run: RecordedRun) -> ProgrammeState:
    history = machine.history(state)
    if run.profile.length >= min(SHORTEST_PROGRAMME, machine.duration / 2):
        history = history.with_run(run.profile)
    return replace(state, history=history, last_run=run)
