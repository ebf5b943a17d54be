"""What the rest of the horizon costs, by what the batteries hold and what they were last told: backward induction."""

import numpy as np

from .arrays import Floats

DIGITS = 7
"""Levels are rounded, so that a last digit cannot carry one over the edge of a steep penalty."""


class CostToGo:
    """The cost after each slot, as its mean over the ways that days can go.

    It is known at a few levels, and linear between them. Each option, day and slot has a curve of its own. The curves
    are laid end to end along the axis of the level, so that one call of `np.interp` reads many of them.
    """

    def __init__(self, known_kwh: Floats, costs: Floats, after_kwh: Floats, change_costs: Floats) -> None:
        """Work back from the last slot, which is the last axis of every array.

        `known_kwh` are the rising levels to value after each slot. From each of those before it, a slot has `costs`
        by option, day and level, and leads to `after_kwh` by option, day, flicker and level. `change_costs` are by
        the option before and the option.
        """
        self._known_kwh = known_kwh = known_kwh.round(DIGITS)
        options, days, flickers, levels, slots = after_kwh.shape
        length = known_kwh.max() - known_kwh.min() + 1

        starts = length * np.arange(options * days).reshape(options, days, 1)
        laid_kwh = (starts + known_kwh.T[:, np.newaxis, np.newaxis]).reshape(slots, -1)
        wanted_kwh = np.add(self._within(after_kwh, slice(None)).transpose(4, 2, 0, 1, 3), starts, order="C")
        costs, change_costs = np.moveaxis(costs, -1, 0), change_costs.T[..., np.newaxis, np.newaxis]
        values = np.zeros((slots, options, days, levels))
        for slot in range(slots - 1, 0, -1):
            to_go = np.interp(wanted_kwh[slot], laid_kwh[slot], values[slot].ravel())
            by_option = costs[slot] + to_go.sum(axis=0) / flickers
            values[slot - 1] = (change_costs[slot] + by_option[:, np.newaxis]).min(axis=0)

        self._starts = length * np.arange(slots * options).reshape(slots, options).T[:, np.newaxis]
        self._laid_kwh = (self._starts.transpose(2, 0, 1) + known_kwh.T[:, np.newaxis]).ravel()
        self._values = values.mean(axis=2).ravel()

    def at(self, after_kwh: Floats, slots: slice) -> Floats:
        """Return the cost after some slots, from the levels that they end at, by option, load and slot."""
        wanted_kwh = self._within(after_kwh, slots) + self._starts[..., slots]
        return np.asarray(np.interp(wanted_kwh, self._laid_kwh, self._values))

    def _within(self, kwh: Floats, slots: slice) -> Floats:
        """Keep levels on their own curves."""
        low_kwh, high_kwh = self._known_kwh[0, slots], self._known_kwh[-1, slots]
        kwh = kwh.round(DIGITS)
        return np.clip(kwh, low_kwh, high_kwh, out=kwh)
