"""The welfare optimum (2.10), by an active-set method on its dual.

A ranking of the slots gives prices. If the parts cannot deliver a level's totals, the minimum cut says which of its
slots must be cheaper. Each such split lowers the dual or adds a level, so the method ends, and at the exact optimum.
Started from the optimum of a similar problem, it needs few splits or none.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from .certificate import certify
from .levels import Level, pooled
from .network import Network
from .routing import refill, route


@dataclass(frozen=True)
class Optimum:
    """The levels from the cheapest up, and one of the flows that are best."""

    levels: list[Level]
    flow: Floats

    @property
    def prices(self) -> Floats:
        """The clearing price of each slot."""
        prices = np.empty(len(self.flow))
        for level in self.levels:
            prices[level.slots] = level.price
        return prices


def solve(network: Network, near: Optimum | None = None) -> Optimum:
    """Return the certified optimum. `near` is that of a network with the same capacities."""
    if near is None:
        width = network.capacity.sum(axis=0)
        levels = [Level.cleared(network, np.arange(len(network.a)), np.zeros_like(width), width)]
        flow = np.zeros_like(network.capacity)
    else:
        levels = pooled(network, (Level.cleared(network, each.slots, each.below, each.width) for each in near.levels))
        flow = near.flow.copy()

    routed: set[Level] = set()
    rankings = set()
    # A ranking comes round again when nothing was split, or when a split was only rounding.
    while (ranking := tuple(level.slots.tobytes() for level in levels)) not in rankings or set(levels) - routed:
        may_split = ranking not in rankings
        rankings.add(ranking)
        finer = []
        for level in levels:
            pieces = [level] if level in routed else _deliver(network, level, flow)
            finer += pieces if may_split else [level]
        routed = set(levels)
        levels = pooled(network, finer)

    optimum = Optimum(levels, flow)
    certify(network, flow, optimum.prices)
    return optimum


def _deliver(network: Network, level: Level, flow: Floats) -> list[Level]:
    """Put a level's energy into the flow. Return the level, or its two halves if its slots need different prices."""
    slots = level.slots
    if len(slots) == 1:
        flow[slots[0]] = level.taken
        return [level]
    block, capacity = flow[slots], network.capacity[slots]
    refill(block, capacity, level.taken)
    short = route(block, capacity, level.supply(network))
    flow[slots] = block
    return level.split(network, slots[short], slots[~short]) if short.any() else [level]
