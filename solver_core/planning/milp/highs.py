"""The calls to HiGHS: a linear relaxation that is solved again and again, and branch and bound."""

from dataclasses import dataclass
from time import monotonic

import numpy as np
from highspy import Highs, HighsModelStatus, HighsVarType, SolutionStatus
from scipy import sparse

from ...arrays import Floats, Mask
from ..problem.draft import Score
from .linear import NO_ROWS, Linear
from .program import Bounds, Goal, Program

GOAL_WEIGHTS = {Goal.OVER_LIMIT: 1e6, Goal.UNMET: 1e3}
"""In the relaxation, a kWh over the limits and an unmet one weigh as so many of the dearest kWh.

Far larger weights would drown the prices in rounding errors. Drafts are compared by priority, without weights.
"""
WORTH_A_PRESOLVE = 8000
"""With fewer rows than this, the first solve takes less time than presolving would save."""
DEVEX = 1
"""HiGHS's code for a pricing rule that takes a third less time than its default on these programmes."""


class OutOfTimeError(TimeoutError):
    """The deadline has passed. The search ends, and the best draft so far is used."""


@dataclass(frozen=True)
class Node:
    """A best solution of the relaxation within some bounds."""

    bounds: Bounds
    x: Floats
    score: Score


class Relaxation:
    """A programme without its binaries and disjunctions.

    HiGHS keeps its basis between solves. After a change of a few bounds, the dual simplex method then needs a tenth
    of the first solve's time, and that is what makes diving affordable.
    """

    def __init__(self, program: Program, dearest: float, deadline: float) -> None:
        """`dearest` is the most that a kWh can cost. `deadline` is on the monotonic clock."""
        self.deadline = deadline
        self.bounds = Bounds(program.lower, program.upper).copy()
        self._set_bounds = self.bounds.copy()
        self._goals = np.array([program.coefficients(program.goals[goal]) for goal in Goal])
        self._offsets = np.array([program.goals[goal].offset[0] for goal in Goal])
        self.objective = program.goals[Goal.COST]
        """All three goals as one."""
        for goal, weight in GOAL_WEIGHTS.items():
            self.objective += program.goals[goal] * (weight * dearest)
        self._highs = _loaded(program, program.coefficients(self.objective), self.bounds)
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        self._own_rows = self._highs.getNumRow()
        self._highs.setOptionValue("presolve", "on" if self._own_rows > WORTH_A_PRESOLVE else "off")

    def set_cuts(self, cuts: Linear = NO_ROWS) -> None:
        """Keep some more expressions at most zero, in place of those that were given before."""
        old = np.arange(self._own_rows, self._highs.getNumRow(), dtype=np.int32)
        if old.size:
            self._highs.deleteRows(len(old), old)
        _add_rows(self._highs, cuts, np.zeros(len(cuts), dtype=bool))

    def solve(self, bounds: Bounds | None) -> Node | None:
        """Return the best solution within some bounds, or None if there is none."""
        if bounds is None:
            return None
        is_changed = (bounds.lower != self._set_bounds.lower) | (bounds.upper != self._set_bounds.upper)
        changed = np.flatnonzero(is_changed).astype(np.int32)
        self._highs.changeColsBounds(len(changed), changed, bounds.lower[changed], bounds.upper[changed])
        self._set_bounds = bounds.copy()
        status = _run(self._highs, self.deadline)
        if status == HighsModelStatus.kTimeLimit:
            raise OutOfTimeError
        if status != HighsModelStatus.kOptimal:
            return None
        x = np.array(self._highs.getSolution().col_value)
        return Node(bounds, x, Score(*(self._goals @ x + self._offsets).tolist()))


@dataclass(frozen=True)
class Effort:
    """When branch and bound may stop: within a gap of its bound, after so many nodes, or at a deadline.

    Nodes, unlike seconds, are the same on every machine. So are the plans then, as long as the deadline is not met.
    """

    gap: float
    nodes: int
    deadline: float


@dataclass(frozen=True)
class Solution:
    """Values that are whole where they must be, and a bound below which the objective cannot go."""

    x: Floats
    bound: float


def branch_and_bound(
    program: Program, objective: Linear, bounds: Bounds, more_rows: Linear, effort: Effort
) -> Solution | None:
    """Minimise an expression, with some more rows at most zero. Return None if no solution was found."""
    highs = _loaded(program, program.coefficients(objective), bounds)
    _add_rows(highs, more_rows, np.zeros(len(more_rows), dtype=bool))
    whole = np.flatnonzero(program.integer).astype(np.int32)
    highs.changeColsIntegrality(len(whole), whole, np.full(len(whole), HighsVarType.kInteger.value, np.uint8))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", effort.gap)
    highs.setOptionValue("mip_max_nodes", effort.nodes)
    _run(highs, effort.deadline)
    solution, info = highs.getSolution(), highs.getInfo()
    if info.primal_solution_status != SolutionStatus.kSolutionStatusFeasible:
        return None
    bound = info.mip_dual_bound if whole.size else info.objective_function_value
    return Solution(np.array(solution.col_value), bound + float(objective.offset[0]))


def _loaded(program: Program, costs: Floats, bounds: Bounds) -> Highs:
    highs = Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.addVars(len(costs), bounds.lower, bounds.upper)
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    rows, is_equal = program.rows()
    # Every solve costs time by the row, also by those that no solution can break.
    can_bind = is_equal | (rows.most(bounds.lower, bounds.upper) > 0)
    _add_rows(highs, rows[can_bind], is_equal[can_bind])
    return highs


def _add_rows(highs: Highs, rows: Linear, is_equal: Mask) -> None:
    if not len(rows):
        return
    matrix = sparse.csr_array((rows.weights, (rows.rows, rows.columns)), shape=(len(rows), highs.getNumCol()))
    starts, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    highs.addRows(
        len(rows), np.where(is_equal, -rows.offset, -np.inf), -rows.offset, matrix.nnz, starts, columns, matrix.data
    )


def _run(highs: Highs, deadline: float) -> HighsModelStatus:
    seconds = deadline - monotonic()
    if seconds <= 0:
        raise OutOfTimeError
    # HiGHS's clock goes on from its earlier solves.
    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
    highs.run()
    return highs.getModelStatus()
