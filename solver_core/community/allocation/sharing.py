"""The even way to share the optimum, which itself fixes only each slot's total and each part's energy."""

import numpy as np
import scipy

from ...arrays import Floats
from .network import Network
from .optimum import Optimum
from .routing import refill, route

ROUNDS = 40
SURE = 30.0
"""The log-odds that stand for all or nothing."""


def evenly(network: Network, optimum: Optimum) -> Floats:
    """Return a best flow in which every part is spread over all the slots that it may use at their price."""
    flow = optimum.flow.copy()
    for level in optimum.levels:
        if len(level.slots) > 1:
            block = np.ix_(level.slots, np.flatnonzero((level.taken > 0) & (level.taken < level.width)))
            flow[block] = spread(flow[block], network.capacity[block])
    return flow


def spread(flow: Floats, capacity: Floats) -> Floats:
    """Return a flow with the same sums, close to the one of greatest entropy.

    In that one, the log-odds of the share of a capacity that is used are a slot's term plus a part's.
    """
    totals, taken = flow.sum(axis=1), flow.sum(axis=0)
    odds = np.zeros_like(flow)
    sides = [(axis, capacity.sum(axis=axis), sums) for axis, sums in ((1, totals), (0, taken))]
    for _ in range(ROUNDS):
        for axis, full, sums in sides:
            now = (capacity * scipy.special.expit(odds)).sum(axis=axis)
            odds += np.expand_dims(_log_odds(sums, full) - _log_odds(now, full), axis)
    even: Floats = capacity * scipy.special.expit(odds)
    refill(even, capacity, taken)
    route(even, capacity, totals)
    return even


def _log_odds(used: Floats, full: Floats) -> Floats:
    share = np.clip(
        np.divide(used, full, out=np.zeros_like(used), where=full > 0),
        scipy.special.expit(-SURE),
        scipy.special.expit(SURE),
    )
    odds: Floats = scipy.special.logit(share)
    return odds
