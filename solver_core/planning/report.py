"""Turning a draft into a plan: its flows, its costs and its shortfalls by name."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..model import BatteryPlan, Cause, JobPlan, Method, Plan, Scenario, Series, Shortfall
from .attribution import job_price
from .problem.draft import Draft
from .problem.problem import SlotProblem
from .problem.site import Site
from .problem.storage import MODES, Storage
from .search.alone import least_unmet_kwh

NEGLIGIBLE_KWH = 1e-4


def report(problem: SlotProblem, draft: Draft, method: Method, *, proven: bool = False) -> Plan:
    """Work out all that follows from a draft."""
    site = problem.site
    grid_kw = problem.grid_kw(draft)
    price = job_price(site, sum((each.power_kw for each in draft.jobs.values()), np.zeros(site.slots)))
    jobs = {}
    for name, task in problem.tasks.items():
        placement = draft.jobs[name]
        slots = tuple(np.flatnonzero(placement.on).tolist())
        jobs[name] = JobPlan(
            power_kw=_series(placement.power_kw),
            slots=slots,
            runs=problem.scenario.horizon.spans(slots),
            unmet_kwh=_energy(task.unmet_kwh(placement)),
            cost=round(float(placement.power_kw * site.hours @ price), 6) + 0.0,
            stored_kwh=_series(task.stored_kwh(placement)),
        )
    batteries = {each.name: _battery(each, draft) for each in problem.batteries}
    over_limit_kwh = _energy(site.over_limit_kwh(grid_kw).sum())

    def shortfalls() -> Iterator[Shortfall]:
        if over_limit_kwh:
            yield Shortfall("connection", Cause.OVER_LIMIT, over_limit_kwh)
        for name, job in jobs.items():
            if job.unmet_kwh:
                yield Shortfall(name, _cause(problem, name, job.unmet_kwh), job.unmet_kwh)
        for name, each in batteries.items():
            if each.unmet_kwh:
                yield Shortfall(name, Cause.END_LEVEL, each.unmet_kwh)

    return Plan(
        status="optimal" if proven else "feasible",
        method=method,
        cost=round(problem.cost(draft), 6) + 0.0,
        grid_kw=_series(grid_kw),
        curtailed_kw=_series(problem.lost_pv_kw(draft)),
        over_limit_kwh=over_limit_kwh,
        jobs=jobs,
        batteries=batteries,
        shortfalls=tuple(shortfalls()),
    )


def new_peak_kw(scenario: Scenario, plan: Plan) -> float:
    """Return how far a plan raises the peak that is paid for."""
    site = Site(scenario)
    return site.peak_kw(np.array(plan.grid_kw)) - site.paid_kw if site.peak_price else 0.0


def _battery(storage: Storage, draft: Draft) -> BatteryPlan:
    power_kw = draft.battery_kw[storage.name]
    result = BatteryPlan(_series(power_kw), _series(storage.levels(power_kw)[1:]), _energy(storage.unmet_kwh(power_kw)))
    if not storage.battery.modes:
        return result
    modes, set_kw = draft.orders[storage.name]
    return replace(result, modes=tuple(MODES[mode] for mode in modes), set_kw=_series(set_kw))


def _cause(problem: SlotProblem, name: str, unmet_kwh: float) -> Cause:
    """Tell whether the job would get more alone, on a connection without limits."""
    if least_unmet_kwh(problem, name) > unmet_kwh - NEGLIGIBLE_KWH:
        return Cause.WINDOW
    if problem.tasks[name].is_linked:
        return Cause.ORDER
    return Cause.WINDOW if problem.scenario.import_limit_kw is None else Cause.CROWDED


def _series(values: Floats) -> Series:
    return tuple((np.round(values, 7) + 0.0).tolist())


def _energy(kwh: float) -> float:
    return round(float(kwh), 5) if kwh > NEGLIGIBLE_KWH else 0.0
