"""The protocol that every kind of device follows.

Shared code asks a device, and never looks at its kind. What a kind must decide for itself is abstract here, so that one
which leaves something out cannot be built.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import ClassVar, Generic, TypeVar

from ....model import Horizon
from ....model.frozen import replace
from ...clock_jumps import out_of_sight, shifted
from ...context import ControlContext
from ...power_request import Phase
from ...reason import Reason, Why
from ...scheduling.demand import Demand
from ...scheduling.schedule import Booking
from .announcing import announced
from .energy import Consumption, Generation, Role, StorageLevel
from .past_requests import PastRequests
from .plan_reason import reason_from_plan
from .reading import DeviceReading
from .setpoint import is_turned_by_hand, with_setpoint_steered
from .state import S, Step
from .view import Notice, Status, View
from .wishes import Mode, Refusal, RefusedError, RunSize

R = TypeVar("R", bound=DeviceReading)


class OnRelease(StrEnum):
    """Where a switch is left when Peakless lets go of it."""

    AS_BEFORE = "as_before"
    ON = "on"
    OFF = "off"
    UNCHANGED = "unchanged"


@dataclass(frozen=True, kw_only=True)
class Device(ABC, Generic[S, R]):
    """A device's settings and rules. Its methods change nothing: they return the next state."""

    role: ClassVar[Role]
    reading_type: ClassVar[type[DeviceReading]]
    modes_offered: ClassVar[tuple[Mode, ...]]
    """Those that its owner can choose from. A device that is only watched has none."""
    runs_on_request: ClassVar[bool] = False
    """Whether each run has to be asked for. Otherwise a request only takes back a skip."""
    runs_at_full_power: ClassVar[bool] = True
    """Whether it always runs at full power, so that "run now" would add nothing to a run that is under way."""
    can_be_shed: ClassVar[bool] = False
    """Whether it may go without power for a while.

    Its owner's position is then noted before we move the switch, and its release waits until the connection has room.
    """
    why_not_seen: ClassVar[Why | None] = None
    """The reason to show while it should run and does not, for a device that its owner's automation switches."""

    name: str
    power_kw: float
    has_switch: bool = False
    has_meter: bool = False
    threshold_kw: float = 0.02
    """Above this it counts as running. Control panels draw up to 15 W."""
    has_setpoint: bool = False
    """Whether it has a number to set."""
    phase: Phase = Phase.UNKNOWN
    priority: int = 5
    """A higher one is shed later, and gets spare sun sooner."""
    on_release: OnRelease = OnRelease.UNCHANGED

    @property
    def has_control(self) -> bool:
        """Whether Peakless switches it, and not an automation of its owner's."""
        return self.has_switch or self.has_setpoint

    @property
    def started_kw(self) -> float:
        """The power that it adds when a plan starts it, possibly at the same instant as other devices."""
        return self.power_kw if self.can_be_shed else 0.0

    def believed(self, state: S, reading: R) -> R:
        """Return the reading, with the power as unknown if it cannot be true."""
        return reading

    def is_power_doubted(self, state: S) -> bool:
        """Tell whether its power sensor is known to be wrong, so that the sensor's history must not be used either."""
        return False

    def shown_runs(self, state: S, view: View, reason: Reason, runs: list[Booking], now: datetime) -> list[Booking]:
        """Return the runs to draw on a timeline, given those of the plan."""
        return runs

    def rated_kw(self, run: Booking) -> float | None:
        """Return the most power that a run could have, if its power is the plan's choice."""
        return None

    def released(self, state: S) -> bool | None:
        """Return the position to leave the switch in when Peakless hands it back; None to leave it as it is."""
        if self.on_release is OnRelease.AS_BEFORE:
            # What a person has just switched is not ours to put back.
            return None if state.override_until else state.own_position
        if self.on_release is OnRelease.UNCHANGED:
            return None
        return self.on_release is OnRelease.ON

    def added_by_position_kw(self, state: S) -> float:
        """Return how much more it may draw once its switch is released."""
        is_switched_on = self.has_switch and self.released(state) and not state.switch.on
        return self.power_kw if is_switched_on else 0.0

    def added_by_setpoint_kw(self, state: S) -> float:
        """Return how much more it may draw once it has its owner's setpoint back."""
        return self.power_kw if state.is_turned_down else 0.0

    @abstractmethod
    def initial(self) -> S:
        """Return the state of a newly added device."""

    @abstractmethod
    def view(self, state: S, context: ControlContext) -> View:
        """Describe a state."""

    @abstractmethod
    def demand(self, state: S, horizon: Horizon, context: ControlContext) -> Demand:
        """Tell the planner what is needed."""

    @abstractmethod
    def situation(self, state: S) -> object:
        """Return a value that changes whenever a new plan is needed. Dropping the schedule asks for one too."""

    @property
    @abstractmethod
    def notices(self) -> tuple[Notice, ...]:
        """All that it may tell automations, with these settings. Each becomes a device trigger."""

    @property
    @abstractmethod
    def highest_kw(self) -> float:
        """The most that its power sensor can truly show."""

    @abstractmethod
    def metered_kw(self, state: S, reading: R, now: datetime) -> float | None:
        """Return its power in the direction of its role, or None if unknown. The base load is learned without it."""

    @abstractmethod
    def accounted(
        self, state: S, reading: R, grid_kw: float | None, now: datetime
    ) -> Consumption | StorageLevel | Generation:
        """Tell the ledger what it does, and what it would do without Peakless. The saving is the difference."""

    @abstractmethod
    def past_requests(self, state: S, context: ControlContext) -> PastRequests | None:
        """Return what the household asks of it; None if nobody asks anything of this kind."""

    @abstractmethod
    def _advance(self, state: S, reading: R, context: ControlContext) -> Step[S]:
        """Follow the readings and the schedule. Here `switch` and `setpoint` are wishes, and not yet commands."""

    def reason(self, state: S, view: View, context: ControlContext) -> Reason:
        """Say why it does what a view shows or, while it waits, why its next run is when it is."""
        if state.mode is Mode.MANUAL:
            return Reason(Why.MANUAL)
        if self.why_not_seen and not self.has_control and view.status is Status.STARTING:
            return Reason(self.why_not_seen)
        if state.switch.is_failing(context.now) or state.setpoint.is_failing(context.now):
            return Reason(Why.NOT_OBEYING)
        if state.shed:
            return Reason(self._why_shed(state), limit=context.limit)
        if state.override_until and view.status is Status.OVERRIDDEN:
            return Reason(Why.BY_HAND, time=state.override_until)
        if state.mode is Mode.RUN_NOW:
            return Reason(Why.ASKED)
        if own := self._own_reason(state, view, context):
            return own
        return reason_from_plan(state.schedule, view, context)

    def _why_shed(self, state: S) -> Why:
        return Why.SHED

    def _own_reason(self, state: S, view: View, context: ControlContext) -> Reason | None:
        """Return a reason that only this kind has, and that goes before the plan's."""
        return None

    def step(self, state: S, reading: R, context: ControlContext) -> Step[S]:
        """Decide. Call this on every reading, after every other change of state, and every few seconds."""
        wishes = self._advance(state, reading, context)
        step = self._with_commands(state, wishes, context)
        after, news = announced(step.state, self.view(step.state, context), context)
        return replace(step, state=after, notices=(*step.notices, *news))

    def _with_commands(self, before: S, wishes: Step[S], context: ControlContext) -> Step[S]:
        """Turn the positions that a kind wishes for into the commands that are due now."""
        state, power_request = self._with_own_position(wishes.state), wishes.power_request
        by_person = state.mode is Mode.RUN_NOW or state.override_until is not None
        if by_person and power_request is not None:
            power_request = replace(power_request, by_person=True)
        is_urgent = by_person or state.shed
        is_let_go = self.has_switch and before.in_charge and not state.in_charge
        release = self.released(state) if is_let_go else None

        if state.shed:
            state = state.without_overrides()
        if not context.has_room_for_release and is_turned_by_hand(before.setpoint, state.setpoint):
            # A person has chosen a new setpoint while the old one waited to be restored, so the old one is dropped.
            state = replace(state, own_setpoint=None)
        setpoint = None
        if self.has_setpoint:
            state, setpoint = with_setpoint_steered(
                state, wishes.setpoint, context, may_restore=self.may_restore(state), is_urgent=is_urgent
            )

        position = wishes.switch if self.has_switch else None
        switch, command = state.switch.steered(position, context.now, is_urgent=is_urgent)
        if release is not None:
            switch = replace(switch, sent=release, sent_at=context.now)
        return replace(
            wishes,
            state=replace(state, switch=switch),
            switch=command,
            release=release,
            setpoint=setpoint,
            power_request=power_request,
        )

    def after_jump(self, state: S, jump: timedelta, context: ControlContext) -> S:
        """Shift the stored times by the clock's jump, so that elapsed durations stay the same."""
        state = shifted(replace(state, schedule=None), jump)
        # A computer that has slept sees the same as one whose clock is set ahead.
        return self.after_absence(state, context.now) if jump > timedelta() else state

    def after_absence(self, state: S, now: datetime) -> S:
        """Treat the device as unobserved for a long time, whatever the clock says, so that no change is an override."""
        return replace(state, switch=replace(state.switch, seen_at=out_of_sight(state.switch.seen_at, now)))

    def resumed(self, state: S) -> S:
        """Pick up a stored state. Whatever the switch shows next is no override."""
        was_not_noted = state.in_charge and state.own_position is None and self.on_release is not OnRelease.AS_BEFORE
        if self.can_be_shed and was_not_noted:
            # The switch is where we have put it, so only the owner's choice for a release tells how they had it.
            state = replace(state, own_position=self.on_release is OnRelease.ON)
        return replace(
            state, switch=replace(state.switch, online=False), setpoint=replace(state.setpoint, online=False)
        )

    def recovered(self) -> S:
        """Return the state to go on from when the stored one is lost."""
        return self.initial()

    def set_aside(self, state: S, context: ControlContext) -> S:
        """Prepare for a time in which the device is disabled."""
        return replace(state, schedule=None)

    def with_mode(self, state: S, mode: Mode, context: ControlContext) -> S:
        """Change who decides."""
        raise RefusedError(Refusal.NOT_POSSIBLE)

    def requested(self, state: S, deadline: datetime | None, context: ControlContext) -> S:
        """Ask for a run."""
        raise RefusedError(Refusal.NOT_POSSIBLE)

    def requested_with(self, state: S, deadline: datetime | None, size: RunSize, context: ControlContext) -> S:
        """Ask for a run with a length or an energy of its own."""
        raise RefusedError(Refusal.NOT_A_PROGRAMME)

    def cancelled(self, state: S, context: ControlContext) -> S:
        """Drop what is planned."""
        raise RefusedError(Refusal.NOT_POSSIBLE)

    def with_target(self, state: S, target: float) -> S:
        """Use another target for the next deadline only."""
        raise RefusedError(Refusal.NOT_POSSIBLE)

    def is_held(self, state: S) -> bool:
        """Tell whether it waits only because its power is cut, so that cancelling would start it."""
        return False

    def has_run_to_skip(self, state: S, view: View, now: datetime) -> bool:
        """Tell whether cancelling would reach the run that is shown as the next."""
        return True

    def can_return_to_plan(self, state: S, now: datetime) -> bool:
        """Tell whether choosing automatic would undo what a person has done."""
        return True

    def may_restore(self, state: S) -> bool:
        """Tell whether the owner's setpoint may be restored now."""
        return True

    def _with_own_position(self, state: S) -> S:
        """Note where the owner had the switch, before our first command moves it. They may ask for that later."""
        if not self.can_be_shed or state.own_position is not None:
            return state
        if state.in_charge and state.switch.online:
            return replace(state, own_position=state.switch.on)
        return state

    def _in_mode(self, state: S, mode: Mode) -> S:
        if mode is Mode.MANUAL and state.override_until:
            # They have switched it themselves and now take over, so it stays as they have it.
            state = replace(state, own_position=state.switch.on)
        return replace(state.without_overrides(), mode=mode, schedule=None)

    def _has_orders(self, state: S, context: ControlContext) -> bool:
        """Tell whether a person or the plan decides what it does, as opposed to its own controls."""
        return state.mode is Mode.RUN_NOW or (state.mode is Mode.AUTOMATIC and context.can_plan)

    def _is_only_guarded(self, state: S, context: ControlContext) -> bool:
        """Tell whether no plan can be made, so that it runs as its owner had it and only the guard may turn it down."""
        return state.mode is Mode.AUTOMATIC and not context.can_plan and context.is_guarded
