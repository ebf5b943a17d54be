"""The price control unit, Algorithm 4.1: stochastic approximation by FDPS or SPPS."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from ...arrays import Floats
from .billing import levelled
from .bounds import TariffBounds
from .outcome import TariffOutcome, peak_to_average
from .shards import CommunitySample, RandomStream
from .simulator import Simulator

ALPHA, GAMMA = 0.602, 0.101
STABILITY = 0.1
"""A of (4.12), as a share of the steps."""
SHARPNESS = 8.0
"""The peak itself would tell nothing about the slots that come next, so the search lowers this p-norm of the load."""
LONGEST_MOVE = 2.0
"""In perturbations."""
HOME_DAYS = 200
"""Each step draws as many new days as it takes to have this many days of single homes."""


class DesignMethod(StrEnum):
    """How the gradient is estimated."""

    FDPS = "fdps"
    """One number at a time, (4.11)."""
    SPPS = "spps"
    """All at once in a random direction, (4.13)."""


@dataclass(frozen=True)
class Tuning:
    """What suits a method."""

    steps: int
    first_move: float
    """In perturbations. It sets the gain of (4.12), which is this over the size of the latest gradients."""
    memory: float
    """How much of that size a step keeps."""
    refit_every: int
    """Steps between two fits of θ."""


TUNINGS = {DesignMethod.FDPS: Tuning(120, 0.7, 0.5, 2), DesignMethod.SPPS: Tuning(1600, 0.3, 0.9, 25)}


def gains(step: int, steps: int) -> tuple[float, float]:
    """Return the step size and the perturbation of (4.12), as shares of those in the first step."""
    stability = STABILITY * steps
    return ((1 + stability) / (step + 1 + stability)) ** ALPHA, (step + 1) ** -GAMMA


@dataclass(frozen=True)
class Search:
    """The search for rates that lower the peak, within bounds and at a given mean bill."""

    simulator: Simulator
    bounds: TariffBounds
    bill: float
    perturbation: Floats
    """c of (4.12) for each of the rates, which is also the unit in which they move."""
    method: DesignMethod

    def run(self, rates: Floats, steps: int) -> Iterator[tuple[Floats, float]]:
        """Yield the rates after each step of (4.10), and the PAR that was measured in it."""
        tuning = TUNINGS[self.method]
        estimate = self.finite_differences if self.method is DesignMethod.FDPS else self.simultaneous_perturbation
        days = -(-HOME_DAYS // self.simulator.statistics.homes)
        mean_square = 0.0
        for step in range(steps):
            if step % tuning.refit_every == 0:
                weights = self.simulator.weights(rates)
            move, size = gains(step, steps)
            seed = np.random.SeedSequence(self.simulator.seed, spawn_key=(int(RandomStream.DIRECTION), step))
            signs = np.random.default_rng(seed).choice([-1.0, 1.0], rates.shape)
            gradient, outcome = estimate(rates, signs * size, CommunitySample(RandomStream.STEP, days, step), weights)

            square = float(np.mean(gradient**2))
            smoothed = tuning.memory * mean_square + (1 - tuning.memory) * square
            mean_square = smoothed if mean_square else square
            change = tuning.first_move * move * gradient / (np.sqrt(mean_square) or 1.0)
            # The bill is levelled where it was measured, and the step is taken from there.
            rates = levelled(replace(outcome, rates=rates), self.bill, self.bounds)
            rates = self.bounds.project(rates - change.clip(-LONGEST_MOVE, LONGEST_MOVE) * self.perturbation)
            yield rates, outcome.par

    def finite_differences(
        self, rates: Floats, sizes: Floats, days: CommunitySample, weights: Floats
    ) -> tuple[Floats, TariffOutcome]:
        """Return the gradient of (4.11), and the outcome at `rates`. Next to a bound, the difference is inwards."""
        reached = rates + sizes * self.perturbation
        sizes = np.where((reached < self.bounds.low) | (reached > self.bounds.high), -sizes, sizes)
        free = np.flatnonzero(self.perturbation)
        changes = np.diag((sizes * self.perturbation).ravel())[free].reshape(-1, *rates.shape)
        tried = np.concatenate([rates[None], self.bounds.project(rates + changes)])
        outcomes = self.simulator.compare(tried, days, weights)
        peaks = np.array([_peak(each) for each in outcomes])
        differences = np.zeros(rates.size)
        differences[free] = peaks[1:] - peaks[0]
        return differences.reshape(rates.shape) / sizes, outcomes[0]

    def simultaneous_perturbation(
        self, rates: Floats, sizes: Floats, days: CommunitySample, weights: Floats
    ) -> tuple[Floats, TariffOutcome]:
        """Return the gradient of (4.13), and the outcome on one side."""
        change = sizes * self.perturbation
        plus, minus = self.simulator.compare(
            self.bounds.project(np.array([rates + change, rates - change])), days, weights
        )
        return (_peak(plus) - _peak(minus)) / (2 * sizes), plus


def _peak(outcome: TariffOutcome) -> float:
    """Return Q of (4.9), smoothed."""
    return float(peak_to_average(outcome.load_kw, SHARPNESS).mean())
