"""Why a job runs when it does. A reason is given only after it has been checked against the plan."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from statistics import fmean

from ...model import MINUTE, Span
from ...model.clock import SLOT
from ..reason import NOTICEABLE, Reason, Why
from .solved import AdmittedJob, SolvedPlan

SHORT_BY = 0.05
"""A job that lacks more than this share of its energy is late."""
SOME_ROOM = 0.25
"""The share of a job's power that an allocation has to leave for it, to count as a reason."""
NEAR_DEADLINE = 2 * SLOT
"""A programme that was hurried, and ends within this time of its deadline, runs when it does for that deadline."""
CLEARLY_CHEAPER = 2 * NOTICEABLE
"""A price counts as low if it is this far below the mean of the job's window."""


class RunReasons:
    """Explains the runs of one job."""

    def __init__(self, admitted: AdmittedJob, solved: SolvedPlan) -> None:
        name, forecast = admitted.job.name, solved.forecast
        # A late programme has been planned again, without its deadline.
        self._job = next(job for job in solved.trial.scenario.jobs if job.name == name)
        self._planned, self._trial = solved.plan.jobs[name], solved.trial
        self._horizon, self._prices = forecast.horizon, forecast.prices
        self._kwh = [kw * hours for kw, hours in zip(self._planned.power_kw, self._horizon.hours, strict=True)]
        self._allocated_kw, self._steered = forecast.allocated_kw, forecast.steered
        self._is_wanted = solved.wants_reasons
        self._deadline = admitted.asked_by or self._job.deadline
        self._at_once = admitted.at_once

    def of(self, run: Span, slots: range) -> Reason:
        """Return the most telling reason that holds for a run."""
        if not self._is_wanted:
            return Reason(Why.PLANNED)
        return next(self._that_hold(run, slots))

    def _that_hold(self, run: Span, slots: range) -> Iterator[Reason]:
        """Yield the true reasons, the most telling first. Some take a solve, so each is checked only when needed."""
        job, deadline = self._job, self._deadline
        starts_now = slots.start == 0
        start = None if starts_now else run.start
        reason = partial(Reason, start=start)
        price, is_sunny = self._mean_price(slots), self._is_sunny(slots)
        if job.is_under_way:
            yield reason(Why.UNDER_WAY, time=run.end)
        if self._at_once:
            yield reason(self._at_once, time=run.end) if starts_now else reason(Why.PLANNED)
        yield from self._for_purpose(run, slots, start, is_sunny=is_sunny)
        if deadline and not self._trial.could_wait(job.name):
            yield reason(Why.DEADLINE, time=deadline)
        if is_sunny:
            yield reason(Why.SPARE_SUN)
        usual = fmean(self._prices[slot].price for slot in self._horizon.window(job.earliest, job.deadline))
        if price <= usual - CLEARLY_CHEAPER:
            yield reason(Why.LOW_PRICE, price=price, other_price=usual)
        if starts_now and len(slots) <= self._trial.owed_slots(job.name):
            yield reason(Why.SHORTEST_RUN, time=run.end)
        yield from (replace(each, start=start) for each in self._for_staying(slots))
        yield reason(Why.PLANNED)

    def _for_purpose(self, run: Span, slots: range, start: datetime | None, *, is_sunny: bool) -> Iterator[Reason]:
        """Say what the run's time achieves: a deadline, a community's terms, or a saving on starting sooner."""
        deadline = self._deadline
        if deadline and self._is_late(run, deadline):
            yield Reason(Why.LATE, start=start, time=deadline)
        elif deadline and self._job.deadline is None and run.end > deadline - NEAR_DEADLINE:
            yield Reason(Why.DEADLINE, start=start, time=deadline)
        elif self._is_allocated(slots):
            yield Reason(Why.ALLOCATED, start=start)
        elif slots.start in self._steered and not is_sunny:
            yield Reason(Why.STEERED, start=start)
        elif slots.start == self._planned.slots[0]:
            yield from self._for_waiting(run, is_sunny=is_sunny)

    def _for_staying(self, slots: range) -> Iterator[Reason]:
        """Compare a run with the other times in its window, which may end before its owner's deadline."""
        job = self._job
        saving = self._trial.saving_elsewhere(job.name, slots)
        if saving < NOTICEABLE and job.deadline:
            yield Reason(Why.NO_BETTER_TIME, time=job.deadline)
        if NOTICEABLE <= saving <= job.move_cost_per_kwh * sum(self._kwh[slot] for slot in slots):
            yield Reason(Why.STAYS_PUT)

    def _is_late(self, run: Span, deadline: datetime) -> bool:
        return run.end > deadline + MINUTE or self._planned.unmet_kwh > SHORT_BY * sum(self._kwh)

    def _for_waiting(self, run: Span, *, is_sunny: bool) -> Iterator[Reason]:
        """Compare the whole job with running it as early as it may."""
        if (sooner := self._trial.sooner(self._job.name, NOTICEABLE)) is None:
            return
        reason, saving = partial(Reason, start=run.start), sooner.extra_cost
        window_opens_later = sooner.slot > 0
        if window_opens_later:
            if sooner.has_room and saving >= NOTICEABLE:
                yield reason(Why.CHEAPER_THAN_OPENING, amount=saving, time=self._horizon.edge(sooner.slot))
        elif not sooner.has_room:
            yield reason(Why.NO_ROOM)
        elif saving >= NOTICEABLE:
            if sooner.extra_for_peak > saving / 2:
                yield reason(Why.CHEAPER_FOR_PEAK, amount=saving)
            elif is_sunny:
                yield reason(Why.CHEAPER_ON_SUN, amount=saving)
            else:
                yield reason(Why.CHEAPER, amount=saving)
        elif saving > -NOTICEABLE:
            yield reason(Why.SAME_COST)
        elif -saving <= self._job.move_cost_per_kwh * sum(self._kwh):
            yield reason(Why.NOT_WORTH_MOVING, amount=-saving)

    def _mean_price(self, slots: range) -> float:
        """Return what a run costs per kWh."""
        weights = [self._kwh[slot] + 1e-9 for slot in slots]
        return fmean([self._trial.job_price[slot] for slot in slots], weights)

    def _is_allocated(self, slots: range) -> bool:
        """Tell whether most of a run is drawn from the grid, in slots whose allocation has room for some of it."""
        grid_kw, power_kw = self._trial.plan.grid_kw, self._planned.power_kw
        allocated_kw = []
        for slot in slots:
            others_kw = max(grid_kw[slot] - power_kw[slot], 0)
            if self._allocated_kw.get(slot, 0.0) > others_kw + SOME_ROOM * power_kw[slot]:
                allocated_kw.append(min(power_kw[slot], grid_kw[slot]))
        return sum(allocated_kw) > sum(power_kw[slot] for slot in slots) / 2

    def _is_sunny(self, slots: range) -> bool:
        """Tell whether spare sun gives most of a run's energy."""
        spare_kwh = self._trial.spare_sun_kw(self._job.name) * self._horizon.hours
        sun_kwh = sum(min(spare_kwh[slot], self._kwh[slot]) for slot in slots)
        return bool(sun_kwh > sum(self._kwh[slot] for slot in slots) / 2)
