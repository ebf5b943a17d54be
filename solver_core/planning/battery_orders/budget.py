"""The changes that each battery has left, as a plan spends them.

The budget is no part of an induction's state. When it runs out, the induction is made again with a price on each
change: a Lagrange multiplier, which keeps the changes that save most.
"""

import numpy as np

from ...arrays import Floats
from ..problem.storage import AUTO
from .options import OrderOptions


class Budget:
    """Follows one pass through the slots."""

    def __init__(self, options: OrderOptions) -> None:
        self.ran_out = False
        """Whether the best option has ever been one that could not be afforded."""
        self._options, self._writes = options, options.writes()
        self._left = [each.battery.changes.left or 0.0 for each in options.batteries]

    def take_best(self, slot: int, before: int, ratings: Floats) -> int:
        """Return the best-rated option that the batteries can afford, and spend what it takes."""
        overdrawn = np.zeros(len(ratings))
        for index, storage in enumerate(self._options.batteries):
            if slot < storage.budget_slots and self._left[index] < 1:
                # A return to `auto` is always possible.
                is_away = self._options.orders[index].modes[slot] != AUTO
                overdrawn += self._writes[index][slot, before] * is_away
        option = int(ratings.argmin())
        if overdrawn[option]:
            self.ran_out = True
            option = int(np.lexsort((ratings, overdrawn))[0])
        for index, writes in enumerate(self._writes):
            self._left[index] -= writes[slot, before, option]
        return option
