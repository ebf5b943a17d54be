"""A designed tariff among homes that run the real `exact` scheduler, in place of the simulator.

A day of 50 such homes takes a thousand times as long as a simulated one, so there are few. Two things make up for it.
Homes do not affect each other, so their days can be regrouped into many days of a street. And the simulator runs the
same days as a control variate, so that only its error has to be measured, which varies far less than a PAR does.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from solver_core.arrays import Floats
from solver_core.community.pricing.household import simulate, uncontrolled
from solver_core.community.pricing.outcome import peak_to_average
from solver_core.community.pricing.population import Population, Requests
from solver_core.community.pricing.rates import cost_per_hour, rates_of
from solver_core.community.pricing.shards import population_of
from solver_core.community.pricing.simulator import Simulator
from solver_core.community.tariff import Tariff
from solver_core.model import BlockRate, Series

from ..day import StudyDay, load_of
from ..household import FIRST_HOUR

REGROUPINGS = 1000
HALVINGS = 60


@dataclass(frozen=True)
class DayPrices:
    """A community's tariff over the thesis's day."""

    price: Series
    block_rate: BlockRate

    @classmethod
    def of(cls, tariff: Tariff) -> "DayPrices":
        """Turn a tariff from midnight into one that begins at 06:00."""
        price, block_price, threshold_kw = map(tuple, np.roll(rates_of(tariff), -FIRST_HOUR, axis=1).tolist())
        return cls(price, BlockRate(threshold_kw, block_price))


def live(tariffs: Mapping[str, Tariff], day: StudyDay) -> dict[str, Series]:
    """Return one home's load under each tariff, by Algorithm 3.1."""
    return {name: load_of(day.online(DayPrices.of(tariff))) for name, tariff in tariffs.items()}


def requests_of(days: Sequence[StudyDay], population: Population) -> Requests:
    """Return the same requests for the simulator."""
    named = [{each.appliance.name: (each.arrival, each.length, each.deadline) for each in day.requests} for day in days]
    table = np.array([[home[turn.name] for home in named] for turn in population.turns])
    return Requests(table[..., 0], table[..., 1], table[..., 2], np.ones(len(days)))


def measure(
    simulator: Simulator, tariff: Tariff, days: Sequence[StudyDay], loads_kw: Sequence[Series], simulated_par: float
) -> dict[str, float]:
    """Return the figures of real homes under a tariff. `simulated_par` is the simulator's own, over many days."""
    population, homes = population_of(simulator.statistics), simulator.statistics.homes
    requests, rates = requests_of(days, population), population.from_midnight(rates_of(tariff))
    real_kw = np.array(loads_kw)
    simulated_kw = simulate(population, requests, rates[None], simulator.weights(rates_of(tariff))).load_kw[0]
    rng = np.random.default_rng(simulator.seed)

    def excess(among: Floats) -> float:
        real, simulated = _regrouped_pars(among, homes, rng)
        return float(real - simulated)

    def par_as_drawn(load_kw: Floats) -> float:
        return float(peak_to_average(load_kw.reshape(-1, homes, population.slots).sum(axis=1)).mean())

    pairs = np.array([real_kw, simulated_kw])
    # Half-sampling: the spread of random halves estimates the standard error of the whole sample.
    halves = [excess(pairs[:, rng.permutation(len(days))[: len(days) // 2]]) for _ in range(HALVINGS)]
    return {
        "par": simulated_par + excess(pairs),
        "par_error": float(np.std(halves, ddof=1)),
        "bill": float(cost_per_hour(rates, real_kw).sum(axis=1).mean()),
        "par_as_drawn": par_as_drawn(real_kw),
        "none_as_drawn": par_as_drawn(uncontrolled(population, requests).load_kw[0]),
    }


def _regrouped_pars(loads_kw: Floats, homes: int, rng: Generator) -> Floats:
    """Return each set of loads' mean PAR over random streets. All sets use the same draws of homes."""
    streets = rng.permuted(np.tile(np.arange(loads_kw.shape[1]) < homes, (REGROUPINGS, 1)), axis=1)
    return np.asarray(peak_to_average(streets @ loads_kw).mean(axis=-1))
