"""Rules of the form "this or that", which a linear programme cannot hold.

Few prices reward breaking one. So they are lazy disjunctions: the programme is solved without them, and only where a
solution breaks one is an alternative chosen, by a dive or by binaries.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask
from .linear import Linear

NOISE = 1e-5
"""A condition that is broken by less than this holds."""


class Condition(NamedTuple):
    """`weight * x[column] + offset <= 0`. With one variable, that is a bound, which a solver changes cheaply."""

    column: int
    weight: float
    offset: float


class Disjunction:
    """In each slot, one of the alternatives has to hold.

    An alternative is a list of expressions that are all at most zero. Each has at most one variable a slot.
    """

    def __init__(self, alternatives: Sequence[Sequence[Linear]]) -> None:
        self.alternatives = alternatives
        # By slot, alternative and condition. Shorter alternatives are filled up with `0 <= 0`.
        shape = len(alternatives[0][0]), len(alternatives), max(map(len, alternatives))
        self._columns: Ints = np.zeros(shape, np.intp)
        self._weights: Floats = np.zeros(shape)
        self._offsets: Floats = np.zeros(shape)
        for alternative, expressions in enumerate(alternatives):
            for condition, expression in enumerate(expressions):
                self._columns[expression.rows, alternative, condition] = expression.columns
                self._weights[expression.rows, alternative, condition] = expression.weights
                self._offsets[:, alternative, condition] = expression.offset

    @classmethod
    def not_both(cls, one: Linear, other: Linear) -> "Disjunction":
        """Keep two amounts from being positive in the same slot, such as charge and discharge."""
        return cls([[one], [other]])

    def violations(self, x: Floats, slots: int | slice = slice(None)) -> Floats:
        """Return how far a solution is from each alternative, by slot and alternative."""
        excess = self._weights[slots] * x[self._columns[slots]] + self._offsets[slots]
        return np.asarray(np.maximum(excess, 0).sum(axis=-1))

    def broken(self, x: Floats) -> Mask:
        """Return the slots in which no alternative holds."""
        return np.asarray(self.violations(x).min(axis=1) > NOISE)

    def conditions(self, slot: int, alternative: int) -> list[Condition]:
        """Return what makes an alternative hold in a slot."""
        parts = (each[slot, alternative].tolist() for each in (self._columns, self._weights, self._offsets))
        return list(map(Condition, *parts))
