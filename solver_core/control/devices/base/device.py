"""What all kinds of appliance have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import ClassVar, Generic, TypeVar

from ....forecasting.arrivals import remembered
from ....model import Horizon
from ...clock_jumps import ON_THE_CALENDAR, shifted
from ...context import BLIND, ControlContext, DeviceReading, Mode, Refusal, RefusedError
from ...power_request import Phase, PowerRequest
from ...reason import Reason, Why
from ...scheduling.schedule import Demand, Schedule
from .actuator import Actuator
from .cycle import Cycle


class Status(StrEnum):
    """What an appliance is doing."""

    IDLE = "idle"
    WAITING = "waiting"
    STARTING = "starting"
    RUNNING = "running"
    DONE = "done"
    DID_NOT_START = "did_not_start"
    OVERRIDDEN = "overridden"
    MANUAL = "manual"
    AWAY = "away"
    SHED = "shed"


class Trouble(StrEnum):
    """Something that an appliance's owner has to look into."""

    NO_READING = "no_reading"
    TEMPERATURE_STANDS = "temperature_stands"
    MODE_NOT_TAKEN = "mode_not_taken"
    CYCLE_OVERDUE = "cycle_overdue"
    NO_FORECAST = "no_forecast"
    RESERVE_WEARS = "reserve_wears"


class OnRelease(StrEnum):
    """Where a switch is left when Peakless lets go of it."""

    AS_BEFORE = "as_before"
    ON = "on"
    OFF = "off"
    UNCHANGED = "unchanged"


class Notice(StrEnum):
    """Something that automations are told of."""

    PLANNED = "planned"
    UNPLANNED = "unplanned"
    STARTED = "started"
    FINISHED = "finished"
    DEADLINE_AT_RISK = "deadline_at_risk"
    DID_NOT_START = "did_not_start"


@dataclass(frozen=True, kw_only=True)
class DeviceState:
    """All that has to be remembered of an appliance. It is stored, so fields may be added but need a default."""

    mode: Mode = Mode.AUTOMATIC
    switch: Actuator[bool] = field(default_factory=Actuator)
    setpoint: Actuator[float] = field(default_factory=Actuator)
    own_setpoint: float | None = None
    """What the dial showed before we turned it, for as long as that has to be put back."""
    own_position: bool | None = None
    """Where the switch was when we took charge, for as long as that has to be put back."""
    shed: bool = False
    """Whether the connection grants it less than it wants."""
    cycle: Cycle = field(default_factory=Cycle)
    schedule: Schedule | None = None
    in_charge: bool = False
    starts: tuple[datetime, ...] = ()
    """When its recent runs began or, for those that were made to wait, when they were asked for."""
    asked_at: datetime | None = None
    """Since when it has had a deadline to meet."""
    announced: datetime | None = field(default=None, metadata=ON_THE_CALENDAR)
    warned_for: datetime | None = field(default=None, metadata=ON_THE_CALENDAR)
    stored_at: datetime | None = None
    """Set only in what is stored. It tells of a clock that is behind at the next start."""

    @property
    def override_until(self) -> datetime | None:
        """Until when a person's change to the switch or the dial holds."""
        return self.switch.override_until or self.setpoint.override_until

    def with_start(self, start: datetime) -> tuple[datetime, ...]:
        """Return the recent starts, with one more. The habit to learn is the household's, and not the plan's."""
        return remembered(self.starts, min(start, self.asked_at or start))


S = TypeVar("S", bound=DeviceState)
K = TypeVar("K")


@dataclass(frozen=True)
class Step(Generic[S]):
    """A new state, and what is to be done."""

    state: S
    notices: tuple[Notice, ...] = ()
    switch: bool | None = None
    """Turn the switch on or off."""
    start: bool = False
    """Run the appliance's start action."""
    release: bool | None = None
    """Hand the switch back in this position."""
    setting: float | None = None
    """Turn the dial."""
    power_request: PowerRequest | None = None
    """What it asks of the connection."""


@dataclass(frozen=True)
class View:
    """What people and automations see."""

    status: Status
    should_run: bool = False
    deadline: datetime | None = None
    at_risk: bool = False
    remaining: timedelta | None = None
    started_at: datetime | None = None
    ended_at: datetime | None = None
    trouble: Trouble | None = None
    details: Mapping[str, str | float | datetime | None] = field(default_factory=dict)
    """What only this kind of appliance has, by the names that automations see."""


