"""Taking in a programme appliance's plug and power sensor, and noting what they may have missed."""

from datetime import datetime

from ....model import MINUTE
from ....model.frozen import replace
from ...context import BLIND, ControlContext
from ...reason import Why
from ...scheduling.forecast import FURTHEST_DEADLINE
from ..base.actuator import Actuator
from ..base.cycle import Cycle
from ..base.reading import DeviceReading
from ..base.view import Status
from . import hold, wishes
from .settings import SHORTEST_RUN, START_WITHIN, ProgrammeSettings
from .state import ASKED, ProgrammeState

HIDES_A_PROGRAMME = 10 * MINUTE
"""In a longer time without readings, a programme may have begun and have come to its first long pause."""


def observed(
    machine: ProgrammeSettings,
    state: ProgrammeState,
    reading: DeviceReading,
    context: ControlContext,
    *,
    drawing: bool | None,
) -> ProgrammeState:
    """Take in a reading. `drawing` tells whether its power is above the threshold, if that is known."""
    now, switch = context.now, state.switch.observed(reading.switch, context)
    is_from_before_the_cut = state.phase is Status.STARTING and drawing and _is_stale(state, reading, now)
    is_quiet_for_want_of_power = reading.switch is False and switch.wanted
    if is_from_before_the_cut or is_quiet_for_want_of_power:
        drawing = None

    if drawing is not None and reading.switch is not False:
        state = _after_time_unseen(machine, state, now, drawing=drawing)
    state = replace(state, cycle=state.cycle.observed(drawing, now, machine.longest_pause, reading.power_at))
    if reading.switch is False and state.phase is not Status.RUNNING:
        state = _without_power(machine, state, now)
    state = machine.recorded(replace(state, switch=switch), reading, now)
    if reading.switch is False and _was_at_work(state, now):
        state = replace(state, recording=None)

    if state.owes_power and state.phase is not Status.WAITING:
        # A programme that we have cut goes on once the power is back, and is no new start.
        is_back = reading.switch is True and switch.sent is not False
        state = replace(state.without_hold(now + START_WITHIN, state.no_hold_why), owes_power=not is_back)
    return state


def rewired(
    machine: ProgrammeSettings, state: ProgrammeState, plug_id: str, sensor_id: str, now: datetime
) -> ProgrammeState:
    """Forget what was seen on a plug or a sensor that the appliance no longer has."""
    has_new_plug = state.plug_id not in (None, plug_id)
    has_new_sensor = state.sensor_id not in (None, sensor_id)
    if has_new_plug:
        # The old plug is released, so a machine that it held goes on. Whatever is on the new one was never held.
        was_started = state.owes_power or state.run.held or state.run.live_since is not None
        if state.phase in ASKED and was_started:
            state = wishes.cancelled(machine, state, now)
        state = replace(state, switch=Actuator())
    if has_new_plug or has_new_sensor:
        state = replace(state, cycle=Cycle(), recording=None)
    return replace(state, plug_id=plug_id, sensor_id=sensor_id)


def _is_stale(state: ProgrammeState, reading: DeviceReading, now: datetime) -> bool:
    """Tell whether the power was reported before the plug was switched on."""
    return reading.power_at is not None and reading.power_at < (state.run.powered_at or now)


def _after_time_unseen(
    machine: ProgrammeSettings, state: ProgrammeState, now: datetime, *, drawing: bool
) -> ProgrammeState:
    """Allow for a programme that may have begun before the first reading, or during a gap in the readings."""
    seen_at = state.cycle.seen_at
    if seen_at is None:
        why = Why.NOT_HELD_START_MISSED if state.owes_power else Why.NOT_HELD_JUST_ADDED
        return hold.after_unseen_work(machine, state, now, why) if drawing else state
    # A machine that is held has been started already, and goes on as soon as someone gives it power.
    if now - seen_at > (BLIND if state.owes_power else HIDES_A_PROGRAMME):
        return hold.after_unseen_work(machine, state, now, Why.NOT_HELD_START_MISSED)
    return state


def _without_power(machine: ProgrammeSettings, state: ProgrammeState, now: datetime) -> ProgrammeState:
    """Take in that the plug is off. `state.switch` still has its position from before this reading."""
    cycle = state.cycle.forgotten()
    if state.owes_power:
        cycle = replace(cycle, unsure_until=None)
    if state.switch.on and machine.has_meter and not cycle.is_sure(now):
        # It may have been stopped in a programme that we did not see, which goes on when the power is back.
        state = state.without_hold(now + FURTHEST_DEADLINE, Why.NOT_HELD_INTERRUPTED)
    return replace(state, cycle=cycle)


def _was_at_work(state: ProgrammeState, now: datetime) -> bool:
    recording = state.recording
    return recording is not None and now - (recording.began_at + recording.end.after) < SHORTEST_RUN
