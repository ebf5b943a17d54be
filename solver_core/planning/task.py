"""A job laid over the slots, as both methods need it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model import HOUR, Horizon, Interruptible, Job, Modulating, MustRun, ProfileJob, Uninterruptible
from .arrays import Floats, Ints, Mask

SLACK_HOURS = 1e-7
SOONER_IS_BETTER = 1e-6
"""The least cost of waiting, for each kWh and hour, so that a tie goes to the earlier slot."""
LEAST_KW = 0.002
"""What a modulating job draws at least in a slot that counts as on."""


@dataclass(frozen=True)
class Placement:
    """Where a job is on, and what it draws."""

    on: Mask
    power_kw: Floats

    @classmethod
    def of(cls, slots: int, on: Ints | range = range(0), power_kw: Floats | float = 0.0) -> "Placement":
        """Put powers in the given slots. With none, the job does not run."""
        placement = cls(np.zeros(slots, dtype=bool), np.zeros(slots))
        placement.on[on] = True
        placement.power_kw[on] = power_kw
        return placement

    @property
    def extent(self) -> range:
        """The slots from its first to its last."""
        slots = np.flatnonzero(self.on)
        return range(slots[0], slots[-1] + 1) if slots.size else range(0)


@dataclass(frozen=True)
class Shape:
    """A profile as averages over slots. With `at_once`, it is cut to begin in the rest of the first slot."""

    power_kw: Floats
    at_once: bool = False


class Task:
    """A job's window, shapes, minimum times and preferences, in slots."""

    def __init__(self, job: Job, horizon: Horizon, *, followed: bool = False, risk: Floats | None = None) -> None:
        """`risk` is what a kWh in each slot may cost on top, if the forecasts are wrong."""
        self.job = job
        self.window = horizon.window(job.earliest, job.deadline)
        self.slots = horizon.slots
        self.hours: Floats = np.array(horizon.hours)
        self.slot_hours = horizon.step / HOUR
        self.is_linked = followed or job.after is not None
        self.first_whole_slot = int(horizon.now > horizon.start)
        self._horizon, self._risk = horizon, np.zeros(self.slots) if risk is None else risk
        self._edges: Floats = np.append(0.0, np.cumsum(self.hours))

    @cached_property
    def shapes(self) -> list[Shape]:
        """The profile from a slot boundary and, if the first slot has begun, from now."""
        if not isinstance(self.job, ProfileJob):
            return []
        shapes = [Shape(self._resample(self.job, self.slot_hours))]
        if self.first_whole_slot and 0 in self.window and not isinstance(self.job, MustRun):
            shapes.append(Shape(self._resample(self.job, self.hours[0]), at_once=True))
        return shapes

    @cached_property
    def wanted_kwh(self) -> float:
        """The energy that the job asks for."""
        if isinstance(self.job, Modulating):
            return self.job.energy_kwh
        power_kw = self.shapes[0].power_kw
        under_way = isinstance(self.job, MustRun) and 0 in self.window
        return float(power_kw.sum() * self.slot_hours - under_way * power_kw[0] * (self.slot_hours - self.hours[0]))

    @cached_property
    def range_kw(self) -> tuple[float, float]:
        """The least and the most that it draws while on."""
        if not isinstance(self.job, Modulating):
            return 0.0, max(float(shape.power_kw.max()) for shape in self.shapes)
        least = max(self.job.min_kw, LEAST_KW) if self.has_spells or self.is_linked else self.job.min_kw
        return min(least, self.job.max_kw), self.job.max_kw

    @cached_property
    def has_spells(self) -> bool:
        """Whether its minimum times rule anything out, which those of one slot do not."""
        longest_hours = max(self.job.min_on_minutes, self.job.min_off_minutes) / 60
        return bool(longest_hours > self.hours[0] + SLACK_HOURS or self.owed_slots)

    @property
    def is_continuous(self) -> bool:
        """Whether it has no on-or-off choice to make."""
        return isinstance(self.job, Modulating) and self.range_kw[0] == 0 and not (self.has_spells or self.is_linked)

    @property
    def length(self) -> int:
        """The fewest whole slots that give it all it wants."""
        if self.shapes:
            return len(self.shapes[0].power_kw)
        return int(np.ceil(self.wanted_kwh / max(self.range_kw[1] * self.slot_hours, 1e-9) - 1e-9))

    @property
    def running_hours(self) -> float | None:
        """How long it has been on, if it is on now and may go on."""
        if isinstance(self.job, Interruptible) and self.job.running_minutes is not None and 0 in self.window:
            return self.job.running_minutes / 60
        return None

    @cached_property
    def owed_slots(self) -> int:
        """The slots for which a job that is on now must stay on."""
        if self.running_hours is None:
            return 0
        owed = int(self._reach(self.job.min_on_minutes / 60 - self.running_hours)[0])
        return min(owed, self.window.stop, len(self.shapes[-1].power_kw))

    @cached_property
    def run_end(self) -> Ints:
        """For a run that starts in each slot, the first slot in which it may be off again."""
        ends = np.maximum(self._reach(self.job.min_on_minutes / 60), np.arange(self.slots) + 1)
        if self.running_hours is not None:
            ends[0] = max(self.owed_slots, 1)
        return np.asarray(ends)

    @cached_property
    def pause_end(self) -> Ints:
        """For a pause that starts in each slot, the first slot in which the job may be on again."""
        return np.asarray(np.maximum(self._reach(self.job.min_off_minutes / 60), np.arange(self.slots) + 1))

    @cached_property
    def reluctance(self) -> Floats:
        """What it takes to win a kWh for each slot; for an uninterruptible job, for a start in each slot."""
        waiting = max(self.job.wait_cost_per_kwh_hour, SOONER_IS_BETTER) * self._edges[:-1]
        moved = np.full(self.slots, bool(self.job.planned))
        for span in self.job.planned:
            first = max(0, (span.start - self._horizon.start) // self._horizon.step)
            end = max(0, -((self._horizon.start - span.end) // self._horizon.step))
            moved[first : first + 1 if isinstance(self.job, Uninterruptible) else end] = False
        run = max(self.length, 1) if isinstance(self.job, Uninterruptible) else 1
        risk = np.convolve(np.pad(self._risk, (0, run - 1), "edge"), np.ones(run) / run, "valid")
        return np.asarray(waiting + self.job.move_cost_per_kwh * moved + risk)

    def stored_kwh(self, placement: Placement) -> Floats:
        """Return what the job has in store at the end of each slot. Only a tank has anything."""
        return np.empty(0)

    def nudge(self, placement: Placement) -> float:
        """Return what the job's preferences hold against a placement."""
        energy_kwh = placement.power_kw * self.hours
        if isinstance(self.job, Uninterruptible):
            return float(self.reluctance[placement.extent.start] * energy_kwh.sum())
        return float(self.reluctance @ energy_kwh)

    def unmet_kwh(self, placement: Placement) -> float:
        """Return the energy that a placement leaves wanting."""
        return max(self.wanted_kwh - float(placement.power_kw @ self.hours), 0.0)

    def starts(self, shape: Shape, window: range) -> Ints:
        """Return the slots in which an unbroken run of this shape can start."""
        first, last = max(window.start, self.first_whole_slot), window.stop - len(shape.power_kw)
        starts = np.arange(window.start, min(last, 0) + 1) if shape.at_once else np.arange(first, last + 1)
        return np.asarray(starts[self.run_end[starts] <= starts + len(shape.power_kw)])

    def under_way(self) -> Placement:
        """Return the only placement of a must-run job: as much as its window holds, from the start."""
        slots = self.window[: self.length]
        return Placement.of(self.slots, slots, self.shapes[0].power_kw[: len(slots)])

    def _reach(self, hours: float) -> Ints:
        """For each slot, count on to the edge that lies `hours` after its start, or one past the horizon."""
        return np.searchsorted(self._edges, self._edges[:-1] + hours - SLACK_HOURS)

    def _resample(self, job: ProfileJob, first_hours: float) -> Floats:
        if job.run_minutes is None and first_hours == self.slot_hours:
            return np.array(job.profile_kw)
        steps = np.arange(len(job.profile_kw) + 1) * self.slot_hours
        if job.run_minutes is not None:
            steps[-1] = job.run_minutes / 60
        drawn_kwh = np.concatenate([[0.0], np.cumsum(np.diff(steps) * job.profile_kw)])
        later_slots = max(int(np.ceil((steps[-1] - first_hours - SLACK_HOURS) / self.slot_hours)), 0)
        edges = np.concatenate([[0.0], first_hours + np.arange(later_slots + 1) * self.slot_hours])
        return np.asarray(np.round(np.diff(np.interp(edges, steps, drawn_kwh)) / np.diff(edges), 9))