@dataclass(frozen=True, kw_only=True)
class Device(ABC, Generic[S]):
    """An appliance's settings. Its methods change nothing: they return the next state."""

    can_be_shed: ClassVar[bool] = False
    """Whether it may go without power for a while. Its release then waits until the connection has room."""
    why_not_seen: ClassVar[Why | None] = None
    """The reason while it should run and does not, if its owner's automation has to switch it."""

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

    def released(self, state: S) -> bool | None:
        """Return the switch's position in the owner's own house; None to leave it as it is."""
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
        """Return how much more it may draw once it has its owner's setting back."""
        return self.power_kw if _is_turned_down(state) else 0.0

    @abstractmethod
    def initial(self) -> S:
        """Return the state of a newly added appliance."""

    @abstractmethod
    def view(self, state: S, context: ControlContext) -> View:
        """Describe a state."""

    @abstractmethod
    def demand(self, state: S, horizon: Horizon, context: ControlContext) -> Demand:
        """Tell the planner what is needed."""

    @abstractmethod
    def situation(self, state: S) -> object:
        """Return a value that changes whenever a new plan is needed. Dropping the schedule asks for one too."""

    @abstractmethod
    def _advance(self, state: S, reading: DeviceReading, context: ControlContext) -> Step[S]:
        """Follow the readings and the schedule. Here `switch` and `setting` are wishes, and not yet commands."""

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
        if state.schedule is None:
            return Reason(Why.PLANNING if context.can_plan else Why.NO_PLAN)
        if not view.should_run:
            booking = state.schedule.next_after(context.now)
            return booking.reason if booking else Reason(Why.NOTHING_TO_DO)
        # A run may begin a moment before the plan that has it as under way, or outlast its booking.
        if (booking := state.schedule.at(context.now)) and booking.reason.start is None:
            return booking.reason
        if view.deadline and (view.at_risk or not booking):
            return Reason(Why.LATE if view.at_risk else Why.DEADLINE, time=view.deadline)
        return Reason(Why.PLANNED)

    def _why_shed(self, state: S) -> Why:
        return Why.SHED

    def _own_reason(self, state: S, view: View, context: ControlContext) -> Reason | None:
        """Return a reason that only this kind has, and that goes before the plan's."""
        return None

    def step(self, state: S, reading: DeviceReading, context: ControlContext) -> Step[S]:
        """Decide. Call this on every reading, after every other change of state, and every few seconds."""
        step = self._advance(state, reading, context)
        step = replace(step, state=self._with_own_position(step.state))
        by_person = step.state.mode is Mode.RUN_NOW or step.state.override_until is not None
        if by_person and step.power_request is not None:
            step = replace(step, power_request=replace(step.power_request, by_person=True))
        is_urgent = by_person or step.state.shed
        decided, setting = step.state, None
        if decided.shed:
            decided = _without_overrides(decided)
        if not context.has_room_for_release and _is_turned_by_hand(state.setpoint, decided.setpoint):
            # Their new setting stands, and the one that waits for room is no longer theirs.
            decided = replace(decided, own_setpoint=None)
        if self.has_setpoint:
            decided, setting = self._with_setpoint_steered(decided, step.setting, context, is_urgent=is_urgent)
        position = step.switch if self.has_switch else None
        switch, command = decided.switch.steered(position, context.now, is_urgent=is_urgent)
        is_let_go = self.has_switch and state.in_charge and not step.state.in_charge
        if (release := self.released(step.state) if is_let_go else None) is not None:
            switch = replace(switch, sent=release, sent_at=context.now)
        after, notices = replace(decided, switch=switch), step.notices
        view = self.view(after, context)
        if (view.deadline is None) != (after.asked_at is None):
            after = replace(after, asked_at=context.now if view.deadline else None)
        after, news = _announced(after, view, context.now)
        notices = (*notices, *news)
        # A warning waits for the plan that is being made, so that it can say what is done about it.
        if view.at_risk and view.deadline != after.warned_for and (after.schedule or not context.can_plan):
            after, notices = replace(after, warned_for=view.deadline), (*notices, Notice.DEADLINE_AT_RISK)
        return replace(step, state=after, notices=notices, switch=command, release=release, setting=setting)

    def after_jump(self, state: S, jump: timedelta, context: ControlContext) -> S:
        """Go on after the clock has been set, to the moment's time. What has lasted an hour still has."""
        state = shifted(replace(state, schedule=None), jump)
        # A computer that has slept sees the same as one whose clock is set ahead.
        return self.after_absence(state, context.now) if jump > timedelta() else state

    def after_absence(self, state: S, now: datetime) -> S:
        """Take it that anything may have happened, however short the time seems."""
        long_ago = now - BLIND - timedelta(seconds=1)
        cycle, switch = state.cycle, state.switch
        return replace(
            state,
            cycle=replace(cycle, seen_at=cycle.seen_at and min(cycle.seen_at, long_ago)),
            switch=replace(switch, seen_at=switch.seen_at and min(switch.seen_at, long_ago)),
        )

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
        """Prepare for a time in which the appliance is disabled."""
        return replace(state, schedule=None)

    def with_mode(self, state: S, mode: Mode, context: ControlContext) -> S:
        """Change who decides."""
        raise RefusedError(Refusal.NOT_POSSIBLE)

    def requested(self, state: S, deadline: datetime | None, context: ControlContext) -> S:
        """Ask for a run."""
        raise RefusedError(Refusal.NOT_POSSIBLE)

    def cancelled(self, state: S, context: ControlContext) -> S:
        """Drop what is planned."""
        raise RefusedError(Refusal.NOT_POSSIBLE)

    def may_restore(self, state: S) -> bool:
        """Tell whether the dial may be turned back now."""
        return True

    def _with_own_position(self, state: S) -> S:
        """Note where the owner had the switch, before our first command moves it. They may ask for that later."""
        if not self.can_be_shed or state.own_position is not None:
            return state
        if state.in_charge and state.switch.online:
            return replace(state, own_position=state.switch.on)
        return state

    def _with_setpoint_steered(
        self, state: S, wanted: float | None, context: ControlContext, *, is_urgent: bool
    ) -> tuple[S, float | None]:
        """Steer the dial and, when nothing is wanted of it any more, turn it back."""
        setpoint, own = state.setpoint, state.own_setpoint
        if setpoint.on == setpoint.wanted:
            # It is ours again, or a stale reading only looked like a person's change.
            setpoint = replace(setpoint, override_until=None)
        awaits_room = not state.in_charge and not context.has_room_for_release and _is_turned_down(state)
        if wanted is None and own is not None and self.may_restore(state) and not awaits_room:
            is_back = setpoint.online and setpoint.on == own and setpoint.sent is None
            wanted = own = None if is_back or setpoint.override_until else own
        setpoint, command = setpoint.steered(wanted, context.now, is_urgent=is_urgent)
        return replace(
            state, setpoint=setpoint, own_setpoint=setpoint.on if own is None and command is not None else own
        ), command

    def _in_mode(self, state: S, mode: Mode) -> S:
        if mode is Mode.MANUAL and state.override_until:
            # They have switched it themselves and now take over, so it stays as they have it.
            state = replace(state, own_position=state.switch.on)
        return replace(_without_overrides(state), mode=mode, schedule=None)

    def _has_orders(self, state: S, context: ControlContext) -> bool:
        return state.mode is Mode.RUN_NOW or (state.mode is Mode.AUTOMATIC and context.can_plan)

    def _is_only_guarded(self, state: S, context: ControlContext) -> bool:
        """Tell whether it runs as if released for want of a plan, but still gives way to the guard."""
        return state.mode is Mode.AUTOMATIC and not context.can_plan and context.is_guarded

    def _drawn_kw(
        self, reading: DeviceReading, now: datetime, assumed_kw: float, since: datetime | None = None
    ) -> float:
        """Return the power that is measured or, failing that, assumed. A sensor needs time after a change `since`."""
        measured_kw = reading.power(self.threshold_kw, now) if self.has_meter and not reading.lags(since, now) else None
        return assumed_kw if measured_kw is None else max(measured_kw, 0.0)

    def _drawing(self, reading: DeviceReading, now: datetime) -> bool | None:
        power_kw = reading.power(self.threshold_kw, now) if self.has_meter else None
        return None if power_kw is None else power_kw > self.threshold_kw


