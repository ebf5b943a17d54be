"""A scenario prepared for solving, and the drafts that answer it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..model import Heating, Scenario
from .arrays import Floats, Ints
from .site import Site
from .storage import Storage
from .tank import TankTask
from .task import Placement, Task

NOISE_KWH = 1e-5
FALLS_TO_THE_GRID = 0.1
"""Under doubt, this share of what a battery or the sun should give a job is taken to come from the grid after all."""


def tolerance(cost: float) -> float:
    """Return how far above the best possible cost a plan may be, and still be called optimal."""
    return max(0.02, 0.005 * abs(cost))


class Orders(NamedTuple):
    """A battery's mode in each slot, as its place in `MODES`, and the power that a forced one is given."""

    modes: Ints
    set_kw: Floats


@dataclass(frozen=True)
class Draft:
    """The decisions of a plan. All else follows from them."""

    jobs: Mapping[str, Placement]
    battery_kw: Mapping[str, Floats]
    curtailed_kw: Floats
    orders: Mapping[str, Orders] = field(default_factory=dict)
    """Until a battery that has modes also has orders, its powers are only a guide."""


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

    def is_near(self, ideal: "Score") -> bool:
        """Tell whether this falls no shorter than an ideal, and costs at most the tolerance more."""
        return not ideal._replace(objective=ideal.objective + tolerance(ideal.objective)).beats(self)


class Problem:
    """The site, the tasks by name, and the batteries."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.site = Site(scenario)
        self.batteries = [Storage(battery, scenario.horizon) for battery in scenario.batteries]
        self.followers = {
            job.name: [other.name for other in scenario.jobs if other.after == job.name] for job in scenario.jobs
        }
        prices = self.site.import_price
        risk = FALLS_TO_THE_GRID * (prices - prices.min()) if scenario.doubt_kw else None
        self.tasks = {
            job.name: TankTask(job, scenario.horizon)
            if isinstance(job, Heating)
            else Task(job, scenario.horizon, followed=bool(self.followers[job.name]), risk=risk)
            for job in scenario.jobs
        }
        self.sketches: dict[Hashable, Draft | None] = {}
        self.places: dict[Hashable, tuple[Placement, Floats]] = {}
        """The answers so far. Sweeps from different starts often come to the same questions."""
        self.sketch_seconds = 0.0
        self._scores: dict[int, tuple[Draft, Score]] = {}
        """By the identity of the draft, which is held so that no other can get it."""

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
        own = sum(float(each.cost_per_hour(draft.battery_kw[each.name]) @ each.hours) for each in self.batteries)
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
        return Score(float(self.site.over_limit_kwh(self.grid_kw(draft)).sum()), unmet_kwh, self.cost(draft) + nudge)

    def better(self, draft: Draft, rival: Draft | None) -> Draft:
        """Return the rival if it is better, and otherwise the draft."""
        return rival if rival is not None and self.score(rival).beats(self.score(draft)) else draft
