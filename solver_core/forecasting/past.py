"""Runs of slots as arrays, and the weighted sums that forecasts from the last weeks are made of."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cache, lru_cache
from itertools import chain, repeat

import numpy as np
from numpy.typing import NDArray

from ..model import HOUR
from ..model.clock import DAY, SLOT, slot_start

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

SLOTS_A_DAY = DAY // SLOT
SATURDAY = 5


@dataclass(frozen=True)
class Slots:
    """Slots that follow one another, with the local time of day (in slots) and the day of the week of each."""

    starts: list[datetime]
    clock: Indices
    weekday: Indices

    @classmethod
    def between(cls, start: datetime, end: datetime, zone: tzinfo = UTC) -> "Slots":
        """Return the slots from one edge to another."""
        start, end = start.astimezone(UTC), end.astimezone(UTC)
        days = [_day(start.date() + n * DAY, zone) for n in range((end.date() - start.date()).days + 1)]
        first = (start - days[0].starts[0]) // SLOT
        part = slice(first, first + (end - start) // SLOT)
        return cls(
            list(chain.from_iterable(day.starts for day in days))[part],
            np.concatenate([day.clock for day in days])[part],
            np.concatenate([day.weekday for day in days])[part],
        )

    def values(self, by_slot: Mapping[datetime, float]) -> Floats:
        """Return each slot's value. A gap is NaN."""
        if not by_slot:
            return np.full(len(self.starts), np.nan)
        return np.fromiter(map(by_slot.get, self.starts, repeat(np.nan)), float, len(self.starts))

    def begin_before(self, moment: datetime) -> NDArray[np.bool_]:
        """Mark the slots that begin before a moment."""
        return np.arange(len(self.starts)) < bisect_left(self.starts, moment)

    def end_by(self, moment: datetime) -> NDArray[np.bool_]:
        """Mark the slots that are over at a moment."""
        return self.begin_before(slot_start(moment))

    def recency(self, memory: timedelta) -> Floats:
        """Return weights that are 1 for the last slot, and fall by a factor of e over `memory`."""
        return fading(len(self.starts), memory)[::-1]

    def by_clock(self, values: Floats, width: timedelta) -> Floats:
        """Add up values by their time of day, each smoothed by a Gaussian whose standard deviation is `width`."""
        return _kernel(width) @ np.bincount(self.clock, values, SLOTS_A_DAY)


def fading(slots: int, memory: timedelta) -> Floats:
    """Return weights that begin at 1, and fall by a factor of e over `memory`."""
    return np.exp(np.arange(slots) * -(SLOT / memory))


def spread(values: Iterable[tuple[datetime, float]], period: timedelta = HOUR) -> dict[datetime, float]:
    """Give every slot the mean power of the longer period that it is part of."""
    return {start + n * SLOT: kw for start, kw in values for n in range(period // SLOT)}


@lru_cache(maxsize=128)
def _day(day: date, zone: tzinfo) -> Slots:
    """Return the slots of a UTC day. They are cached, since their local times cost more than a whole forecast does."""
    starts = [datetime.combine(day, time(), UTC) + n * SLOT for n in range(SLOTS_A_DAY)]
    local = [start.astimezone(zone) for start in starts]
    clock = [timedelta(hours=each.hour, minutes=each.minute) // SLOT for each in local]
    return Slots(starts, np.array(clock), np.array([each.weekday() for each in local]))


@cache
def _kernel(width: timedelta) -> Floats:
    """Return the matrix that smooths a day's slots with a Gaussian, which wraps around at midnight."""
    apart = np.abs(np.subtract.outer(np.arange(SLOTS_A_DAY), np.arange(SLOTS_A_DAY)))
    kernel: Floats = np.exp(-0.5 * (np.minimum(apart, SLOTS_A_DAY - apart) / (width / SLOT)) ** 2)
    return kernel / float(kernel[0].sum())
