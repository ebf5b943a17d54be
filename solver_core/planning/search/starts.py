"""The ways to make a draft from the relaxation. The methods differ in how many of them they try."""

from collections.abc import Callable
from functools import wraps
from time import monotonic

from ..milp.highs import Node, OutOfTimeError
from ..problem.draft import Draft, tolerance
from .fixed_modes import with_modes_fixed
from .incumbent import Incumbent
from .peak_search import shaved, under_ceiling, with_margin
from .relaxed_home import RelaxedHome
from .sweeps import can_place, place_first, placing_order, sweep

MOST_SWEEPS = 8
DIVE_MARGIN, SHAVING_MARGIN = 0.01, 0.03
"""Whole jobs need a higher peak than fractions of them. A dive gets this share more, or this if it is to shave."""


def _once(start: Callable[["Starts"], None]) -> Callable[["Starts"], None]:
    """Skip a start that has been tried, since it would give the same draft."""

    @wraps(start)
    def unless_tried(starts: "Starts") -> None:
        if start not in starts.tried:
            starts.tried.add(start)
            start(starts)

    return unless_tried


class Starts:
    """Each start makes one draft, and offers it to the incumbent."""

    def __init__(self, home: RelaxedHome, root: Node, incumbent: Incumbent) -> None:
        self.home, self.problem, self.incumbent = home, home.problem, incumbent
        self.root = root
        self.tried: set[Callable[[Starts], None]] = set()
        self.ideal = under_ceiling(home, root) or root
        """The solution to aim at. Its cuts make it nearer to a real plan than the root, but no proof."""
        self.needs_shaving = self.problem.has_modes and home.leans_on_batteries(self.ideal)
        """Whether batteries with modes have to help keep the import limit or the peak."""

    @_once
    def place(self) -> None:
        """Place one job after another against the relaxation's flows, by its dynamic programme, and sweep."""
        self.offer(self.swept(self._placed(self.root)))

    @_once
    def dive(self) -> None:
        """Dive until all jobs are whole, and sweep."""
        draft = self.home.dive(self._held(DIVE_MARGIN))
        if draft is not None and self.problem.site.peak_price:
            # The peak was held, and may now come down.
            draft = self.problem.better(draft, self.home.dispatched(draft.jobs))
        self.offer(self.swept(draft))

    @_once
    def dive_and_shave(self) -> None:
        """Dive for all jobs but the flexible one, which is then planned together with the batteries' orders."""
        self.shave(self.home.dive_without(self._held(SHAVING_MARGIN), self.problem.flexible_job))

    @_once
    def place_and_shave(self) -> None:
        """Do the same, with the other jobs placed by their dynamic programmes."""
        self.shave(self.swept(self._placed(self.ideal)))

    def shave(self, guide: Draft | None) -> None:
        """Offer a guide's jobs with orders that keep the ceiling."""
        if guide is not None:
            self.incumbent.offer(shaved(self.home, guide, self.home.peak_kw(self.ideal)))

    def offer(self, guide: Draft | None) -> None:
        """Offer a guide. Where its orders break its limits or its peak, mend that."""
        failed = self.incumbent.offer(guide)
        if failed is not None:
            self.incumbent.offer(with_modes_fixed(self.home, failed))
            self.shave(guide)

    def swept(self, draft: Draft | None) -> Draft | None:
        """Alternate sweeps over the jobs with the batteries' dispatch, until a draft is near the ideal or stays."""
        problem, ideal = self.problem, self.ideal.score
        for _ in range(MOST_SWEEPS):
            if draft is None or problem.score(draft).is_within(ideal, tolerance(ideal.objective) / 2):
                break
            if monotonic() > self.home.relaxation.deadline:
                raise OutOfTimeError
            moved = sweep(problem, draft)
            if moved is draft:
                break
            draft = problem.better(moved, self.home.dispatched(moved.jobs))
        return draft

    def _held(self, margin: float) -> Node | None:
        return self.home.held_at(with_margin(self.home, self.home.peak_kw(self.ideal), margin))

    def _placed(self, node: Node) -> Draft | None:
        problem, draft = self.problem, self.home.milp.guide(node.x)
        names = [name for name in placing_order(problem) if can_place(problem.tasks[name])]
        for name in names:
            draft = place_first(problem, draft, name)
        return self.home.dispatched({name: draft.jobs[name] for name in names})
