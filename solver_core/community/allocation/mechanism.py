"""The allocation (2.21) and the Clarke payments (2.24)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from .certificate import certify
from .network import Network
from .optimum import Optimum, solve
from .outcome import Allocation
from .problem import Problem, User
from .sharing import evenly
from .stretches import in_stretches


def allocate(
    problem: Problem, *, concentrated: bool = False, report: Callable[[int, int], None] = lambda _done, _total: None
) -> Allocation:
    """Hold a round. Raise a `ScenarioError` for a declaration that cannot be met, or an `AllocationError`.

    Equally priced slots are shared evenly, or with `concentrated` so that tasks run at full power in few stretches.
    `report` is told the payments that are done, and how many there are.
    """
    problem.check()
    network = Network.of(problem)
    optimum = solve(network)
    optimum = replace(optimum, flow=evenly(network, optimum))
    flow = in_stretches(network, optimum) if concentrated else optimum.flow
    certify(network, flow, optimum.prices)
    return Allocation.of(problem, network, flow, optimum.prices, _payments(problem, network, optimum, report))


def _payments(problem: Problem, network: Network, optimum: Optimum, report: Callable[[int, int], None]) -> Floats:
    """Return what each user's presence costs the others and the provider. Equal declarations share one solve."""
    utility, cost = network.utility(optimum.flow.sum(axis=0)), network.cost(network.load(optimum.flow))
    draws = network.by_user(optimum.flow).sum(axis=1) > 0
    known: dict[User, float] = {}
    payments = np.zeros(network.users)
    for index, user in enumerate(problem.users):
        declaration = replace(user, name="")
        if draws[index] and declaration not in known:
            others = network.without(index)
            flow = solve(others, optimum).flow
            gained = (others.utility(flow.sum(axis=0)) - utility)[network.owner != index].sum()
            known[declaration] = gained + (cost - others.cost(others.load(flow))).sum()
        payments[index] = known.get(declaration, 0.0)
        report(index + 1, network.users)
    return payments
