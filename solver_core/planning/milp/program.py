"""Variables, rows and goals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from ..arrays import Floats, Mask
from .highs import Model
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
            self.at_most(side[slots], may * np.maximum(side.most(self.lower, self.upper)[slots], 0))

    def settle(self, either: Either, x: Floats) -> None:
        """Keep a rule between two blocks of variables without binaries, by closing one. That may cost a little."""
        one, other = either.sides
        if either.keeps_first:
            slots, first = np.ones(len(one), dtype=bool), either.keeps_first(x)
        else:
            slots, first = either.broken(x), one.at(x) >= other.at(x)
        self.upper[other.columns[slots & first]] = 0
        self.upper[one.columns[slots & ~first]] = 0

    def is_kept_by(self, x: Floats) -> bool:
        """Tell whether a solution of the rows is also whole where it must be, and keeps each either-or rule."""
        whole = x[self.integer[: len(x)]]
        is_whole = bool((np.abs(whole - np.round(whole)) <= 10 * NOISE).all())
        return is_whole and not any(either.broken(x).any() for either in self.eithers)

    def unavoidable(self) -> dict[Goal, float]:
        """Return what falls short whatever the variables are."""
        return {goal: float(self.goals[goal].offset[0]) for goal in (Goal.OVER_LIMIT, Goal.UNMET)}

    def model(self, goal: Goal, caps: Mapping[Goal, float], fixed: Floats | None = None) -> Model:
        """Return the programme for one goal, with others below caps. `fixed` pins variables where it is not NaN."""
        lower, upper, at_most = self.lower.copy(), self.upper.copy(), [*self._at_most]
        if fixed is not None:
            pinned = np.flatnonzero(~np.isnan(fixed))
            lower[pinned] = upper[pinned] = fixed[pinned]
        for other, cap in caps.items():
            terms = self.goals[other]
            if cap - terms.offset[0] > NOISE:
                at_most.append(terms - (cap + CAP_ROOM))
            else:
                # What falls short is a sum of variables that are never negative.
                upper[terms.columns[terms.weights > 0]] = 0
        rows = Linear.stacked([*self._equal, *at_most])
        return Model(self.goals[goal], rows, np.arange(len(rows)) < sum(map(len, self._equal)), lower, upper)
