"""The best complete draft so far.

Every draft gets its orders before it is compared, so that the search ranks what the batteries would really do. The
steps of a search are the same whatever its deadline, which only cuts them short. So more time never gives a worse plan.
"""

from dataclasses import replace
from math import inf

import numpy as np

from ..battery_orders.hedging import cheapest_orders
from ..battery_orders.options import Wish
from ..battery_orders.replay import replayed
from ..problem.draft import Draft, Score, tolerance
from ..problem.problem import SlotProblem
from ..problem.storage import AUTO

WORST = Score(inf, inf, inf)
HEDGING_SHARE = 0.4
"""Hedging may cost this share of what the energy in doubt does. Orders that cost more are hoarding for a limit."""


class Incumbent:
    """Keeps the best of the drafts that it is offered."""

    def __init__(self, problem: SlotProblem) -> None:
        self._problem = problem
        self._judge = SlotProblem(replace(problem.scenario, doubt_kw=())) if problem.scenario.doubt_kw else problem
        """Hedging shapes each draft. Among them the forecast decides, or more search could show a higher cost."""
        self.best: Draft | None = None
        self.first_score = WORST
        """The score of the first draft that was offered, which is the same whatever the deadline."""
        self.promise = WORST
        """The best score before hedging, of the drafts whose orders keep their limits, their energy and their peak.

        Hedged orders cost more on the forecast on purpose, so it is this that is held against a bound.
        """

    @property
    def score(self) -> Score:
        """The score of the best draft."""
        return WORST if self.best is None else self._problem.score(self.best)

    def offer(self, guide: Draft) -> Draft | None:
        """Give a guide its orders, and keep it if it is the best. Return it with them if they fail it."""
        problem = self._problem
        if not problem.has_modes:
            self._keep(guide)
            return None
        draft = cheapest_orders(problem, guide)
        does_as_well = self._does_as_well(draft, guide)
        if does_as_well and problem.scenario.doubt_kw:
            self._keep(draft, promised_by=guide)
            return None
        self._keep(draft)
        if guide.orders:
            self._keep(guide)
        if does_as_well or guide.orders:
            return None
        # In `auto` a battery never adds to a flow, so a guide in which the batteries rest loses nothing by that.
        self._keep(replayed(problem, guide.jobs, Wish(AUTO)))
        return draft

    def _keep(self, draft: Draft, promised_by: Draft | None = None) -> None:
        if self.best is None:
            self.first_score = self._problem.score(draft)
        self.best = self._judge.better(self.best or draft, draft)
        promise = self._problem.score(promised_by or draft)
        if promise.beats(self.promise):
            self.promise = promise

    def _does_as_well(self, draft: Draft, guide: Draft) -> bool:
        """Tell whether orders fall no shorter than their guide, pay no noticeably higher peak, and cost little more."""
        problem, site = self._problem, self._problem.site
        peak_kw = site.peak_kw(problem.grid_kw(guide))
        if site.peak_price * (site.peak_kw(problem.grid_kw(draft)) - peak_kw) > tolerance(problem.cost(guide)):
            return False
        most_extra, doubt_kw = inf, problem.scenario.doubt_kw
        needs_help = problem.load_kw(guide) > np.minimum(site.ceiling_kw(peak_kw), site.import_limit_kw)
        if doubt_kw and needs_help.any():
            most_extra = HEDGING_SHARE * site.usual_price * float(site.hours @ doubt_kw)
        return problem.score(draft).is_within(problem.score(guide), most_extra)
