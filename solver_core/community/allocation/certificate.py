"""The proof that a flow is best, from the flow and the prices alone."""

import numpy as np

from ...arrays import Floats
from .network import Network

LARGEST_GAP = 1e-11
"""As a share of the turnover: all utility, and all energy at the sizes of its price and of `b`."""
LARGEST_BREACH = 1e-9
"""The share of a part's energy by which it may miss a bound."""


class AllocationError(ArithmeticError):
    """An answer that could not be proven right, and so is not given."""


def certify(network: Network, flow: Floats, prices: Floats) -> None:
    """Raise unless the flow keeps all bounds and its duality gap is no more than rounding.

    The gap is what the parts and the provider could still gain at these prices, each for itself. No flow has more
    welfare than this one plus the gap.
    """
    taken, load = flow.sum(axis=0), network.load(flow)
    breach = np.maximum.reduce(
        [-flow.min(axis=0), (flow - network.capacity).max(axis=0), network.least - taken, taken - network.most]
    )
    if not (breach <= LARGEST_BREACH * (taken + network.given)).all():
        raise AllocationError(f"the allocation misses a declared bound by {breach.max():.3g} kWh")

    utility = network.utility(taken)
    best, bill = _best_response(network, prices)
    users_gain = (network.utility(best) - utility + prices @ flow - bill).sum()
    providers_gain = ((prices - network.b - 2 * network.a * load) ** 2 / (4 * network.a)).sum()
    turnover = utility.sum() + (np.abs(prices) + np.abs(network.b)) @ np.abs(load)
    rounding = ((1e-14 * (np.abs(network.b) + network.a * network.floor.sum(axis=1))) ** 2 / network.a).sum()
    if not (gap := users_gain + providers_gain) <= LARGEST_GAP * turnover + rounding:
        raise AllocationError(f"the allocation may be {gap:.3g} short of the best welfare")


def _best_response(network: Network, prices: Floats) -> tuple[Floats, Floats]:
    """Return the energy that each part would buy, and its bill."""
    bought, bill = np.zeros_like(network.least), np.zeros_like(network.least)
    for price in np.unique(prices).tolist():
        more = np.minimum(np.maximum(network.wanted(price) - bought, 0), network.capacity[prices == price].sum(axis=0))
        bought += more
        bill += price * more
    return bought, bill
