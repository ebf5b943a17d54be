"""The `exact` method: the mixed-integer programme of chapter 3.

Its linear relaxation gives a bound, and mostly all but a few decisions. Ever dearer means then look for a draft near
that bound. The last is HiGHS on the whole programme, which most scenarios never need.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from time import monotonic

import numpy as np

from ..model import Interruptible, MustRun
from .annealing import anneal, can_anneal
from .arrays import Floats
from .dispatch import dispatch
from .fast import solve_fast
from .milp.highs import Solution
from .milp.household import Household
from .milp.neighbourhoods import nearby, placed, undecided
from .milp.program import Goal
from .operating import followed, steadied
from .problem import NOISE_KWH, Draft, Problem, tolerance
from .sweeps import follow, improve, place_all
from .task import Placement

AIM, HIGHS_AIM = 0.5, 0.8
"""The cheap means, and HiGHS, go on until they are within these shares of the tolerance."""
SMALL_PROGRAM = 150
"""With at most this many binaries, the very best plan is cheap enough to wait for."""
LARGEST_PROGRAM = 1_000_000
"""Beyond this many coefficients, building the programme would use up the time."""
PACKED = 6
"""Within this many tolerances of the bound, HiGHS spends seconds on an annealed packing and seldom betters it."""
HEDGED = 3
"""Within this many tolerances of the bound, what HiGHS could gain is less than what the hedging gives up."""


@dataclass(frozen=True)
class Searched:
    """The best draft found, and whether its cost is proven to be within the tolerance."""

    draft: Draft
    proven: bool


def solve_exact(problem: Problem, deadline: float) -> Searched | None:
    """Search until `deadline` on the monotonic clock. Return None if that was too soon even for the relaxation."""
    if monotonic() >= deadline or _size(problem) > LARGEST_PROGRAM:
        return None
    if problem.scenario.doubt_kw and any(each.battery.modes for each in problem.batteries):
        # Hedged orders stray from the best powers on purpose. So the search needs the modes only if they fall short.
        search = _Search(problem, deadline, heeds_modes=False)
        if (searched := search.run()) is None or not search.falls_short(searched.draft):
            return searched
    return _Search(problem, deadline).run()


def _size(problem: Problem) -> int:
    size = 0
    for task in problem.tasks.values():
        for shape in task.shapes:
            changes = int(np.count_nonzero(np.diff(shape.power_kw)))
            size += len(task.window) * (1 + 12 * changes if isinstance(task.job, Interruptible) else task.length)
        if task.has_spells:
            size += task.slots * int(task.run_end[0] + task.pause_end[0])
    return size


class _Search:
    """Minimises the cost and, only if something falls short, one goal after another."""

    def __init__(self, problem: Problem, deadline: float, *, heeds_modes: bool = True) -> None:
        self._problem, self._deadline, self._heeds_modes = problem, deadline, heeds_modes
        self._household = Household(problem)
        self._program = self._household.program
        self._caps = self._program.unavoidable()
        self._best: Draft | None = None
        self._best_guide: Draft | None = None
        """The best by its powers, before the batteries' modes have had to follow them."""
        self._has_bound = False
        # A bound includes the jobs' preferences, which the cheapest plan of all might go against in full.
        self._most_nudge = sum(task.wanted_kwh * float(task.reluctance.max()) for task in problem.tasks.values())

    def run(self) -> Searched | None:
        bound, least_shortfall = self._cheapen(), True
        if self.falls_short():
            least_shortfall, bound = self._lessen_shortfalls(), self._cheapen()
        if self._best is None or not self._has_bound:
            return None
        draft, bound = steadied(self._problem, self._best, self._lost_guide()), bound - self._most_nudge
        cost = self._problem.cost(draft)
        return Searched(draft, least_shortfall and bool(cost - bound <= tolerance(min(abs(cost), abs(bound)))))

    def falls_short(self, draft: Draft | None = None) -> bool:
        """Tell whether a draft, or else the best, has more of a shortfall than the search has found it must."""
        if (draft := draft or self._best) is None:
            return True
        return any(self._problem.score(draft)[goal] > cap + NOISE_KWH for goal, cap in self._caps.items())

    @property
    def _is_small(self) -> bool:
        """Whether to wait for the very best plan. That ends if either-or rules bring many more binaries."""
        return self._heeds_modes and int(self._program.integer.sum()) <= SMALL_PROGRAM

    def _lessen_shortfalls(self) -> bool:
        """Cap each shortfall at the least that can be found. Tell whether no less is possible."""
        self._consider(solve_fast(self._problem))
        self._caps, is_least = {}, True
        for goal, unavoidable in self._program.unavoidable().items():
            if self._value(goal) > unavoidable + NOISE_KWH:
                deadline = (monotonic() + self._deadline) / 2
                relaxed = self._relax(goal, deadline)
                bound = self._branch(goal, relaxed, deadline) if relaxed else -np.inf
                is_least &= self._value(goal) - bound <= 1e-3
            self._caps[goal] = self._value(goal)
        return is_least

    def _cheapen(self) -> float:
        """Look for a draft whose cost is near the bound. Return the bound."""
        if (relaxed := self._relax(Goal.COST, self._deadline)) is None:
            return -np.inf
        problem, drafts = self._problem, self._roundings(relaxed.x)
        while not self._is_within(Goal.COST, relaxed.bound, AIM) and (draft := next(drafts, None)):
            self._consider(draft)
            if not self._is_within(Goal.COST, relaxed.bound, AIM) and (swept := improve(problem, draft)) is not draft:
                self._consider(swept)
        if self._is_within(Goal.COST, relaxed.bound, self._near_enough()):
            return relaxed.bound
        if not self._is_small:
            self._consider(solve_fast(problem))
        return relaxed.bound if self.falls_short() else self._branch(Goal.COST, relaxed, self._deadline)

    def _roundings(self, relaxed: Floats) -> Iterator[Draft]:
        """Offer drafts near the relaxation, the cheapest to make first."""
        problem, household = self._problem, self._household

        def redraw(jobs: Mapping[str, Placement]) -> Draft | None:
            around = self._relax(Goal.COST, self._deadline, placed(household, jobs))
            return household.guide(around.x) if around else None

        if self._program.is_kept_by(relaxed):
            yield household.draft(relaxed)
        guide = household.guide(relaxed)
        yield (first := place_all(problem, guide))
        if self._is_small or monotonic() >= self._deadline:
            return
        if problem.batteries:
            if near := follow(problem, guide, redraw):
                yield near
        elif problem.site.surcharge.any() and sum(map(can_anneal, problem.tasks.values())) > 1:
            yield dispatch(problem, anneal(problem, first, self._deadline))

    def _near_enough(self) -> float:
        """Return the tolerances above the relaxation's bound within which HiGHS is not worth its time."""
        problem = self._problem
        if not self._heeds_modes:
            return HEDGED
        all_annealed = all(can_anneal(task) or isinstance(task.job, MustRun) for task in problem.tasks.values())
        is_packing = all_annealed and problem.site.surcharge.any() and not (problem.batteries or self._is_small)
        return PACKED if is_packing else 1

    def _relax(self, goal: Goal, deadline: float, fixed: Floats | None = None) -> Solution | None:
        relaxed = self._program.model(goal, self._caps, fixed).solve(deadline - monotonic())
        self._has_bound |= relaxed is not None
        return relaxed

    def _branch(self, goal: Goal, relaxed: Solution, deadline: float) -> float:
        """Let HiGHS search near the relaxation and then everywhere, as far as the tolerance demands."""
        program, bound = self._program, relaxed.bound

        def search(share: float, fixed: Floats | None = None) -> Solution | None:
            model = program.model(goal, self._caps, fixed)
            gap = min(HIGHS_AIM * self._tolerance(goal) / max(abs(self._value(goal) - model.constant), 1e-9), 0.05)
            if solution := model.solve(share * (deadline - monotonic()), program.integer, gap):
                draft = self._household.draft(solution.x)
                self._consider(draft if program.is_kept_by(solution.x) else dispatch(self._problem, draft.jobs))
            return solution

        for share, neighbourhood in () if self._is_small else ((0.3, undecided), (0.6, nearby)):
            if self._best and not self._is_within(goal, bound):
                search(share, neighbourhood(self._household, relaxed.x, self._best))
        while not self._is_within(goal, bound) and (solution := search(1.0)) is not None:
            bound = max(bound, solution.bound)
            broken = [either for either in program.eithers if (either.broken(solution.x) & ~either.enforced).any()]
            if not broken:
                break
            for either in broken:
                program.enforce(either, np.ones_like(either.enforced))
        return bound

    def _lost_guide(self) -> Draft | None:
        """Return the best guide if no orders have come near it. Those that look ahead may, unless they hedge."""
        if self._best is None or self._best_guide is None or self._problem.scenario.doubt_kw:
            return None
        ideal = self._problem.score(self._best_guide)
        return None if self._problem.score(self._best).is_near(ideal) else self._best_guide

    def _consider(self, draft: Draft) -> None:
        self._best_guide = self._problem.better(self._best_guide or draft, draft)
        draft = followed(self._problem, draft) if self._heeds_modes else draft
        self._best = self._problem.better(self._best or draft, draft)

    def _value(self, goal: Goal) -> float:
        return self._problem.score(self._best)[goal] if self._best else np.inf

    def _tolerance(self, goal: Goal) -> float:
        """Return how close to its bound a goal has to come."""
        if goal is not Goal.COST or self._is_small:
            return 1e-5 if goal is Goal.COST else 10 * NOISE_KWH
        whole = 0.99 * tolerance(self._value(goal))
        return whole - min(self._most_nudge, whole / 3)

    def _is_within(self, goal: Goal, bound: float, tolerances: float = 1.0) -> bool:
        return not self.falls_short() and self._value(goal) - bound <= tolerances * self._tolerance(goal)
