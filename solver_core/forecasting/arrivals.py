"""The load to expect from an appliance that has not asked to run yet, (3.14)-(3.20)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, tzinfo
from functools import lru_cache

import numpy as np

from ..model import Horizon, Series
from ..model.clock import DAY, SLOT, on_day
from .habits import DAY_BEGINS, REMEMBERED, SLOTS, Floats, RequestHabit, day_and_time

MOST_REQUESTS = 256
DOUBT = 0.02
"""The least q of (3.14). However firm a habit is, a request that is long overdue is not coming today."""
CLOCKS = tuple(time(*divmod((DAY_BEGINS + slot * SLOT).seconds // 60, 60)) for slot in range(SLOTS))


def remembered(requests: Sequence[datetime], request: datetime) -> tuple[datetime, ...]:
    """Return the history to keep, with one more request at its end.

    The last of those that are too old stays, to show that the appliance is seldom used and not new.
    """
    too_old = sum(request - each > REMEMBERED + DAY for each in requests)
    return (*requests[max(too_old - 1, 0) :], request)[-MOST_REQUESTS:]


def expected_load(starts: Sequence[datetime], profile_kw: Series, horizon: Horizon, zone: tzinfo) -> Series:
    """Return the mean power in each slot, from when the appliance was requested before and the profile that it draws.

    Each request is taken to start at once, at the nearest edge of a slot that is still to come: (3.19) and (3.20).
    """
    if not starts:
        return (0.0,) * horizon.slots
    today, last_day = (day_and_time(each, zone)[0] for each in (horizon.now, horizon.end))
    prospect = _prospect(tuple(starts), today, (last_day - today).days, zone)
    seconds, requests = prospect.after(horizon.now)
    slots = np.floor((seconds - horizon.start.timestamp()) / horizon.step.total_seconds() + 0.5).astype(np.int64)
    wakes = np.bincount(np.maximum(slots, 1), requests, horizon.slots)
    return tuple(np.convolve(wakes, profile_kw)[: horizon.slots].tolist())


@dataclass(frozen=True)
class _Prospect:
    """All that stays the same until the next request or the next day."""

    seconds: Floats
    """The time of each slot of today and of the later days, as a timestamp."""
    hazards: Floats
    """For each turn still open today: the chance that it comes in a slot, if it is next and has not come before."""
    is_used: bool
    later_if_used: Floats
    later_if_idle: Floats
    """The requests in each slot of the later days, which depend on whether there is one today."""

    def after(self, now: datetime) -> tuple[Floats, Floats]:
        """Return the times still to come, and the requests to expect at each, given that none has come unseen."""
        first = int(np.argmax(np.append(self.seconds[:SLOTS] > now.timestamp(), True)))
        *turns, further = self.hazards[:, first:]
        today, becomes_next = np.zeros(SLOTS - first), np.eye(1, SLOTS - first)[0]
        used = float(self.is_used)
        for hazard in turns:
            # For a day's first request this is (3.17). A later one first has to become the next.
            sleeps = np.cumprod(1 - hazard) / (1 - hazard)
            wakes = hazard * sleeps * np.cumsum(becomes_next / sleeps)
            today += wakes
            used = used or float(wakes.sum())
            becomes_next = np.append(0.0, wakes)[:-1]
        today += further * np.cumsum(becomes_next)
        later = used * self.later_if_used + (1 - used) * self.later_if_idle
        return self.seconds[first:], np.concatenate([today, later])


@lru_cache(maxsize=64)
def _prospect(requests: tuple[datetime, ...], today: date, later_days: int, zone: tzinfo) -> _Prospect:
    habit = RequestHabit(requests, today, zone)
    return _Prospect(
        np.concatenate([_slot_seconds(today + days * DAY, zone) for days in range(later_days + 1)]),
        _hazards(habit.wakes(today.weekday(), habit.rest), habit.so_far),
        habit.so_far > 0,
        _later(habit, today, later_days, 1),
        _later(habit, today, later_days, habit.rest + 1),
    )


def _hazards(wakes: Floats, so_far: int) -> Floats:
    """Divide each turn's requests by the share of days on which it is the next one."""
    came = np.cumsum(wakes, axis=1) - wakes
    is_next = np.vstack([np.ones(SLOTS), came[:-1]])
    is_next[:-1] -= came[:-1]
    # Two requests may share a slot.
    hazards = wakes / (np.maximum(is_next, wakes) + DOUBT)
    return np.asarray(hazards[min(so_far, len(wakes) - 1) :])


def _later(habit: RequestHabit, today: date, days: int, rest: int) -> Floats:
    """Return the requests in each slot of the days from tomorrow, which comes `rest` days after the last request."""
    expected, rests = np.zeros((days, SLOTS)), {rest: 1.0}
    for day in range(days):
        next_rests: dict[int, float] = defaultdict(float)
        for each, chance in rests.items():
            wakes = habit.wakes((today.weekday() + day + 1) % 7, each)
            expected[day] += chance * wakes.sum(axis=0)
            used = min(float(wakes[0].sum()), 1.0)
            next_rests[1] += chance * used
            next_rests[each + 1] += chance * (1 - used)
        rests = next_rests
    return expected.ravel()


@lru_cache(maxsize=16)
def _slot_seconds(day: date, zone: tzinfo) -> Floats:
    return np.array([on_day(day + (clock < CLOCKS[0]) * DAY, clock, zone).timestamp() for clock in CLOCKS])
