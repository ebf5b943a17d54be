"""The prices that are best for a given ranking of the slots.

Every part fills the cheapest slots first. So once the slots are ranked, the dual of (2.10) falls apart into one
equation for each level of equally priced slots.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from .network import Network


@dataclass(frozen=True, eq=False)
class Level:
    """Slots with one price, at which their supply meets what the parts still want after all cheaper slots."""

    slots: Ints
    below: Floats
    """Each part's capacity in the cheaper slots."""
    width: Floats
    """Each part's capacity in these."""
    price: float
    taken: Floats

    @classmethod
    def cleared(cls, network: Network, slots: Ints, below: Floats, width: Floats) -> "Level":
        """Find the price, and what each part takes."""
        slopes = 0.5 / network.a[slots]
        slope = float(slopes.sum())
        free = -float(slopes @ network.b[slots] + network.fixed[slots].sum())  # The supply is free + slope * price.

        def taken_at(price: float) -> Floats:
            taken: Floats = np.minimum(np.maximum(network.wanted(price) - below, 0), width)
            return taken

        least = taken_at(np.inf)
        price = max((float(least.sum()) - free) / slope, 0.0)
        taken = taken_at(price)
        if price == 0 and taken.sum() <= free:
            spare = taken_at(-np.inf) - taken
            missing, room = free - float(taken.sum()), float(spare.sum())
            if missing >= room:
                return cls(slots, below, width, (room - missing) / slope, taken + spare)
            return cls(slots, below, width, 0.0, taken + spare * (missing / room))

        if (keen := np.flatnonzero(taken > least)).size:
            # As the price rises by alpha, each of these takes 1 kWh less, between its two bends.
            wish = (network.omega[keen] - price) / network.alpha - network.given[keen] - below[keen]
            excess = float(taken.sum()) - free - slope * price
            price += network.alpha * _root(excess, slope * network.alpha, wish - taken[keen], wish - least[keen])
            taken = taken_at(price)
        return cls(slots, below, width, price, taken)

    def supply(self, network: Network) -> Floats:
        """Return the flow out of each slot that gives it this price. What rounding leaves over is shared out."""
        slopes = 0.5 / network.a[self.slots]
        supply = slopes * (self.price - network.b[self.slots]) - network.fixed[self.slots]
        balanced: Floats = supply + slopes * ((self.taken.sum() - supply.sum()) / slopes.sum())
        return balanced

    def split(self, network: Network, cheap: Ints, dear: Ints) -> list["Level"]:
        """Give some of the slots a price of their own."""
        first = Level.cleared(network, cheap, self.below, network.capacity[cheap].sum(axis=0))
        return [first, Level.cleared(network, dear, self.below + first.width, network.capacity[dear].sum(axis=0))]


def pooled(network: Network, levels: Iterable[Level]) -> list[Level]:
    """Join neighbouring levels until the prices rise with the rank: the pooling of adjacent violators."""
    rising: list[Level] = []
    for level in levels:
        rising.append(level)
        while len(rising) > 1 and rising[-2].price > rising[-1].price:
            upper, lower = rising.pop(), rising.pop()
            slots = np.sort(np.concatenate([lower.slots, upper.slots]))
            rising.append(Level.cleared(network, slots, lower.below, lower.width + upper.width))
    return rising


def _root(excess: float, slope: float, starts: Floats, ends: Floats) -> float:
    """Solve slope * x + sum(clip(x, starts, ends) - starts) = excess for x >= 0."""
    bends = np.concatenate([[0.0], starts, ends])
    order = np.argsort(bends, kind="stable")
    bends = bends[order]
    slopes = slope + np.cumsum(np.where(order > len(starts), -1, order > 0))
    reached = np.concatenate([[0.0], np.cumsum(slopes[:-1] * np.diff(bends))])
    last = max(int(np.searchsorted(reached, excess)) - 1, 0)
    return max(float(bends[last] + (excess - reached[last]) / slopes[last]), 0.0)
