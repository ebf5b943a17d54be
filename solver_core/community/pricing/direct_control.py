"""What direct control of every appliance could do at best: the LP relaxation of (4.6), which no tariff can beat.

It knows all requests beforehand, and may pause any of them or run it at part of its power.
"""

import numpy as np
import scipy
from scipy import sparse

from ...arrays import Floats
from ...planning import PlanningError
from .population import Population, Requests
from .shards import Shard, population_of


def lowest_loads(shard: Shard) -> Floats:
    """Return the summed load with the lowest peak for each of a shard's days, by slot from midnight."""
    population, requests, homes = population_of(shard.statistics), shard.draw(), len(shard.homes)
    days = (requests.of_homes(slice(day * homes, (day + 1) * homes)) for day in range(len(shard.days)))
    return population.to_midnight(np.array([lowest_load(population, day) for day in days]))


def lowest_load(population: Population, requests: Requests) -> Floats:
    """Return a summed load whose peak is Γ. As in the simulator, the end of the day joins its beginning."""
    slots = population.slots
    # Requests with one window and length are, once relaxed, a single one with the sum of their powers.
    made = requests.length > 0
    alike, group = np.unique(
        np.array([requests.arrival[made], (requests.deadline - requests.arrival)[made], requests.length[made]]),
        axis=1,
        return_inverse=True,
    )
    arrival, window, length = alike
    power_kw = np.bincount(group.ravel(), population.power_kw[np.nonzero(made)[0]], len(arrival))
    base_kw = requests.base_share.sum() * population.base_load_kw

    request, waited = np.nonzero(np.arange(slots) < window[:, None])
    columns, count = np.arange(len(request)), len(request)
    in_slot = sparse.csr_array((np.ones(count), ((arrival[request] + waited) % slots, columns)), shape=(slots, count))
    of_request = sparse.csr_array((np.ones(count), (request, columns)), shape=(len(arrival), count + 1))
    result = scipy.optimize.milp(
        np.append(np.zeros(count), 1.0),
        constraints=[
            scipy.optimize.LinearConstraint(
                sparse.hstack([in_slot, sparse.csr_array(-np.ones((slots, 1)))]), ub=-base_kw
            ),
            scipy.optimize.LinearConstraint(of_request, power_kw * length, power_kw * length),
        ],
        bounds=scipy.optimize.Bounds(0, np.append(power_kw[request], np.inf)),
    )
    if result.x is None:
        raise PlanningError(f"the bound's linear programme failed: {result.message}")
    return np.asarray(base_kw + in_slot @ result.x[:-1])
