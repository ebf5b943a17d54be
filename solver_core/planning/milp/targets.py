"""What is asked for: the energy of a job, and the levels that a battery or a tank should have by certain times."""

from collections.abc import Sequence

import numpy as np

from ...model import Job
from ..problem.task import Task
from .linear import Linear
from .program import Goal, Program


def add_energy(program: Program, task: Task[Job], power_kw: Linear) -> None:
    """Give a job no more than the energy that it wants, and count what it lacks and what it has against its slots."""
    unmet_kwh = program.variables(1)
    program.equal((power_kw * task.hours).sum() + unmet_kwh, task.wanted_kwh)
    program.minimise(Goal.UNMET, unmet_kwh)
    program.minimise(Goal.COST, power_kw * (task.reluctance * task.hours))


def add_targets(program: Program, stored: Linear, start_kwh: float, targets: Sequence[tuple[int, float]]) -> None:
    """Count what the level lacks at each target's edge. `stored` is the level at the end of each slot."""
    levels = Linear.stacked([Linear.constant(np.array([start_kwh])), stored])
    edges, wanted_kwh = np.array([edge for edge, _ in targets], np.intp), np.array([kwh for _, kwh in targets])
    program.minimise(Goal.UNMET, program.excess(wanted_kwh - levels[edges], 0.0))
