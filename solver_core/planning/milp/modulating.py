"""A modulating job: a power in each slot, with a binary where being on means something."""

import numpy as np

from ..problem.modulating_task import ModulatingTask
from .linear import Linear
from .program import Program
from .switching import add_minimum_times
from .targets import add_energy
from .terms import JobTerms


def add_modulating(program: Program, task: ModulatingTask) -> JobTerms:
    """Add a job that is off or between its two powers."""
    least_kw, most_kw = task.range_kw
    window = np.array(task.window if most_kw else (), np.intp)
    more_kw = program.variables(len(window), upper=most_kw - least_kw)
    if task.is_continuous:
        terms = JobTerms(Linear.constant(np.zeros(task.slots)), None, more_kw.scatter(task.slots, window))
    else:
        on = program.binaries(len(window))
        program.at_most(more_kw, on * (most_kw - least_kw))
        on = on.scatter(task.slots, window)
        terms = JobTerms(on * least_kw, on, more_kw.scatter(task.slots, window))
        add_minimum_times(program, task, on)
    add_energy(program, task, terms.power_kw)
    return terms
