"""What every kind of job has once it is laid over the slots: a window, minimum times and preferences."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...model import HOUR, Horizon, Job
from .draft import Placement

SLACK_HOURS = 1e-7
SOONER_IS_BETTER = 1e-6
"""The least cost of waiting, for each kWh and hour, so that a tie goes to the earlier slot."""

JobT_co = TypeVar("JobT_co", bound=Job, covariant=True)


class Task(ABC, Generic[JobT_co]):
    """A job in slots, as both methods need it. Each kind of job has a subclass."""

    def __init__(self, job: JobT_co, horizon: Horizon, *, followed: bool = False, risk: Floats | None = None) -> None:
        """`risk` is what a kWh in each slot may cost on top, if the forecasts are wrong."""
        self.job = job
        self.window = horizon.window(job.earliest, job.deadline)
        self.slots = horizon.slots
        self.hours: Floats = np.array(horizon.hours)
        self.slot_hours = horizon.step / HOUR
        self.is_linked = followed or job.after is not None
        self.first_whole_slot = 1 if horizon.now > horizon.start else 0
        self._horizon = horizon
        self._risk = np.zeros(self.slots) if risk is None else risk
        self._edges: Floats = np.append(0.0, np.cumsum(self.hours))

    @property
    @abstractmethod
    def wanted_kwh(self) -> float:
        """The energy that the job asks for."""

    @property
    @abstractmethod
    def range_kw(self) -> tuple[float, float]:
        """The least and the most that it draws while on."""

    @property
    def length(self) -> int:
        """The fewest whole slots that give it all it wants."""
        return int(np.ceil(self.wanted_kwh / max(self.range_kw[1] * self.slot_hours, 1e-9) - 1e-9))

    @property
    def size(self) -> int:
        """About how many coefficients its rows in the MILP have."""
        spells = self.slots * int(self.run_end[0] + self.pause_end[0]) if self.has_spells else 0
        return len(self.window) + spells

    @property
    def is_flexible(self) -> bool:
        """Whether each slot's power can be chosen by itself, so that only the energy so far ties slots together."""
        return False

    @property
    def running_hours(self) -> float | None:
        """How long it has been on, if it is on now and may go on."""
        return None

    @property
    def owed_slots(self) -> int:
        """The slots for which a job that is on now must stay on."""
        return 0

    @property
    def least(self) -> Placement:
        """What it draws whatever is decided."""
        return Placement.of(self.slots)

    @cached_property
    def has_spells(self) -> bool:
        """Whether its minimum times rule anything out, which those of one slot do not."""
        longest_hours = max(self.job.min_on_minutes, self.job.min_off_minutes) / 60
        return bool(longest_hours > self.hours[0] + SLACK_HOURS or self.owed_slots)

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
    def planned_slots(self) -> list[range]:
        """The slots that each run of the last plan touches."""
        start, step = self._horizon.start, self._horizon.step
        return [
            range(max(0, (span.start - start) // step), max(0, -((start - span.end) // step)))
            for span in self.job.planned
        ]

    @cached_property
    def was_planned(self) -> Mask:
        """The slots in which the last plan had it on."""
        return self._marked(self.planned_slots)

    @cached_property
    def reluctance(self) -> Floats:
        """What a slot has to save on each kWh to win it: for the wait, the move from the last plan, and the risk."""
        return self._reluctance(self.planned_slots, self._risk)

    def nudge(self, placement: Placement) -> float:
        """Return what the job's preferences hold against a placement."""
        return float(self.reluctance @ (placement.power_kw * self.hours))

    def unmet_kwh(self, placement: Placement) -> float:
        """Return the energy that a placement leaves wanting."""
        return max(self.wanted_kwh - float(placement.power_kw @ self.hours), 0.0)

    def stored_kwh(self, _placement: Placement, /) -> Floats:
        """Return what the job has in store at the end of each slot. Most kinds store nothing."""
        return np.empty(0)

    def trimmed(self, power_kw: Floats) -> Placement:
        """Return a flexible job's powers without what they give too much, since its last slot has a least power."""
        on, least_kw = power_kw > 0, self.range_kw[0]
        excess_kwh = float(power_kw @ self.hours) - self.wanted_kwh
        if excess_kwh <= 0:
            return Placement(on, power_kw)
        spare_kw = (power_kw - least_kw) * on
        spare_kwh = float(spare_kw @ self.hours)
        if spare_kwh >= excess_kwh:
            return Placement(on, power_kw - spare_kw * (excess_kwh / spare_kwh))
        slots = np.flatnonzero(on)[:-1]
        return Placement.of(self.slots, slots, power_kw[slots])

    def soonest(self, planned_kw: Floats, _room_kw: Floats, /) -> Placement:
        """Return its placement if it did not wait, given its powers in a plan and the room that the plan leaves it."""
        return self._front_loaded(planned_kw, np.full(self.slots, self.range_kw[1]))

    def _front_loaded(self, planned_kw: Floats, most_kw: Floats) -> Placement:
        """Draw a plan's energy as early in the window as `most_kw` allows."""
        most_kwh = Placement.of(self.slots, self.window, most_kw[self.window]).power_kw * self.hours
        drawn_kwh = np.minimum(np.cumsum(most_kwh), planned_kw @ self.hours)
        power_kw = np.diff(drawn_kwh, prepend=0) / self.hours
        return Placement(power_kw > 0, power_kw)

    def _reluctance(self, unmoved: list[range], risk: Floats) -> Floats:
        waiting = max(self.job.wait_cost_per_kwh_hour, SOONER_IS_BETTER) * self._edges[:-1]
        if not unmoved:
            return np.asarray(waiting + risk)
        is_moved = ~self._marked(unmoved)
        return np.asarray(waiting + self.job.move_cost_per_kwh * is_moved + risk)

    def _marked(self, stretches: list[range]) -> Mask:
        marked = np.zeros(self.slots, dtype=bool)
        for slots in stretches:
            marked[slots.start : slots.stop] = True
        return marked

    def _reach(self, hours: float) -> Ints:
        """For each slot, count on to the edge that lies `hours` after its start, or one past the horizon."""
        return np.searchsorted(self._edges, self._edges[:-1] + hours - SLACK_HOURS)
