"""Shifting the parts' energy between slots until each slot has its total: a maximum flow, by push and relabel.

Only the slots are nodes. A push moves all parts at once and in proportion, so equal parts stay equal.
"""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints

PRECISION = 1e-12
"""The share of all energy by which a slot may miss its total."""
UNREACHED = -1


def refill(flow: Floats, capacity: Floats, taken: Floats) -> None:
    """Give each part its energy, by scaling either its flow or the room above it."""
    has = flow.sum(axis=0)
    lacks, room = taken - has, capacity.sum(axis=0) - has
    kept = np.divide(taken, has, out=np.ones_like(has), where=lacks < 0)
    filled = np.minimum(np.divide(lacks, room, out=np.zeros_like(has), where=(lacks > 0) & (room > 0)), 1)
    flow *= kept - filled
    flow += capacity * filled


def route(flow: Floats, capacity: Floats, totals: Floats) -> NDArray[np.bool_]:
    """Shift as much as can be. Return the slots on the short side of a minimum cut: none, if all have their total."""
    sums = flow.sum(axis=1)
    excess, tolerance = sums - totals, PRECISION * float(sums.sum())
    room = np.maximum(capacity - flow, 0)
    dust = tolerance / max(flow.shape[1], 1)
    while excess.max() > tolerance and excess.min() < -tolerance:
        links = (flow > dust).astype(np.float32) @ (room > dust).astype(np.float32).T
        distance = _distances(links > 0, excess < -tolerance)
        if not (excess[distance > 0] > tolerance).any():
            return np.asarray(distance != UNREACHED)
        excess = np.array(_push(flow, room, excess.tolist(), links, distance, tolerance))
    return np.zeros(len(totals), bool)


def _distances(linked: NDArray[np.bool_], short: NDArray[np.bool_]) -> Ints:
    """Count the pushes from each slot to the nearest one that is short."""
    distance = np.where(short, 0, UNREACHED)
    front, steps = short, 0
    while front.any():
        steps += 1
        front = linked[:, front].any(axis=1) & (distance == UNREACHED)
        distance[front] = steps
    return distance


def _push(
    flow: Floats, room: Floats, excess: list[float], links: NDArray[np.float32], distance: Ints, tolerance: float
) -> list[float]:
    """Pass each slot's excess on, the farthest first. Some stays only where the slot is farther away afterwards."""
    nearer = (distance[:, None] - 1 == distance) & (links > 0)
    widest_first = np.argsort(np.where(nearer, -links, 0), axis=1, kind="stable")
    counts, steps = nearer.sum(axis=1).tolist(), distance.tolist()
    flows, rooms = list(flow), list(room)
    for source in np.argsort(-distance, kind="stable")[: np.count_nonzero(distance > 0)].tolist():
        for sink in widest_first[source, : counts[source]].tolist():
            if excess[source] <= tolerance:
                break
            amount = excess[source] if steps[sink] else min(excess[source], -excess[sink])
            if amount <= tolerance:
                continue
            moved = np.minimum(flows[source], rooms[sink])
            if (possible := float(moved.sum())) > amount:
                moved *= amount / possible
            elif not (amount := possible):
                continue
            flows[source] -= moved
            rooms[source] += moved
            flows[sink] += moved
            rooms[sink] -= moved
            excess[source] -= amount
            excess[sink] += amount
    return excess
