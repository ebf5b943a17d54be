"""One day of the thesis's household: without control, under Algorithm 3.1, and with foresight."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.random import Generator

from solver_core import Method, PlanningError, Scenario, plan
from solver_core.forecasting.arrivals import expected_load
from solver_core.forecasting.habits import REMEMBERED
from solver_core.model import HOUR, BlockRate, Horizon, Job, Series, Uninterruptible
from solver_core.model.clock import DAY

from .household import FIRST_HOUR, SLOTS, StudyRequest, draw_day

FIRST_DAY = datetime(2027, 1, 4, FIRST_HOUR, tzinfo=UTC)
TIME_LIMIT = 120.0
"""So long that no result depends on the machine."""

Runs = Mapping[StudyRequest, Sequence[int]]
"""The slots in which each appliance is on."""


class SlotTariff(Protocol):
    """Any tariff for the slots of a day."""

    @property
    def price(self) -> Series:
        """The price up to the threshold."""

    @property
    def block_rate(self) -> BlockRate:
        """The threshold, and the price above it."""


def load_of(runs: Runs) -> Series:
    """Return the household's power in each slot."""
    return tuple(sum(each.appliance.power_kw for each, on in runs.items() if slot in on) + 0.0 for slot in range(SLOTS))


def split(done: Runs, start: datetime, now: int) -> tuple[Runs, dict[StudyRequest, Job]]:
    """Split what is left of some requests into runs whose slots are fixed, and jobs to plan.

    `done` has the slots that each has run in. The fixed runs count as base load, as in the thesis's (3.20).
    """
    fixed = {}
    jobs: dict[StudyRequest, Job] = {}
    for each, slots in done.items():
        kind, first, left = each.appliance.kind, max(each.arrival, now), each.length - len(slots)
        if first + left == each.deadline or (slots and kind is Uninterruptible):
            fixed[each] = range(first, first + left)
        else:
            jobs[each] = kind(
                name=each.appliance.name,
                profile_kw=each.appliance.profile_kw[-left:],
                earliest=start + first * HOUR,
                deadline=start + each.deadline * HOUR,
            )
    return fixed, jobs


@dataclass(frozen=True)
class StudyDay:
    """A day's requests, and those of the days just before it, the oldest first."""

    number: int
    requests: Sequence[StudyRequest]
    before: Sequence[Sequence[StudyRequest]]

    def uncontrolled(self) -> Runs:
        """Start each appliance when it is requested."""
        return {each: range(each.arrival, each.arrival + each.length) for each in self.requests}

    def foreseen(self, tariff: SlotTariff) -> Runs:
        """Plan once, knowing all of the day's requests."""
        return self._planned(tariff, 0, dict.fromkeys(self.requests, ()), (0.0,) * SLOTS)

    def online(self, tariff: SlotTariff) -> Runs:
        """Replan in each slot, with the requests so far and a forecast of the others, and carry out that slot."""
        runs: dict[StudyRequest, list[int]] = {each: [] for each in self.requests}
        for slot in range(SLOTS):
            awake = {each: done for each, done in runs.items() if each.arrival <= slot and len(done) < each.length}
            for each, on in self._planned(tariff, slot, awake, self.sleeping_kw[slot]).items():
                if slot in on:
                    runs[each].append(slot)
        return runs

    @cached_property
    def sleeping_kw(self) -> list[Series]:
        """For each slot, the forecast load of appliances that are not yet requested, which the thesis calls asleep."""
        totals = [np.zeros(SLOTS - slot) for slot in range(SLOTS)]
        for index, request in enumerate(self.requests):
            past = [self._time(day[index].arrival) - ago * DAY for ago, day in enumerate(self.before[::-1], 1)][::-1]
            for slot in range(SLOTS):
                known = past if slot < request.arrival else [*past, self._time(request.arrival)]
                totals[slot] += expected_load(known, request.appliance.profile_kw, self._horizon(slot), UTC)
        return [tuple(total.tolist()) for total in totals]

    def _time(self, slot: int) -> datetime:
        return FIRST_DAY + self.number * DAY + slot * HOUR

    def _horizon(self, slot: int) -> Horizon:
        return Horizon(self._time(slot), 60, SLOTS - slot, self._time(slot))

    def _planned(self, tariff: SlotTariff, now: int, done: Runs, sleeping_kw: Series) -> Runs:
        """Plan what is left of some requests."""
        fixed, jobs = split(done, self._time(0), now)
        if not jobs:
            return fixed
        price, block = tariff.price[now:], tariff.block_rate
        nothing = (0.0,) * len(price)
        scenario = Scenario(
            horizon=self._horizon(now),
            import_price=price,
            export_price=nothing,
            base_load_kw=tuple(np.add(load_of(fixed)[now:], sleeping_kw).tolist()),
            pv_kw=nothing,
            block_rate=BlockRate(block.threshold_kw[now:], block.price[now:]),
            jobs=tuple(jobs.values()),
        )
        result = plan(scenario, Method.EXACT, TIME_LIMIT)
        if result.shortfalls:
            raise PlanningError(f"day {self.number}, slot {now}: {result.shortfalls}")
        return {**fixed, **{each: [now + slot for slot in result.jobs[job.name].slots] for each, job in jobs.items()}}


def draw_days(rng: Generator, count: int) -> list[StudyDay]:
    """Draw a run of days, and the weeks before it from which the home learns what to expect."""
    history = REMEMBERED.days
    drawn = [draw_day(rng) for _ in range(history + count)]
    return [StudyDay(number, drawn[number], drawn[number - history : number]) for number in range(history, len(drawn))]
