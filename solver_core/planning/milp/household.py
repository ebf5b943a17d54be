"""The whole programme: jobs, batteries and the connection, and the way back from a solution to a draft."""

from collections.abc import Callable

import numpy as np

from ...model import Heating, Interruptible, Job, Modulating, MustRun, Uninterruptible
from ..arrays import Floats
from ..problem import Draft, Problem
from ..task import Placement, Task
from .battery import add_battery
from .connection import add_connection
from .flows import Flow, JobTerms
from .interruptible import add_interruptible
from .linear import Linear
from .lumps import bound_lumps
from .modes import add_mode_rules, bound_by_modes
from .modulating import add_modulating
from .program import NOISE, Goal, Program
from .switching import add_order
from .tank import add_tank
from .uninterruptible import add_uninterruptible

AddJob = Callable[[Program, Task], JobTerms]


def add_placed(program: Program, task: Task, placement: Placement) -> JobTerms:
    """Add a job whose place is settled."""
    program.minimise(Goal.UNMET, Linear.constant(np.array([task.unmet_kwh(placement)])))
    program.minimise(Goal.COST, Linear.constant(np.array([task.nudge(placement)])))
    return JobTerms(Linear.constant(placement.power_kw), Linear.constant(placement.on.astype(float)))


JOB_KINDS: dict[type[Job], AddJob] = {
    MustRun: lambda program, task: add_placed(program, task, task.under_way()),
    Uninterruptible: add_uninterruptible,
    Interruptible: add_interruptible,
    Modulating: add_modulating,
    Heating: add_tank,
}


class Household:
    """A problem as a programme.

    `add_job` replaces the full model of each job. The order of jobs and the batteries' modes are then the caller's.
    """

    def __init__(self, problem: Problem, add_job: AddJob | None = None) -> None:
        self.program = program = Program()
        self.jobs = {
            name: (add_job or JOB_KINDS[type(task.job)])(program, task) for name, task in problem.tasks.items()
        }
        for name, task in problem.tasks.items():
            if add_job is None and task.job.after is not None:
                add_order(program, self.jobs[task.job.after], self.jobs[name])
        self._batteries = {each.name: add_battery(program, each) for each in problem.batteries}
        loads = [Flow(terms.power_kw, self._most_kw(problem.tasks[name], terms)) for name, terms in self.jobs.items()]
        self._grid = add_connection(program, problem.site, [*loads, *(each.flow for each in self._batteries.values())])
        for storage in (each for each in problem.batteries if each.battery.modes):
            bound_by_modes(program, problem, storage, self._batteries, self.jobs)
            if add_job is None:
                add_mode_rules(program, storage, self._batteries[storage.name], self._grid, self.jobs)
        if add_job is None:
            given_kw = [terms.discharge for terms in self._batteries.values()]
            for level_kw, bought_kw in (
                (0.0, self._grid.bought),
                (problem.site.threshold_kw, self._grid.in_upper_block),
            ):
                if bought_kw is not None:
                    bound_lumps(program, problem, self.jobs, level_kw, sum(given_kw, bought_kw))

    def draft(self, x: Floats) -> Draft:
        """Read the decisions from a solution."""
        return self.guide(np.where(self.program.integer[: len(x)], np.round(x), x))

    def guide(self, x: Floats) -> Draft:
        """Read the powers from a solution in which jobs may be partly on."""
        jobs = {}
        for name, terms in self.jobs.items():
            power_kw = terms.power_kw.at(x)
            on = (power_kw if terms.on is None else terms.on.at(x)) > NOISE
            jobs[name] = Placement(on, np.where(on, power_kw, 0.0))
        battery_kw = {name: (terms.discharge - terms.charge).at(x) for name, terms in self._batteries.items()}
        return Draft(jobs, battery_kw, np.maximum(self._grid.curtailed.at(x), 0))

    @staticmethod
    def _most_kw(task: Task, terms: JobTerms) -> Floats:
        if not terms.power_kw.columns.size:
            return terms.power_kw.offset
        return Placement.of(task.slots, task.window, task.range_kw[1]).power_kw
