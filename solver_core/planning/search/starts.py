"""The ways to make a draft from the relaxation. The methods differ in how many of them they try."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import wraps
from time import monotonic

from ..milp.highs import Node, OutOfTimeError
from ..milp.neighbourhoods import within
from ..problem.draft import Draft, tolerance
from .fixed_modes import with_modes_fixed
from .incumbent import Incumbent
from .peak_search import shaved, under_ceiling, with_margin
from .relaxed_home import RelaxedHome
from .sweeps import can_place, place_first, placing_order, sweep

MOST_SWEEPS = 8
MOSTLY = 0.7
"""A draft that leaves this share of the energy in its place keeps the last plan."""
DIVE_MARGINS = (0.0, 0.0125, 0.025)
SHAVING_MARGIN = 0.03
"""Whole jobs may need a higher peak than fractions of them, so a dive holds one that is higher by such a share."""


def _once(start: Callable[..., None]) -> Callable[..., None]:
    """Skip a start that has been tried, since it would give the same draft. After any, the deadline holds."""

    @wraps(start)
    def unless_tried(starts: "Starts", *arguments: float) -> None:
        if (start, arguments) not in starts.tried:
            starts.tried.add((start, arguments))
            start(starts, *arguments)
            starts.home.relaxation.deadline = starts.deadline

    return unless_tried


class Starts:
    """Each start makes one draft, and offers it to the incumbent."""

    def __init__(self, home: RelaxedHome, root: Node, incumbent: Incumbent, deadline: float) -> None:
        """Until a first start has been made, the deadline is that of the home's relaxation."""
        self.deadline = deadline
        self.home, self.problem, self.incumbent = home, home.problem, incumbent
        self.root = root
        self._replanned = {name: task for name, task in self.problem.tasks.items() if task.was_planned.any()}
        self.tried: set[Hashable] = set()
        self.ideal = under_ceiling(home, root) or root
        """The solution to aim at. Its cuts make it nearer to a real plan than the root, but no proof."""
        self.needs_shaving = self.problem.has_modes and home.leans_on_batteries(self.ideal)
        """Whether batteries with modes have to help keep the import limit or the peak."""

    @_once
    def place(self) -> None:
        """Place one job after another against the relaxation's flows, by its dynamic programme, and sweep."""
        self.offer(self.swept(self._placed(self.root)))

    def resume(self) -> None:
        """Keep each job to the slots that the last plan gave it, set all else around that, and sweep."""
        if self._replanned:
            slots = {name: task.was_planned for name, task in self._replanned.items()}
            self.offer(self.swept(self.home.kept_to(slots)))

    def dive_until(self, is_met: Callable[["Starts"], bool]) -> None:
        """Dive, unless an aim is met. Under a peak charge one dive may end badly, so others follow at higher peaks."""
        is_worth_more = self.problem.site.peak_price and not self.needs_shaving
        margins = DIVE_MARGINS if is_worth_more else DIVE_MARGINS[:1]
        for margin in margins:
            if not is_met(self):
                self.dive(with_margin(self.home, self.home.peak_kw(self.ideal), margin))

    @_once
    def dive(self, peak_kw: float) -> None:
        """Dive until all jobs are whole, and sweep."""
        draft = self.home.dive(self._held(peak_kw))
        if draft is not None and self.problem.site.peak_price:
            # The peak was held, and may now come down.
            draft = self.problem.better(draft, self.home.dispatched(draft.jobs))
        self.offer(self.swept(draft))

    @_once
    def dive_and_shave(self) -> None:
        """Dive for all jobs but the flexible one, which is then planned together with the batteries' orders."""
        node = self._held(with_margin(self.home, self.home.peak_kw(self.ideal), SHAVING_MARGIN))
        self.shave(self.home.dive_without(node, self.problem.flexible_job))

    @_once
    def place_and_shave(self) -> None:
        """Do the same, with the other jobs placed by their dynamic programmes."""
        self.shave(self.swept(self._placed(self.ideal)))

    def shave(self, guide: Draft | None) -> None:
        """Offer a guide's jobs with orders that keep the ceiling."""
        if guide is not None:
            self._offer_if_promising(shaved(self.home, guide, self.home.peak_kw(self.ideal)))

    def offer(self, guide: Draft | None) -> None:
        """Offer a guide. Where its orders break its limits or its peak, mend that."""
        failed = self._offer_if_promising(guide)
        if failed is not None:
            self._offer_if_promising(with_modes_fixed(self.home, failed))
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

    def keeps_the_last_plan(self) -> bool:
        """Tell whether the best draft has nearly all of the jobs' energy in slots that the last plan gave them."""
        best, hours = self.incumbent.best, self.problem.site.hours
        if best is None or not self._replanned:
            return False
        all_kwh = sum(each.power_kw @ hours for each in best.jobs.values())
        kept_kwh = sum(
            (best.jobs[name].power_kw * hours)[task.was_planned].sum() for name, task in self._replanned.items()
        )
        return bool(kept_kwh >= MOSTLY * all_kwh)

    def _offer_if_promising(self, guide: Draft | None) -> Draft | None:
        """Spare a guide its orders if they could not win. Orders are never better than a good guide's own powers."""
        if guide is None or not self.problem.score(guide).beats(self.incumbent.promise):
            return None
        return self.incumbent.offer(guide)

    def _held(self, peak_kw: float) -> Node | None:
        """Return the solution to dive from.

        The first dive starts from the last plan: each job keeps to its slots there, and to those of this solution.
        """
        home = self.home
        node = home.held_at(peak_kw)
        if node is None or self.incumbent.best is not None:
            return node
        guide = home.milp.guide(node.x)
        slots = {name: task.was_planned | guide.jobs[name].on for name, task in self._replanned.items()}
        return replace(node, bounds=within(home.milp, node.bounds, slots))

    def _placed(self, node: Node) -> Draft | None:
        problem, draft = self.problem, self.home.milp.guide(node.x)
        names = [name for name in placing_order(problem) if can_place(problem.tasks[name])]
        for name in names:
            draft = place_first(problem, draft, name)
        return self.home.dispatched({name: draft.jobs[name] for name in names})
