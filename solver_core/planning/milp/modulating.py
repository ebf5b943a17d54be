"""A modulating job: a power in each slot, with a binary where being on means something."""

import numpy as np

from ..arrays import Floats
from ..task import Placement, Task
from .flows import JobTerms
from .linear import Linear
from .program import Program
from .switching import add_minimum_times
from .targets import add_energy


def add_ranged(program: Program, task: Task, least_kw: float | Floats, most_kw: Floats) -> Linear:
    """Add a job that may draw anything between two series, up to the energy that it wants."""
    power_kw = program.variables(task.slots, least_kw, most_kw)
    add_energy(program, task, power_kw)
    return power_kw


def add_modulating(program: Program, task: Task) -> JobTerms:
    """Add a job that is off or between its two powers."""
    least_kw, most_kw = task.range_kw
    if task.is_continuous:
        return JobTerms(add_ranged(program, task, 0.0, Placement.of(task.slots, task.window, most_kw).power_kw), None)
    window = np.array(task.window if most_kw else (), np.intp)
    on, more_kw = program.binaries(len(window)), program.variables(len(window), upper=most_kw - least_kw)
    program.at_most(more_kw, on * (most_kw - least_kw))
    power_kw, on = (on * least_kw + more_kw).scatter(task.slots, window), on.scatter(task.slots, window)
    add_energy(program, task, power_kw)
    add_minimum_times(program, task, on)
    return JobTerms(power_kw, on)
