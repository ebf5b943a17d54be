"""Rows that keep the relaxation from running part of a job on just the power that is cheap.

A 2 kW heater on 0.5 kW of spare sun buys 1.5 kW. Without these rows, a quarter of that heater would buy nothing.
Whole-numbered solutions keep them anyway.
"""

from collections.abc import Mapping

import numpy as np

from ..arrays import Floats
from ..problem import Problem
from .flows import JobTerms
from .linear import Linear
from .program import Program


def bound_lumps(
    program: Program, problem: Problem, jobs: Mapping[str, JobTerms], level_kw: float | Floats, covered_kw: Linear
) -> None:
    """Require `covered_kw` to be at least what each job alone would lift the home's load above a level."""
    room_kw = level_kw - problem.site.idle_kw - sum(terms.power_kw.offset for terms in jobs.values())
    above_kw = Linear.constant(np.zeros(len(room_kw)))
    for name, terms in jobs.items():
        rows, columns, kw = terms.power_kw.rows, terms.power_kw.columns, terms.power_kw.weights
        # What a job draws beyond its least power is above the level wherever that least power is.
        is_above = problem.tasks[name].range_kw[0] > room_kw[rows]
        kw = np.where(program.integer[columns], kw - room_kw[rows], kw * is_above)
        above_kw += Linear(rows[kw > 0], columns[kw > 0], kw[kw > 0], above_kw.offset)
    slots = (room_kw > 0) & (np.bincount(above_kw.rows, minlength=len(room_kw)) > 0)
    program.at_most(above_kw[slots], covered_kw[slots])
