"""A hot-water tank: its level, and a heater whose runs may end within a slot."""

import numpy as np

from ..arrays import Floats
from ..tank import TankTask
from ..task import Placement, Task
from .flows import JobTerms
from .linear import Linear
from .program import Goal, Program
from .targets import add_targets


def add_tank(program: Program, task: Task) -> JobTerms:
    """Add a tank, with a binary for each slot of its window."""
    assert isinstance(task, TankTask)
    full_kw, window = task.job.heater_kw, np.array(task.window, np.intp)
    power_kw = _add_heat(program, task, 0.0, Placement.of(task.slots, task.window, full_kw).power_kw)
    on = program.binaries(len(window)).scatter(task.slots, window)
    program.at_most(power_kw, on * full_kw)
    program.at_most((on - on.previous(float(task.job.is_on))) * task.first_kw, power_kw)
    program.at_most((on + on.previous() - 1.0) * full_kw, power_kw.previous())
    return JobTerms(power_kw, on)


def add_settled_tank(program: Program, task: TankTask, placement: Placement | None) -> JobTerms:
    """Add a tank whose runs are settled but for where they end or, with no placement, are spread freely."""
    full_kw = task.job.heater_kw
    if placement is None:
        return JobTerms(_add_heat(program, task, 0.0, Placement.of(task.slots, task.window, full_kw).power_kw), None)
    on = placement.on
    least_kw = np.where(np.append(on[1:], False), full_kw, task.first_kw * ~np.append(task.job.is_on, on[:-1]))
    return JobTerms(
        _add_heat(program, task, least_kw * on, np.where(on, full_kw, 0.0)), Linear.constant(on.astype(float))
    )


def _add_heat(program: Program, task: TankTask, least_kw: float | Floats, most_kw: Floats) -> Linear:
    job = task.job
    power_kw = program.variables(task.slots, least_kw, most_kw)
    stored = program.variables(task.slots, task.unheated_kwh, task.most_kwh)
    gain_kwh = (power_kw - np.array(job.draw_kw)) * task.hours
    program.equal(stored, stored.previous(job.stored_kwh) * task.kept + gain_kwh)
    add_targets(program, stored, job.stored_kwh, task.targets)
    program.minimise(Goal.COST, power_kw * (task.reluctance * task.hours))
    return power_kw