def first(conditions: Mapping[K, object]) -> K | None:
    """Return the first key whose condition holds."""
    return next((key for key, holds in conditions.items() if holds), None)


def notices_of(*, was_on: bool, is_on: bool) -> tuple[Notice, ...]:
    """Tell of a run that begins or ends."""
    return () if was_on == is_on else (Notice.STARTED if is_on else Notice.FINISHED,)


def _announced(state: S, view: View, now: datetime) -> tuple[S, tuple[Notice, ...]]:
    """Tell of a next run that is new, has moved or is dropped. One that has begun early is not dropped."""
    is_awaited = state.announced is not None and state.announced > now
    if view.should_run:
        return replace(state, announced=None) if is_awaited else state, ()
    if state.schedule is None or now >= state.schedule.fresh_until:
        return state, ()
    if (booking := state.schedule.next_after(now)) is None:
        return (replace(state, announced=None), (Notice.UNPLANNED,)) if is_awaited else (state, ())
    if booking.span.start == state.announced:
        return state, ()
    return replace(state, announced=booking.span.start), (Notice.PLANNED,)


def _is_turned_down(state: DeviceState) -> bool:
    return state.own_setpoint is not None and (state.setpoint.on or 0.0) < state.own_setpoint


def _is_turned_by_hand(before: Actuator[float], after: Actuator[float]) -> bool:
    """Tell whether a dial that we are leaving alone has moved, and not for a late command of ours."""
    return before.wanted is None and before.on is not None and after.on not in before.explained


def _without_overrides(state: S) -> S:
    return replace(
        state, switch=replace(state.switch, override_until=None), setpoint=replace(state.setpoint, override_until=None)
    )
