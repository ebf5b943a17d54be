"""Variables, rows and goals, and the calls to HiGHS that solve them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from scipy import optimize, sparse

from ..arrays import Floats, Mask
from .linear import Constant, Linear, Operand

NOISE = 1e-6
TIGHT = 5e-7
"""The cost that keeps a helper variable from being larger than it must, where it would seem to break a rule."""
CAP_ROOM = 4e-6
"""Added to a cap. With exactly HiGHS's own tolerance of 1e-6, its presolve may find no solution."""


class Goal(IntEnum):
    """What is minimised, the most important first, in the order of `Score`."""

    OVER_LIMIT = 0
    UNMET = 1
    COST = 2


@dataclass
class Either:
    """Expressions that may not all be positive in one slot, such as charge and discharge.

    Few prices reward breaking such a rule, so it gets a binary only where a solution has broken it.
    """

    sides: Sequence[Linear]
    keeps_first: Callable[[Floats], Mask] | None = None
    """Chooses a side for every slot from a solution that broke the rule. By default the larger of two stays."""
    enforced: Mask = field(init=False)

    def __post_init__(self) -> None:
        self.enforced = np.zeros(len(self.sides[0]), dtype=bool)

    def broken(self, x: Floats) -> Mask:
        """Return the slots in which all sides are positive."""
        return np.asarray(np.min([side.at(x) for side in self.sides], axis=0) > 10 * NOISE)


@dataclass(frozen=True)
class Solution:
    """Values for the variables, and a bound below which the goal cannot go."""

    x: Floats
    bound: float


class Program:
    """A mixed-integer linear programme under construction."""

    def __init__(self) -> None:
        self.lower: Floats = np.empty(0)
        self.upper: Floats = np.empty(0)
        self.integer: Mask = np.empty(0, dtype=bool)
        self.goals = {goal: Linear.constant(np.zeros(1)) for goal in Goal}
        self.eithers: list[Either] = []
        self._equal: list[Linear] = []
        self._at_most: list[Linear] = []

    def variables(self, count: int, lower: Constant = 0.0, upper: Constant = np.inf) -> Linear:
        """Add continuous variables."""
        columns = len(self.lower) + np.arange(count)
        self.lower = np.concatenate([self.lower, np.full(count, lower)])
        self.upper = np.concatenate([self.upper, np.full(count, upper)])
        self.integer = np.concatenate([self.integer, np.zeros(count, dtype=bool)])
        return Linear(np.arange(count), columns, np.ones(count), np.zeros(count))

    def binaries(self, count: int) -> Linear:
        """Add variables that are 0 or 1."""
        block = self.variables(count, upper=1.0)
        self.integer[block.columns] = True
        return block

    def equal(self, left: Linear, right: Operand) -> None:
        """Require `left == right`."""
        self._equal.append(left - right)

    def at_most(self, left: Linear, right: Operand) -> None:
        """Require `left <= right`."""
        self._at_most.append(left - right)

    def excess(self, value: Linear, limit: Constant, upper: Constant = np.inf) -> Linear:
        """Add variables that are at least the part of `value` above `limit`, and never negative."""
        excess = self.variables(len(value), upper=upper)
        self.at_most(value - excess, limit)
        return excess

    def minimise(self, goal: Goal, terms: Linear) -> None:
        """Add terms to a goal."""
        self.goals[goal] += terms.sum()

    def enforce(self, either: Either, slots: Mask) -> None:
        """Give an either-or rule its binaries in these slots."""
        slots = slots & ~either.enforced
        either.enforced |= slots
        closed = [self.binaries(int(slots.sum())) for _ in either.sides[1:]]
        any_closed = sum(closed[1:], closed[0])
        if len(closed) > 1:
            self.at_most(any_closed, 1.0)
        for side, may in zip(either.sides, (any_closed, *(1.0 - each for each in closed)), strict=True):
            self.at_most(side[slots], may * np.maximum(self.most(side)[slots], 0))

    def most(self, values: Linear) -> Floats:
        """Return how large expressions can get within their variables' bounds."""
        extremes = np.where(values.weights > 0, self.upper[values.columns], self.lower[values.columns])
        return values.offset + np.bincount(values.rows, values.weights * extremes, minlength=len(values))

    def settle(self, either: Either, x: Floats) -> None:
        """Keep a rule between two blocks of variables without binaries, by closing one. That may cost a little."""
        one, other = either.sides
        if either.keeps_first:
            slots, first = np.ones(len(one), dtype=bool), either.keeps_first(x)
        else:
            slots, first = either.broken(x), one.at(x) >= other.at(x)
        self.upper[other.columns[slots & first]] = 0
        self.upper[one.columns[slots & ~first]] = 0

    def solve_linear(self, goal: Goal, caps: dict[Goal, float]) -> Floats | None:
        """Minimise a goal with all variables continuous, and other goals held below their caps."""
        a_ub, b_ub = self._stack([*self._at_most, *self._capped(caps)])
        a_eq, b_eq = self._stack(self._equal)
        bounds = np.column_stack([self.lower, self.upper])
        # The stubs leave out the sparse matrices that linprog takes.
        result = optimize.linprog(self._objective(goal), a_ub, b_ub, a_eq, b_eq, bounds)  # type: ignore[call-overload]
        return np.asarray(result.x) if result.success else None

    def solve(
        self,
        goal: Goal,
        caps: dict[Goal, float],
        seconds: float,
        *,
        gap: float = 0.0,
        relaxed: bool = False,
        fixed: Floats | None = None,
    ) -> Solution | None:
        """Minimise a goal to a relative gap. `fixed` pins the variables for which it is not NaN."""
        if seconds <= 0:
            return None
        a_ub, b_ub = self._stack([*self._at_most, *self._capped(caps)])
        a_eq, b_eq = self._stack(self._equal)
        lower, upper = self.lower.copy(), self.upper.copy()
        if fixed is not None:
            pinned = np.flatnonzero(~np.isnan(fixed))
            lower[pinned] = upper[pinned] = fixed[pinned]
        result = optimize.milp(
            self._objective(goal),
            integrality=(self.integer & (not relaxed)).astype(int),
            bounds=optimize.Bounds(lower, upper),
            constraints=[optimize.LinearConstraint(a_ub, ub=b_ub), optimize.LinearConstraint(a_eq, b_eq, b_eq)],
            options={"time_limit": seconds, "mip_rel_gap": gap},
        )
        if result.x is None:
            return None
        if relaxed or not self.integer.any():
            bound = result.fun if result.status == 0 else None
        else:
            bound = result.mip_dual_bound
        return Solution(np.asarray(result.x), -np.inf if bound is None else bound + float(self.goals[goal].offset[0]))

    def _capped(self, caps: dict[Goal, float]) -> list[Linear]:
        return [self.goals[goal] - (cap + CAP_ROOM if cap > NOISE else 0.0) for goal, cap in caps.items()]

    def _objective(self, goal: Goal) -> Floats:
        terms = self.goals[goal]
        return np.bincount(terms.columns, terms.weights, minlength=len(self.lower)).astype(float)

    def _stack(self, rows: list[Linear]) -> tuple["sparse.csr_array[np.float64]", Floats]:
        rows = rows or [Linear.constant(np.zeros(1))]
        firsts = np.cumsum([0, *map(len, rows)])
        stacked = Linear(
            np.concatenate([each.rows + first for each, first in zip(rows, firsts, strict=False)]),
            np.concatenate([each.columns for each in rows]),
            np.concatenate([each.weights for each in rows]),
            np.concatenate([each.offset for each in rows]),
        )
        return stacked.matrix(len(self.lower)), -stacked.offset
