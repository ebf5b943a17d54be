"""The thesis's street: ten households with the appliances of Table 5.1, under one sky."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.random import Generator

from solver_core.forecasting import habits, sun_bias
from solver_core.forecasting.past import spread
from solver_core.model import HOUR
from solver_core.model.clock import DAY

from ..day import FIRST_DAY, StudyDay
from ..household import SLOTS, draw_day
from .home import HomeDay, HourlyPower, StudyHome

KWP = 10.0
"""The thesis gives no size. On a mean day, this yields about what a household uses."""
DAYLIGHT_HOURS = 13
CLEAR_NOON_KW_PER_KWP = 0.8
CLEARNESS = (0.5, 1.0)
"""The range of a day's sun, as a share of a clear day's."""
CLOUDS = (0.85, 1.15)
"""The range of an hour's sun, as a share of what its day would give."""


@dataclass(frozen=True, kw_only=True)
class Suburb:
    """Homes over some days. The seed gives the same weather and requests, whichever homes have panels."""

    seed: int
    homes: int
    warm_up: int
    days: int

    def street(self, with_panels: range) -> list[StudyHome]:
        """Return the homes."""
        weather, *people = np.random.default_rng(self.seed).spawn(1 + self.homes)
        starts = [FIRST_DAY + day * DAY for day in range(self.warm_up + self.days)]
        sun = _sun(weather, starts)
        return [_home(rng, starts, sun, KWP if index in with_panels else 0.0) for index, rng in enumerate(people)]


def _sun(rng: Generator, starts: list[datetime]) -> list[HourlyPower]:
    first = starts[0] - sun_bias.REMEMBERED
    clear_kw = CLEAR_NOON_KW_PER_KWP * np.sin(np.pi * (np.arange(SLOTS) + 0.5) / DAYLIGHT_HOURS).clip(min=0)
    days = range((starts[-1] - first).days + 1)
    kw = np.ravel([clear_kw * rng.uniform(*CLEARNESS) * rng.uniform(*CLOUDS, SLOTS) for _ in days])
    produced_kw = spread((first + hour * HOUR, each) for hour, each in enumerate(kw.tolist()))
    return [HourlyPower.of_sun(produced_kw, start) for start in starts]


def _home(rng: Generator, starts: list[datetime], sun: list[HourlyPower], kwp: float) -> StudyHome:
    history = habits.REMEMBERED.days
    drawn = [draw_day(rng) for _ in range(history + len(starts))]
    days = []
    for number, start in enumerate(starts):
        day = StudyDay(number, drawn[history + number], drawn[number : history + number])
        # At the grid's prices, the load to come has no bearing on a plan without panels, so none is forecast.
        load = HourlyPower(forecasts_kw=day.sleeping_kw) if kwp else HourlyPower()
        days.append(HomeDay(start=start, requests=day.requests, load=load, sun=sun[number]))
    return StudyHome(kwp, days)
