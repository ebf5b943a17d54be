"""The whole programme: jobs, batteries and the connection, and the way back from a solution to a draft."""

from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints
from ..problem.draft import Draft, Placement
from ..problem.problem import SlotProblem
from ..problem.storage import Storage
from .battery import add_battery
from .connection import add_connection
from .disjunction import NOISE, Disjunction
from .kinds import ROWS
from .linear import Linear
from .lumps import bound_lumps
from .program import Program
from .regimes import Regimes, bound_by_modes
from .switching import add_order
from .terms import Flow, JobTerms


class HomeMilp:
    """A problem as a mixed-integer linear programme."""

    def __init__(self, problem: SlotProblem) -> None:
        self.problem, self.program = problem, Program()
        self.jobs: dict[str, JobTerms] = {}
        self.binaries: dict[str, Ints] = {}
        """The columns of each job's binaries."""
        self._add_jobs()
        site = problem.site
        nothing = Linear.constant(np.zeros(site.slots))
        jobs_kw = sum((terms.power_kw for terms in self.jobs.values()), nothing)
        self.least_load_kw: Floats = site.idle_kw + jobs_kw.offset
        """The load that no decision changes, less the PV."""

        wasting_pays = np.minimum(site.import_price, site.export_price) < 0
        self.batteries = {each.name: add_battery(self.program, each, wasting_pays) for each in problem.batteries}
        most_jobs_kw = sum((self.most_kw(name) for name in self.jobs), np.zeros(site.slots))
        flows = [Flow(jobs_kw, most_jobs_kw), *(terms.flow for terms in self.batteries.values())]
        self.grid = add_connection(self.program, site, flows)
        with_terms = [(each, self.batteries[each.name]) for each in problem.batteries]
        bound_by_modes(self.program, with_terms, self.least_load_kw, jobs_kw - jobs_kw.offset)
        for storage in problem.batteries:
            self._add_spared_jobs(storage)

        self.taken_kw = sum((terms.charge for terms in self.batteries.values()), nothing)
        self.given_kw = sum((terms.discharge for terms in self.batteries.values()), nothing)
        """What all batteries charge and discharge."""
        self._bound_lumps(0.0, self.grid.bought)
        if self.grid.in_upper_block is not None:
            self._bound_lumps(site.threshold_kw, self.grid.in_upper_block)

    @cached_property
    def regimes(self) -> dict[str, Regimes]:
        """The regimes of each battery that has modes. They are not among the programme's own disjunctions."""
        return {
            each.name: Regimes(each, self.batteries[each.name], self.grid)
            for each in self.problem.batteries
            if each.battery.modes
        }

    def most_kw(self, name: str) -> Floats:
        """Return the most that a job can draw in each slot."""
        task, power_kw = self.problem.tasks[name], self.jobs[name].power_kw
        if not power_kw.columns.size:
            return power_kw.offset
        return Placement.of(task.slots, task.window, task.range_kw[1]).power_kw

    def flows_of(self, draft: Draft) -> Floats:
        """Return values for the variables of the batteries and the connection that match a draft."""
        x, grid_kw = np.zeros(len(self.program.lower)), self.problem.grid_kw(draft)
        x[self.grid.bought.columns] = np.maximum(grid_kw, 0)
        x[self.grid.sold.columns] = np.maximum(-grid_kw, 0)
        x[self.grid.curtailed.columns] = draft.curtailed_kw
        for storage in self.problem.batteries:
            terms, power_kw = self.batteries[storage.name], draft.battery_kw[storage.name]
            x[terms.charge.columns] = np.maximum(-power_kw, 0)
            x[terms.discharge.columns] = np.maximum(power_kw, 0)
            x[terms.stored.columns] = storage.levels(power_kw)[1:]
        return x

    def draft(self, x: Floats) -> Draft:
        """Read the decisions from a solution that is whole, but for the solver's rounding."""
        return self.guide(np.where(self.program.integer[: len(x)], np.round(x), x))

    def guide(self, x: Floats) -> Draft:
        """Read the powers from a solution in which jobs may be partly on."""
        jobs = {}
        for name, terms in self.jobs.items():
            power_kw = terms.power_kw.at(x)
            on = (power_kw if terms.on is None else terms.on.at(x)) > NOISE / 10
            jobs[name] = Placement(on, np.where(on, power_kw, 0.0))
        battery_kw = {name: (terms.discharge - terms.charge).at(x) for name, terms in self.batteries.items()}
        return Draft(jobs, battery_kw, np.maximum(self.grid.curtailed.at(x), 0))

    def _add_jobs(self) -> None:
        program = self.program
        for name, task in self.problem.tasks.items():
            first = len(program.integer)
            self.jobs[name] = ROWS[type(task.job)](program, task)
            self.binaries[name] = first + np.flatnonzero(program.integer[first:])
        for job in self.problem.scenario.jobs:
            if job.after is not None:
                add_order(program, self.jobs[job.after], self.jobs[job.name])

    def _add_spared_jobs(self, storage: Storage) -> None:
        own = self.batteries[storage.name]
        for name in storage.battery.spares:
            spared = self.jobs[name]
            if spared.on is None:
                self.program.disjunctions.append(Disjunction.not_both(own.discharge, spared.power_kw))
                self.program.share_the_slot(own.discharge, spared.power_kw, np.ones(len(storage.hours), dtype=bool))
            else:
                self.program.at_most(own.discharge, (1.0 - spared.on) * storage.discharge_kw)

    def _bound_lumps(self, level_kw: float | Floats, bought_above_kw: Linear) -> None:
        room_kw = level_kw - self.least_load_kw
        bound_lumps(self.program, self.problem, self.jobs, room_kw, bought_above_kw + self.given_kw)
