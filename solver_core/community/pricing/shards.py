"""A community's days, cut into shards that a worker draws from a seed, simulates and sums.

The cuts depend only on the number of homes and days, so neither the executor nor its workers can change a result.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np

from ...arrays import Floats
from .household import simulate, uncontrolled
from .population import Population, Requests
from .rates import above_kw
from .statistics import Statistics

SHARD_SIZE = 2000
"""The most days of single homes in a shard."""


class RandomStream(IntEnum):
    """What random numbers are for. No two uses share any."""

    WEIGHTS = 0
    STEP = 1
    DIRECTION = 2
    CHOICE = 3
    JUDGEMENT = 4


@dataclass(frozen=True)
class CommunitySample:
    """Some days of a whole community."""

    use: RandomStream
    days: int
    number: int = 0
    """Tells samples of one use apart."""


@lru_cache(maxsize=4)
def population_of(statistics: Statistics) -> Population:
    """Return the population, which a worker need not prepare again for each shard."""
    return Population(statistics)


@dataclass(frozen=True)
class Shard:
    """Some homes on some days of a sample."""

    statistics: Statistics
    seed: int
    sample: CommunitySample
    days: range
    homes: range

    def draw(self) -> Requests:
        """Return its requests, with the homes of one day side by side."""
        key = (int(self.sample.use), self.sample.number, self.days.start, self.homes.start)
        random = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
        return population_of(self.statistics).draw(random, len(self.days) * len(self.homes))


def shards_of(statistics: Statistics, seed: int, sample: CommunitySample) -> Iterator[Shard]:
    """Cut a sample into shards of about one size."""
    for days in pieces(sample.days, max(SHARD_SIZE // statistics.homes, 1)):
        for homes in pieces(statistics.homes, SHARD_SIZE):
            yield Shard(statistics, seed, sample, days, homes)


def pieces(count: int, most: int) -> list[range]:
    """Cut a range into as few pieces as there can be, and as even."""
    number = -(-count // most)
    return [range(count * index // number, count * (index + 1) // number) for index in range(number)]


def live(shard: Shard, rates: Floats, weights: Floats | None) -> Floats:
    """Return the summed load, and the part above the thresholds, by tariff, day and slot from midnight.

    Without weights, the homes do not schedule.
    """
    population, requests = population_of(shard.statistics), shard.draw()
    rates = population.from_midnight(rates)
    lived = uncontrolled(population, requests) if weights is None else simulate(population, requests, rates, weights)
    load_kw = np.broadcast_to(lived.load_kw, (len(rates), len(shard.days) * len(shard.homes), population.slots))
    block_kw = [above_kw(each, kw) for each, kw in zip(rates, load_kw, strict=True)]
    shape = (2, len(rates), len(shard.days), len(shard.homes), population.slots)
    return population.to_midnight(np.array([load_kw, block_kw]).reshape(shape).sum(axis=3))
