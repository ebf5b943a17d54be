"""A scenario prepared for solving, and the drafts that answer it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model import Battery, Scenario
from .arrays import Floats
from .site import Site
from .task import Placement, Task

NOISE_KWH = 1e-5


@dataclass(frozen=True)
class Draft:
    """The decisions of a plan. All else follows from them."""

    jobs: Mapping[str, Placement]
    battery_kw: Mapping[str, Floats]
    curtailed_kw: Floats


class Score(NamedTuple):
    """How good a draft is, the most important first. `objective` is the cost plus the jobs' preferences."""

    over_limit_kwh: float
    unmet_kwh: float
    objective: float

    def beats(self, other: "Score") -> bool:
        """Tell whether this is better by more than rounding."""
        for mine, theirs, noise in zip(self, other, (NOISE_KWH, NOISE_KWH, 1e-9), strict=True):
            if abs(mine - theirs) > noise:
                return mine < theirs
        return False


class Problem:
    """The site, the tasks by name, and the batteries."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.site = Site(scenario)
        self.batteries = scenario.batteries
        self.followers = {
            job.name: [other.name for other in scenario.jobs if other.after == job.name] for job in scenario.jobs
        }
        self.tasks = {
            job.name: Task(job, scenario.horizon, followed=bool(self.followers[job.name])) for job in scenario.jobs
        }

    def grid_kw(self, draft: Draft) -> Floats:
        """Return the flow through the connection."""
        jobs_kw = sum(placement.power_kw for placement in draft.jobs.values())
        return np.asarray(self.site.idle_kw + draft.curtailed_kw + jobs_kw - sum(draft.battery_kw.values()))

    def stored_kwh(self, battery: Battery, draft: Draft) -> Floats:
        """Return what a battery holds at the end of each slot."""
        power_kw = draft.battery_kw[battery.name]
        taken_kw = power_kw * np.where(power_kw > 0, 1 / battery.discharge_efficiency, battery.charge_efficiency)
        return np.asarray(battery.stored_kwh - np.cumsum(taken_kw * self.site.hours))

    def cost(self, draft: Draft) -> float:
        """Return the money that a draft costs."""
        cost = self.site.cost(self.grid_kw(draft))
        for battery in self.batteries:
            cost += battery.wear_per_kwh * float(np.maximum(draft.battery_kw[battery.name], 0) @ self.site.hours)
            cost -= battery.end_value_per_kwh * float(self.stored_kwh(battery, draft)[-1] - battery.stored_kwh)
        return cost

    def score(self, draft: Draft) -> Score:
        """Rate a draft."""
        unmet_kwh = sum(task.unmet_kwh(draft.jobs[name]) for name, task in self.tasks.items())
        unmet_kwh += sum(max(each.end_kwh - float(self.stored_kwh(each, draft)[-1]), 0) for each in self.batteries)
        nudge = sum(task.nudge(draft.jobs[name]) for name, task in self.tasks.items())
        return Score(float(self.site.over_limit_kwh(self.grid_kw(draft)).sum()), unmet_kwh, self.cost(draft) + nudge)

    def better(self, draft: Draft, rival: Draft | None) -> Draft:
        """Return the rival if it is better, and otherwise the draft."""
        return rival if rival is not None and self.score(rival).beats(self.score(draft)) else draft
