"""The weights θ of the simulator's cost-to-go, fitted by least squares: (4.27).

The basis function φ of a later slot is what a home's plan adds to that slot's cost, (4.23). The value V that it should
predict is what the same requests did add to the cost of all later slots, once the rest of the day had come.
"""

import numpy as np

from ...arrays import Floats
from .household import simulate
from .population import Population, Requests
from .rates import BLOCK_PRICE, PRICE, cost_per_hour

ROUNDS = 2
PRIOR = 10.0
"""How hard θ is drawn towards 1, against the observations of an average slot."""


def fit_weights(population: Population, requests: Requests, rates: Floats) -> Floats:
    """Return θ under one tariff. Each round, the homes decide by the last round's weights and add observations."""
    weights = np.ones(population.slots)
    if np.array_equal(rates[PRICE], rates[BLOCK_PRICE]):
        # Without a block rate, no later request changes what a plan costs.
        return weights
    gram, moments = np.zeros((population.slots, population.slots)), np.zeros(population.slots)
    for _ in range(ROUNDS):
        basis, values = observe(population, requests, rates, weights)
        gram += basis.T @ basis
        moments += basis.T @ (values - basis.sum(axis=1))
        # The costs of neighbouring slots rise and fall together, so that (4.27) as it stands is close to singular.
        ridge = (PRIOR * np.trace(gram) / population.slots or 1.0) * np.eye(population.slots)
        weights = (1 + np.linalg.solve(gram + ridge, moments)).round(4)
    return weights


def observe(population: Population, requests: Requests, rates: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return Φ and V, with a row for each home in each slot of a day."""
    slots, homes = population.slots, requests.arrival.shape[1]
    basis, values = np.zeros((slots, homes, slots)), np.zeros((slots, homes))

    def added_cost(times: slice, load_kw: Floats, besides_kw: Floats) -> Floats:
        then = np.tile(rates, 2)[:, times]
        return (cost_per_hour(then, besides_kw + load_kw) - cost_per_hour(then, besides_kw)) * population.slot_hours

    def watch(now: int, planned_kw: Floats, expected_kw: Floats) -> None:
        if now < slots:
            end = now + planned_kw.shape[1]
            costs = added_cost(slice(now + 1, end), planned_kw[:, 1:], expected_kw[:, 1:])
            basis[now][:, np.arange(now + 1, end) % slots] = costs

    history = simulate(population, requests, rates[None], weights, watch).history[:, :, 0]
    power_kw = history * population.power_kw[:, None]
    total_kw = power_kw.sum(axis=1).T + np.outer(requests.base_share, np.resize(population.base_load_kw, len(history)))
    power_kw *= np.arange(len(history))[:, None, None] < requests.deadline
    known_kw = np.zeros_like(total_kw)
    for now in range(slots):
        turns, owners = np.nonzero(requests.arrival == now)
        np.add.at(known_kw, owners, power_kw[:, turns, owners].T)
        later = slice(now + 1, min(now + slots, len(history)))
        values[now] = added_cost(later, known_kw[:, later], (total_kw - known_kw)[:, later]).sum(axis=1)
    return basis.reshape(-1, slots), values.ravel()
