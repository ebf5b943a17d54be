"""An interruptible job: one binary for each slot and each stretch of its profile that has one power."""

from itertools import groupby, pairwise

import numpy as np

from ...arrays import Floats
from ..problem.profile_tasks import InterruptibleTask
from .linear import Linear
from .program import Program
from .switching import add_minimum_times
from .targets import add_energy
from .terms import JobTerms


def add_interruptible(program: Program, task: InterruptibleTask) -> JobTerms:
    """Add a job that follows its profile in any slots of its window, as far as it gets."""
    later = np.array(task.whole_slots, np.intp)
    power_kw = on = Linear.constant(np.zeros(task.slots))
    at_once = program.binaries(1) if task.shapes[-1].at_once else Linear.constant(np.zeros(1))
    for shape in task.shapes:
        if shape.at_once:
            first_slot = at_once.scatter(task.slots, np.zeros(1, np.intp))
            on, power_kw = on + first_slot, power_kw + first_slot * float(shape.power_kw[0])
        steps_kw, chosen = (shape.power_kw[1:], at_once) if shape.at_once else (shape.power_kw, 1.0 - at_once)
        for kw, stretch in _add_stretches(program, steps_kw, len(later), chosen):
            in_slots = stretch.scatter(task.slots, later)
            on, power_kw = on + in_slots, power_kw + in_slots * kw

    add_energy(program, task, power_kw)
    add_minimum_times(program, task, on)
    return JobTerms(power_kw, on)


def _add_stretches(program: Program, steps_kw: Floats, slots: int, chosen: Linear) -> list[tuple[float, Linear]]:
    """Return each stretch's power and binaries. A stretch begins only when the one before it is complete."""
    levels = [(float(kw), len(list(steps))) for kw, steps in groupby(steps_kw)]
    if not slots or not levels:
        return []
    stretches = [program.binaries(slots) for _ in levels]
    for stretch, (_, steps) in zip(stretches, levels, strict=True):
        program.at_most(stretch.sum(), chosen * float(steps))
    if len(levels) > 1:
        shares = [program.variables(slots, upper=1.0) for _ in levels]
        for share, stretch, (_, steps) in zip(shares, stretches, levels, strict=True):
            program.equal(share, share.previous() + stretch * (1 / steps))
        for (before, share_before), (stretch, share) in pairwise(zip(stretches, shares, strict=True)):
            program.at_most(stretch, share_before.previous())
            # Whole-numbered solutions keep these two anyway. They tighten the relaxation.
            program.at_most(share, share_before.previous())
            program.at_most(before + share, chosen.repeat(slots))
    return [(kw, stretch) for (kw, _), stretch in zip(levels, stretches, strict=True)]
