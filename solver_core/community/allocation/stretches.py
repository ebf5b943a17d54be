"""The way to share the optimum that on/off appliances can follow: each task at full power, in few stretches.

Each task is first given one run of slots, so that together the runs come close to the slots' totals. A transportation
problem then meets the totals exactly, at a cost that grows with the distance from the middle of each run. Its answer is
a vertex, so all but a few of its flows are 0 or full.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import sparse

from ...arrays import Floats, Ints
from .certificate import AllocationError
from .network import Network
from .optimum import Optimum
from .routing import refill, route
from .sharing import spread

SWEEPS = 4
START_COST = 1.0
"""What one more stretch counts for, against missing one slot's total by the task's full power."""


@dataclass(frozen=True)
class _Runs:
    """The ways to run one task in consecutive open slots of a level, with a row for each."""

    flows: Floats
    costs: Floats

    @classmethod
    def of(cls, capacity: Floats, energy: float, slots: Ints, elsewhere: Floats) -> "_Runs":
        """List the runs that begin with a full slot or end with one. `elsewhere` is its flow in other levels."""
        after = np.cumsum(capacity)
        before, spare = after - capacity, after[-1] - energy
        skipped = np.concatenate([before, after - energy])
        skipped = np.unique(np.clip(skipped, 0, max(spare, 0)))[:, None]
        flows = np.maximum(np.minimum(after, skipped + energy) - np.maximum(before, skipped), 0)
        running = np.tile(np.concatenate([[False], elsewhere > 0]), (len(flows), 1))
        running[:, slots + 1] = flows > 1e-9 * energy
        starts = (running[:, 1:] & ~running[:, :-1]).sum(axis=1)
        return cls(flows, (flows**2).sum(axis=1) + START_COST * flows.max() ** 2 * starts)

    def best(self, miss: Floats) -> Floats:
        """Return the run that leaves the least squared miss of the totals."""
        run: Floats = self.flows[np.argmin(self.costs + 2 * self.flows @ miss)]
        return run


def in_stretches(network: Network, optimum: Optimum) -> Floats:
    """Return a best flow in which the tasks are concentrated. The users' own parts stay spread over the rest."""
    flow = optimum.flow.copy()
    for level in optimum.levels:
        parts = np.flatnonzero((level.taken > 0) & (level.taken < level.width))
        own = int(np.searchsorted(parts, network.users))
        if len(level.slots) == 1 or own == len(parts):
            continue
        block = np.ix_(level.slots, parts)
        even, capacity = flow[block], network.capacity[block]
        runs = [
            _Runs.of(capacity[:, column], level.taken[part], level.slots, flow[:, part])
            for column, part in enumerate(parts[own:], own)
        ]
        shared = _transport(even, capacity, _distances(_choose(runs, even[:, own:]), own))
        shared[:, :own] = spread(shared[:, :own], capacity[:, :own])
        flow[block] = shared
    return flow


def _choose(runs: list[_Runs], even: Floats) -> Floats:
    """Replace each task's even flow by its best run, the largest task first, and then let each choose again."""
    chosen, miss = even.T.copy(), np.zeros(len(even))
    for _ in range(SWEEPS):
        for task in np.argsort(-even.sum(axis=0), kind="stable").tolist():
            miss -= chosen[task]
            chosen[task] = runs[task].best(miss)
            miss += chosen[task]
    return chosen.T


def _distances(chosen: Floats, own: int) -> Floats:
    """Return the cost of each flow: nothing for the own parts, and for a task one that is as steep at any run's end."""
    rank = np.arange(len(chosen))[:, None]
    middle = (rank * chosen).sum(axis=0) / chosen.sum(axis=0)
    length = chosen.sum(axis=0) / chosen.max(axis=0)
    return np.hstack([np.zeros((len(chosen), own)), (rank - middle) ** 2 / length])


def _transport(flow: Floats, capacity: Floats, costs: Floats) -> Floats:
    """Return the cheapest flow with the same sums."""
    totals, taken = flow.sum(axis=1), flow.sum(axis=0)
    slots, parts = np.nonzero(capacity)
    edges, unit = np.arange(len(slots)), taken.mean()
    # scipy 1.14 passes only 32-bit indices to HiGHS.
    places = np.array([np.concatenate([slots, len(totals) + parts]), np.tile(edges, 2)], np.int32)
    sums = sparse.csr_array((np.ones(2 * len(edges)), (places[0], places[1])))
    wanted = np.concatenate([totals, taken]) / unit
    result = scipy.optimize.milp(
        costs[slots, parts],
        constraints=scipy.optimize.LinearConstraint(sums, wanted, wanted),
        bounds=scipy.optimize.Bounds(0, capacity[slots, parts] / unit),
        options={"presolve": False},
    )
    if result.x is None:
        raise AllocationError(f"the tasks could not be put into stretches: {result.message}")
    cheapest = np.zeros_like(flow)
    cheapest[slots, parts] = np.clip(result.x * unit, 0, capacity[slots, parts])
    refill(cheapest, capacity, taken)
    route(cheapest, capacity, totals)
    return cheapest
