"""The jobs that draw given powers in a given order."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Floats, Ints
from ...model import Interruptible, MustRun, ProfileJob, Uninterruptible
from .draft import Placement
from .task import SLACK_HOURS, Task

ProfileT_co = TypeVar("ProfileT_co", bound=ProfileJob, covariant=True)


@dataclass(frozen=True)
class Shape:
    """A profile as averages over slots. With `at_once`, it is cut to begin in the rest of the first slot."""

    power_kw: Floats
    at_once: bool = False


class ProfileTask(Task[ProfileT_co]):
    """A job with a profile."""

    @cached_property
    def shapes(self) -> list[Shape]:
        """The profile from a slot boundary and, if the first slot has begun, from now."""
        shapes = [Shape(self._resample(self.slot_hours))]
        if self.first_whole_slot and 0 in self.window:
            shapes.append(Shape(self._resample(self.hours[0]), at_once=True))
        return shapes

    @cached_property
    def wanted_kwh(self) -> float:
        """The energy of the whole profile."""
        return float(self.shapes[0].power_kw.sum() * self.slot_hours)

    @cached_property
    def range_kw(self) -> tuple[float, float]:
        """From nothing, since a profile may have zeros, to its highest power."""
        return 0.0, max(float(shape.power_kw.max()) for shape in self.shapes)

    @property
    def length(self) -> int:
        """The slots of the whole profile."""
        return len(self.shapes[0].power_kw)

    @property
    def whole_slots(self) -> range:
        """The window without a first slot that has begun."""
        return range(max(self.window.start, self.first_whole_slot), self.window.stop)

    def from_the_start(self) -> Placement:
        """Return the unbroken run from the window's first slot, as far as the window holds it."""
        # The last shape is the one that starts at once, where there is such.
        profile_kw = self.shapes[-1].power_kw[: len(self.window)]
        return Placement.of(self.slots, self.window[: len(profile_kw)], profile_kw)

    def soonest(self, _planned_kw: Floats, _room_kw: Floats, /) -> Placement:
        """Return its placement if it did not wait. It cannot adapt its powers to the room."""
        return self.from_the_start()

    def _resample(self, first_hours: float) -> Floats:
        job = self.job
        if job.run_minutes is None and first_hours == self.slot_hours:
            return np.array(job.profile_kw)
        steps = np.arange(len(job.profile_kw) + 1) * self.slot_hours
        if job.run_minutes is not None:
            steps[-1] = job.run_minutes / 60
        drawn_kwh = np.concatenate([[0.0], np.cumsum(np.diff(steps) * job.profile_kw)])
        later_slots = max(int(np.ceil((steps[-1] - first_hours - SLACK_HOURS) / self.slot_hours)), 0)
        edges = np.concatenate([[0.0], first_hours + np.arange(later_slots + 1) * self.slot_hours])
        return np.asarray(np.round(np.diff(np.interp(edges, steps, drawn_kwh)) / np.diff(edges), 9))


class MustRunTask(ProfileTask[MustRun]):
    """A job that is under way, so that its only placement is `from_the_start`."""

    @cached_property
    def shapes(self) -> list[Shape]:
        """Its profile follows the slots even when the first has begun."""
        return [Shape(np.array(self.job.profile_kw))]

    @cached_property
    def wanted_kwh(self) -> float:
        """The energy of the profile, less what the part of the first slot that has gone by took."""
        gone_hours = self.slot_hours - self.hours[0] if 0 in self.window else 0.0
        return float(sum(self.job.profile_kw) * self.slot_hours - self.job.profile_kw[0] * gone_hours)

    @property
    def least(self) -> Placement:
        """All of it, as far as its window goes."""
        return self.from_the_start()


class UninterruptibleTask(ProfileTask[Uninterruptible]):
    """A job whose only choice is its start."""

    @property
    def size(self) -> int:
        """Each start has a coefficient for each step."""
        return len(self.shapes) * len(self.window) * self.length

    @cached_property
    def reluctance(self) -> Floats:
        """What a start in each slot has to save on each kWh of the run."""
        run = max(self.length, 1)
        mean_risk = sliding_window_view(np.pad(self._risk, (0, run - 1), "edge"), run).mean(axis=1)
        return self._reluctance([range(slots.start, slots.start + 1) for slots in self.planned_slots], mean_risk)

    def nudge(self, placement: Placement) -> float:
        """Return what the job's preferences hold against a start."""
        return float(self.reluctance[placement.extent.start] * (placement.power_kw @ self.hours))

    def starts(self, shape: Shape, window: range) -> Ints:
        """Return the slots in which an unbroken run of this shape can start."""
        first, last = max(window.start, self.first_whole_slot), window.stop - len(shape.power_kw)
        starts = np.arange(window.start, min(last, 0) + 1) if shape.at_once else np.arange(first, last + 1)
        return np.asarray(starts[self.run_end[starts] <= starts + len(shape.power_kw)])


class InterruptibleTask(ProfileTask[Interruptible]):
    """A job that may pause, and may be on already."""

    @property
    def size(self) -> int:
        """Each change of power in the profile takes a dozen coefficients a slot."""
        changes = sum(int(np.count_nonzero(np.diff(shape.power_kw))) for shape in self.shapes)
        return super().size + 12 * changes * len(self.window)

    @property
    def running_hours(self) -> float | None:
        """How long it has been on, if it is on now and may go on."""
        if self.job.running_minutes is None or 0 not in self.window:
            return None
        return self.job.running_minutes / 60

    @cached_property
    def owed_slots(self) -> int:
        """The rest of its shortest run, as far as its window and its profile go."""
        if self.running_hours is None:
            return 0
        owed = int(self._reach(self.job.min_on_minutes / 60 - self.running_hours)[0])
        return min(owed, self.window.stop, len(self.shapes[-1].power_kw))

    @property
    def least(self) -> Placement:
        """The rest of its shortest run."""
        return Placement.of(self.slots, range(self.owed_slots), self.shapes[-1].power_kw[: self.owed_slots])
