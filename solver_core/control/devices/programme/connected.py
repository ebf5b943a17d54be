"""A dishwasher, a washer or a dryer that tells its own state, and is started through its integration."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import ClassVar, cast

from ....forecasting.profiles import Profile
from ....model import HOUR
from ...context import ControlContext
from ...reason import Reason, Why
from ..base.activity import Activity
from ..base.energy import Consumption
from ..base.reading import DeviceReading
from ..base.recording import LONGEST_RUN
from ..base.state import Step
from ..base.view import Status, View
from ..base.wishes import Mode, Refusal, RefusedError
from . import following
from .machine import AT_REST, MachineReading
from .permission import Permission
from .programme import Programme
from .sizing import sized
from .state import ASKED, ProgrammeState


@dataclass(frozen=True, kw_only=True)
class ConnectedProgramme(Programme):
    """Allowing remote start is the request. Its power is never cut."""

    reading_type: ClassVar[type[DeviceReading]] = MachineReading

    has_start_action: bool = True

    def resumed(self, state: ProgrammeState) -> ProgrammeState:
        """Pick up a stored state. The machine's integration gets its time to start too."""
        return super().resumed(state.with_run(blocked_since=None))

    def after_jump(self, state: ProgrammeState, jump: timedelta, context: ControlContext) -> ProgrammeState:
        """Count a jump ahead as time out of sight, since a computer that has slept sees the same."""
        after = super().after_jump(state, jump, context)
        if jump > timedelta():
            return replace(after, permission=replace(after.permission, seen_at=state.permission.seen_at))
        return after

    def requested(self, state: ProgrammeState, deadline: datetime | None, context: ControlContext) -> ProgrammeState:
        """Ask for a run, unless the machine is going to start by itself."""
        if state.permission.activity is Activity.DELAYED:
            raise RefusedError(Refusal.OWN_TIMER)
        return super().requested(state, deadline, context)

    def cancelled(self, state: ProgrammeState, context: ControlContext) -> ProgrammeState:
        """Drop a request, although remote start stays allowed."""
        return replace(super().cancelled(state, context), permission=state.permission.used())

    def with_mode(self, state: ProgrammeState, mode: Mode, context: ControlContext) -> ProgrammeState:
        """Change who decides. Run now is refused if the machine would not take it."""
        if mode is Mode.RUN_NOW and state.permission.activity is Activity.DELAYED:
            raise RefusedError(Refusal.OWN_TIMER)
        if mode is Mode.RUN_NOW and state.phase is not Status.RUNNING and not state.permission.can_start:
            raise RefusedError(Refusal.NO_REMOTE_START)
        return super().with_mode(state, mode, context)

    def situation(self, state: ProgrammeState) -> object:
        """Also re-plan when the machine announces another end."""
        return super().situation(state), state.run.shown_end

    def reason(self, state: ProgrammeState, view: View, context: ControlContext) -> Reason:
        """Say first what the machine itself stands in the way of."""
        if state.mode is not Mode.MANUAL and (why := _hindrance(state)):
            return Reason(why)
        reason = super().reason(state, view, context)
        if reason.why is Why.AWAITS_START:
            return Reason(Why.DUE)
        if reason.why is Why.NOT_STARTED:
            return Reason(_why_not_asked(state))
        may_hold_a_new_load = state.permission.finished_at is None and state.permission.is_doubted
        if reason.why is Why.FINISHED and may_hold_a_new_load:
            return Reason(Why.LOAD_UNKNOWN)
        return reason

    def assumed_kw(self, state: ProgrammeState, reading: DeviceReading, now: datetime) -> float:
        """Spread the energy of a run over the time in which the machine works."""
        run = state.run
        if state.phase is not Status.RUNNING or state.permission.activity is not Activity.RUNNING:
            return 0.0
        started_at = run.started_at or now
        expected = self._expected(state, started_at, now)
        if now >= started_at + expected.length:
            return 0.0
        return expected.kwh / (max(expected.length - run.paused_for, expected.length / 2) / HOUR)

    def accounted(
        self, state: ProgrammeState, reading: DeviceReading, grid_kw: float | None, now: datetime
    ) -> Consumption:
        """Count the wait only from when remote start is allowed, since it could not have run before."""
        has_been_allowed = state.permission.is_allowed or state.run.hindered_since is not None
        if state.phase is Status.WAITING and not has_been_allowed:
            return Consumption(kw=self._billed_kw(state, reading, now), may_pause=False)
        return super().accounted(state, reading, grid_kw, now)

    def _expected(self, state: ProgrammeState, since: datetime, now: datetime) -> Profile:
        run = state.run
        if run.shown_end is not None and run.shown_end > since:
            length = run.shown_end - since
        else:
            length = super()._expected(state, since, now).length + run.paused_for
        return sized(self.history(state), min(length, 2 * LONGEST_RUN), run.kwh, self.most_kw)

    @property
    def learns(self) -> bool:
        """It learns the length of its runs without a power sensor too."""
        return True

    def _advance(self, state: ProgrammeState, reading: DeviceReading, context: ControlContext) -> Step[ProgrammeState]:
        shown = cast(MachineReading, reading)
        may_act = not context.observe_only and state.mode is not Mode.MANUAL
        switch = state.switch.observed(reading.switch, context)
        is_in_sight = shown.activity is not None
        state = replace(state, in_charge=may_act and context.can_plan, switch=switch, is_in_sight=is_in_sight)
        step = following.advanced(self, self._with_finish_by(state, context), shown, context)
        needs_power = may_act and step.state.phase is Status.STARTING
        return replace(step, switch=True if needs_power else None)


def _hindrance(state: ProgrammeState) -> Why | None:
    """Return why a machine does not do what its phase says."""
    seen = state.permission
    if state.phase is Status.RUNNING:
        return None if seen.activity is Activity.RUNNING else Why.PAUSED
    if state.phase not in ASKED:
        return Why.OWN_TIMER if seen.activity is Activity.DELAYED else None
    if not state.is_in_sight:
        return Why.UNREACHABLE
    return None if state.run.action.tries else _why_it_cannot_start(seen)


def _why_it_cannot_start(seen: Permission) -> Why | None:
    if seen.is_open:
        return Why.DOOR_OPEN
    if seen.activity not in AT_REST:
        return Why.NOT_READY
    return None if seen.is_allowed else Why.AWAITS_REMOTE_START


def _why_not_asked(state: ProgrammeState) -> Why:
    seen = state.permission
    if seen.given_at is not None:
        return _why_it_cannot_start(seen) or Why.NOT_STARTED
    if state.run.dropped is not None:
        return state.run.dropped
    if not state.is_in_sight:
        return Why.UNREACHABLE
    return Why.LOAD_UNKNOWN if seen.is_allowed else Why.AWAITS_REMOTE_START
