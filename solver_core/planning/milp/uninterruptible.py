"""An uninterruptible job: one binary for each possible start, in place of the big-M rows (3.9e, f)."""

import numpy as np

from ..problem.profile_tasks import UninterruptibleTask
from .linear import Linear
from .program import Goal, Program
from .terms import JobTerms


def add_uninterruptible(program: Program, task: UninterruptibleTask) -> JobTerms:
    """Add a job that runs whole or not at all."""
    power_kw = on = Linear.constant(np.zeros(task.slots))
    runs = Linear.constant(np.zeros(1))
    for shape in task.shapes:
        starts, length = task.starts(shape, task.window), len(shape.power_kw)
        chosen = program.binaries(len(starts))
        slots = np.add.outer(starts, np.arange(length)).ravel()
        choice = np.repeat(np.arange(len(starts)), length)
        power_kw += chosen.scatter(task.slots, slots, choice, np.tile(shape.power_kw, len(starts)))
        on += chosen.scatter(task.slots, slots, choice)
        runs += chosen.sum()
        program.minimise(Goal.COST, chosen * (task.reluctance[starts] * task.wanted_kwh))
    dropped = program.variables(1, upper=1.0)
    program.equal(runs + dropped, 1.0)
    program.minimise(Goal.UNMET, dropped * task.wanted_kwh)
    return JobTerms(power_kw, on)
