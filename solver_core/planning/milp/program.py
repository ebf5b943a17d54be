"""Variables, rows and goals."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...arrays import Floats, Mask
from .disjunction import NOISE, Condition, Disjunction
from .linear import Constant, Linear, Operand


class Goal(IntEnum):
    """What is minimised, the most important first, in the order of `Score`."""

    OVER_LIMIT = 0
    UNMET = 1
    COST = 2


@dataclass(frozen=True)
class Bounds:
    """The least and the most of each variable. Every decision of a search is a narrowing of these."""

    lower: Floats
    upper: Floats

    def copy(self) -> "Bounds":
        """Return bounds that may be changed in place."""
        return Bounds(self.lower.copy(), self.upper.copy())

    def equals(self, other: "Bounds") -> bool:
        """Tell whether every variable has the same bounds in both."""
        return np.array_equal(self.lower, other.lower) and np.array_equal(self.upper, other.upper)

    def allows(self, conditions: Iterable[Condition]) -> bool:
        """Tell whether each of some conditions can hold within these bounds."""
        for column, weight, offset in conditions:
            most_favourable = self.lower[column] if weight > 0 else self.upper[column]
            if (weight and weight * most_favourable) + offset > NOISE:
                return False
        return True

    def narrowed(self, conditions: Iterable[Condition]) -> "Bounds | None":
        """Return the bounds that also keep some conditions, or None if there are no such."""
        bounds = self.copy()
        for condition in conditions:
            if not bounds.allows([condition]):
                return None
            column, weight, offset = condition
            lower, upper = bounds.lower[column], bounds.upper[column]
            if weight > 0:
                bounds.upper[column] = max(min(upper, -offset / weight), lower)
            if weight < 0:
                bounds.lower[column] = min(max(lower, -offset / weight), upper)
        return bounds


class Program:
    """A mixed-integer linear programme under construction."""

    def __init__(self) -> None:
        self.lower: Floats = np.empty(0)
        self.upper: Floats = np.empty(0)
        self.integer: Mask = np.empty(0, dtype=bool)
        self.goals = {goal: Linear.constant(np.zeros(1)) for goal in Goal}
        self.disjunctions: list[Disjunction] = []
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

    def most(self, expressions: Linear) -> Floats:
        """Return how large each expression can get within the variables' bounds."""
        return expressions.most(self.lower, self.upper)

    def share_the_slot(self, one: Linear, other: Linear, slots: Mask) -> None:
        """Let two amounts that exclude each other do no more than take turns within a slot.

        This is the convex hull of the rule: a valid inequality, for the slots whose prices reward doing both.
        """
        most_one, most_other = self.most(one), self.most(other)
        slots = slots & (most_one > NOISE) & (most_other > NOISE)
        if slots.any():
            self.at_most(one[slots] * (1 / most_one[slots]) + other[slots] * (1 / most_other[slots]), 1.0)

    def enforce(self, disjunction: Disjunction) -> None:
        """Give each alternative a binary in each slot, so that branch and bound keeps the rule."""
        slots = len(disjunction.alternatives[0][0])
        chosen = [self.binaries(slots) for _ in disjunction.alternatives]
        self.equal(sum(chosen[1:], chosen[0]), 1.0)
        for is_chosen, expressions in zip(chosen, disjunction.alternatives, strict=True):
            for expression in expressions:
                self.at_most(expression, (1.0 - is_chosen) * np.maximum(self.most(expression), 0))

    def rows(self) -> tuple[Linear, Mask]:
        """Return all rows as expressions that are at most zero, and which of them are exactly zero."""
        rows = Linear.stacked([*self._equal, *self._at_most])
        return rows, np.arange(len(rows)) < sum(map(len, self._equal))

    def coefficients(self, total: Linear) -> Floats:
        """Return what a unit of each variable adds to a single expression."""
        return np.bincount(total.columns, total.weights, minlength=len(self.lower)).astype(float)
