"""The power profile and the length to expect of an appliance's next run, from its last ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from math import ceil, log
from statistics import fmean, median

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model import HOUR, MINUTE, Series
from ..model.clock import DAY, SLOT

PART = 5 * MINUTE
"""A recorded profile has a value for about this long."""
REMEMBERED_RUNS = 20
ALIKE = 1.4
"""Runs whose lengths and energies differ by no more than this factor count as the same programme."""
MARGIN = 1.1
"""A run may outlast those before it by this factor, as with a fuller load or colder water."""
ENOUGH_RUNS = 5
"""Until there are so many, the owner may know of a longer programme than has been seen."""
SHORTEST_LOAD = 30 * MINUTE
AT_REST = 0.03
"""A part under this share of a run's mean power is a pause."""
LEAST_KWH = 1e-6
"""Keeps the ratio of two energies finite."""


@dataclass(frozen=True)
class Profile:
    """A run, as its mean power in equal parts of its length."""

    length: timedelta
    kw: Series

    def __post_init__(self) -> None:
        has_sound_length = timedelta() < self.length < 7 * DAY
        if not (has_sound_length and self.kw and all(0 <= kw < 1e6 for kw in self.kw)):
            raise ValueError("a profile needs a length of under a week, and powers that are finite and not negative")

    @classmethod
    def through(cls, hours: Sequence[float], kwh: Sequence[float]) -> "Profile":
        """Make a profile from its cumulative energy `kwh` at rising times `hours`, of which the last is its end."""
        length = timedelta(seconds=max(round(hours[-1] * 3600), 1))
        edges = np.linspace(0, length / HOUR, ceil(length / PART) + 1)
        kw = np.diff(np.interp(edges, hours, kwh)) / np.diff(edges)
        return cls(length, tuple(np.round(np.maximum(kw, 0), 4).tolist()))

    @cached_property
    def kwh(self) -> float:
        """The energy of the whole run."""
        return fmean(self.kw) * (self.length / HOUR)

    @cached_property
    def by_slot(self) -> Series:
        """The power in each slot from its start. The last value may last less than a slot."""
        edges = np.minimum(np.arange(ceil(self.length / SLOT) + 1) * (SLOT / HOUR), self.length / HOUR)
        return tuple(np.round(np.diff(self.kwh_by(edges)) / np.diff(edges), 9).tolist())

    def kwh_by(self, hours: ArrayLike) -> NDArray[np.float64]:
        """Return the energy that it has drawn at each of some times after its start."""
        return np.asarray(np.interp(np.asarray(hours, float), *self.curve))

    def delayed(self, lead: timedelta) -> "Profile":
        """Return it with a quiet time in front."""
        if not lead:
            return self
        hours, kwh = self.curve
        return Profile.through((hours + lead / HOUR).tolist(), kwh.tolist())

    def followed_by(self, rest: "Profile", start: timedelta) -> "Profile":
        """Return one run of two, of which the second begins `start` after the first did."""
        hours = np.union1d(self.curve[0], rest.curve[0] + start / HOUR)
        return Profile.through(hours.tolist(), (self.kwh_by(hours) + rest.kwh_by(hours - start / HOUR)).tolist())

    def loads(self) -> tuple["Profile", ...]:
        """Split a recording in two if a pause near its middle may have been a reloading. Otherwise return it alone."""
        rest_kw = AT_REST * fmean(self.kw)
        pause = [n for n, kw in enumerate(self.kw) if kw < rest_kw and 1 / 4 < n / len(self.kw) < 3 / 4]
        if not pause:
            return (self,)
        is_unbroken = pause[-1] - pause[0] + 1 == len(pause)
        halves = self.kw[: pause[0]], self.kw[pause[-1] + 1 :]
        part = self.length / len(self.kw)
        are_long_enough = min(map(len, halves)) * part >= max(SHORTEST_LOAD, self.length / 3)
        if is_unbroken and are_long_enough:
            return tuple(Profile(len(kw) * part, kw) for kw in halves)
        return (self,)

    def distance(self, other: "Profile") -> float:
        """Return the logarithm of the factor by which their lengths or their energies differ, whichever is more."""
        energies = max(self.kwh, LEAST_KWH) / max(other.kwh, LEAST_KWH)
        return max(abs(log(self.length / other.length)), abs(log(energies)))

    @property
    def curve(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The edges of its parts in hours, and the energy drawn by each."""
        hours = np.linspace(0, self.length / HOUR, len(self.kw) + 1)
        return hours, np.append(0.0, np.cumsum(self.kw)) * hours[1]


@dataclass(frozen=True)
class RunCluster:
    """Runs that are alike, and so count as one programme: their mean profile, and the length of the longest."""

    profile: Profile
    longest: timedelta


@dataclass(frozen=True)
class RunHistory:
    """An appliance's last runs, oldest first, and what follows from them."""

    typed: Profile
    """What its owner has said of it."""
    runs: tuple[Profile, ...] = ()

    @property
    def usual(self) -> Profile:
        """The programme that it runs most often."""
        return self._clusters[0].profile

    @cached_property
    def allowed(self) -> timedelta:
        """The time to leave before a deadline, since nobody tells which programme has been chosen.

        A run that is far longer than all others may have been two loads in a row. It counts in full once it recurs.
        """
        if not self.runs:
            return self.typed.length
        lengths = sorted(run.length for run in self.runs)[-2:]
        allowed = MARGIN * min(lengths[-1], max(ALIKE * lengths[0], self.usual.length, self.typed.length))
        return allowed if len(self.runs) >= ENOUGH_RUNS else max(allowed, self.typed.length)

    def expected(self, so_far: timedelta) -> Profile:
        """Return the likeliest programme for a run that has been at work for so long."""
        clusters = [each for each in self._clusters if each.profile.length <= self.allowed]
        for each in clusters:
            if so_far <= MARGIN * each.longest:
                return each.profile
        return max(clusters, key=lambda each: each.longest).profile

    def with_run(self, run: Profile) -> "RunHistory":
        """Add a run, and forget the oldest."""
        return RunHistory(self.typed, (*self.runs, run)[-REMEMBERED_RUNS:])

    @cached_property
    def _clusters(self) -> list[RunCluster]:
        """Sort the runs into programmes, the most frequent first. A tie goes to the one nearer to what was typed."""
        clusters: list[RunCluster] = []
        left = self._single_loads()
        while left:
            groups = (_alike(centre, left) for centre in left)
            group = max(groups, key=lambda runs: (len(runs), -fmean(run.distance(self.typed) for run in runs)))
            clusters.append(RunCluster(_mean(group), max(run.length for run in group)))
            left = [run for run in left if run not in group]
        return clusters or [RunCluster(self.typed, self.typed.length)]

    def _single_loads(self) -> list[Profile]:
        """Return the runs, with any that looks like two loads split. A pause that recurs is part of a programme."""
        loads: list[Profile] = []
        for run in self.runs:
            if len(_alike(run, self.runs)) == 1:
                loads.extend(run.loads())
            else:
                loads.append(run)
        return loads


def _alike(centre: Profile, runs: Sequence[Profile]) -> list[Profile]:
    return [run for run in runs if run.distance(centre) <= log(ALIKE)]


def _mean(runs: Sequence[Profile]) -> Profile:
    """Stretch runs to their median length, and return their mean."""
    hours = median(run.length / HOUR for run in runs)
    shares = np.linspace(0, 1, ceil(hours * HOUR / PART) + 1)
    kwh = np.mean([run.kwh_by(shares * (run.length / HOUR)) for run in runs], axis=0)
    return Profile.through((shares * hours).tolist(), kwh.tolist())
