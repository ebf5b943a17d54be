"""Whether a rise in power may be held, by cutting the plug.

A machine that seems done may only be soaking or drying, and what it draws next looks just like a new start. So power is
cut only while a programme is certainly in its first minutes, and only for a gain. In any doubt, the machine runs.
"""

from datetime import datetime, timedelta
from enum import Enum, auto

from ....model import HOUR, MINUTE
from ....model.frozen import replace
from ...reason import Why
from ...scheduling.schedule import Booking
from ..base.cycle import BLIP
from ..base.reading import DeviceReading
from ..base.view import Status
from .settings import PUMP_KW, ProgrammeSettings
from .state import ProgrammeState

CUT_WITHIN = 2 * MINUTE
"""A programme that still has power this long after it began is left to run."""
FILLS_WITHIN = 5 * MINUTE
HARDLY_WORKED = MINUTE
"""A washer locks its door and then fills, which hardly shows. Until it has worked for this long, it has more time."""
PUMPS_WITHIN = 4 * HOUR
"""For this long after a programme's last draw, a small draw may be its last pump."""
MOTOR_KW = 0.45
"""A drum that tumbles against creases draws less. More than this is a heater or a compressor at work."""
LONGEST_TAIL = 10 * MINUTE
"""Pumping or tumbling after a programme's end draws power for less than this in all."""
ONE_SAMPLE = timedelta(seconds=75)
"""A slow sensor may show a blip for this long. So a draw that is small has to outlast it, or be reported again."""
SMALL_DRAW = 5
"""In multiples of the threshold."""
PUMP_OVER_THRESHOLD = 2
"""On a machine with a high threshold, a draw of up to this many times that may be a pump too."""

SHORTEST_HOLD = 5 * MINUTE
LEAST_SAVING = 0.02
LEAST_SAVING_SHARE = 0.05
"""A hold has to save this amount, and this share of the run's cost. The share decides where the currency is small."""
NO_GAIN = (Why.SAME_COST, Why.NOT_WORTH_MOVING)
SAVINGS = (Why.CHEAPER, Why.CHEAPER_ON_SUN, Why.CHEAPER_FOR_PEAK)
KEEPS_ITS_TIME = HOUR
"""A held machine that is due within this time keeps waiting, whatever that still saves."""


class Verdict(Enum):
    """What to do about a draw, unless there is a reason to let it run."""

    HOLD = auto()
    """It is a new start, and may be held if the plan gains by that."""
    WATCH = auto()
    """It is too early to tell whether it is a start at all."""


def judge(
    machine: ProgrammeSettings, state: ProgrammeState, reading: DeviceReading, since: datetime, now: datetime
) -> Verdict | Why:
    """Judge a draw that began at `since`. A `Why` means that it is a run which is not held, and says why."""
    why = _why_not_allowed(machine, state) or _why_in_doubt(machine, state, since, now)
    is_known_start = not machine.has_meter or state.owes_power or state.run.held or state.run.is_no_blip
    if is_known_start:
        return why or Verdict.HOLD

    kw = reading.power(machine.threshold_kw, now) or 0.0
    if why is None:
        is_small = kw <= max(PUMP_KW, PUMP_OVER_THRESHOLD * machine.threshold_kw)
        may_be_pump = is_small and _why_may_pump(state, since) is not None
        return Verdict.WATCH if may_be_pump else Verdict.HOLD
    is_work = kw > MOTOR_KW or state.cycle.drawn >= LONGEST_TAIL
    if follows_a_run(state, since) and not is_work:
        return Verdict.WATCH
    return why


def follows_a_run(state: ProgrammeState, since: datetime) -> bool:
    """Tell whether a draw began so soon after a programme seemed to end that it may be a part of it."""
    return state.worked_at is not None and since < state.worked_at + PUMPS_WITHIN


def after_unseen_work(
    machine: ProgrammeSettings, state: ProgrammeState, worked_at: datetime, why: Why
) -> ProgrammeState:
    """Note that a programme which we did not follow may have run until `worked_at`, so that its rest is not cut."""
    state = state.without_hold(worked_at + machine.longest_rest, why)
    if state.phase is Status.WAITING:
        state = state.with_run(may_rest_until=worked_at + machine.longest_rest)
    return replace(state, may_pump_until=worked_at + PUMPS_WITHIN)


