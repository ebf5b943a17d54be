"""When an appliance is usually requested: p of (3.14), for the first request of a day, the second, and so on.

A day to come is expected to go like the past days that resemble it, with their times blurred. What makes days
resemble each other, and how much to blur, is settled by how well each choice predicts a part of the appliance's
own history from the rest. So there is nothing to set or to train. In the field's words, this is kernel density
estimation, with the bandwidth and the weights of the days averaged by leave-one-out cross-validation.
"""

from collections.abc import Iterable
from datetime import date, datetime, timedelta, tzinfo

import numpy as np
from numpy.typing import NDArray

from ..model import HOUR
from ..model.clock import DAY, SLOT

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

REMEMBERED = 56 * DAY
HALF_LIFE_DAYS = 28
FEWEST_DAYS = 4
"""A shorter history counts as this long, so that one run does not look like a daily habit."""
DAY_BEGINS = 4 * HOUR
"""By the local clock. A dishwasher that is loaded after midnight still belongs to the evening."""
SLOTS = DAY // SLOT
TURNS = 4
"""The thesis's virtual appliances: one for each of a day's first requests. The last also stands for any after it."""
LONGEST_REST = 7
"""In days since the last request. Longer rests count as alike."""
LATELY_DAYS = 10
"""A habit that changes is learned anew from about this many days."""
UNLIKE_DAYS = 1.0
"""All the days that do not resemble a day weigh about as much as this many that do."""
STRAYS = 0.02
"""The share of requests that are taken to follow no habit, so that a few odd ones do not blur the rest."""


def _blur(hours: float) -> Floats:
    """Return a Gaussian kernel that is `hours` wide. Row n is where a request in slot n may fall on another day."""
    apart = np.subtract.outer(np.arange(SLOTS), np.arange(SLOTS)) * (SLOT / HOUR)
    bell: Floats = np.exp(-0.5 * (apart / hours) ** 2)
    return np.asarray(bell / bell.sum(axis=1, keepdims=True))


BLURS = np.array([_blur(hours) for hours in (0.05, 0.2, 0.4, 0.7, 1.2, 2.0)])
"""The kernels to choose from, from a timer's punctuality to a vague habit."""
COMPARING_BLUR = _blur(1.5)
"""Days are blurred by this before they are compared, so that a request an hour late still counts as alike."""


def day_and_time(moment: datetime, zone: tzinfo) -> tuple[date, timedelta]:
    """Return the appliance's day that holds a moment, and how far the local clock has come in it."""
    days, clock = divmod(moment.astimezone(zone).replace(tzinfo=None) - datetime.min - DAY_BEGINS, DAY)  # noqa: DTZ901
    return date.fromordinal(days + 1), clock


class RequestHabit:
    """When an appliance is requested, as learned from the days before `today`.

    A day's first request is its first "turn", and so on. A day's "rest" is the number of days since the last request.
    """

    def __init__(self, requests: Iterable[datetime], today: date, zone: tzinfo) -> None:
        slots_by_age: dict[int, list[int]] = {}
        for day, clock in (day_and_time(each, zone) for each in requests):
            slots_by_age.setdefault((today - day).days, []).append(min(round(clock / SLOT), SLOTS - 1))
        self.so_far = len(slots_by_age.get(0, ()))
        """The number of today's requests."""
        days = min(max([0, *slots_by_age]), REMEMBERED.days)

        # Row n is the day n + 1 days ago.
        counts = np.zeros((days, TURNS, SLOTS))
        for age, slots in slots_by_age.items():
            if 0 < age <= days:
                for turn, slot in enumerate(sorted(slots)):
                    counts[age - 1, min(turn, TURNS - 1), slot] += 1
        ages_of_use = np.array(sorted(age for age in slots_by_age if age > 0), dtype=np.int64)
        ages = np.arange(days + 1)
        previous_use = np.append(ages_of_use, days + LONGEST_REST)[np.searchsorted(ages_of_use, ages, side="right")]
        rests = np.minimum(previous_use - ages, LONGEST_REST)
        self.rest = int(rests[0])
        """The days from the last request before today."""

        self._counts = counts
        self._traits = _traits((today.weekday() - ages[1:]) % 7, rests[1:], ages[1:])
        self._recency = 0.5 ** (ages[1:] / HALF_LIFE_DAYS)
        self._blur = _fitting_blur(counts.sum(axis=(0, 1)))
        self._trust = self._trust_in_traits()

    def wakes(self, weekday: int, rest: int) -> Floats:
        """Return the requests to expect on a day, by turn and slot. It comes `rest` days after the last request."""
        days = len(self._counts)
        weights = self._trust @ self._likeness(_traits(np.array([weekday]), np.array([rest]), np.array([0])))[:, 0]
        return np.asarray(np.tensordot(weights, self._counts, 1) @ self._blur * min(days / FEWEST_DAYS, 1))

    def _likeness(self, traits: Ints, *, without_itself: bool = False) -> Floats:
        """Return the weight of each past day, for each trait and each of the days that have `traits`."""
        days = len(self._counts)
        alike = traits[:, :, None] == self._traits[:, None, :]
        weights = (alike + UNLIKE_DAYS / max(days, 1)) * self._recency
        if without_itself:
            weights *= 1 - np.eye(days)
        return np.asarray(weights / weights.sum(axis=2, keepdims=True))

    def _trust_in_traits(self) -> Floats:
        """Weigh the traits by how well each predicts every past day from the others."""
        days = len(self._counts)
        if days < FEWEST_DAYS:
            return np.asarray(np.eye(len(self._traits))[0])
        curves = self._counts.sum(axis=1) @ COMPARING_BLUR
        errors = ((self._likeness(self._traits, without_itself=True) @ curves - curves) ** 2).sum(axis=(1, 2))
        return _softmax(-days / 2 * np.log(errors + 1e-9))


def _traits(weekdays: Ints, rests: Ints, ages: Ints) -> Ints:
    """Return a row for each way to group days, in which days that are alike have the same number.

    The ways are: all together, working days against weekends, by weekday, by the rest before, and by age.
    """
    return np.array(
        [np.zeros_like(weekdays), weekdays >= 5, weekdays, np.minimum(rests, LONGEST_REST), ages // LATELY_DAYS]
    )


def _fitting_blur(counts: Floats) -> Floats:
    """Return the mean of the kernels, each weighted by its leave-one-out likelihood of the requests."""
    others = (counts @ BLURS - BLURS.diagonal(axis1=1, axis2=2)).clip(0) / max(counts.sum() - 1, 1)
    return np.tensordot(_softmax(np.log(others + STRAYS / SLOTS) @ counts), BLURS, 1)


def _softmax(log_likelihoods: Floats) -> Floats:
    """Turn log-likelihoods into weights that add up to 1."""
    likelihoods = np.exp(log_likelihoods - log_likelihoods.max())
    return np.asarray(likelihoods / likelihoods.sum())
