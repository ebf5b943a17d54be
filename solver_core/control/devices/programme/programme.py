"""An appliance that runs a programme from start to end: a dishwasher, a washer or a dryer.

This module is what the rest of Peakless sees of it. Its rules are in the other modules of this package, one job each.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import ClassVar

from ....forecasting.arrivals import expected_load
from ....model import HOUR, MINUTE, Horizon, Uninterruptible
from ....model.clock import DAY, SLOT, next_at, slot_start
from ....model.frozen import replace
from ...context import ControlContext
from ...reason import Reason, Why
from ...scheduling.demand import LoadDemand
from ...scheduling.foreseeing import deferred
from ..base.energy import Consumption
from ..base.outcome import ActionOutcome
from ..base.reading import DeviceReading
from ..base.state import Step
from ..base.view import DEADLINE_NOTICES, Notice, Status, View
from ..base.wishes import Mode, Refusal, RefusedError, RunSize
from . import hold, phases, readings, wishes
from .settings import ProgrammeSettings
from .state import ASKED, UNDER_WAY, ProgrammeState

STAYS_NEWS = 20 * HOUR
"""For this long after a run, its reason gives the time at which it finished."""
NEAR_DEADLINE = 2 * SLOT
"""A run that ends within this time of its deadline is explained by that deadline."""
REASONS_AT_REST = {
    Status.IDLE: Why.NOT_STARTED,
    Status.DONE: Why.NOT_STARTED,
    Status.DID_NOT_START: Why.DID_NOT_START,
    Status.OVERRIDDEN: Why.STOPPED,
}


@dataclass(frozen=True, kw_only=True)
class Programme(ProgrammeSettings):
    """Runs whole, once for each request."""

    modes_offered: ClassVar[tuple[Mode, ...]] = tuple(Mode)
    runs_on_request: ClassVar[bool] = True

    def initial(self) -> ProgrammeState:
        """Start idle."""
        return ProgrammeState()

    def recovered(self) -> ProgrammeState:
        """Give it power, since it may have been held."""
        return ProgrammeState(owes_power=self.holds and self.has_switch, no_hold_why=Why.NOT_HELD_START_MISSED)

    def resumed(self, state: ProgrammeState) -> ProgrammeState:
        """Pick up a stored state. If that lacks the time of the last draw, the end of the last run stands in for it."""
        if state.worked_at is None and state.phase is Status.DONE:
            state = replace(state, worked_at=state.run.ended_at)
        return super().resumed(state)

    def rewired(self, state: ProgrammeState, plug_id: str, sensor_id: str, now: datetime) -> ProgrammeState:
        """Note which plug and sensor it has. A hold or a draw that was seen on others does not carry over."""
        return readings.rewired(self, state, plug_id, sensor_id, now)

    def after_earlier_draw(self, state: ProgrammeState, drew_at: datetime) -> ProgrammeState:
        """Take in that it drew power before we first saw it, so that it may be in a pause of its programme."""
        cycle = replace(state.cycle, unsure_until=drew_at + self.longest_pause)
        return hold.after_unseen_work(self, replace(state, cycle=cycle), drew_at, Why.NOT_HELD_JUST_ADDED)

    def with_unknown_past(self, state: ProgrammeState, now: datetime) -> ProgrammeState:
        """Note that it has no history from before it was added, so that it may be drying at the end of a programme."""
        return replace(state.without_hold(now, Why.NOT_HELD_JUST_ADDED), may_pump_until=now + hold.PUMPS_WITHIN)

    def after_jump(self, state: ProgrammeState, jump: timedelta, context: ControlContext) -> ProgrammeState:
        """When the clock is set back, bring the deadline back too, or a request could wait for days.

        The deadline keeps its time of day, and stays as many whole days ahead as it was.
        """
        if (deadline := state.run.deadline) is not None and jump < timedelta():
            whole_days = max((deadline - (context.now - jump)) // DAY, 0) * DAY
            same_time = next_at(deadline.astimezone(context.zone).time(), context.now + whole_days, context.zone)
            state = replace(state, run=replace(state.run, deadline=min(deadline, same_time)))
        return super().after_jump(state, jump, context)

    def released(self, state: ProgrammeState) -> bool | None:
        """Give it power, unless a person has stopped its programme at the plug."""
        return None if state.phase is Status.OVERRIDDEN else True

    def view(self, state: ProgrammeState, context: ControlContext) -> View:
        """Show the phase, and whether the run will end in time."""
        run, now = state.run, context.now
        if run.started_at is not None:
            start, length = run.started_at, self._expected(state, run.started_at, now).length
        else:
            start = max(now, state.booking.span.start) if state.booking else now
            length = self.coming_run(state).length
        deadline = run.deadline if state.phase in (*ASKED, Status.RUNNING) else None
        under_way = state.phase in UNDER_WAY
        return View(
            _status(state),
            should_run=under_way,
            deadline=deadline,
            at_risk=deadline is not None and (run.powered_at or start) + length > deadline + MINUTE,
            remaining=max(start + length - now, timedelta()) if under_way else None,
            started_at=run.started_at,
            ended_at=run.ended_at,
            details=self._details(state),
        )

    def reason(self, state: ProgrammeState, view: View, context: ControlContext) -> Reason:
        """Say why it does what a view shows. Run now does not make a machine run that only its owner can start."""
        reason = super().reason(state, view, context)
        if reason.why is not Why.ASKED or state.phase is not Status.STARTING:
            return reason
        return Reason(Why.AWAITS_START if phases.awaits_its_owner(state) else Why.DUE)

    def _own_reason(self, state: ProgrammeState, view: View, context: ControlContext) -> Reason | None:
        if state.phase is Status.STARTING:
            return Reason(Why.DUE)
        if view.remaining is not None:
            return self._running_reason(state, view, view.remaining, context.now)
        if state.phase is Status.WAITING:
            return None
        if (since := state.cycle.running_since) and hold.follows_a_run(state, since):
            return Reason(Why.DRAWS_AGAIN)
        if state.phase is Status.DONE and view.ended_at and context.now - view.ended_at < STAYS_NEWS:
            return Reason(Why.FINISHED, time=view.ended_at)
        return Reason(REASONS_AT_REST[state.phase])

    def _running_reason(self, state: ProgrammeState, view: View, remaining: timedelta, now: datetime) -> Reason:
        end = now + remaining
        if view.deadline and end > view.deadline - NEAR_DEADLINE:
            return Reason(Why.LATE if view.at_risk else Why.DEADLINE, time=view.deadline)
        if remaining <= SLOT:
            return Reason(Why.ENDING)
        about = slot_start(end + SLOT / 2)
        # Nobody expects a machine without a plug to be held.
        if state.run.not_held is not None and self.has_switch:
            return Reason(state.run.not_held, time=about)
        return Reason(Why.UNDER_WAY, time=about)

    def situation(self, state: ProgrammeState) -> object:
        """Re-plan for each request, hold, start and end."""
        run = state.run
        return state.phase, state.mode, run.deadline, run.held, run.known_length, run.kwh

    def demand(self, state: ProgrammeState, horizon: Horizon, context: ControlContext) -> LoadDemand:
        """Ask for a start, or pin the rest of a programme that has begun."""
        history = self.history(state)
        if state.phase is Status.WAITING:
            profile = self.coming_run(state)
            profile_kw, minutes, deadline = profile.by_slot, profile.length / MINUTE, state.run.deadline
            if deadline is not None and history.runs and state.run.known_length is None:
                # The usual programme is placed, but so early that the longest would end in time too.
                deadline = min(deadline, slot_start(deadline - history.allowed) + len(profile_kw) * SLOT)
            job = Uninterruptible(name=self.name, profile_kw=profile_kw, run_minutes=minutes, deadline=deadline)
            return LoadDemand((job,), deadline=state.run.deadline)
        sleeping_kw = expected_load(state.starts, history.usual.by_slot, horizon, context.zone)
        if state.phase in UNDER_WAY:
            demand = self._under_way(state, state.run.started_at or horizon.now, horizon, sleeping_kw)
        else:
            demand = LoadDemand(sleeping_kw=sleeping_kw)
        if not self.can_wait(state):
            return demand
        # Its next request will wait for a cheap time too, so its load is not expected at the usual time of starting.
        expected = deferred(sleeping_kw, horizon, self.finish_by, context.zone)
        return replace(demand, sleeping_kw=(), expected=tuple(expected))

    def can_wait(self, state: ProgrammeState) -> bool:
        """Tell whether its next request can be put off."""
        return self.may_hold(state) or (self.has_start_action and state.in_charge)

    def requested(self, state: ProgrammeState, deadline: datetime | None, context: ControlContext) -> ProgrammeState:
        """Ask for a run that ends by a deadline; by default the next finish-by time."""
        return wishes.requested(self, state, deadline, context)

    def requested_with(
        self, state: ProgrammeState, deadline: datetime | None, size: RunSize, context: ControlContext
    ) -> ProgrammeState:
        """Ask for a run with a length or an energy of its own. What is not given stays as it was for this run."""
        state = self.requested(state, deadline, context)
        state = state.with_run(length=size.length or state.run.length, kwh=size.kwh or state.run.kwh)
        hours = self.coming_run(state).length / HOUR
        if state.run.kwh is not None and state.run.kwh > self.most_kw * hours:
            raise RefusedError(Refusal.ENERGY_TOO_HIGH)
        return state

    def cancelled(self, state: ProgrammeState, context: ControlContext) -> ProgrammeState:
        """Drop a request."""
        return wishes.cancelled(self, state, context.now)

    def with_mode(self, state: ProgrammeState, mode: Mode, context: ControlContext) -> ProgrammeState:
        """Change who decides."""
        return wishes.with_mode(self, state, mode, context.now)

    def can_return_to_plan(self, state: ProgrammeState, now: datetime) -> bool:
        """Tell whether automatic would change anything. A programme that really runs is left to finish."""
        if state.phase is Status.RUNNING and state.mode is not Mode.MANUAL:
            return wishes.can_take_back(self, state, now)
        return True

    def is_held(self, state: ProgrammeState) -> bool:
        """Tell whether we have cut its power."""
        return state.owes_power

    def has_run_to_skip(self, state: ProgrammeState, view: View, now: datetime) -> bool:
        """Tell whether it still waits. A run that has been started is never dropped."""
        return not view.should_run

    @property
    def notices(self) -> tuple[Notice, ...]:
        """It can report a failed start only if it has a power sensor or a start action."""
        if self.has_meter or self.has_start_action:
            return tuple(Notice)
        return DEADLINE_NOTICES

    def assumed_kw(self, state: ProgrammeState, reading: DeviceReading, now: datetime) -> float:
        """Take the mean power that was typed, or told of this run, while it runs."""
        if state.phase is not Status.RUNNING:
            return 0.0
        if state.run.known_length is None and state.run.kwh is None:
            return self.power_kw
        profile = self.coming_run(state)
        return profile.kwh / (profile.length / HOUR)

    def accounted(
        self, state: ProgrammeState, reading: DeviceReading, grid_kw: float | None, now: datetime
    ) -> Consumption:
        """Without Peakless it would have run when it was asked to."""
        is_running = state.phase is Status.RUNNING
        if self._is_only_advised and not self.has_start_action:
            return self._unseen(should_run=is_running)
        # A machine that has power and no sensor may have run already.
        is_cut = state.owes_power or reading.switch is False
        is_known_to_wait = self.has_meter or self.has_start_action or is_cut
        is_waiting = state.phase is Status.WAITING and state.run.live_since is None
        is_held = is_waiting and state.in_charge and is_known_to_wait
        return Consumption(
            kw=self._billed_kw(state, reading, now),
            request="run" if is_running or state.phase in ASKED else None,
            pace=0.0 if is_held else 1.0,
            may_pause=False,
        )

    def _deadline_after(self, start: datetime, state: ProgrammeState, context: ControlContext) -> datetime | None:
        return next_at(self.finish_by, start, context.zone) if self.can_wait(state) else None

    def set_aside(self, state: ProgrammeState, context: ControlContext) -> ProgrammeState:
        """Drop a request, which would be out of date by the time that the appliance is back."""
        return super().set_aside(self.cancelled(state, context) if state.phase in ASKED else state, context)

    def start_reported(self, state: ProgrammeState, outcome: ActionOutcome) -> ProgrammeState:
        """Take in how the start action went."""
        return state.with_run(action=replace(state.run.action, outcome=outcome))

    def _advance(self, state: ProgrammeState, reading: DeviceReading, context: ControlContext) -> Step[ProgrammeState]:
        now, was_away = context.now, state.switch.was_away(context.now)
        may_act = not context.observe_only and state.mode is not Mode.MANUAL
        state = replace(state, in_charge=may_act and context.can_plan)
        state = readings.observed(self, state, reading, context, drawing=self._drawing(reading, now))
        step = phases.advanced(self, self._with_finish_by(state, context), reading, context, was_away=was_away)
        return replace(step, switch=self._wanted_position(step.state, reading, now, may_act=may_act))

    def _with_finish_by(self, state: ProgrammeState, context: ControlContext) -> ProgrammeState:
        """Move the deadline of a request when its owner changes the finish-by time."""
        if state.phase is not Status.WAITING or state.finish_by == self.finish_by:
            return state
        state = state.with_run(deadline=next_at(self.finish_by, context.now, context.zone))
        return replace(state, finish_by=self.finish_by, schedule=None)

    def _wanted_position(
        self, state: ProgrammeState, reading: DeviceReading, now: datetime, *, may_act: bool
    ) -> bool | None:
        """Return how the plug should be; None to leave it alone. Only a hold ever wants it off."""
        if state.phase is Status.WAITING:
            if state.owes_power and hold.is_safe_to_cut(self, state, reading, now):
                return False
            return None
        if state.owes_power:
            # When we are no longer in charge, the plug comes back through its release, in turn with the others.
            return True if state.in_charge else None
        if state.phase in UNDER_WAY and may_act:
            return True
        return None


def _status(state: ProgrammeState) -> Status:
    if state.mode is Mode.MANUAL and state.phase not in UNDER_WAY:
        return Status.MANUAL
    if state.phase in ASKED and state.switch.override_until:
        return Status.OVERRIDDEN
    return state.phase
