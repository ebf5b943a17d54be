"""The decisions of a plan, and how good they are."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask

NOISE_KWH = 1e-5


def tolerance(cost: float) -> float:
    """Return how far above the best possible cost a plan may be, and still be called optimal."""
    return max(0.02, 0.005 * abs(cost))


@dataclass(frozen=True)
class Placement:
    """Where a job is on, and what it draws."""

    on: Mask
    power_kw: Floats

    @classmethod
    def of(cls, slots: int, on: Ints | range = range(0), power_kw: Floats | float = 0.0) -> "Placement":
        """Put powers in the given slots. With none, the job does not run."""
        placement = cls(np.zeros(slots, dtype=bool), np.zeros(slots))
        placement.on[on] = True
        placement.power_kw[on] = power_kw
        return placement

    @property
    def extent(self) -> range:
        """The slots from its first to its last."""
        slots = np.flatnonzero(self.on)
        return range(slots[0], slots[-1] + 1) if slots.size else range(0)


class Orders(NamedTuple):
    """A battery's mode in each slot, as its place in `MODES`, and the power that a forced one is given."""

    modes: Ints
    set_kw: Floats


@dataclass(frozen=True)
class Draft:
    """The decisions of a plan. All else follows from them."""

    jobs: Mapping[str, Placement]
    battery_kw: Mapping[str, Floats]
    curtailed_kw: Floats
    orders: Mapping[str, Orders] = field(default_factory=dict)
    """Until a battery that has modes also has orders, its powers are only a guide."""


class Score(NamedTuple):
    """How good a draft is, the most important first. `objective` is the cost plus the jobs' preferences."""

    over_limit_kwh: float
    unmet_kwh: float
    objective: float

    def beats(self, other: "Score") -> bool:
        """Tell whether this is better by more than rounding."""
        for mine, theirs, noise in zip(self, other, (NOISE_KWH, NOISE_KWH, 1e-9), strict=True):
            if abs(mine - theirs) > noise:
                return mine < theirs
        return False

    def is_within(self, ideal: "Score", extra_cost: float) -> bool:
        """Tell whether this falls no shorter than an ideal, and costs at most `extra_cost` more."""
        return not ideal._replace(objective=ideal.objective + extra_cost).beats(self)

    def falls_shorter_than(self, other: "Score") -> bool:
        """Tell whether this is worse in what comes before money: the limits, and then the energy asked for."""
        return not self.is_within(other, np.inf)
