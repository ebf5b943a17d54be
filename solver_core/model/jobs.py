"""The kinds of job."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Annotated, Any, ClassVar

from .document_keys import keys_of
from .documents import ReadingContext, open_document, read, read_key
from .errors import ScenarioError, one_of
from .fields import Between, Entries, From, NonNegative, PerSlot
from .horizon import Horizon, Span
from .target import Target, Targets
from .writing import to_json

MAX_JOBS = 200
MAX_PROFILE = 672

SpellMinutes = Annotated[float, Between(0, 1440)]


@dataclass(frozen=True, kw_only=True)
class Job:
    """Energy that is wanted within a window.

    `planned`, `move_cost_per_kwh` and `wait_cost_per_kwh_hour` steer the choice, but are no part of a plan's cost.
    """

    kind: ClassVar[str]
    is_under_way: ClassVar[bool] = False
    """Whether it has begun, and leaves nothing to decide."""
    runs_whole: ClassVar[bool] = False
    """Whether it runs in one piece or not at all."""
    has_an_end: ClassVar[bool] = True
    """Whether it is ever done, so that another job can wait for it."""

    name: str
    earliest: datetime | None = None
    deadline: datetime | None = None
    after: str | None = None
    min_on_minutes: SpellMinutes = 0.0
    min_off_minutes: SpellMinutes = 0.0
    planned: Annotated[tuple[Span, ...], Entries(MAX_PROFILE)] = ()
    """Where the last plan had this job."""
    move_cost_per_kwh: NonNegative = 0.0
    """The saving that makes it worth leaving `planned`."""
    wait_cost_per_kwh_hour: NonNegative = 0.0
    """The saving that makes an hour's wait worth it."""

    @property
    def lowest_kw(self) -> float | None:
        """How far its power can be turned down while it is on. None if it cannot be."""
        return None

    @property
    def levels_due(self) -> tuple[Target, ...]:
        """What it should have in store by when. Most kinds store nothing."""
        return ()

    @property
    def duration(self) -> timedelta | None:
        """How long it runs in all, if that may end within a slot."""
        return None

    def to_dict(self) -> dict[str, Any]:
        """Return the job as JSON."""
        return {"name": self.name, "kind": self.kind, **to_json(self)}

    def check(self, horizon: Horizon) -> None:
        """Raise a `ScenarioError` if its fields contradict each other or the slots. A kind adds its own checks."""


@dataclass(frozen=True, kw_only=True)
class ProfileJob(Job):
    """A job that draws given powers in a given order, each for one slot."""

    profile_kw: Annotated[tuple[NonNegative, ...], Entries(MAX_PROFILE, may_be_empty=False)]
    run_minutes: float | None = None
    """The length of the whole run, if the profile's last value lasts less than a slot."""

    @property
    def duration(self) -> timedelta | None:
        """The length of the whole run, if that is given."""
        return timedelta(minutes=self.run_minutes) if self.run_minutes else None

    def check(self, horizon: Horizon) -> None:
        """Refuse a run that does not end in the profile's last slot."""
        longest = len(self.profile_kw) * horizon.slot_minutes
        if self.run_minutes is not None and not longest - horizon.slot_minutes < self.run_minutes <= longest:
            raise ScenarioError("run_minutes", f"must end in the profile's last slot, which ends at {longest:g}")


@dataclass(frozen=True, kw_only=True)
class MustRun(ProfileJob):
    """Starts at once. It is under way, so its profile follows the slots even when the first has begun."""

    kind = "must_run"
    is_under_way = True

    def check(self, horizon: Horizon) -> None:
        """Refuse what only a job that is still to start can have."""
        for key, value in (("after", self.after), ("run_minutes", self.run_minutes)):
            if value is not None:
                raise ScenarioError(key, "does not apply to a job of kind must_run, which starts at once")


@dataclass(frozen=True, kw_only=True)
class Uninterruptible(ProfileJob):
    """Runs whole or not at all."""

    kind = "uninterruptible"
    runs_whole = True


@dataclass(frozen=True, kw_only=True)
class Interruptible(ProfileJob):
    """May pause between any two slots."""

    kind = "interruptible"

    running_minutes: NonNegative | None = None
    """How long it has been on, if it is on now. That counts towards `min_on_minutes`."""

    def check(self, horizon: Horizon) -> None:
        """Also refuse a job that is running and waiting at once."""
        super().check(horizon)
        if self.running_minutes is not None and self.after is not None:
            raise ScenarioError("after", "does not apply to a job that is already running")


@dataclass(frozen=True, kw_only=True)
class Modulating(Job):
    """In each slot it is off, or anywhere between `min_kw` and `max_kw`."""

    kind = "modulating"

    energy_kwh: NonNegative
    max_kw: NonNegative
    min_kw: NonNegative = 0.0

    @property
    def lowest_kw(self) -> float:
        """Its least power."""
        return self.min_kw

    def check(self, horizon: Horizon) -> None:
        """Refuse an empty range of powers."""
        if self.min_kw > self.max_kw:
            raise ScenarioError("min_kw", f"{self.min_kw:g} is above max_kw, {self.max_kw:g}")


@dataclass(frozen=True, kw_only=True)
class Heating(Job):
    """Keeps a tank warm enough with a heater that is on or off. Heat counts from the temperature of the room.

    A run begins with a slot, and may end anywhere. `min_on_minutes` holds as far as its first slot goes.
    """

    kind = "heating"
    has_an_end = False

    heater_kw: Annotated[float, Between(low=0.01)]
    stored_kwh: float
    capacity_kwh: NonNegative
    draw_kw: PerSlot[NonNegative]
    """The heat that leaves with the water."""
    loss_per_hour: Annotated[float, Between(0, 0.5)] = 0.0
    """The rate at which the stored heat decays."""
    targets: Targets = ()
    is_on: bool = False

    @property
    def levels_due(self) -> tuple[Target, ...]:
        """Its targets."""
        return self.targets

    def check(self, horizon: Horizon) -> None:
        """Refuse the constraints that a tank's plan cannot keep."""
        for key, value in (("after", self.after), ("min_off_minutes", self.min_off_minutes)):
            if value:
                raise ScenarioError(key, "does not apply to a job of kind heating")
        if (minutes := self.min_on_minutes) > horizon.slot_minutes:
            raise ScenarioError("min_on_minutes", f"must be between 0 and {horizon.slot_minutes:g}, not {minutes:g}")


KINDS: dict[str, type[Job]] = {cls.kind: cls for cls in (MustRun, Uninterruptible, Interruptible, Modulating, Heating)}

_KindName = Annotated[str, From(str, partial(one_of, KINDS))]
_KEYS = ["kind", *keys_of(*KINDS.values())]


def read_job(data: object, horizon: Horizon, context: ReadingContext) -> Job:
    """Read a job of any kind from JSON."""
    document = open_document(data, "", _KEYS)
    cls = KINDS[read_key(_KindName, document, "kind")]
    own_keys = ["kind", *keys_of(cls)]
    for key in document:
        if key not in own_keys:
            raise ScenarioError(key, f"does not apply to a job of kind {cls.kind}")
    job = read(cls, document, context)
    job.check(horizon)
    return job
