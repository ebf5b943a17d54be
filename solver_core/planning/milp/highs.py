"""The call to HiGHS. It costs time by the column and row, so what is settled anyway is left out of it."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from ..arrays import Floats, Mask
from .linear import Linear

FEASIBLE = 1e-7
"""HiGHS's own tolerance for a row."""


@dataclass(frozen=True)
class Solution:
    """Values for the variables, and a bound below which the goal cannot go."""

    x: Floats
    bound: float


class Model:
    """Minimises one expression, with each row at most zero and the marked ones at zero."""

    def __init__(self, goal: Linear, rows: Linear, is_equal: Mask, lower: Floats, upper: Floats) -> None:
        self._lower, self._upper = _tightened(_without_fixed(rows, lower, upper), lower, upper)
        self._free: Mask = self._lower < self._upper
        cost = np.bincount(goal.columns, goal.weights, minlength=len(lower)).astype(float)
        self._cost = cost[self._free]
        self.constant = float(goal.offset[0] + cost[~self._free] @ self._lower[~self._free])
        """The part of the goal that HiGHS does not see."""

        rows = _without_fixed(rows, self._lower, self._upper)
        kept = rows.most(self._lower, self._upper) > FEASIBLE
        kept |= is_equal & ((rows * -1.0).most(self._lower, self._upper) > FEASIBLE)
        entries = kept[rows.rows]
        # Before 1.15, scipy hands HiGHS no wider indices.
        row_of, column_of = (np.cumsum(mask, dtype=np.int32) - 1 for mask in (kept, self._free))
        places = row_of[rows.rows[entries]], column_of[rows.columns[entries]]
        matrix = sparse.csc_array((rows.weights[entries], places), shape=(int(kept.sum()), len(self._cost)))
        self._rows = optimize.LinearConstraint(
            matrix, np.where(is_equal, -rows.offset, -np.inf)[kept], -rows.offset[kept]
        )

    def solve(self, seconds: float = np.inf, integer: Mask | None = None, gap: float = 0.0) -> Solution | None:
        """Solve the relaxation or, with `integer`, search until the goal is within a relative gap of its bound."""
        if seconds <= 0 or (self._lower > self._upper + FEASIBLE).any():
            return None
        x = self._lower.copy()
        if not self._free.any():
            return None if len(self._rows.ub) else Solution(x, self.constant)
        is_whole = integer is not None and bool(integer[self._free].any())
        result = optimize.milp(
            self._cost,
            integrality=None if integer is None else integer[self._free].astype(int),
            bounds=optimize.Bounds(self._lower[self._free], self._upper[self._free]),
            constraints=self._rows,
            # A home's linear programme is solved in less time than HiGHS takes to presolve it.
            options={"time_limit": seconds, "mip_rel_gap": gap, "presolve": is_whole},
        )
        if result.x is None or not (is_whole or result.status == 0):
            return None
        x[self._free], bound = result.x, result.mip_dual_bound if is_whole else result.fun
        return Solution(x, -np.inf if bound is None else bound + self.constant)


def _without_fixed(rows: Linear, lower: Floats, upper: Floats) -> Linear:
    is_fixed = lower >= upper
    kept = ~is_fixed[rows.columns] & (rows.weights != 0)
    return Linear(rows.rows[kept], rows.columns[kept], rows.weights[kept], rows.at(np.where(is_fixed, lower, 0.0)))


def _tightened(rows: Linear, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Return the bounds that also keep each row with one variable at most zero."""
    alone = np.bincount(rows.rows, minlength=len(rows))[rows.rows] == 1
    columns, weights = rows.columns[alone], rows.weights[alone]
    limits, lower, upper = -rows.offset[rows.rows[alone]] / weights, lower.copy(), upper.copy()
    np.minimum.at(upper, columns[weights > 0], limits[weights > 0])
    np.maximum.at(lower, columns[weights < 0], limits[weights < 0])
    return lower, upper
