"""The thesis's household: the appliances of Table 4.1, over a day of 24 hourly slots from 06:00."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from solver_core.model import BlockRate, Interruptible, MustRun, Series, Uninterruptible

FIRST_HOUR = 6
SLOTS = 24
CENTS = (5, 5, 5.5, 5.5, 6, 6, 6.5, 6.5, 7, 7, 7.5, 8, 8, 8, 7.5, 7, 6, 5.5, 5, 4.5, 4, 4, 4, 4.5)
"""A stand-in for Figure 3.3, whose values the thesis does not print."""


@dataclass(frozen=True)
class StudyTariff:
    """Hourly prices, which are `ratio` times as high for what is above a threshold, (3.10) and (3.22)."""

    threshold_kw: float = 3.5
    ratio: float = 2.0
    price: Series = tuple(cents / 100 for cents in CENTS)

    @property
    def block_rate(self) -> BlockRate:
        """The threshold and the higher price in each slot."""
        return BlockRate((self.threshold_kw,) * len(self.price), tuple(self.ratio * each for each in self.price))

    def bill(self, load_kw: Series) -> float:
        """Return what a day costs."""
        above_kw = np.maximum(np.subtract(load_kw, self.threshold_kw), 0)
        return float(np.dot(self.price, load_kw + (self.ratio - 1) * above_kw))


@dataclass(frozen=True)
class StudyAppliance:
    """It is requested once a day, at a full hour from `first_hour` to `last_hour`. Hours go on past midnight."""

    name: str
    kind: type[MustRun | Uninterruptible | Interruptible]
    energy_kwh: float
    power_kw: float
    first_hour: int
    last_hour: int

    @property
    def profile_kw(self) -> Series:
        """Its power in each slot of a run."""
        return (self.power_kw,) * round(self.energy_kwh / self.power_kw)

    @property
    def arrivals(self) -> range:
        """The slots in which it may be requested, which are those that let it finish in the day."""
        return range(self.first_hour - FIRST_HOUR, min(self.last_hour - FIRST_HOUR, SLOTS - len(self.profile_kw)) + 1)


APPLIANCES = (
    StudyAppliance("stove", Uninterruptible, 4.5, 1.5, 6, 14),
    StudyAppliance("dryer", Uninterruptible, 1, 0.5, 14, 22),
    StudyAppliance("vacuum cleaner", Uninterruptible, 2, 1, 6, 15),
    StudyAppliance("refrigerator", Interruptible, 2.5, 0.125, 6, 9),
    StudyAppliance("air conditioner", Interruptible, 4, 1, 12, 22),
    StudyAppliance("dishwasher", Interruptible, 2, 1, 15, 24),
    StudyAppliance("heater", Interruptible, 6, 1.5, 15, 27),
    StudyAppliance("water heater", Interruptible, 3, 1.5, 6, 23),
    StudyAppliance("pool pump", Interruptible, 4, 2, 12, 21),
    StudyAppliance("car", Interruptible, 10, 2.5, 16, 24),
    StudyAppliance("lighting", MustRun, 3, 0.5, 16, 24),
    StudyAppliance("television", MustRun, 1, 0.25, 16, 25),
    StudyAppliance("computer", MustRun, 1.5, 0.25, 8, 24),
    StudyAppliance("iron", MustRun, 2, 1, 6, 16),
    StudyAppliance("hairdryer", MustRun, 1, 1, 6, 13),
    StudyAppliance("other", MustRun, 6, 1.5, 6, 24),
)


@dataclass(frozen=True)
class StudyRequest:
    """An appliance may run from the slot `arrival` on, and has to be done before the slot `deadline`."""

    appliance: StudyAppliance
    arrival: int
    deadline: int

    @property
    def length(self) -> int:
        """The number of slots that it needs."""
        return len(self.appliance.profile_kw)


def draw_day(rng: Generator) -> tuple[StudyRequest, ...]:
    """Draw each appliance's arrival, and then its deadline, uniformly from the slots that let it finish in the day."""
    requests = []
    for each in APPLIANCES:
        length = len(each.profile_kw)
        arrival = int(rng.integers(each.arrivals[0], each.arrivals[-1], endpoint=True))
        last = arrival + length if each.kind is MustRun else SLOTS
        requests.append(StudyRequest(each, arrival, int(rng.integers(arrival + length, last, endpoint=True))))
    return tuple(requests)


def peak_to_average(load_kw: Series) -> float:
    """Return a day's PAR, (3.21)."""
    return max(load_kw) * len(load_kw) / sum(load_kw)
