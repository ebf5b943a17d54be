"""The best complete draft so far.

Every draft gets its orders before it is compared, so that the search ranks what the batteries would really do. The
steps of a search are the same whatever its deadline, which only cuts them short. So more time never gives a worse plan.
"""

from math import inf

from ..battery_orders.hedging import cheapest_orders
from ..battery_orders.options import Wish
from ..battery_orders.replay import replayed
from ..problem.draft import Draft, Score, tolerance
from ..problem.problem import Problem
from ..problem.storage import AUTO


class Incumbent:
    """Keeps the best of the drafts that it is offered."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.best: Draft | None = None
        self.promise = Score(inf, inf, inf)
        """The best score before hedging, of the drafts whose orders keep their limits, their energy and their peak.

        Hedged orders cost more on the forecast on purpose, so it is this that is held against a bound.
        """

    @property
    def score(self) -> Score:
        """The score of the best draft."""
        return Score(inf, inf, inf) if self.best is None else self._problem.score(self.best)

    def is_near(self, ideal: Score, tolerances: float = 1.0) -> bool:
        """Tell whether a search for less than the ideal's shortfalls and cost has come close enough."""
        return self.promise.is_within(ideal, tolerances * tolerance(ideal.objective))

    def offer(self, guide: Draft | None) -> Draft | None:
        """Give a guide its orders, and keep it if it is the best. Return it if those orders fail it."""
        problem = self._problem
        if guide is None or not problem.score(guide).beats(self.promise):
            return None
        if not problem.has_modes:
            self._keep(guide, guide)
            return None
        draft = cheapest_orders(problem, guide)
        if self._does_as_well(draft, guide):
            if problem.scenario.doubt_kw:
                self._keep(draft, guide)
            else:
                draft = problem.better(draft, guide if guide.orders else None)
                self._keep(draft, draft)
            return None
        # In `auto`, a battery never adds to a flow, so a guide in which the batteries rest loses nothing by it.
        safe = guide if guide.orders else replayed(problem, guide.jobs, Wish(AUTO))
        self._keep(draft, draft)
        self._keep(safe, safe)
        return None if guide.orders else draft

    def _keep(self, draft: Draft, promised_by: Draft) -> None:
        self.best = self._problem.better(self.best or draft, draft)
        promise = self._problem.score(promised_by)
        if promise.beats(self.promise):
            self.promise = promise

    def _does_as_well(self, draft: Draft, guide: Draft) -> bool:
        """Tell whether orders fall no shorter than their guide, and pay no noticeably higher peak."""
        problem, site = self._problem, self._problem.site
        higher_kw = site.peak_kw(problem.grid_kw(draft)) - site.peak_kw(problem.grid_kw(guide))
        if site.peak_price * higher_kw > tolerance(problem.cost(guide)):
            return False
        return not problem.score(draft).falls_shorter_than(problem.score(guide))
