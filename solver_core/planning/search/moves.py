"""How simulated annealing moves one job, in all of its chains at once."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ..problem.draft import Placement
from ..problem.profile_tasks import ProfileTask

CHAINS = 24


class Mover(ABC):
    """One job's slots in each chain. Its powers are counted in units, by which a slot's cost is looked up."""

    def __init__(self, task: ProfileTask[Any], unit_kw: float) -> None:
        self.unit_kw = unit_kw
        self.nudges: Floats = np.zeros(CHAINS)
        self._task, self._window = task, task.whole_slots
        self._units: Ints = np.round(task.shapes[0].power_kw / unit_kw).astype(np.intp)
        self._slots: Ints | None = None

    @classmethod
    def can_move(cls, task: ProfileTask[Any]) -> bool:
        """Tell whether a job fits its window, and has no rule that ties one of its choices to another."""
        if task.is_linked or task.has_spells:
            return False
        return task.wanted_kwh > 0 and task.length <= len(task.whole_slots)

    def move(self, places: Ints, costs: Floats, noise: Floats) -> None:
        """Take the job out of each chain, and put it back where its cost plus the noise is least."""
        chains = np.arange(CHAINS)[:, np.newaxis]
        if self._slots is not None:
            places[chains, self._slots] -= self._units
        self._slots, self.nudges = self._choose(places[:, self._window.start : self._window.stop], costs, noise)
        places[chains, self._slots] += self._units

    def placement(self, chain: int) -> Placement:
        """Return where one chain has the job."""
        assert self._slots is not None
        return Placement.of(self._task.slots, self._slots[chain], self._task.shapes[0].power_kw)

    @abstractmethod
    def _choose(self, places: Ints, costs: Floats, noise: Floats) -> tuple[Ints, Floats]:
        """Return each chain's slots, and what the job has against them. `places` are those of its window."""


class RunMover(Mover):
    """Draws the start of an unbroken run."""

    def _choose(self, places: Ints, costs: Floats, noise: Floats) -> tuple[Ints, Floats]:
        first, length = self._window.start, len(self._units)
        starts = len(self._window) - length + 1
        nudges = self._task.reluctance[first : first + starts] * self._task.wanted_kwh
        ratings, without = nudges + noise[:, :starts], costs[places]
        for step, units in enumerate(self._units.tolist()):
            ratings += costs[places[:, step : step + starts] + units] - without[:, step : step + starts]
        chosen = ratings.argmin(axis=1)
        return first + chosen[:, np.newaxis] + np.arange(length), nudges[chosen]


class SlotMover(Mover):
    """Draws any slots, for a job that may pause and has one power."""

    @classmethod
    def can_move(cls, task: ProfileTask[Any]) -> bool:
        """Tell whether the job's steps are all alike too, so that their order does not matter."""
        return super().can_move(task) and not np.ptp(task.shapes[0].power_kw)

    def _choose(self, places: Ints, costs: Floats, noise: Floats) -> tuple[Ints, Floats]:
        window, length = self._window, len(self._units)
        nudges = self._task.reluctance[window.start : window.stop] * (self._task.wanted_kwh / length)
        ratings = costs[places + self._units[0]] - costs[places] + nudges + noise[:, : len(window)]
        chosen = ratings.argpartition(length - 1)[:, :length]
        return window.start + chosen, nudges[chosen].sum(axis=1)
