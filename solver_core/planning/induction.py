"""Backward induction for one job that can pause, (5.1)-(5.13).

The state is the slot, the progress made, and whether the job is on. A run or pause of the shortest allowed length
is one transition, so minimum times need no state of their own.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints
from .task import Task

TOO_FAR = np.array([np.inf])


@dataclass(frozen=True)
class Choices:
    """The ways of being on in one slot: the progress that each makes, and its cost by choice and progress so far."""

    advance: Ints
    cost: Floats


class Induction:
    """The cheapest way through a window. `final` is the cost of ending with each amount of progress."""

    def __init__(self, task: Task, window: range, choices: Callable[[int], Choices], final: Floats) -> None:
        self._task, self._window, self._choices = task, window, choices
        self._progress = np.arange(len(final))
        self._off = {window.stop: final}
        self._on = {window.stop: final}
        self._going_on: dict[int, Floats] = {}
        """The cost to go of being on in a slot, and free to pause after it."""
        for slot in reversed(window):
            self._going_on[slot] = self._options(slot, self._on[slot + 1]).min(axis=0)
            self._off[slot] = np.minimum(self._off[slot + 1], self._run_values(slot, self._run_end(slot))[0])
            self._on[slot] = np.minimum(self._paused(slot), self._going_on[slot])

    def path(self, *, at_once: bool = False) -> list[tuple[int, int, int]] | None:
        """Return the slot, the progress before it and the choice for each slot that is on; None if there is no way."""
        task, slot, progress = self._task, self._window.start, 0
        is_on = task.running_hours is not None
        path: list[tuple[int, int, int]] = []
        if at_once and (slot != 0 or not self._window):
            return None
        if is_on and slot > 0:
            slot, is_on = int(task.pause_end[0]), False
        forced = at_once or task.owed_slots > 0
        if forced and self._window.start > 0:
            return None
        while slot < self._window.stop:
            end = slot + 1 if is_on and not forced else self._run_end(slot)
            values = self._run_values(slot, end)
            if forced and not np.isfinite(values[0][progress]):
                return None
            if not forced and (self._paused(slot) if is_on else self._off[slot + 1])[progress] < values[0][progress]:
                slot, is_on = int(task.pause_end[slot]) if is_on else slot + 1, False
                continue
            for running, following in zip(range(slot, end), values[1:], strict=True):
                choice = int(self._options(running, following)[:, progress].argmin())
                path.append((running, progress, choice))
                progress += int(self._choices(running).advance[choice])
            slot, is_on, forced = end, True, False
        return path

    def _run_end(self, slot: int) -> int:
        return int(self._task.run_end[slot])

    def _paused(self, slot: int) -> Floats:
        return self._off[min(int(self._task.pause_end[slot]), self._window.stop)]

    def _run_values(self, start: int, end: int) -> list[Floats]:
        """Return the cost to go from each slot of an unbroken run, and from its end."""
        if end > self._window.stop:
            return [np.full(len(self._progress), np.inf)]
        values = [self._on[end], self._going_on[end - 1]]
        for slot in reversed(range(start, end - 1)):
            values.append(self._options(slot, values[-1]).min(axis=0))
        return values[::-1]

    def _options(self, slot: int, following: Floats) -> Floats:
        choices = self._choices(slot)
        reached = choices.advance[:, np.newaxis] + self._progress
        return np.asarray(choices.cost + np.concatenate((following, TOO_FAR)).take(reached, mode="clip"))
