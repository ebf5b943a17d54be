"""Backward induction for one job that can pause, (5.1)-(5.13).

The state is the slot, the progress made, and whether the job is on. A run or pause of the shortest allowed length
is one transition, so minimum times need no state of their own.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Floats
from ...model import Job
from ..problem.task import Task


def free_path(window: range, cost: Floats, final: Floats, *, at_once: bool = False) -> list[int] | None:
    """Return the slots of a job without minimum times, as `Induction` would with one choice; None if there is no way.

    Waiting is then free, so the induction can go by the step, of which there are fewer than slots.
    """
    if at_once and (window.start != 0 or not window):
        return None
    to_go = np.full(len(window) + 1, final[-1])
    taking: list[Floats] = []
    for step in reversed(range(len(final) - 1)):
        # By the slot in which this step is made. One past the window, it is not made at all.
        taking.append(np.append(cost[window.start : window.stop, step] + to_go[1:], final[step]))
        to_go = np.minimum.accumulate(taking[-1][::-1])[::-1]
    slots: list[int] = []
    for options in reversed(taking):
        free = slots[-1] + 1 if slots else 0
        slot = 0 if at_once and not slots else free + int(options[free:].argmin())
        if slot == len(window):
            break
        slots.append(slot)
    return [window.start + slot for slot in slots]


class Induction:
    """The cheapest way through a window.

    `cost` is by slot, choice and progress so far: the first choice makes one step, the second two, and so on.
    `final` is the cost of ending with each amount of progress.
    """

    def __init__(self, task: Task[Job], window: range, cost: Floats, final: Floats) -> None:
        self._task, self._window, self._cost = task, window, cost
        self._run_end: list[int] = task.run_end.tolist()
        self._pause_end: list[int] = task.pause_end.tolist()
        self._never = np.full(len(final), np.inf)
        # A view of `_following` for each choice, which is infinite where that choice would go too far.
        padded = np.full(len(final) + cost.shape[1], np.inf)
        self._following = padded[: len(final)]
        self._reached = sliding_window_view(padded, len(final))[1:]
        self._off = {window.stop: final}
        self._on = {window.stop: final}
        self._going_on: dict[int, Floats] = {}
        """The cost to go of being on in a slot, and free to pause after it."""
        self._starting: dict[int, list[Floats]] = {}
        """The values of the shortest run from each slot."""
        for slot in reversed(window):
            self._going_on[slot] = self._least(slot, self._on[slot + 1])
            self._starting[slot] = self._run_values(slot, self._run_end[slot])
            self._off[slot] = np.minimum(self._off[slot + 1], self._starting[slot][0])
            self._on[slot] = np.minimum(self._paused(slot), self._going_on[slot])

    def path(self, *, at_once: bool = False) -> list[tuple[int, int, int]] | None:
        """Return the slot, the progress before it and the choice for each slot that is on; None if there is no way."""
        task, slot, progress = self._task, self._window.start, 0
        is_on = task.running_hours is not None
        path: list[tuple[int, int, int]] = []
        if at_once and (slot != 0 or not self._window):
            return None
        if is_on and slot > 0:
            slot, is_on = self._pause_end[0], False
        forced = at_once or task.owed_slots > 0
        if forced and self._window.start > 0:
            return None
        while slot < self._window.stop:
            values = self._run_values(slot, slot + 1) if is_on and not forced else self._starting[slot]
            if forced and not np.isfinite(values[0][progress]):
                return None
            if not forced and (self._paused(slot) if is_on else self._off[slot + 1])[progress] < values[0][progress]:
                slot, is_on = self._pause_end[slot] if is_on else slot + 1, False
                continue
            for following in values[1:]:
                choice = int(self._options(slot, following)[:, progress].argmin())
                path.append((slot, progress, choice))
                slot, progress = slot + 1, progress + choice + 1
            is_on, forced = True, False
        return path

    def _paused(self, slot: int) -> Floats:
        return self._off[min(self._pause_end[slot], self._window.stop)]

    def _run_values(self, start: int, end: int) -> list[Floats]:
        """Return the cost to go from each slot of an unbroken run, and from its end."""
        if end > self._window.stop:
            return [self._never]
        values = [self._on[end], self._going_on[end - 1]]
        for slot in reversed(range(start, end - 1)):
            values.append(self._least(slot, values[-1]))
        return values[::-1]

    def _options(self, slot: int, following: Floats) -> Floats:
        self._following[:] = following
        options: Floats = self._cost[slot] + self._reached
        return options

    def _least(self, slot: int, following: Floats) -> Floats:
        options = self._options(slot, following)
        least: Floats = options[0] if len(options) == 1 else np.minimum.reduce(options)
        return least
