"""Placing all jobs by their dynamic programmes, and improving on that: the method of chapter 5.3.1.

Solved alone, every job would pick the same cheap slot. So jobs are placed one after another against the marginal cost
of the rest, in sweeps that alternate with the batteries' linear programme. That is block coordinate descent.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import reduce
from graphlib import TopologicalSorter

import numpy as np

from ...arrays import Floats
from ...model import Job
from ..problem.draft import Draft, Placement, Score
from ..problem.kinds import TASKS
from ..problem.problem import SlotProblem
from ..problem.site import Site
from ..problem.task import Task
from .kinds import PLACEMENTS
from .residual_load import ResidualLoad


def placing_order(problem: SlotProblem, urgent: Collection[str] = ()) -> list[str]:
    """Put the urgent jobs first, then those that are hardest to fit, but each after the one that it waits for."""

    def rank(name: str) -> tuple[bool, int, float]:
        task = problem.tasks[name]
        return name not in urgent, list(TASKS).index(type(task.job)), -task.wanted_kwh

    sorter = TopologicalSorter({job.name: [job.after] if job.after else [] for job in problem.scenario.jobs})
    sorter.prepare()
    order: list[str] = []
    ready: list[str] = []
    while ready := [*ready, *sorter.get_ready()]:
        order.append(min(ready, key=rank))
        ready.remove(order[-1])
        sorter.done(order[-1])
    return order


def can_place(task: Task[Job]) -> bool:
    """Tell whether a job's kind has a dynamic programme."""
    return type(task.job) in PLACEMENTS


def place_first(problem: SlotProblem, draft: Draft, name: str) -> Draft:
    """Place a job whose followers are still to come, leaving them their time if it can."""
    task = problem.tasks[name]
    window = _after_leader(task, draft.jobs)
    room = range(window.start, min(window.stop, _latest_end(problem, name)))
    return _place(problem, draft, name, room if len(room) >= task.length else window)


def sweep(problem: SlotProblem, draft: Draft) -> Draft:
    """Move one job after another to where it is best. Return the same draft if none gains by that."""
    for name in placing_order(problem):
        if can_place(problem.tasks[name]):
            moved = _place(problem, draft, name, _free_window(problem, name, draft.jobs))
            draft = problem.better(draft, moved if _keeps_order(problem, moved.jobs) else None)
            draft = problem.better(draft, _move_pair(problem, draft, name))
    return draft


def _move_pair(problem: SlotProblem, draft: Draft, name: str) -> Draft | None:
    """Let a job choose before the one that it waits for, since neither can pass the other alone."""
    task = problem.tasks[name]
    if (leader := task.job.after) is None:
        return None
    lifted = {**draft.jobs, name: Placement.of(task.slots), leader: Placement.of(task.slots)}
    first = _after_leader(problem.tasks[leader], lifted).start + problem.tasks[leader].length
    window = range(max(task.window.start, first), _end_before_followers(problem, name, lifted))
    draft = _place(problem, replace(draft, jobs=lifted), name, window)
    draft = _place(problem, draft, leader, _free_window(problem, leader, draft.jobs))
    return draft if _keeps_order(problem, draft.jobs) else None


def _place(problem: SlotProblem, draft: Draft, name: str, window: range) -> Draft:
    """Take one job out of a draft and put it back where it is best."""
    task, site = problem.tasks[name], problem.site
    if task.owed_slots:
        # A job that has to stay on cannot make room for its followers.
        window = range(max(window.stop, task.owed_slots))
    with_it = problem.grid_kw(draft) - draft.curtailed_kw
    others_kw = with_it - draft.jobs[name].power_kw
    peaks = {site.peak_kw(others_kw)}
    if site.peak_price:
        # A new peak is paid once, however many slots reach it.
        lowest_kw = float((others_kw - site.exempt_kw).min())
        peaks |= {site.peak_kw(with_it), max(site.paid_kw, lowest_kw + task.range_kw[1])}
    best, curtailed_kw = _best_place(site, task, window, others_kw, sorted(peaks))
    return Draft({**draft.jobs, name: best}, draft.battery_kw, curtailed_kw)


def _best_place(
    site: Site, task: Task[Job], window: range, others_kw: Floats, peaks: list[float]
) -> tuple[Placement, Floats]:
    """Return the best placement on top of the other flows under any of these peaks, and the curtailment with it."""
    placements = PLACEMENTS.get(type(task.job))
    assert placements is not None

    def rated() -> Iterator[tuple[Score, Placement, Floats]]:
        for peak_kw in peaks:
            for placement in placements(task, window or range(0), ResidualLoad(site, others_kw, peak_kw)):
                grid_kw = others_kw + placement.power_kw
                grid_kw += (curtailed_kw := site.best_curtailment(grid_kw))
                over_kwh = float(np.sum(site.over_limit_kwh(grid_kw)))
                score = Score(over_kwh, task.unmet_kwh(placement), site.cost(grid_kw) + task.nudge(placement))
                yield score, placement, curtailed_kw

    return reduce(lambda best, rival: rival if rival[0].beats(best[0]) else best, rated())[1:]


def _after_leader(task: Task[Job], jobs: Mapping[str, Placement]) -> range:
    if task.job.after is None:
        return task.window
    leader = jobs[task.job.after].extent
    return range(max(task.window.start, leader.stop), task.window.stop) if leader else range(0)


def _end_before_followers(problem: SlotProblem, name: str, jobs: Mapping[str, Placement]) -> int:
    followers = (jobs[follower].extent for follower in problem.followers[name])
    return min([problem.tasks[name].window.stop, *(extent.start for extent in followers if extent)])


def _free_window(problem: SlotProblem, name: str, jobs: Mapping[str, Placement]) -> range:
    window = _after_leader(problem.tasks[name], jobs)
    return range(window.start, min(window.stop, _end_before_followers(problem, name, jobs)))


def _latest_end(problem: SlotProblem, name: str) -> int:
    """Return the last edge at which a job can end and leave its followers their time."""
    starts = (_latest_end(problem, other) - problem.tasks[other].length for other in problem.followers[name])
    return min([problem.tasks[name].window.stop, *starts])


def _keeps_order(problem: SlotProblem, jobs: Mapping[str, Placement]) -> bool:
    return all(
        jobs[name].extent.start in _after_leader(task, jobs)
        for name, task in problem.tasks.items()
        if task.job.after is not None and jobs[name].extent
    )
