"""A hot-water tank: its level, and a heater whose runs may end within a slot."""

import numpy as np

from ..problem.tank_task import TankTask
from .program import Goal, Program
from .targets import add_targets
from .terms import JobTerms


def add_tank(program: Program, task: TankTask) -> JobTerms:
    """Add a tank, with a binary for each slot of its window."""
    job, window = task.job, np.array(task.window, np.intp)
    on = program.binaries(len(window)).scatter(task.slots, window)
    # A slot that is on is heated throughout, or it is the last of a run. That is whole wherever `on` is.
    throughout = program.variables(len(window), upper=1.0).scatter(task.slots, window)
    last_kw = program.variables(len(window), upper=job.heater_kw).scatter(task.slots, window)
    is_last = on - throughout
    program.at_most(last_kw, is_last * job.heater_kw)
    program.at_most(is_last.previous() + on, 1.0)
    # A run that ends in its first slot has to last for the shortest run, which mostly takes all of the slot.
    is_alone = is_last - throughout.previous(1.0 if job.is_on else 0.0)
    takes_the_slot = task.first_kw >= job.heater_kw
    program.at_most(is_alone[takes_the_slot], 0.0)
    program.at_most((is_alone * task.first_kw)[~takes_the_slot], last_kw[~takes_the_slot])
    terms = JobTerms(throughout * job.heater_kw, on, last_kw)
    power_kw = terms.power_kw

    stored = program.variables(task.slots, task.unheated_kwh, task.most_kwh)
    gain_kwh = (power_kw - np.array(job.draw_kw)) * task.hours
    program.equal(stored, stored.previous(job.stored_kwh) * task.kept + gain_kwh)
    add_targets(program, stored, job.stored_kwh, task.targets)
    program.minimise(Goal.COST, power_kw * (task.reluctance * task.hours))
    return terms
