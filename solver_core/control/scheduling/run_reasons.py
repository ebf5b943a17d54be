"""Why a job runs when it does. Each reason is given only once the plan has been found to bear it out."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from statistics import fmean

from ...model import HOUR, MINUTE, Heating, Span
from ...model.clock import SLOT
from ...planning.trial import Trial
from ..reason import NOTICEABLE, Reason, Why
from .scenario_builder import AdmittedJob, ScenarioBuilder

SHORT_BY = 0.05
"""A job that lacks more than this share of its energy is late."""
SOME_ROOM = 0.25
"""The share of a job's power that an allocation has to leave for it, to count as a reason."""


class RunReasons:
    """Explains the runs of one job."""

    def __init__(self, admitted: AdmittedJob, admission: ScenarioBuilder, trial: Trial) -> None:
        name = admitted.job.name
        # A late programme has been planned again, without its deadline.
        self._job = next(job for job in trial.scenario.jobs if job.name == name)
        self._planned, self._trial = trial.plan.jobs[name], trial
        self._horizon, self._prices = admission.horizon, admission.prices
        self._kwh = [kw * hours for kw, hours in zip(self._planned.power_kw, self._horizon.hours, strict=True)]
        self._allocated_kw, self._is_wanted = admission.allocated_kw, admission.wants_reasons
        self._steered = admission.steered
        self._boost_at = admission.boosts.get(admitted.owner)
        demand = admission.demands[admitted.owner]
        self._asked_by = None if admitted.is_next else demand.deadline
        is_first = admitted is next(each for each in admission.jobs if each.owner == admitted.owner)
        self._at_once = demand.at_once if is_first else None

    def of(self, run: Span, slots: range) -> Reason:
        """Return the most telling reason that holds for a run."""
        return next(self._that_hold(run, slots)) if self._is_wanted else Reason(Why.PLANNED)

    def _that_hold(self, run: Span, slots: range) -> Iterator[Reason]:
        job, deadline = self._job, self._asked_by or self._job.deadline
        start = run.start if slots.start else None
        reason = partial(Reason, start=start)
        price, is_sunny = self._mean_price(slots), self._is_sunny(slots)
        if job.is_under_way:
            yield reason(Why.UNDER_WAY, time=run.end)
        if self._at_once:
            yield reason(Why.PLANNED) if slots.start else reason(self._at_once, time=run.end)
        if isinstance(job, Heating):
            yield from (replace(each, start=start) for each in self._for_heating(job, slots, price, is_sunny=is_sunny))
        elif deadline and self._is_late(run, deadline):
            yield reason(Why.LATE, time=deadline)
        elif deadline and job.deadline is None and run.end > deadline - 2 * SLOT:
            yield reason(Why.DEADLINE, time=deadline)
        elif self._is_allocated(slots):
            yield reason(Why.ALLOCATED)
        elif slots.start in self._steered and not is_sunny:
            yield reason(Why.STEERED)
        elif slots.start == self._planned.slots[0]:
            yield from self._for_waiting(run, is_sunny=is_sunny)
        if deadline and not self._trial.could_wait(job.name):
            yield reason(Why.DEADLINE, time=deadline)
        if is_sunny:
            yield reason(Why.SPARE_SUN)
        usual = fmean(self._prices[slot].price for slot in self._horizon.window(job.earliest, job.deadline))
        if price <= usual - 2 * NOTICEABLE:
            yield reason(Why.LOW_PRICE, price=price, other_price=usual)
        if slots.start == 0 and len(slots) <= self._trial.owed_slots(job.name):
            yield reason(Why.SHORTEST_RUN, time=run.end)
        if not isinstance(job, Heating):
            yield from (replace(each, start=start) for each in self._for_staying(slots))
        yield reason(Why.PLANNED)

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

    def _for_heating(self, tank: Heating, slots: range, price: float, *, is_sunny: bool) -> Iterator[Reason]:
        """Name the target that a run serves. Those that are lower than the others keep the minimum after a use."""
        if (edge := self._trial.served_edge(tank.name, slots)) is None:
            return
        due = (each for each in tank.targets if self._horizon.window(None, each.at).stop == edge)
        target = max(due, key=lambda each: each.kwh)
        if target.at == self._boost_at:
            yield Reason(Why.LEGIONELLA)
        is_for_use = all(each.kwh <= target.kwh for each in tank.targets if each.at != self._boost_at)
        if is_for_use and target.kwh - self._planned.stored_kwh[edge - 1] > tank.heater_kw * (SLOT / HOUR):
            yield Reason(Why.LATE, time=target.at)
        if is_sunny:
            yield Reason(Why.SPARE_SUN)
        yield Reason(Why.HOT_WATER, price=price, time=target.at) if is_for_use else Reason(Why.STAYS_WARM, price=price)

    def _for_waiting(self, run: Span, *, is_sunny: bool) -> Iterator[Reason]:
        """Compare the whole job with running it as early as it may."""
        if (sooner := self._trial.sooner(self._job.name, NOTICEABLE)) is None:
            return
        reason, saving = partial(Reason, start=run.start), sooner.extra_cost
        if sooner.slot:
            if sooner.has_room and saving >= NOTICEABLE:
                yield reason(Why.CHEAPER_THAN_OPENING, amount=saving, time=self._horizon.edge(sooner.slot))
        elif not sooner.has_room:
            yield reason(Why.NO_ROOM)
        elif saving >= NOTICEABLE:
            is_for_peak = sooner.extra_for_peak > saving / 2
            why = Why.CHEAPER_FOR_PEAK if is_for_peak else Why.CHEAPER_ON_SUN if is_sunny else Why.CHEAPER
            yield reason(why, amount=saving)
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
        with_room = (
            min(power_kw[slot], grid_kw[slot])
            for slot in slots
            if self._allocated_kw.get(slot, 0.0) > max(grid_kw[slot] - power_kw[slot], 0) + SOME_ROOM * power_kw[slot]
        )
        return sum(with_room) > sum(power_kw[slot] for slot in slots) / 2

    def _is_sunny(self, slots: range) -> bool:
        """Tell whether spare sun gives most of a run's energy."""
        spare_kwh = self._trial.spare_sun_kw(self._job.name) * self._horizon.hours
        sun_kwh = sum(min(spare_kwh[slot], self._kwh[slot]) for slot in slots)
        return bool(sun_kwh > sum(self._kwh[slot] for slot in slots) / 2)
