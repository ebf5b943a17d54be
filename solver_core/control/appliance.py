"""What all kinds of appliance have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Generic, TypeVar

from ..forecasting.arrivals import REMEMBERED
from ..model import Horizon
from .cycle import Cycle
from .moment import Mode, Moment, Reading, Refusal, RefusedError
from .relay import Relay
from .schedule import Demand, Schedule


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


class Notice(StrEnum):
    """Something that automations are told of."""

    PLANNED = "planned"
    STARTED = "started"
    FINISHED = "finished"
    DEADLINE_AT_RISK = "deadline_at_risk"
    DID_NOT_START = "did_not_start"


@dataclass(frozen=True, kw_only=True)
class State:
    """All that has to be remembered of an appliance. It is stored, so fields may be added but need a default."""

    mode: Mode = Mode.AUTOMATIC
    relay: Relay = field(default_factory=Relay)
    cycle: Cycle = field(default_factory=Cycle)
    schedule: Schedule | None = None
    in_charge: bool = False
    starts: tuple[datetime, ...] = ()
    announced: datetime | None = None
    warned_for: datetime | None = None

    def with_start(self, start: datetime) -> tuple[datetime, ...]:
        """Return the recent starts, with one more."""
        return (*(each for each in self.starts if start - each < REMEMBERED), start)


S = TypeVar("S", bound=State)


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


@dataclass(frozen=True, kw_only=True)
class Appliance(ABC, Generic[S]):
    """An appliance's settings. Its methods change nothing: they return the next state."""

    name: str
    power_kw: float
    has_switch: bool = False
    has_meter: bool = False
    threshold_kw: float = 0.02
    """Above this it counts as running. Control panels draw up to 15 W."""

    def released(self, state: S) -> bool | None:
        """Return the switch's position in an ordinary house; None to leave it as it is."""
        return None

    @abstractmethod
    def initial(self) -> S:
        """Return the state of a newly added appliance."""

    @abstractmethod
    def view(self, state: S, moment: Moment) -> View:
        """Describe a state."""

    @abstractmethod
    def demand(self, state: S, horizon: Horizon, moment: Moment) -> Demand:
        """Tell the planner what is needed."""

    @abstractmethod
    def situation(self, state: S) -> object:
        """Return a value that changes whenever a new plan is needed. Dropping the schedule asks for one too."""

    @abstractmethod
    def _advance(self, state: S, reading: Reading, moment: Moment) -> Step[S]:
        """Follow the readings and the schedule. Here `switch` is the position wanted, and not yet a command."""

    def step(self, state: S, reading: Reading, moment: Moment) -> Step[S]:
        """Decide. Call this on every reading, after every other change of state, and every few seconds."""
        step = self._advance(state, reading, moment)
        relay, command = step.state.relay.steered(step.switch if self.has_switch else None, moment.now)
        is_let_go = self.has_switch and state.in_charge and not step.state.in_charge
        if (release := self.released(step.state) if is_let_go else None) is not None:
            relay = replace(relay, sent=release, sent_at=moment.now)
        after, notices = replace(step.state, relay=relay), step.notices
        view = self.view(after, moment)
        if after.schedule is not None and not view.should_run and moment.now < after.schedule.fresh_until:
            booking = after.schedule.next_after(moment.now)
            if booking and booking.span.start != after.announced:
                after, notices = replace(after, announced=booking.span.start), (*notices, Notice.PLANNED)
        if view.at_risk and view.deadline != after.warned_for:
            after, notices = replace(after, warned_for=view.deadline), (*notices, Notice.DEADLINE_AT_RISK)
        return Step(after, notices, command, step.start, release)

    def resumed(self, state: S) -> S:
        """Pick up a stored state. Whatever the switch shows next is no override."""
        return replace(state, relay=replace(state.relay, online=False))

    def recovered(self) -> S:
        """Return the state to go on from when the stored one is lost."""
        return self.initial()

    def set_aside(self, state: S, moment: Moment) -> S:
        """Prepare for a time in which the appliance is disabled."""
        return replace(state, schedule=None)

    def with_mode(self, state: S, mode: Mode, moment: Moment) -> S:
        """Change who decides."""
        raise RefusedError(Refusal.NOT_POSSIBLE)

    def requested(self, state: S, deadline: datetime | None, moment: Moment) -> S:
        """Ask for a run."""
        raise RefusedError(Refusal.NOT_POSSIBLE)

    def cancelled(self, state: S, moment: Moment) -> S:
        """Drop what is planned."""
        raise RefusedError(Refusal.NOT_POSSIBLE)

    def _drawing(self, reading: Reading, now: datetime) -> bool | None:
        power_kw = reading.power(self.threshold_kw, now) if self.has_meter else None
        return None if power_kw is None else power_kw > self.threshold_kw
