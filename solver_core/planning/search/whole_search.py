"""Branch and bound on the whole programme, with the batteries' modes, for one goal after another."""

import numpy as np

from ..milp.disjunction import Disjunction
from ..milp.highs import Effort, Solution, branch_and_bound
from ..milp.home import HomeMilp
from ..milp.linear import NO_ROWS, Linear
from ..milp.program import Bounds, Goal
from ..problem.draft import NOISE_KWH, Score
from .starts import Starts

SMALL_PROGRAM = 150
"""With at most this many binaries, the very best plan is cheap enough to wait for."""
SMALL_WITH_MODES = 12
"""Modes take a dozen binaries in each slot. With them, a programme is small up to this many slots for all batteries."""
MOST_NODES = 2000
CAP_ROOM = 4e-6
"""Added to a cap. With exactly HiGHS's own tolerance of 1e-6, its presolve may find no solution."""
PROVEN_GAP_KWH = 1e-3
"""An excess or a shortfall that is this near its lower bound counts as the least possible."""


def is_small(starts: Starts) -> bool:
    """Tell whether the whole programme can be searched to its end."""
    milp = starts.home.milp
    slots_with_modes = len(milp.regimes) * starts.problem.site.slots
    return int(milp.program.integer.sum()) <= SMALL_PROGRAM and slots_with_modes <= SMALL_WITH_MODES


def search_to_the_end(starts: Starts) -> Score | None:
    """Minimise one goal after another, each held at its least. Return a score that no plan beats, if that is proven."""
    search, is_proven = _WholeSearch(starts), True
    for goal in (Goal.OVER_LIMIT, Goal.UNMET):
        if starts.incumbent.score[goal] > search.unavoidable(goal) + NOISE_KWH:
            bound = search.minimise(goal)
            is_at_bound = starts.incumbent.score[goal] - bound <= PROVEN_GAP_KWH
            is_proven = is_proven and is_at_bound
        search.caps[goal] = starts.incumbent.score[goal]
    bound = search.minimise(Goal.COST)
    if not is_proven or np.isinf(bound):
        return None
    return starts.incumbent.score._replace(objective=bound)


class _WholeSearch:
    """Has a programme of its own, since the binaries of broken disjunctions are added to it."""

    def __init__(self, starts: Starts) -> None:
        self._starts, self._milp = starts, HomeMilp(starts.problem)
        self._program = self._milp.program
        self._lazy: list[Disjunction] = [*self._program.disjunctions, *self._milp.regimes.values()]
        self.caps: dict[Goal, float] = {}

    def unavoidable(self, goal: Goal) -> float:
        """Return what falls short whatever the variables are."""
        return float(self._program.goals[goal].offset[0])

    def minimise(self, goal: Goal) -> float:
        """Offer the best solution that keeps every disjunction, and return the bound."""
        while (solution := self._solve(goal)) is not None:
            broken = [each for each in self._lazy if each.broken(solution.x).any()]
            if not broken:
                self._starts.offer(self._milp.draft(solution.x))
                return solution.bound
            for disjunction in broken:
                self._program.enforce(disjunction)
                self._lazy.remove(disjunction)
        return -np.inf

    def _solve(self, goal: Goal) -> Solution | None:
        program = self._program
        bounds, rows = Bounds(program.lower, program.upper).copy(), [NO_ROWS]
        for capped, cap in self.caps.items():
            terms = program.goals[capped]
            if cap > self.unavoidable(capped) + 1e-6:
                rows.append(terms - (cap + CAP_ROOM))
            else:
                # What falls short is a sum of variables that are never negative.
                bounds.upper[terms.columns[terms.weights > 0]] = 0
        effort = Effort(1e-6, MOST_NODES, self._starts.home.relaxation.deadline)
        return branch_and_bound(program, program.goals[goal], bounds, Linear.stacked(rows), effort)
