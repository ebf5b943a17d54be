"""The load to expect from an appliance that has not been asked to run yet.

Its habit gives a hazard rate for each slot: the chance of a request there, given that none has come before. The
expected requests are convolved with the appliance's profile. The numbers are those of the thesis's equations,
(3.14)-(3.20), where an appliance "sleeps" until a request "wakes" it.
"""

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
"""The local time of each slot of an appliance's day, which runs past midnight."""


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
    forecast = _request_forecast(tuple(starts), today, (last_day - today).days, zone)
    seconds, requests = forecast.after(horizon.now)
    slots = np.floor((seconds - horizon.start.timestamp()) / horizon.step.total_seconds() + 0.5).astype(np.int64)
    wakes = np.bincount(np.maximum(slots, 1), requests, horizon.slots)
    return tuple(np.convolve(wakes, profile_kw)[: horizon.slots].tolist())


@dataclass(frozen=True)
class _RequestForecast:
    """The part of the forecast that stays the same until the next request or the next day, and so can be cached."""

    seconds: Floats
    """The time of each slot of today and of the later days, as a timestamp."""
    hazards: Floats
    """For each turn still open today: the chance that it comes in a slot, if it is next and has not come before."""
    is_used: bool
    """Whether there has been a request today."""
    later_if_used: Floats
    later_if_idle: Floats
    """The requests in each slot of the later days, which depend on whether there is one today."""

    def after(self, now: datetime) -> tuple[Floats, Floats]:
        """Return the times still to come, and the requests to expect at each, given that none has come unseen."""
        # The first of today's slots that is still to come, or else the day's end.
        first = int(np.argmax(np.append(self.seconds[:SLOTS] > now.timestamp(), True)))
        *turns, further = self.hazards[:, first:]
        today = np.zeros(SLOTS - first)
        # The chance that a turn becomes the next one in each slot. The first that is open is so already.
        becomes_next = np.eye(1, SLOTS - first)[0]
        chance_of_use = 1.0 if self.is_used else 0.0
        for hazard in turns:
            # For a day's first request this is (3.17). A later one first has to become the next.
            survival = np.cumprod(1 - hazard) / (1 - hazard)
            wakes = hazard * survival * np.cumsum(becomes_next / survival)
            today += wakes
            if not chance_of_use:
                chance_of_use = float(wakes.sum())
            becomes_next = np.append(0.0, wakes)[:-1]
        today += further * np.cumsum(becomes_next)
        later = chance_of_use * self.later_if_used + (1 - chance_of_use) * self.later_if_idle
        return self.seconds[first:], np.concatenate([today, later])


@lru_cache(maxsize=64)
def _request_forecast(requests: tuple[datetime, ...], today: date, later_days: int, zone: tzinfo) -> _RequestForecast:
    habit = RequestHabit(requests, today, zone)
    return _RequestForecast(
        seconds=np.concatenate([_slot_seconds(today + days * DAY, zone) for days in range(later_days + 1)]),
        hazards=_hazards(habit.wakes(today.weekday(), habit.rest), habit.so_far),
        is_used=habit.so_far > 0,
        later_if_used=_later(habit, today, later_days, rest=1),
        later_if_idle=_later(habit, today, later_days, rest=habit.rest + 1),
    )


def _hazards(wakes: Floats, so_far: int) -> Floats:
    """Return the hazard rates of the turns that are left after `so_far` requests today.

    A turn's rate is its expected requests, divided by the share of days on which it is the next one at that time.
    """
    came = np.cumsum(wakes, axis=1) - wakes
    is_next = np.vstack([np.ones(SLOTS), came[:-1]])
    is_next[:-1] -= came[:-1]
    # Two requests may share a slot.
    hazards = wakes / (np.maximum(is_next, wakes) + DOUBT)
    return np.asarray(hazards[min(so_far, len(wakes) - 1) :])


def _later(habit: RequestHabit, today: date, days: int, rest: int) -> Floats:
    """Return the requests in each slot of the days from tomorrow, which comes `rest` days after the last request.

    Each day's requests depend on the days since the last one, so their distribution is carried on as a Markov chain.
    """
    expected = np.zeros((days, SLOTS))
    rests = {rest: 1.0}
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
    """Return the timestamp of each slot of an appliance's day. Those after midnight are on the next date."""
    dates = (day if clock >= CLOCKS[0] else day + DAY for clock in CLOCKS)
    return np.array([on_day(each, clock, zone).timestamp() for each, clock in zip(dates, CLOCKS, strict=True)])
