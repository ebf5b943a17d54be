"""Random homes from a community's statistics, and the load that each expects from its sleeping appliances."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from ...arrays import Floats, Ints, Mask
from ...model import Interruptible, Modulating, MustRun
from .statistics import HOURS_A_DAY, ApplianceStatistics, Statistics

SLACK_SPREAD = 0.25
"""A request's slack is uniform within this share of the mean."""
BASE_SPREAD = 0.5
"""So is a home's base load. If all were equal, a threshold could be tuned to the watt, as for no real homes."""
POWER_STEPS = 5
"""A modulating request is simulated as this many interruptible ones, which share its power and its window."""


@dataclass(frozen=True)
class Requests:
    """A day's requests, with a row for each turn and a column for each home. Slots count from the day's beginning.

    A request may run from `arrival` on, takes `length` slots, and is done before `deadline`, which may be tomorrow.
    Where a home makes no request, its length is 0, and it arrives when the day is over.
    """

    arrival: Ints
    length: Ints
    deadline: Ints
    base_share: Floats
    """Each home's base load, as a share of the mean."""

    def of_homes(self, homes: slice) -> "Requests":
        """Return those of some of the homes."""
        return Requests(self.arrival[:, homes], self.length[:, homes], self.deadline[:, homes], self.base_share[homes])


@dataclass(frozen=True, eq=False)
class Turn:
    """The first, second or a later request of an appliance in a day. A home makes it once or not at all."""

    name: str
    kind: str
    power_kw: float
    length: float
    """In slots. A request takes the whole number above or below, so that the mean is right."""
    chances: Floats
    """Of arriving in each slot: p in (3.14)."""
    slack: Floats | None
    """The mean, in slots, by slot of arrival."""

    def draw(self, random: Generator, homes: int) -> tuple[Ints, Ints, Ints]:
        """Return each home's arrival, length and deadline."""
        slots = len(self.chances)
        when, how_long, how_patient, rounding = random.random((4, homes))
        arrival = np.searchsorted(np.cumsum(self.chances), when, side="right")
        length = np.where(arrival < slots, self.length + how_long, 0).astype(np.intp)
        if self.slack is None:
            slack = how_patient * (np.maximum(slots - arrival - length, 0) + 1)
        else:
            # The tariff repeats daily, so nothing is gained by waiting for more than a day.
            most = slots - length
            mean = np.minimum(self.slack[arrival % slots], most)
            slack = mean + np.minimum(SLACK_SPREAD * mean, most - mean) * (2 * how_patient - 1) + rounding
        return arrival, length, np.minimum(arrival + length + slack.astype(np.intp), arrival + slots)

    @property
    def may_cross(self) -> bool:
        """Whether a request may still be open when the day ends."""
        slots = len(self.chances)
        slack = 0 if self.slack is None else np.ceil(self.slack * (1 + SLACK_SPREAD))
        return bool(((np.arange(slots) + np.ceil(self.length) + slack > slots) & (self.chances > 0)).any())

    def at_once_kw(self, chances: Floats) -> Floats:
        """Return the mean power over two days, if requests with these chances start when they arrive."""
        running = np.clip(self.length - np.arange(len(chances) + 1), 0, 1)
        return np.asarray(self.power_kw * np.convolve(chances, running), dtype=float)


class Population:
    """The statistics as the simulator needs them. Its slots count from `day_ends_hour`, not from midnight."""

    def __init__(self, statistics: Statistics) -> None:
        self.slots = statistics.slots
        self.slot_hours = HOURS_A_DAY / self.slots
        self.first_slot = round(statistics.day_ends_hour / self.slot_hours) % self.slots
        self.base_load_kw = self.from_midnight(np.array(statistics.base_load_kw, dtype=float))
        turns = [turn for each in statistics.appliances for turn in self._turns(each)]
        # The simulator places them in this order, as one packs the large things first.
        self.turns = sorted(turns, key=lambda turn: (-turn.power_kw, -turn.length))
        self.power_kw: Floats = np.array([turn.power_kw for turn in self.turns], dtype=float)
        self.may_pause: Mask = np.array([turn.kind == Interruptible.kind for turn in self.turns], dtype=bool)
        self.crosses_days = any(turn.may_cross for turn in self.turns)

    def from_midnight(self, series: Floats) -> Floats:
        """Turn series that begin at midnight into ones that begin with the day."""
        return np.roll(series, -self.first_slot, axis=-1)

    def to_midnight(self, series: Floats) -> Floats:
        """Undo `from_midnight`."""
        return np.roll(series, self.first_slot, axis=-1)

    def draw(self, random: Generator, homes: int) -> Requests:
        """Draw a day for each of some homes."""
        once = {turn: turn.draw(random, homes) for turn in dict.fromkeys(self.turns)}
        drawn = np.array([once[turn] for turn in self.turns], dtype=np.intp).reshape(-1, 3, homes)
        return Requests(drawn[:, 0], drawn[:, 1], drawn[:, 2], random.uniform(1 - BASE_SPREAD, 1 + BASE_SPREAD, homes))

    def expected_kw(self, requests: Requests, now: int) -> Floats:
        """Return what each home expects in the 24 hours from `now`, besides the requests that it has: (3.20)."""
        sleeping_kw, tomorrow_kw = self._outlook
        base_kw = np.outer(requests.base_share, np.roll(self.base_load_kw, -now))
        return np.asarray((requests.arrival > now).T @ sleeping_kw[now] + tomorrow_kw[now : now + self.slots] + base_kw)

    @cached_property
    def _outlook(self) -> tuple[Floats, Floats]:
        """The load to come, seen from each slot, from each turn that still sleeps; and over two days, tomorrow's."""
        slots = self.slots
        sleeping_kw = np.zeros((slots, len(self.turns), slots))
        tomorrow_kw = np.zeros(2 * slots)
        for index, turn in enumerate(self.turns):
            tomorrow_kw[slots:] += turn.at_once_kw(turn.chances)[:slots]
            for now, asleep in enumerate(1 - np.cumsum(turn.chances)):
                chances = np.where(np.arange(slots) > now, turn.chances, 0.0) / max(asleep, 1e-9)  # (3.17)
                sleeping_kw[now, index] = turn.at_once_kw(chances)[now : now + slots]
        # Multiples of a power of two add up exactly, so no result depends on how a machine multiplies matrices.
        return np.round(sleeping_kw * 2**16) / 2**16, tomorrow_kw

    def _turns(self, appliance: ApplianceStatistics) -> list[Turn]:
        """Give the day's first whole request to the first turn, the next to the second, and so on."""
        length = round(appliance.energy_kwh / appliance.power_kw / self.slot_hours, 6)
        kind, steps = appliance.kind, 1
        if kind == Modulating.kind:
            kind, steps = Interruptible.kind, POWER_STEPS
        # A run that is shorter than a slot shows on the meter as its mean over the slot.
        power_kw, length = appliance.power_kw / steps * min(length, 1), min(max(length, 1), self.slots)
        slack = None
        if appliance.kind == MustRun.kind:
            slack = np.zeros(self.slots)
        elif appliance.slack_hours is not None:
            slack = self.from_midnight(np.array(appliance.slack_hours, dtype=float)) / self.slot_hours
        so_far = np.cumsum(self.from_midnight(np.array(appliance.arrivals, dtype=float))).round(9)
        chances = (np.diff(np.clip(so_far - turn, 0, 1), prepend=0) for turn in range(appliance.most_requests))
        return [Turn(appliance.name, kind, power_kw, length, each, slack) for each in chances] * steps
