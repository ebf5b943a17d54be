"""The `exact` method: the mixed-integer programme of chapter 3.

Its linear relaxation gives a bound, and mostly all but a few decisions. Ever dearer means then look for a draft near
that bound. The last is HiGHS on the whole programme, which most scenarios never need.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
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

AIM = 0.4
"""The cheap means go on until they are within this share of the tolerance."""
SMALL_PROGRAM = 150
"""With at most this many binaries, the very best plan is cheap enough to wait for."""
LARGEST_PROGRAM = 1_000_000
"""Beyond this many coefficients, building the programme would use up the time."""
PACKED = 6
"""Within this many tolerances of the bound, HiGHS spends seconds on an annealed packing and seldom betters it."""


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
    """Minimises one goal after another, holding each at what was reached."""

    def __init__(self, problem: Problem, deadline: float, *, heeds_modes: bool = True) -> None:
        self._problem, self._deadline, self._heeds_modes = problem, deadline, heeds_modes
        self._household = Household(problem)
        self._program = self._household.program
        self._caps = self._program.unavoidable()
        self._best: Draft
        self._considered: list[Draft] = []
        self._has_bound = False
        self._is_small = heeds_modes and int(self._program.integer.sum()) <= SMALL_PROGRAM

    def run(self) -> Searched | None:
        bound, least_shortfall = self._minimise(Goal.COST, self._deadline), True
        if not self._considered or self.falls_short(self._best):
            self._caps = {}
            self._consider(solve_fast(self._problem))
            for goal, unavoidable in self._program.unavoidable().items():
                if self._value(goal) > unavoidable + NOISE_KWH:
                    bound = self._minimise(goal, monotonic() + (self._deadline - monotonic()) / 2)
                    least_shortfall &= self._value(goal) - bound <= 1e-3
                self._caps[goal] = self._value(goal)
            bound = self._minimise(Goal.COST, self._deadline)
        if not self._has_bound:
            return None
        best = steadied(self._problem, self._best)
        return Searched(best, least_shortfall and self._is_proven(best, bound))

    def falls_short(self, draft: Draft) -> bool:
        """Tell whether a draft lacks more, or is further beyond the limits, than the search has found it must."""
        return any(self._problem.score(draft)[goal] > cap + NOISE_KWH for goal, cap in self._caps.items())

    def _minimise(self, goal: Goal, deadline: float) -> float:
        """Improve the best draft until it is near the bound. Return the bound."""
        relaxed = self._program.model(goal, self._caps).solve(deadline - monotonic())
        if relaxed is None:
            return -np.inf
        self._has_bound = True
        drafts = self._roundings(goal, relaxed.x, deadline)
        while not self._is_within(goal, relaxed.bound, AIM) and (draft := next(drafts, None)):
            self._consider(draft)
            if not self._is_within(goal, relaxed.bound, AIM):
                self._consider(improve(self._problem, draft))
        if self._is_within(goal, relaxed.bound, PACKED if self._is_packing() else 1):
            return relaxed.bound
        self._consider(solve_fast(self._problem))
        return self._branch(goal, relaxed, deadline)

    def _roundings(self, goal: Goal, relaxed: Floats, deadline: float) -> Iterator[Draft]:
        """Offer drafts near the relaxation, the cheapest to make first."""
        problem, household = self._problem, self._household
        if self._program.is_kept_by(relaxed):
            yield household.draft(relaxed)
        guide = household.guide(relaxed)
        yield place_all(problem, guide)
        if self._is_small or monotonic() >= deadline:
            return
        if problem.batteries:
            if near := follow(problem, guide, partial(self._redraw, goal, deadline)):
                yield near
        elif sum(map(can_anneal, problem.tasks.values())) > 1:
            yield dispatch(problem, anneal(problem, self._best))

    def _redraw(self, goal: Goal, deadline: float, jobs: Mapping[str, Placement]) -> Draft | None:
        model = self._program.model(goal, self._caps, placed(self._household, jobs))
        relaxed = model.solve(deadline - monotonic())
        return self._household.guide(relaxed.x) if relaxed else None

    def _branch(self, goal: Goal, relaxed: Solution, deadline: float) -> float:
        """Let HiGHS search near the relaxation and then everywhere, as far as the tolerance demands."""
        program, bound = self._program, relaxed.bound

        def search(share: float, fixed: Floats | None = None) -> Solution | None:
            model = program.model(goal, self._caps, fixed)
            gap = min(AIM * self._tolerance(goal) / max(abs(self._value(goal) - model.constant), 1e-9), 0.05)
            if solution := model.solve(share * (deadline - monotonic()), program.integer, gap):
                draft = self._household.draft(solution.x)
                self._consider(draft if program.is_kept_by(solution.x) else dispatch(self._problem, draft.jobs))
            return solution

        for share, neighbourhood in () if self._is_small else ((0.3, undecided), (0.6, nearby)):
            if not self._is_within(goal, bound):
                search(share, neighbourhood(self._household, relaxed.x, self._best))
        while not self._is_within(goal, bound) and (solution := search(1.0)) is not None:
            bound = max(bound, solution.bound)
            broken = [either for either in program.eithers if (either.broken(solution.x) & ~either.enforced).any()]
            if not broken:
                break
            for either in broken:
                program.enforce(either, np.ones_like(either.enforced))
        return bound

    def _consider(self, draft: Draft) -> None:
        problem = self._problem
        if not any(draft is earlier for earlier in self._considered):
            real = followed(problem, draft) if self._heeds_modes else draft
            self._best = problem.better(self._best, real) if self._considered else real
            self._considered.append(draft)

    def _value(self, goal: Goal) -> float:
        return self._problem.score(self._best)[goal]

    def _tolerance(self, goal: Goal) -> float:
        if goal is not Goal.COST:
            return 10 * NOISE_KWH / AIM
        return 1e-5 / AIM if self._is_small else tolerance(self._value(goal))

    def _is_within(self, goal: Goal, bound: float, tolerances: float = 1.0) -> bool:
        if not self._considered or self.falls_short(self._best):
            return False
        return self._value(goal) - bound <= tolerances * self._tolerance(goal)

    def _is_packing(self) -> bool:
        problem = self._problem
        if problem.batteries or self._is_small or not problem.site.surcharge.any():
            return False
        return all(can_anneal(task) or isinstance(task.job, MustRun) for task in problem.tasks.values())

    def _is_proven(self, draft: Draft, bound: float) -> bool:
        # The bound includes the jobs' preferences, which the cheapest plan of all might go against in full.
        bound -= sum(task.wanted_kwh * float(task.reluctance.max()) for task in self._problem.tasks.values())
        cost = self._problem.cost(draft)
        return bool(cost - bound <= tolerance(min(abs(cost), abs(bound))))
