"""What is remembered of a programme appliance, and the changes of phase that need none of its settings.

idle -> waiting -> starting -> running -> done
|          `-> overridden, when a person switches it off
`-> did not start
"""

from dataclasses import dataclass, field, replace
from datetime import datetime, time
from typing import Self

from ..forecasting.profiles import Profile
from .appliance import Status
from .jumps import ON_THE_CALENDAR
from .learner import LearnerState
from .moment import Mode
from .start import StartAction

ASKED = (Status.WAITING, Status.STARTING)
UNDER_WAY = (Status.STARTING, Status.RUNNING)


@dataclass(frozen=True, kw_only=True)
class Run:
    """One run, from its request to its end."""

    deadline: datetime | None = field(default=None, metadata=ON_THE_CALENDAR)
    by_person: bool = False
    """Whether it was asked for, and not only inferred from a rise in power."""
    live_since: datetime | None = None
    """Since when the machine has been going, while it is still undecided whether to hold it."""
    is_no_blip: bool = False
    held: bool = False
    powered_at: datetime | None = None
    action: StartAction = field(default_factory=StartAction)
    started_at: datetime | None = None
    ended_at: datetime | None = None


@dataclass(frozen=True)
class Recorded:
    """A run that has been seen from start to end."""

    began_at: datetime
    profile: Profile


@dataclass(frozen=True, kw_only=True)
class ProgrammeState(LearnerState):
    """A programme appliance's state."""

    phase: Status = Status.IDLE
    run: Run = field(default_factory=Run)
    finish_by: time | None = None
    """The setting that the deadline follows."""
    owes_power: bool = False
    """Whether we have cut the power, or lost sight of the plug during a run, and not yet seen it on."""
    no_hold_until: datetime | None = None
    """Until then, a rise in power may be the last programme going on."""
    hold_failed: bool = False
    """It did not resume after a hold, and is not held again until its owner says so."""
    last_run: Recorded | None = None
    """It may yet turn out to have only paused."""

    @property
    def planned_start(self) -> datetime | None:
        """When the plan has it start."""
        return self.schedule.bookings[0].span.start if self.schedule and self.schedule.bookings else None

    def entered(self, phase: Status, run: Run) -> Self:
        """Change phase. That needs a new plan and ends an override; run now lasts for one run."""
        mode = Mode.AUTOMATIC if self.mode is Mode.RUN_NOW and phase not in UNDER_WAY else self.mode
        relay = replace(self.relay, override_until=None)
        return replace(self, phase=phase, run=run, mode=mode, relay=relay, schedule=None, announced=None)

    def begun(self, since: datetime) -> Self:
        """Count it as running."""
        run = replace(self.run, started_at=since, live_since=None)
        return replace(self.entered(Status.RUNNING, run), starts=self.with_start(since))

    def taken_back(self) -> Self:
        """Undo a start that was none. A request still stands."""
        stands = self.run.by_person or self.run.held
        run = replace(self.run, started_at=None, is_no_blip=False) if stands else Run()
        state = self.entered(Status.WAITING if stands else Status.IDLE, run)
        return replace(state, starts=self.starts[:-1], cycle=self.cycle.forgotten(), recording=None)

    def ended(self, phase: Status, ended_at: datetime | None, no_hold_until: datetime) -> Self:
        """Close the run."""
        state = self.entered(phase, replace(self.run, ended_at=ended_at))
        return replace(
            state, cycle=self.cycle.forgotten(), recording=None, warned_for=None, no_hold_until=no_hold_until
        )
