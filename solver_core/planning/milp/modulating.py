"""A modulating job: a power in each slot, with a binary where being on means something."""

import numpy as np

from ..arrays import Floats
from ..task import Placement, Task
from .flows import JobTerms
from .linear import Linear
from .program import Goal, Program
from .switching import add_minimum_times


def add_ranged(program: Program, task: Task, least_kw: float | Floats, most_kw: Floats) -> Linear:
    """Add a job that may draw anything between two series, up to the energy that it wants."""
    power_kw = program.variables(task.slots, least_kw, most_kw)
    unmet_kwh = program.variables(1)
    program.equal((power_kw * task.hours).sum() + unmet_kwh, task.wanted_kwh)
    program.minimise(Goal.UNMET, unmet_kwh)
    program.minimise(Goal.COST, power_kw * (task.reluctance * task.hours))
    return power_kw


def add_modulating(program: Program, task: Task) -> JobTerms:
    """Add a job that is off or between its two powers."""
    least_kw, most_kw = task.range_kw
    power_kw = add_ranged(program, task, 0.0, Placement.of(task.slots, task.window, most_kw).power_kw)
    if task.is_continuous:
        return JobTerms(power_kw, None)
    window = np.array(task.window if most_kw else (), np.intp)
    on = program.binaries(len(window))
    program.at_most(power_kw[window], on * most_kw)
    program.at_most(on * least_kw, power_kw[window])
    on = on.scatter(task.slots, window)
    add_minimum_times(program, task, on)
    return JobTerms(power_kw, on)
