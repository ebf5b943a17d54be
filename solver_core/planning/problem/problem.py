"""A scenario prepared for solving, and what follows from a draft for it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from ...arrays import Floats
from ...model import Job, Scenario
from .draft import NOISE_KWH, Draft, Orders, Placement, Score
from .kinds import TASKS
from .site import Site
from .storage import Storage
from .task import Task

ORDINARY_SIZE = 30_000
FALLS_TO_THE_GRID = 0.1
"""Under doubt, this share of what a battery or the sun should give a job is taken to come from the grid after all."""


class SlotProblem:
    """The site, the tasks by name, and the batteries."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.site = Site(scenario)
        self.batteries = [Storage(battery, scenario.horizon) for battery in scenario.batteries]
        self.has_modes = any(battery.modes for battery in scenario.batteries)
        self.followers = {
            job.name: [other.name for other in scenario.jobs if other.after == job.name] for job in scenario.jobs
        }
        prices = self.site.import_price
        risk = FALLS_TO_THE_GRID * (prices - prices.min()) if scenario.doubt_kw else None
        self.tasks: dict[str, Task[Job]] = {
            job.name: TASKS[type(job)](job, scenario.horizon, followed=bool(self.followers[job.name]), risk=risk)
            for job in scenario.jobs
        }
        self.least_unmet_kwh: dict[str, float] = {}
        """What each job's window leaves unmet, as far as that has been worked out."""
        self._scores: dict[int, tuple[Draft, Score]] = {}
        """By the identity of the draft, which is held so that no other can get it."""

    @cached_property
    def size(self) -> int:
        """About how many coefficients its MILP has. The connection and each battery take ten a slot."""
        return sum(task.size for task in self.tasks.values()) + 10 * self.site.slots * (1 + len(self.batteries))

    @property
    def is_large(self) -> bool:
        """Whether it has far more devices or slots than one home's, so that a dive would take seconds."""
        return self.size > ORDINARY_SIZE

    @cached_property
    def flexible_job(self) -> str | None:
        """The job that can best make up for the batteries' modes: of the flexible ones, the one that wants most."""
        names = [name for name, task in self.tasks.items() if task.is_flexible and task.window and task.range_kw[1]]
        names = [name for name in names if self.tasks[name].wanted_kwh > NOISE_KWH]
        return max(names, key=lambda name: self.tasks[name].wanted_kwh, default=None)

    def resting(self, jobs: Mapping[str, Placement]) -> Draft:
        """Complete placed jobs to a draft in which the batteries rest."""
        still = np.zeros(self.site.slots)
        return self.curtailed(Draft(jobs, {battery.name: still for battery in self.batteries}, still))

    def ordered(self, jobs: Mapping[str, Placement], powers_kw: Floats, orders: Mapping[str, Orders]) -> Draft:
        """Complete jobs and orders to a draft. `powers_kw` is what the orders give, by battery and slot."""
        battery_kw = {each.name: kw for each, kw in zip(self.batteries, powers_kw, strict=True)}
        return self.curtailed(Draft(jobs, battery_kw, np.zeros(self.site.slots), orders))

    def load_kw(self, draft: Draft) -> Floats:
        """Return what the home draws before the batteries, with all of its PV."""
        return np.asarray(self.site.idle_kw + sum(placement.power_kw for placement in draft.jobs.values()))

    def lost_pv_kw(self, draft: Draft) -> Floats:
        """Return the PV that is curtailed or clipped."""
        return np.asarray(
            sum((each.clipped_kw(draft.battery_kw[each.name]) for each in self.batteries), draft.curtailed_kw)
        )

    def grid_kw(self, draft: Draft) -> Floats:
        """Return the flow through the connection."""
        return np.asarray(self.load_kw(draft) + self.lost_pv_kw(draft) - sum(draft.battery_kw.values()))

    def curtailed(self, draft: Draft) -> Draft:
        """Return the draft with the curtailment that serves it best."""
        return replace(draft, curtailed_kw=self.site.best_curtailment(self.grid_kw(draft) - draft.curtailed_kw))

    def cost(self, draft: Draft) -> float:
        """Return the money that a draft costs."""
        own = sum(each.cost(draft.battery_kw[each.name]) for each in self.batteries)
        return self.site.cost(self.grid_kw(draft)) + own

    def score(self, draft: Draft) -> Score:
        """Rate a draft."""
        if id(draft) not in self._scores:
            self._scores[id(draft)] = draft, self._score(draft)
        return self._scores[id(draft)][1]

    def _score(self, draft: Draft) -> Score:
        unmet_kwh = sum(task.unmet_kwh(draft.jobs[name]) for name, task in self.tasks.items())
        unmet_kwh += sum(each.unmet_kwh(draft.battery_kw[each.name]) for each in self.batteries)
        nudge = sum(task.nudge(draft.jobs[name]) for name, task in self.tasks.items())
        nudge += sum(each.nudge(draft.orders[each.name]) for each in self.batteries if each.name in draft.orders)
        return Score(float(self.site.over_limit_kwh(self.grid_kw(draft)).sum()), unmet_kwh, self.cost(draft) + nudge)

    def better(self, draft: Draft, rival: Draft | None) -> Draft:
        """Return the rival if it is better, and otherwise the draft."""
        return rival if rival is not None and self.score(rival).beats(self.score(draft)) else draft

    def best(self, drafts: Iterable[Draft]) -> Draft:
        """Return the best of some drafts, and of equally good ones the first."""
        return reduce(self.better, drafts)
