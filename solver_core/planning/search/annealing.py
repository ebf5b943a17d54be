"""Simulated annealing, for packing many on-or-off jobs under a block rate's threshold.

Sweeps stop where no one job can move for the better, and HiGHS takes seconds to get further. Here each job draws its
place at random, ever more strictly by its cost. Many chains run side by side, which numpy does at little extra cost.
"""

from typing import Any

import numpy as np

from ..problem.draft import Draft, Placement
from ..problem.problem import SlotProblem
from .kinds import MOVERS
from .moves import CHAINS, Mover
from .residual_load import ResidualLoad

SWEEPS = 45
HOT, COLD = 0.15, 0.004
"""The first and the last temperature, as shares of what a job's energy in one slot usually costs."""
LEVELS = 1024
"""A slot's cost is looked up for this many loads, up to that of all jobs together."""


def movers_of(problem: SlotProblem) -> dict[str, Mover]:
    """Return a mover for each job that can be annealed."""
    unit_kw = sum(task.range_kw[1] for task in problem.tasks.values()) / LEVELS
    movers = {}
    for job in problem.scenario.jobs:
        task: Any = problem.tasks[job.name]
        mover = MOVERS.get(type(job))
        if mover is not None and mover.can_move(task):
            movers[job.name] = mover(task, unit_kw)
    return movers


def anneal(problem: SlotProblem, draft: Draft, movers: dict[str, Mover]) -> dict[str, Placement]:
    """Return a draft's jobs with new places for those that have movers. The same draft gives the same places."""
    site, with_them_kw = problem.site, problem.grid_kw(draft) - draft.curtailed_kw
    others_kw = with_them_kw - sum(draft.jobs[name].power_kw for name in movers)
    unit_kw = next(iter(movers.values())).unit_kw
    loads_kw = unit_kw * np.arange(LEVELS + len(movers))[:, np.newaxis]
    costs = ResidualLoad(site, others_kw, site.peak_kw(with_them_kw)).added(loads_kw).T.ravel()

    # For each chain and slot, the place of its present load among those costs.
    places = np.tile(np.arange(site.slots) * len(loads_kw), (CHAINS, 1))
    usual_kwh = np.mean([problem.tasks[name].wanted_kwh / problem.tasks[name].length for name in movers])
    rng = np.random.default_rng(0)
    cooling = np.geomspace(HOT, COLD, SWEEPS) * usual_kwh * site.usual_price
    for heat in (*cooling, 0.0, 0.0):
        noise = heat * np.log(rng.standard_exponential((len(movers), *places.shape)))
        for mover, own_noise in zip(movers.values(), noise, strict=True):
            mover.move(places, costs, own_noise)

    best = int((costs[places].sum(axis=1) + sum(mover.nudges for mover in movers.values())).argmin())
    return {**draft.jobs, **{name: mover.placement(best) for name, mover in movers.items()}}
