"""Valid inequalities that keep the relaxation from running part of a job on just the power that is cheap.

A 2 kW heater on 0.5 kW of spare sun buys 1.5 kW. Without these rows, a quarter of that heater would buy nothing.
Whole-numbered solutions keep them anyway.
"""

from collections.abc import Mapping

import numpy as np

from ...arrays import Floats
from ..problem.problem import SlotProblem
from .linear import Linear
from .program import Program
from .terms import JobTerms


def bound_lumps(
    program: Program, problem: SlotProblem, jobs: Mapping[str, JobTerms], room_kw: Floats, covered_kw: Linear
) -> None:
    """Require `covered_kw` to be at least what each job alone would draw beyond the cheap room."""
    above_kw = Linear.constant(np.zeros(len(room_kw)))
    for name, terms in jobs.items():
        above_kw += _beyond_kw(terms.steps_kw, room_kw)
        if terms.adjustable_kw is not None:
            # What a job draws on top of its least power is beyond the room wherever that least power is.
            above_kw += terms.adjustable_kw.where(problem.tasks[name].range_kw[0] > room_kw)
    slots = (room_kw > 0) & above_kw.has_variables()
    program.at_most(above_kw[slots], covered_kw[slots])


def _beyond_kw(steps_kw: Linear, room_kw: Floats) -> Linear:
    """Return how far the steps that are taken reach beyond the room of their slots."""
    kw = steps_kw.weights - room_kw[steps_kw.rows]
    return Linear(steps_kw.rows[kw > 0], steps_kw.columns[kw > 0], kw[kw > 0], np.zeros(len(room_kw)))
