"""What chapter 2 compares the mechanism with: three ways to sell at one price a slot."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from ...arrays import Floats
from ...model import Series
from .certificate import AllocationError
from .network import Network
from .optimum import solve
from .outcome import Allocation
from .problem import Problem, SupplyCost
from .sharing import evenly

MOST_STEPS = 200
LARGEST_REGRET = 1e-16
"""What a user may still gain in the equilibrium, as a share of the turnover."""


def price_taking(problem: Problem) -> Allocation:
    """Return the competitive equilibrium (2.12): the welfare optimum, billed at the clearing prices."""
    problem.check()
    network = Network.of(problem)
    optimum = solve(network)
    return _billed(problem, network, evenly(network, optimum), optimum.prices)


def price_anticipating(problem: Problem) -> Allocation:
    """Return the Nash equilibrium of (2.13), in which each user knows that its demand raises the price.

    The game has a concave potential: the welfare, less a * x² for each user and slot. So Newton's method on its dual
    finds the equilibrium, in place of the thesis's best responses in turn.
    """
    problem.check()
    network = Network.of(problem)
    now, step = _Answer.to(solve(network).prices, problem, network), 1.0
    for _ in range(MOST_STEPS):
        if network.a @ now.unsold**2 <= LARGEST_REGRET * now.turnover:
            return _billed(problem, network, now.flow, now.prices)
        move = -step * np.linalg.solve(now.curvature, now.unsold)
        tried = _Answer.to(now.prices + move, problem, network)
        if tried.dual <= now.dual + 0.1 * now.unsold @ move + 1e-14 * now.turnover:
            now, step = tried, min(2 * step, 1.0)
        else:
            step /= 2
    raise AllocationError("the price-anticipating users reach no equilibrium")


def peak_load_prices(problem: Problem, lowest_omega: float, highest_omega: float) -> Series:
    """Return the prices of 2.4.1, which a provider sets ahead knowing only that omega is uniform over a range.

    It expects each slot to take an equal share of what the users want at its price, and maximises that slot's revenue
    less its cost.
    """
    network = Network.of(problem)
    share = network.users / len(network.a) / problem.alpha

    def marginal_payoff(price: float, a: float, b: float) -> float:
        if price <= lowest_omega:
            wanted = markup = (lowest_omega + highest_omega) / 2 - price
        else:
            markup = (highest_omega - price) / 2
            wanted = 2 * markup**2 / (highest_omega - lowest_omega)
        return price - markup - (2 * a * share * wanted + b)

    def price(a: float, b: float) -> float:
        if b >= highest_omega or marginal_payoff(0, a, b) >= 0:
            return max(b, 0.0)
        return scipy.optimize.brentq(marginal_payoff, 0, highest_omega, args=(a, b))

    return tuple(map(price, network.a.tolist(), network.b.tolist()))


def at_posted_prices(problem: Problem, prices: Series) -> Allocation:
    """Return what users buy at prices of 0 or more that do not move. They spread it over equally priced slots."""
    problem.check()
    network, posted = Network.of(problem), np.array(prices, float)
    flow = np.zeros_like(network.capacity)
    for price in sorted(set(prices)):
        capacity = network.capacity[posted == price]
        lacks, width = network.wanted(price) - flow.sum(axis=0), capacity.sum(axis=0)
        flow[posted == price] = capacity * np.divide(lacks, width, out=np.zeros_like(width), where=width > 0).clip(0, 1)
    return _billed(problem, network, flow, posted)


def _billed(problem: Problem, network: Network, flow: Floats, prices: Floats) -> Allocation:
    return Allocation.of(problem, network, flow, prices, network.by_user(flow) @ prices)


@dataclass(frozen=True)
class _Answer:
    """The dual of the game's potential at some prices, with its gradient `unsold` and its Hessian `curvature`."""

    prices: Floats
    flow: Floats
    dual: float
    unsold: Floats
    curvature: Floats
    turnover: float

    @classmethod
    def to(cls, prices: Floats, problem: Problem, network: Network) -> "_Answer":
        """Let each user buy as though it were alone, with a supply that starts at these prices."""
        slopes, supply = 0.5 / network.a, SupplyCost(problem.supply.a, tuple(prices.tolist()))
        flow, curvature = np.zeros_like(network.capacity), np.diag(slopes) * (1 + network.users)
        dual = float(slopes @ (prices - network.b) ** 2 / 2)
        for index, user in enumerate(problem.users):
            alone = Network.of(replace(problem, supply=supply, users=(user,)))
            best = solve(alone)
            flow[:, network.owner == index] = best.flow
            dual += alone.utility(best.flow.sum(axis=0)).sum() - alone.cost(alone.load(best.flow)).sum()
            for level in best.levels:
                if level.price != 0:
                    is_elastic = 0 < level.taken[0] < level.width[0] and alone.wanted(level.price)[0] > alone.least[0]
                    own = slopes[level.slots]
                    total = own.sum() + (level.price > 0 and is_elastic) / problem.alpha
                    curvature[np.ix_(level.slots, level.slots)] -= np.outer(own, own) / total
        load, sizes = network.load(flow), np.abs(prices) + np.abs(network.b)
        turnover = network.utility(flow.sum(axis=0)).sum() + sizes @ load + 1e-12 * slopes @ sizes**2
        return cls(prices, flow, dual, slopes * (prices - network.b) - load, curvature, float(turnover))