def is_no_blip(
    machine: ProgrammeSettings, state: ProgrammeState, reading: DeviceReading, since: datetime, now: datetime
) -> bool:
    """Tell whether a draw is more than a display that wakes up or a door that locks."""
    if not machine.has_meter or (reading.power_kw or 0) > SMALL_DRAW * machine.threshold_kw:
        return True
    is_reported_again = reading.power_at is not None and reading.power_at > since
    return bool(state.cycle.drawing) and (is_reported_again or now - since >= ONE_SAMPLE)


def was_a_blip(state: ProgrammeState, now: datetime) -> bool:
    """Tell whether a draw that we were about to hold has come to nothing."""
    if state.run.live_since is None or state.run.is_no_blip or state.cycle.drawn >= HARDLY_WORKED:
        return False
    return state.cycle.ended_at(now, BLIP) is not None


def is_safe_to_cut(machine: ProgrammeSettings, state: ProgrammeState, reading: DeviceReading, now: datetime) -> bool:
    """Tell whether a machine that is to be held is off, in its first minutes, or known to be at rest."""
    if reading.switch is False or state.run.live_since is not None or not machine.has_meter:
        return True
    return state.cycle.is_sure(now) and state.cycle.running_since is None


def is_worth_a_hold(booking: Booking, now: datetime) -> bool:
    """Tell whether waiting for a planned run gains enough to cut the power.

    This goes by the reason that its owner would be given. A wait that is not for money is for the connection's limit
    or for the community, and is always worth it.
    """
    reason = booking.reason
    if booking.span.start - now < SHORTEST_HOLD or reason.why in NO_GAIN:
        return False
    if reason.why not in SAVINGS or reason.amount is None:
        return True
    cost_now = booking.cost + reason.amount
    return reason.amount >= max(LEAST_SAVING, LEAST_SAVING_SHARE * abs(cost_now))


def has_lost_its_point(booking: Booking, now: datetime) -> bool:
    """Tell whether new prices have left a held machine with a long wait that saves nothing."""
    return booking.reason.why in NO_GAIN and booking.span.start - now > KEEPS_ITS_TIME


def _why_not_allowed(machine: ProgrammeSettings, state: ProgrammeState) -> Why | None:
    if not (machine.holds and machine.has_switch):
        return Why.NOT_HELD_HOLDING_OFF
    if not state.in_charge:
        return Why.NOT_HELD_NOT_IN_CHARGE
    if state.hold_failed:
        return Why.NOT_HELD_HOLD_FAILED
    if state.phase is Status.WAITING and state.switch.override_until:
        return Why.NOT_HELD_ASKED
    return None


def _why_in_doubt(machine: ProgrammeSettings, state: ProgrammeState, since: datetime, now: datetime) -> Why | None:
    """Return why the programme may be past its first minutes. A request says that the last one is over."""
    if state.may_be_resting(since):
        return state.no_hold_why
    if state.phase is not Status.WAITING:
        if state.no_hold_until is not None and since < state.no_hold_until:
            return state.no_hold_why
        if state.worked_at is not None and since < state.worked_at + machine.longest_rest:
            return Why.NOT_HELD_RAN_RECENTLY
    if machine.has_meter and not state.cycle.is_sure(since):
        return Why.NOT_HELD_START_MISSED
    if _is_early(machine, state, now - since):
        return None
    if state.run.live_since is not None:
        return Why.NOT_HELD_TOO_LATE
    return _why_may_pump(state, since) or Why.NOT_HELD_TOO_LATE


def _is_early(machine: ProgrammeSettings, state: ProgrammeState, age: timedelta) -> bool:
    if age < CUT_WITHIN:
        return True
    return machine.has_meter and age < FILLS_WITHIN and state.cycle.drawn < HARDLY_WORKED


def _why_may_pump(state: ProgrammeState, since: datetime) -> Why | None:
    if follows_a_run(state, since):
        return Why.NOT_HELD_RAN_RECENTLY
    if state.may_pump_until is not None and since < state.may_pump_until:
        return state.no_hold_why
    return None
