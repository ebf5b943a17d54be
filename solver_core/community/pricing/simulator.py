"""The system simulator unit of 4.4: a whole community's answer to tariffs, worked out by any executor."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from itertools import tee
from typing import Any, TypeVar

import numpy as np

from ...arrays import Floats
from .direct_control import lowest_loads
from .outcome import TariffOutcome
from .shards import CommunitySample, RandomStream, Shard, live, pieces, population_of, shards_of
from .statistics import Statistics
from .weights import fit_weights

TASK_SIZE = 4000
"""The most days of single homes in a task, over all its tariffs. Larger arrays fall out of the processor's cache."""
MOST_WAITING = 1024
FITTING_HOMES = 300

R = TypeVar("R")


@dataclass(frozen=True)
class Simulator:
    """It holds no homes, only sums over them. Without an executor it works in the caller's thread."""

    statistics: Statistics
    seed: int = 0
    executor: Executor | None = None

    def weights(self, rates: Floats) -> Floats:
        """Return θ under a tariff. It is fitted on homes of its own, whose number is the same for any community."""
        population = population_of(self.statistics)
        homes = Shard(
            self.statistics, self.seed, CommunitySample(RandomStream.WEIGHTS, 1), range(1), range(FITTING_HOMES)
        )
        return fit_weights(population, homes.draw(), population.from_midnight(rates))

    def scheduled(self, rates: Floats, sample: CommunitySample) -> TariffOutcome:
        """Return what homes do that schedule under one tariff, with weights that are fitted for it."""
        return self.compare(rates[None], sample, self.weights(rates))[0]

    def uncontrolled(self, rates: Floats, sample: CommunitySample) -> TariffOutcome:
        """Return what homes do and pay that start each appliance when it is requested."""
        return self.compare(rates[None], sample, None)[0]

    def compare(self, rates: Floats, sample: CommunitySample, weights: Floats | None) -> list[TariffOutcome]:
        """Return what the very same homes do under each of several tariffs."""
        places, tasks = tee(
            (shard, slice(some.start, some.stop))
            for shard in shards_of(self.statistics, self.seed, sample)
            for some in pieces(len(rates), TASK_SIZE // (len(shard.days) * len(shard.homes)))
        )
        results = self._map(live, ((shard, rates[some], weights) for shard, some in tasks))
        sums_kw = np.zeros((2, len(rates), sample.days, self.statistics.slots))
        for (shard, some), result in zip(places, results, strict=True):
            sums_kw[:, some, shard.days.start : shard.days.stop] += result
        return [TariffOutcome(*each) for each in zip(rates, *sums_kw / self.statistics.homes, strict=True)]

    def bound(self, sample: CommunitySample) -> Floats:
        """Return the mean home's load on each day under the best direct control. All homes must fit in one shard."""
        shards = list(shards_of(self.statistics, self.seed, sample))
        if len(shards[0].homes) < self.statistics.homes:
            raise ValueError(f"{self.statistics.homes} homes are too many for the bound, which needs all in one place")
        return np.vstack(list(self._map(lowest_loads, ((shard,) for shard in shards)))) / self.statistics.homes

    def _map(self, work: Callable[..., R], tasks: Iterable[tuple[Any, ...]]) -> Iterator[R]:
        """Like `Executor.map`, which however submits all tasks at once."""
        if self.executor is None:
            yield from (work(*task) for task in tasks)
            return
        waiting: deque[Future[R]] = deque()
        try:
            for task in tasks:
                waiting.append(self.executor.submit(work, *task))
                if len(waiting) == MOST_WAITING:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            for future in waiting:
                future.cancel()
