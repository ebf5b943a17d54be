"""Vectors of linear expressions, so that a row reads like the rule that it states."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ...arrays import Floats, Ints, Mask

Constant: TypeAlias = "float | Floats"
Operand: TypeAlias = "Linear | float | Floats"


@dataclass(frozen=True)
class Linear:
    """`matrix @ x + offset`, with the matrix held as its non-zero entries. Repeated entries add up."""

    rows: Ints
    columns: Ints
    weights: Floats
    offset: Floats

    # Makes numpy leave `array * linear` to this class.
    __array_ufunc__ = None

    @classmethod
    def constant(cls, values: Floats) -> "Linear":
        """Make expressions that have no variables."""
        return cls(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), values)

    @classmethod
    def stacked(cls, parts: Sequence["Linear"]) -> "Linear":
        """Put expressions one after another."""
        firsts = np.cumsum([0, *map(len, parts)])
        return cls(
            np.concatenate([part.rows + first for part, first in zip(parts, firsts, strict=False)]),
            np.concatenate([part.columns for part in parts]),
            np.concatenate([part.weights for part in parts]),
            np.concatenate([part.offset for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.offset)

    def __add__(self, other: Operand) -> "Linear":
        if not isinstance(other, Linear):
            return Linear(self.rows, self.columns, self.weights, self.offset + other)
        if len(other) != len(self):
            raise ValueError(f"cannot add {len(other)} expressions to {len(self)}")
        return Linear(
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.columns, other.columns]),
            np.concatenate([self.weights, other.weights]),
            self.offset + other.offset,
        )

    def __mul__(self, factor: Constant) -> "Linear":
        by_entry = factor[self.rows] if isinstance(factor, np.ndarray) else factor
        return Linear(self.rows, self.columns, self.weights * by_entry, self.offset * factor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Operand) -> "Linear":
        return self + other * -1.0

    def __rsub__(self, other: Constant) -> "Linear":
        return self * -1.0 + other

    def __getitem__(self, which: slice | Ints | Mask) -> "Linear":
        chosen = np.arange(len(self))[which]
        return self.scatter(len(chosen), np.arange(len(chosen)), chosen)

    def scatter(self, size: int, targets: Ints, sources: Ints | None = None, factors: Constant = 1.0) -> "Linear":
        """Make `size` new expressions, adding `factors[i] * self[sources[i]]` to number `targets[i]`."""
        factors = np.full(len(targets), factors)
        if sources is None:
            pairs, entries, offset = self.rows, np.arange(len(self.rows)), self.offset
        else:
            # Each pair of source and target takes all the entries of its source, which sorting brings together.
            counts = np.bincount(self.rows, minlength=len(self))
            pairs = np.repeat(np.arange(len(sources)), counts[sources])
            shifts = np.cumsum(counts)[sources] - np.cumsum(counts[sources])
            entries, offset = np.argsort(self.rows)[np.arange(len(pairs)) + shifts[pairs]], self.offset[sources]
        offset = np.bincount(targets, offset * factors, minlength=size).astype(float)
        return Linear(targets[pairs], self.columns[entries], self.weights[entries] * factors[pairs], offset)

    def where(self, kept: Mask) -> "Linear":
        """Replace the expressions that are not marked by zero."""
        entries = kept[self.rows]
        return Linear(self.rows[entries], self.columns[entries], self.weights[entries], self.offset * kept)

    def has_variables(self) -> Mask:
        """Tell which expressions are more than a constant."""
        return np.bincount(self.rows, minlength=len(self)) > 0

    def sum(self) -> "Linear":
        """Add all expressions into one."""
        return Linear(np.zeros_like(self.rows), self.columns, self.weights, self.offset.sum(keepdims=True))

    def repeat(self, times: int) -> "Linear":
        """Repeat a single expression."""
        return self[np.zeros(times, np.intp)]

    def previous(self, first: float = 0.0) -> "Linear":
        """Give each slot the expression of the slot before it, and the first slot a constant."""
        kept = self.rows < len(self) - 1
        offset = np.concatenate([[first], self.offset[:-1]])
        return Linear(self.rows[kept] + 1, self.columns[kept], self.weights[kept], offset)

    def most(self, lower: Floats, upper: Floats) -> Floats:
        """Return how large each expression can get within the variables' bounds."""
        extremes = np.where(self.weights > 0, upper[self.columns], lower[self.columns])
        return self.offset + np.bincount(self.rows, self.weights * extremes, minlength=len(self))

    def at(self, x: Floats) -> Floats:
        """Evaluate for a solution."""
        return self.offset + np.bincount(self.rows, self.weights * x[self.columns], minlength=len(self))


NO_ROWS = Linear.constant(np.empty(0))
