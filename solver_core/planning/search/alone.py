"""Drafts that need no programme of the whole home: each job by itself, on top of those before it."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...model import Scenario
from ..problem.draft import NOISE_KWH, Draft, Placement, Score
from ..problem.problem import SlotProblem
from .kinds import PLACEMENTS
from .relaxed_home import RelaxedHome
from .residual_load import ResidualLoad
from .sweeps import can_place, place_first, placing_order


def least_placements(problem: SlotProblem) -> dict[str, Placement]:
    """Return what each job draws whatever is decided: nothing, unless it is under way."""
    return {name: task.least for name, task in problem.tasks.items()}


def one_by_one(problem: SlotProblem, draft: Draft) -> Draft:
    """Place the jobs in turn, on top of a draft's batteries. This cannot fail, and heeds no deadline.

    Jobs that others have crowded out then get a second try, in which they choose first.
    """
    placed = _in_order(problem, draft, placing_order(problem))
    crowded = []
    for name, task in problem.tasks.items():
        unmet_kwh = task.unmet_kwh(placed.jobs[name])
        if unmet_kwh > NOISE_KWH and unmet_kwh > least_unmet_kwh(problem, name) + NOISE_KWH:
            crowded.append(name)
    if not crowded:
        return placed
    return problem.better(placed, _in_order(problem, draft, placing_order(problem, crowded)))


def _in_order(problem: SlotProblem, draft: Draft, order: list[str]) -> Draft:
    for name in order:
        if can_place(problem.tasks[name]):
            draft = place_first(problem, draft, name)
        else:
            others_kw = problem.grid_kw(draft) - draft.curtailed_kw - draft.jobs[name].power_kw - problem.site.idle_kw
            placement = _dived(problem, name, others_kw, has_limits=True)
            draft = problem.curtailed(replace(draft, jobs={**draft.jobs, name: placement}))
    return draft


def too_long(scenario: Scenario) -> list[str]:
    """Name the jobs that run whole or not at all, and that their windows cannot hold. That takes no solve."""
    problem = SlotProblem(scenario)
    return [job.name for job in scenario.jobs if job.runs_whole and least_unmet_kwh(problem, job.name) > NOISE_KWH]


def could_lack_less(problem: SlotProblem, score: Score, bound: Score) -> bool:
    """Tell whether a score falls shorter than a bound does, and than the jobs' windows make every plan.

    Fractions of a job may fit a window that the job does not, so a relaxation's bound alone may be out of reach.
    """
    if not score.falls_shorter_than(bound):
        return False
    return score.falls_shorter_than(bound._replace(unmet_kwh=max(bound.unmet_kwh, unmet_for_windows_kwh(problem))))


def unmet_for_windows_kwh(problem: SlotProblem) -> float:
    """Return what the jobs lack in any plan, because their windows cannot hold them."""
    return sum(least_unmet_kwh(problem, name) for name in problem.tasks)


def least_unmet_kwh(problem: SlotProblem, name: str) -> float:
    """Return what a job would lack if it were alone, on a connection without limits."""
    if name not in problem.least_unmet_kwh:
        problem.least_unmet_kwh[name] = _unmet_alone_kwh(problem, name)
    return problem.least_unmet_kwh[name]


def _unmet_alone_kwh(problem: SlotProblem, name: str) -> float:
    task, site = problem.tasks[name], problem.site.without_limits()
    placements = PLACEMENTS.get(type(task.job))
    if placements is None:
        return task.unmet_kwh(_dived(problem, name, np.zeros(site.slots), has_limits=False))
    return min(map(task.unmet_kwh, placements(task, task.window, ResidualLoad(site, site.idle_kw, np.inf))))


def _dived(problem: SlotProblem, name: str, others_kw: Floats, *, has_limits: bool) -> Placement:
    """Place a job whose kind has no dynamic programme, by a dive in a programme that has only this job."""
    scenario = problem.scenario
    base_kw = tuple((scenario.base_load_kw + others_kw).tolist())
    scenario = replace(scenario, base_load_kw=base_kw, jobs=(problem.tasks[name].job,), batteries=())
    if not has_limits:
        scenario = replace(scenario, import_limit_kw=None, export_limit_kw=None, peak_charge=None)
    home = RelaxedHome(SlotProblem(scenario), np.inf)
    draft = home.dive(home.root())
    return Placement.of(problem.site.slots) if draft is None else draft.jobs[name]
