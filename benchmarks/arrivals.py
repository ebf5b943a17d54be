"""Holds the forecast of requests against "the same time yesterday", on simulated households.

Usage: python -m benchmarks.arrivals [SEED]

Every 3 hours, each forecast gives the mean power of a 1 kW, 2-hour programme in each quarter of the next 24 hours,
from the requests until then. The error is the root mean square against a programme that starts when it is requested.
"""

import sys
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, date, datetime, time
from time import process_time
from zoneinfo import ZoneInfo

import numpy as np
from numpy.random import Generator

from solver_core.forecasting.arrivals import expected_load, remembered
from solver_core.forecasting.habits import Floats
from solver_core.model import HOUR, MINUTE, Horizon
from solver_core.model.clock import DAY, SLOT, on_day

ZONE = ZoneInfo("Europe/Berlin")
FIRST_DAY = date(2027, 1, 25)
DAYS = 84
"""The clocks change after nine of these twelve weeks."""
HOUSEHOLDS = 10
PROFILE_KW = (1.0,) * 8
SLOTS = DAY // SLOT

Pattern = Callable[[Generator, int, int], list[float]]
"""From the day's number (0 is a Monday) and the days since the last request, to the hours of the day's requests."""


def _maybe(random: Generator, chance: float, hour: float, spread: float) -> list[float]:
    return [random.normal(hour, spread)] if random.random() < chance else []


PATTERNS: dict[str, Pattern] = {
    "Most evenings": lambda random, *_: _maybe(random, 0.85, 20, 1),
    "By a timer": lambda random, *_: _maybe(random, 0.97, 6.5, 0.02),
    "Around midnight": lambda random, *_: _maybe(random, 0.9, 23.75, 0.75),
    "Twice a day": lambda random, *_: _maybe(random, 0.8, 8, 0.75) + _maybe(random, 0.9, 19.5, 1),
    "Other times at weekends": lambda random, day, _: _maybe(random, 0.9, 12.5 if day % 7 >= 5 else 18.5, 0.75),
    "Wednesdays and Saturdays": lambda random, day, _: _maybe(random, 0.9 if day % 7 in (2, 5) else 0.04, 10, 1.5),
    "Every second or third day": lambda random, _, rest: _maybe(random, {1: 0.05, 2: 0.6}.get(rest, 0.9), 20, 1),
    "Moves to the morning halfway": lambda random, day, _: _maybe(random, 0.85, 20 if day < DAYS / 2 else 8, 1),
    "No habit": lambda random, *_: random.uniform(7, 23, random.poisson(0.7)).tolist(),
}


def simulate(pattern: Pattern, random: Generator, days: int = DAYS) -> list[datetime]:
    """Return a household's requests."""
    requests, rest = [], 1
    for day in range(days):
        hours = pattern(random, day, rest)
        midnight = datetime.combine(FIRST_DAY + day * DAY, time(), ZONE)
        requests += [(midnight + hour * HOUR).astimezone(UTC) for hour in hours]
        rest = 1 if hours else rest + 1
    return sorted(requests)


def _load(requests: Sequence[datetime], now: datetime) -> Floats:
    """Return the power of the programmes that are requested within the next 24 hours."""
    begins = np.array([(each - now) / SLOT for each in requests if now < each <= now + DAY]).reshape(-1, 1)
    edges = np.arange(SLOTS + 1)
    return np.asarray(np.diff(np.clip(edges - begins, 0, len(PROFILE_KW)).sum(axis=0)), dtype=float)


def squared_errors(requests: Sequence[datetime], days: range) -> Iterator[Floats]:
    """Yield the errors of Peakless, of yesterday, and of expecting nothing, for each forecast on some days."""
    history: tuple[datetime, ...] = ()
    known = 0
    a_day_later = [(each.astimezone(ZONE) + DAY).astimezone(UTC) for each in requests]
    for now in (on_day(FIRST_DAY + day * DAY, time(hour), ZONE) for day in days for hour in range(0, 24, 3)):
        for request in requests[known : (known := bisect_right(requests, now))]:
            history = remembered(history, request)
        ours = expected_load(history, PROFILE_KW, Horizon(now, SLOT / MINUTE, SLOTS, now), ZONE)
        forecasts = np.array([ours, _load(a_day_later[:known], now), np.zeros(SLOTS)])
        yield ((forecasts - _load(requests, now)) ** 2).mean(axis=1)


def _microseconds_a_call(requests: Sequence[datetime]) -> float:
    """Time a week of forecasts as the online loop asks for them, learning included."""
    moments = [on_day(FIRST_DAY + (DAYS - 7) * DAY, time(), ZONE) + slot * SLOT for slot in range(7 * SLOTS)]
    histories = [
        remembered(past[:-1], past[-1]) for now in moments if (past := requests[: bisect_right(requests, now)])
    ]
    began = process_time()
    for now, history in zip(moments, histories, strict=True):
        expected_load(history, PROFILE_KW, Horizon(now, SLOT / MINUTE, 73 * HOUR // SLOT, now), ZONE)
    return (process_time() - began) / len(moments) * 1e6


def main(seed: int) -> int:
    """Print a Markdown table in watts, and return the number of rows in which yesterday is the better forecast."""
    random, misses = np.random.default_rng(seed), 0
    print("| Simulated habit | Week 1: Peakless | Yesterday | Nothing | Weeks 2-12: Peakless | Yesterday | Nothing |")
    print("| --- |" + " ---: |" * 6)
    for name, pattern in PATTERNS.items():
        households = [simulate(pattern, random) for _ in range(HOUSEHOLDS)]
        first, later = (
            1000 * np.sqrt(np.mean([each for requests in households for each in squared_errors(requests, days)], 0))
            for days in (range(1, 7), range(7, DAYS - 1))
        )
        misses += bool(later[0] >= later[1])
        print(f"| {name} | {' | '.join(f'{watts:.0f}' for watts in (*first, *later))} |", flush=True)
    print(f"\n{_microseconds_a_call(simulate(PATTERNS['Twice a day'], random)):.0f} µs for a forecast of 73 hours")
    return misses


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 0))
