"""The `exact` method: the mixed-integer programme of chapter 3, searched from the `fast` draft."""

from dataclasses import dataclass
from time import monotonic

import numpy as np

from ..model import Interruptible
from .arrays import Floats
from .dispatch import dispatch
from .milp.household import Household
from .milp.program import Goal, Solution
from .operating import followed, steadied
from .problem import NOISE_KWH, Draft, Problem

ABSOLUTE_TOLERANCE = 0.02
RELATIVE_TOLERANCE = 0.005
AIM = 0.4
"""The search stops within this share of the tolerance."""
SMALL_PROGRAM = 150
"""With at most this many binaries, the very best plan is cheap enough to wait for."""
LARGEST_PROGRAM = 1_000_000
"""Beyond this many coefficients, building the programme would use up the time."""


@dataclass(frozen=True)
class Searched:
    """The best draft found, and whether its cost is proven to be within the tolerance."""

    draft: Draft
    proven: bool


def solve_exact(problem: Problem, start: Draft, deadline: float) -> Searched | None:
    """Improve on a draft until `deadline` on the monotonic clock. Return None if that gave nothing."""
    if monotonic() >= deadline or _size(problem) > LARGEST_PROGRAM:
        return None
    return _Search(problem, start, deadline).run()


def _tolerance(cost: float) -> float:
    return max(ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE * abs(cost))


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

    def __init__(self, problem: Problem, start: Draft, deadline: float) -> None:
        self._problem, self._deadline = problem, deadline
        self._household = Household(problem)
        self._program = self._household.program
        self._best = start
        self._caps: dict[Goal, float] = {}
        self._answered = False
        self._is_small = int(self._program.integer.sum()) <= SMALL_PROGRAM

    def run(self) -> Searched | None:
        least_shortfall = True
        for goal in (Goal.OVER_LIMIT, Goal.UNMET):
            if self._value(goal) > NOISE_KWH:
                bound = self._minimise(goal, monotonic() + (self._deadline - monotonic()) / 2)
                least_shortfall &= self._value(goal) - bound <= 1e-3
            self._caps[goal] = self._value(goal)
        bound = self._minimise(Goal.COST, self._deadline)

        self._best = steadied(self._problem, self._best)
        proven = least_shortfall and self._is_proven(bound)
        return Searched(self._best, proven) if proven or self._answered else None

    def _is_proven(self, bound: float) -> bool:
        # The bound includes the jobs' preferences, which the cheapest plan of all might go against in full.
        bound -= sum(task.wanted_kwh * float(task.reluctance.max()) for task in self._problem.tasks.values())
        cost = self._problem.cost(self._best)
        return bool(cost - bound <= _tolerance(min(abs(cost), abs(bound))))

    def _value(self, goal: Goal) -> float:
        return self._problem.score(self._best)[goal]

    def _margin(self, goal: Goal) -> float:
        """Return how close to its bound a goal has to come."""
        if goal is not Goal.COST:
            return 10 * NOISE_KWH
        return 1e-5 if self._is_small else AIM * _tolerance(self._value(goal))

    def _minimise(self, goal: Goal, deadline: float) -> float:
        """Improve the best draft by ever dearer means until it is near the bound. Return the bound."""
        program = self._program
        relaxed = program.solve(goal, self._caps, deadline - monotonic(), relaxed=True)
        if relaxed is None:
            return -np.inf
        bound = relaxed.bound

        def is_within(margin: float) -> bool:
            return self._value(goal) - bound <= margin

        def search(share: float, fixed: Floats | None = None) -> Solution | None:
            size = abs(self._value(goal) - float(program.goals[goal].offset[0]))
            gap = min(self._margin(goal) / max(size, 1e-9), 0.05)
            solution = program.solve(goal, self._caps, share * (deadline - monotonic()), gap=gap, fixed=fixed)
            if solution is not None:
                self._consider(solution.x)
            return solution

        for either in program.eithers:
            program.enforce(either, either.broken(relaxed.x))
        if not self._is_small:
            for share, neighbourhood in ((0.3, self._undecided), (0.6, self._nearby)):
                if not is_within(self._margin(goal)):
                    search(share, neighbourhood(relaxed.x))
        # The whole programme is slow, so it is searched only for what the tolerance demands.
        while not is_within(self._margin(goal) / AIM) and (solution := search(1.0)) is not None:
            bound = max(bound, solution.bound)
            broken = [either for either in program.eithers if (either.broken(solution.x) & ~either.enforced).any()]
            if not broken:
                break
            for either in broken:
                program.enforce(either, np.ones_like(either.enforced))
        self._answered |= goal is Goal.COST and is_within(self._margin(goal) / AIM)
        return bound

    def _undecided(self, relaxed: Floats) -> Floats:
        """Keep on what the relaxation has wholly on, and search only near it for the rest."""
        fixed = self._nearby(relaxed)
        for terms in self._household.jobs.values():
            if terms.on is not None:
                fixed[terms.on.columns[relaxed[terms.on.columns] > 0.999]] = 1.0
        return fixed

    def _nearby(self, relaxed: Floats) -> Floats:
        """Keep each job off wherever neither the relaxation nor the best draft has it within a slot."""
        fixed = np.full(len(self._program.lower), np.nan)
        for name, terms in self._household.jobs.items():
            if terms.on is not None:
                used = (terms.power_kw.at(relaxed) > 1e-4) | self._best.jobs[name].on
                near = np.convolve(used, np.ones(3))[1:-1] > 0
                fixed[terms.on.columns[~near[terms.on.rows]]] = 0.0
        return fixed

    def _consider(self, x: Floats) -> None:
        self._answered = True
        draft = self._household.draft(x)
        if any(either.broken(x).any() for either in self._program.eithers):
            draft = dispatch(self._problem, draft.jobs)
        self._best = self._problem.better(self._best, followed(self._problem, draft))
