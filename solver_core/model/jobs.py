"""The kinds of job."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, ClassVar

from .fields import Fields, Series, keys_of, quote, suggest, to_json
from .horizon import Horizon, Span
from .target import Target

MAX_JOBS = 200
MAX_PROFILE = 672
MAX_SPELL_MINUTES = 1440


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
    min_on_minutes: float = 0.0
    min_off_minutes: float = 0.0
    planned: tuple[Span, ...] = ()
    """Where the last plan had this job."""
    move_cost_per_kwh: float = 0.0
    """The saving that makes it worth leaving `planned`."""
    wait_cost_per_kwh_hour: float = 0.0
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

    @classmethod
    def _read(cls, fields: Fields, _horizon: Horizon) -> dict[str, Any]:
        return {
            "name": fields.text("name"),
            "earliest": fields.optional_time("earliest"),
            "deadline": fields.optional_time("deadline"),
            "after": fields.text("after") if "after" in fields else None,
            "min_on_minutes": fields.number("min_on_minutes", 0.0, low=0, high=MAX_SPELL_MINUTES),
            "min_off_minutes": fields.number("min_off_minutes", 0.0, low=0, high=MAX_SPELL_MINUTES),
            "planned": tuple(Span.read(span) for span in fields.children("planned", MAX_PROFILE)),
            "move_cost_per_kwh": fields.number("move_cost_per_kwh", 0.0, low=0),
            "wait_cost_per_kwh_hour": fields.number("wait_cost_per_kwh_hour", 0.0, low=0),
        }

    @staticmethod
    def read(fields: Fields, horizon: Horizon) -> "Job":
        """Read a job of any kind from JSON."""
        fields.allow(("kind", *_KEYS))
        kind = fields.text("kind")
        if kind not in KINDS:
            raise fields.error("kind", f"{quote(kind)} is unknown; {suggest(kind, KINDS)}")
        cls = KINDS[kind]
        own = keys_of(cls)
        for key in _KEYS:
            if key in fields and key not in own:
                raise fields.error(key, f"does not apply to a job of kind {kind}")
        return cls(**cls._read(fields, horizon))


@dataclass(frozen=True, kw_only=True)
class ProfileJob(Job):
    """A job that draws given powers in a given order, each for one slot."""

    profile_kw: Series
    run_minutes: float | None = None
    """The length of the whole run, if the profile's last value lasts less than a slot."""

    @property
    def duration(self) -> timedelta | None:
        """The length of the whole run, if that is given."""
        return timedelta(minutes=self.run_minutes) if self.run_minutes else None

    @classmethod
    def _read(cls, fields: Fields, horizon: Horizon) -> dict[str, Any]:
        profile = fields.numbers("profile_kw", MAX_PROFILE, low=0)
        longest = len(profile) * horizon.slot_minutes
        minutes = fields.optional_number("run_minutes")
        if minutes is not None and not longest - horizon.slot_minutes < minutes <= longest:
            raise fields.error("run_minutes", f"must end in the profile's last slot, which ends at {longest:g}")
        return {**super()._read(fields, horizon), "profile_kw": profile, "run_minutes": minutes}


@dataclass(frozen=True, kw_only=True)
class MustRun(ProfileJob):
    """Starts at once. It is under way, so its profile follows the slots even when the first has begun."""

    kind = "must_run"
    is_under_way = True

    @classmethod
    def _read(cls, fields: Fields, horizon: Horizon) -> dict[str, Any]:
        for key in ("after", "run_minutes"):
            if key in fields:
                raise fields.error(key, "does not apply to a job of kind must_run, which starts at once")
        return super()._read(fields, horizon)


@dataclass(frozen=True, kw_only=True)
class Uninterruptible(ProfileJob):
    """Runs whole or not at all."""

    kind = "uninterruptible"
    runs_whole = True


@dataclass(frozen=True, kw_only=True)
class Interruptible(ProfileJob):
    """May pause between any two slots."""

    kind = "interruptible"

    running_minutes: float | None = None
    """How long it has been on, if it is on now. That counts towards `min_on_minutes`."""

    @classmethod
    def _read(cls, fields: Fields, horizon: Horizon) -> dict[str, Any]:
        running = fields.optional_number("running_minutes", low=0)
        if running is not None and "after" in fields:
            raise fields.error("after", "does not apply to a job that is already running")
        return {**super()._read(fields, horizon), "running_minutes": running}


@dataclass(frozen=True, kw_only=True)
class Modulating(Job):
    """In each slot it is off, or anywhere between `min_kw` and `max_kw`."""

    kind = "modulating"

    energy_kwh: float
    max_kw: float
    min_kw: float = 0.0

    @property
    def lowest_kw(self) -> float:
        """Its least power."""
        return self.min_kw

    @classmethod
    def _read(cls, fields: Fields, horizon: Horizon) -> dict[str, Any]:
        least, most = fields.number("min_kw", 0.0, low=0), fields.number("max_kw", low=0)
        if least > most:
            raise fields.error("min_kw", f"{least:g} is above max_kw, {most:g}")
        energy = fields.number("energy_kwh", low=0)
        return {**super()._read(fields, horizon), "energy_kwh": energy, "min_kw": least, "max_kw": most}


@dataclass(frozen=True, kw_only=True)
class Heating(Job):
    """Keeps a tank warm enough with a heater that is on or off. Heat counts from the temperature of the room.

    A run begins with a slot, and may end anywhere. `min_on_minutes` holds as far as its first slot goes.
    """

    kind = "heating"
    has_an_end = False

    heater_kw: float
    stored_kwh: float
    capacity_kwh: float
    draw_kw: Series
    """The heat that leaves with the water."""
    loss_per_hour: float = 0.0
    """The rate at which the stored heat decays."""
    targets: tuple[Target, ...] = ()
    is_on: bool = False

    @property
    def levels_due(self) -> tuple[Target, ...]:
        """Its targets."""
        return self.targets

    @classmethod
    def _read(cls, fields: Fields, horizon: Horizon) -> dict[str, Any]:
        for key in ("after", "min_off_minutes"):
            if key in fields:
                raise fields.error(key, "does not apply to a job of kind heating")
        return {
            **super()._read(fields, horizon),
            "min_on_minutes": fields.number("min_on_minutes", 0.0, low=0, high=horizon.slot_minutes),
            "heater_kw": fields.number("heater_kw", low=0.01),
            "stored_kwh": fields.number("stored_kwh"),
            "capacity_kwh": fields.number("capacity_kwh", low=0),
            "draw_kw": fields.series("draw_kw", horizon.slots, 0.0, low=0),
            "loss_per_hour": fields.number("loss_per_hour", 0.0, low=0, high=0.5),
            "targets": Target.read_all(fields),
            "is_on": fields.flag("is_on"),
        }


KINDS: dict[str, type[Job]] = {cls.kind: cls for cls in (MustRun, Uninterruptible, Interruptible, Modulating, Heating)}
_KEYS = tuple(dict.fromkeys(key for cls in KINDS.values() for key in keys_of(cls)))
