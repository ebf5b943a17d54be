"""A job that is under way. It has no variables."""

import numpy as np

from ..problem.profile_tasks import MustRunTask
from .linear import Linear
from .program import Goal, Program
from .terms import JobTerms


def add_must_run(program: Program, task: MustRunTask) -> JobTerms:
    """Add the job's only placement as constants."""
    placement = task.from_the_start()
    program.minimise(Goal.UNMET, Linear.constant(np.array([task.unmet_kwh(placement)])))
    program.minimise(Goal.COST, Linear.constant(np.array([task.nudge(placement)])))
    return JobTerms(Linear.constant(placement.power_kw), Linear.constant(placement.on.astype(float)))
