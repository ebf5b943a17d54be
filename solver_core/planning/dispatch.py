"""The linear programme that sets batteries, curtailment and modulating powers around the jobs, (5.14)."""

from collections.abc import Mapping
from time import monotonic

import numpy as np

from ..model import Heating, Modulating, MustRun, Uninterruptible
from .milp.flows import JobTerms
from .milp.highs import Solution
from .milp.household import Household, add_placed
from .milp.linear import Linear
from .milp.modulating import add_ranged
from .milp.program import Goal, Program
from .milp.tank import add_settled_tank
from .milp.uninterruptible import add_uninterruptible
from .problem import Draft, Problem
from .tank import TankTask
from .task import Placement, Task

MAX_ROUNDS = 40
MOST_SECONDS = 30
"""For all of one plan's linear programmes. A home's take a thousandth of that; this bounds the largest scenarios."""
MOST_STEPS = 10_000
"""A programme that is not placed yet is a mix of its possible runs, unless those have more steps in all than this."""


def resting(problem: Problem, jobs: Mapping[str, Placement]) -> Draft:
    """Complete placed jobs to a draft in which the batteries rest. This needs no solver, and cannot fail."""
    still = np.zeros(problem.site.slots)
    return problem.curtailed(Draft(jobs, {battery.name: still for battery in problem.batteries}, still))


def dispatch(problem: Problem, jobs: Mapping[str, Placement]) -> Draft:
    """Complete placed jobs to a good draft. A modulating job or a heater keeps its slots, but not its powers."""
    plain = resting(problem, jobs)
    if not problem.batteries and not any(isinstance(task.job, Modulating | Heating) for task in problem.tasks.values()):
        return plain
    return problem.better(plain, sketch(problem, jobs))


def sketch(problem: Problem, placed: Mapping[str, Placement]) -> Draft | None:
    """Dispatch with the jobs that are not placed yet spread freely. While there are such, this is only a guide."""

    def add_job(program: Program, task: Task) -> JobTerms:
        placement = task.under_way() if isinstance(task.job, MustRun) else placed.get(task.job.name)
        if isinstance(task, TankTask):
            return add_settled_tank(program, task, placement)
        if placement is None and isinstance(task.job, Uninterruptible) and len(task.window) * task.length <= MOST_STEPS:
            return add_uninterruptible(program, task)
        if placement is None or task.is_continuous:
            return _add_spread(program, task)
        if not isinstance(task.job, Modulating):
            return add_placed(program, task, placement)
        on = placement.on.astype(float)
        return JobTerms(add_ranged(program, task, on * task.range_kw[0], on * task.range_kw[1]), Linear.constant(on))

    key = tuple(_settled(task, placed.get(name)) for name, task in problem.tasks.items())
    if key not in problem.sketches:
        began, seconds = monotonic(), MOST_SECONDS - problem.sketch_seconds
        problem.sketches[key] = _solve(Household(problem, add_job), began + seconds) if seconds > 0 else None
        problem.sketch_seconds += monotonic() - began
    return problem.sketches[key]


def _settled(task: Task, placement: Placement | None) -> bytes | None:
    """Return all of a placement that a sketch depends on."""
    if placement is None or task.is_continuous:
        return None
    keeps_powers = not isinstance(task.job, Modulating | Heating)
    return placement.on.tobytes() + (placement.power_kw.tobytes() if keeps_powers else b"")


def _add_spread(program: Program, task: Task) -> JobTerms:
    most_kw = Placement.of(task.slots, task.window, task.range_kw[1]).power_kw
    return JobTerms(add_ranged(program, task, 0.0, most_kw), None)


def _solve(household: Household, deadline: float) -> Draft | None:
    program = household.program
    for _ in range(MAX_ROUNDS):
        if (solution := _solve_in_order(program, deadline)) is None:
            return None
        # One rule at a time: closing sides of two at once can leave no solution.
        broken = next((either for either in program.eithers if either.broken(solution.x).any()), None)
        if broken is None:
            return household.guide(solution.x)
        program.settle(broken, solution.x)
    return None


def _solve_in_order(program: Program, deadline: float) -> Solution | None:
    """Minimise the goals by priority, after trying the usual case in which nothing more falls short."""

    def least(goal: Goal, caps: Mapping[Goal, float]) -> Solution | None:
        return program.model(goal, caps).solve(deadline - monotonic())

    unavoidable = program.unavoidable()
    if solution := least(Goal.COST, unavoidable):
        return solution
    # Next most often, it is only energy that falls short.
    caps = {Goal.OVER_LIMIT: unavoidable[Goal.OVER_LIMIT]}
    if not (unmet := least(Goal.UNMET, caps)):
        if not (over_limit := least(Goal.OVER_LIMIT, {})):
            return None
        caps[Goal.OVER_LIMIT] = over_limit.bound
        if not (unmet := least(Goal.UNMET, caps)):
            return None
    return least(Goal.COST, caps | {Goal.UNMET: unmet.bound})
