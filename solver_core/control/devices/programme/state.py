"""What is remembered of a programme appliance, and the changes of phase that need none of its settings.

idle -> waiting -> starting -> running -> done
|          `-> overridden, when a person switches it off
`-> did not start
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from typing import Any, Self

from ....forecasting.profiles import Profile
from ...clock_jumps import ON_THE_CALENDAR
from ...reason import Why
from ...scheduling.schedule import Booking
from ..base.learner import LearnerState
from ..base.view import Status
from ..base.wishes import Mode
from .permission import Permission
from .start import StartAction

ASKED = (Status.WAITING, Status.STARTING)
UNDER_WAY = (Status.STARTING, Status.RUNNING)


@dataclass(frozen=True, kw_only=True)
class ProgrammeRun:
    """One run, from its request to its end."""

    deadline: datetime | None = field(default=None, metadata=ON_THE_CALENDAR)
    by_person: bool = False
    """Whether it was asked for, and not only inferred from a rise in power."""
    live_since: datetime | None = None
    """Since when the machine has been going, while it is still undecided whether to hold it."""
    may_rest_until: datetime | None = None
    """Until then, a programme that has begun since the request may be soaking or drying."""
    is_no_blip: bool = False
    """Whether that draw is known to be a start, and not a display that wakes up or a door that locks."""
    held: bool = False
    """Whether we have cut its power to make it wait."""
    not_held: Why | None = None
    """Why a start that its owner made was left to run."""
    lacked_power: bool = False
    """Whether its plug had to be switched on for the start."""
    powered_at: datetime | None = None
    action: StartAction = field(default_factory=StartAction)
    started_at: datetime | None = None
    ended_at: datetime | None = None
    length: timedelta | None = None
    kwh: float | None = None
    """The length and the energy that came with its request."""

    # Only for a connected appliance
    programme: str | None = None
    shown_length: timedelta | None = None
    """The length of the selected programme."""
    shown_end: datetime | None = None
    """When the machine says that it will be done."""
    paused_for: timedelta = timedelta()
    is_seen_whole: bool = False
    """Whether its start was seen and it has not paused, so that its length can be learned."""
    blocked_since: datetime | None = None
    """Since when it has been due, while the machine cannot be started."""
    hindered_since: datetime | None = None
    hindered_by: Why | None = None
    """Since when its door has been open or its remote start off, and which. The request is dropped if that lasts."""
    dropped: Why | None = None
    """Why the last request or run came to nothing."""

    @property
    def known_length(self) -> timedelta | None:
        """The length of this very run, if anyone has told it. Its owner's word goes first."""
        return self.length or self.shown_length


@dataclass(frozen=True)
class RecordedRun:
    """A run that has been seen from start to end."""

    began_at: datetime
    profile: Profile


@dataclass(frozen=True, kw_only=True)
class ProgrammeState(LearnerState):
    """A programme appliance's state."""

    phase: Status = Status.IDLE
    run: ProgrammeRun = field(default_factory=ProgrammeRun)
    finish_by: time | None = None
    """The setting that the deadline follows."""
    owes_power: bool = False
    """Whether we have cut the power, or lost sight of the plug during a run, and not yet seen it on."""
    no_hold_until: datetime | None = None
    """Until then, a rise in power may be a programme going on, and is held only on request."""
    no_hold_why: Why = Why.NOT_HELD_RAN_RECENTLY
    may_pump_until: datetime | None = None
    """Until then, a small draw may be the last pump of a programme that we have not seen."""
    worked_at: datetime | None = None
    """When the last programme that seemed to end last drew power."""
    hold_failed: bool = False
    """It did not resume after a hold, and is not held again until its owner says so."""
    last_run: RecordedRun | None = None
    """It may yet turn out to have only paused."""
    plug_id: str | None = None
    sensor_id: str | None = None
    """Which plug and which sensor all this was seen on. Empty if it had none, and None if that was not noted."""

    # Only for a connected appliance
    permission: Permission = field(default_factory=Permission)
    is_in_sight: bool = False
    lengths: Mapping[str, timedelta] = field(default_factory=dict)
    """How long each programme took when it last ran, by its name."""

    @property
    def booking(self) -> Booking | None:
        """The run that the plan has for it."""
        return self.schedule.bookings[0] if self.schedule and self.schedule.bookings else None

    def entered(self, phase: Status, run: ProgrammeRun) -> Self:
        """Change phase. That needs a new plan and ends an override; run now lasts for one run."""
        mode = self.mode
        if mode is Mode.RUN_NOW and phase not in UNDER_WAY:
            mode = Mode.AUTOMATIC
        switch = replace(self.switch, override_until=None)
        return replace(self, phase=phase, run=run, mode=mode, switch=switch, schedule=None, announced=None)

    def with_run(self, **changes: Any) -> Self:
        """Change some of the run's fields."""
        return replace(self, run=replace(self.run, **changes))

    def without_hold(self, until: datetime, why: Why) -> Self:
        """Hold no start before a time, unless it is asked for. A later time that is already set stays."""
        if self.no_hold_until is not None and self.no_hold_until > until:
            return self
        return replace(self, no_hold_until=until, no_hold_why=why)

    def may_be_resting(self, at: datetime) -> bool:
        """Tell whether the programme that was asked for may have begun, and be in a pause."""
        return self.run.may_rest_until is not None and at < self.run.may_rest_until

    def begun(self, since: datetime, not_held: Why | None = None) -> Self:
        """Count it as running."""
        run = replace(self.run, started_at=since, live_since=None, not_held=not_held)
        return replace(self.entered(Status.RUNNING, run), starts=self.with_start(since))

    def taken_back(self) -> Self:
        """Undo a start that turned out to be false. If the run was asked for or held, it waits again."""
        if self.run.by_person or self.run.held:
            state = self.entered(Status.WAITING, replace(self.run, started_at=None, is_no_blip=False, not_held=None))
        else:
            state = self.entered(Status.IDLE, ProgrammeRun())
        return replace(state, starts=self.starts[:-1]).without_draw()

    def ended(self, phase: Status, ended_at: datetime | None, no_hold_until: datetime, why: Why) -> Self:
        """Close the run."""
        state = self.entered(phase, replace(self.run, ended_at=ended_at)).without_draw()
        return replace(state, warned_for=None, no_hold_until=no_hold_until, no_hold_why=why)

    def without_draw(self) -> Self:
        """Forget the present draw, and wait for a new one."""
        return replace(self, cycle=self.cycle.forgotten(), recording=None)
