"""Vectors of linear expressions, so that a row reads like the rule that it states."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Mask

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
        by_entry = np.broadcast_to(factor, len(self))[self.rows] if isinstance(factor, np.ndarray) else factor
        return Linear(self.rows, self.columns, self.weights * by_entry, self.offset * factor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Operand) -> "Linear":
        return self + other * -1.0

    def __rsub__(self, other: Constant) -> "Linear":
        return self * -1.0 + other

    def __getitem__(self, which: slice | Ints | Mask) -> "Linear":
        rows = np.arange(len(self))
        chosen = rows[which]
        if np.array_equal(self.rows, rows) and self.weights.all():
            # With one entry in each row, as in a block of variables, this takes no product of matrices.
            return Linear(np.arange(len(chosen)), self.columns[chosen], self.weights[chosen], self.offset[chosen])
        return self.scatter(len(chosen), np.arange(len(chosen)), chosen)

    def scatter(self, size: int, targets: Ints, sources: Ints | None = None, factors: Constant = 1.0) -> "Linear":
        """Make `size` new expressions, adding `factors[i] * self[sources[i]]` to number `targets[i]`."""
        sources = np.arange(len(self)) if sources is None else sources
        mapping = sparse.csr_array((np.ones(len(targets)) * factors, (targets, sources)), shape=(size, len(self)))
        product = (mapping @ self.matrix(int(self.columns.max(initial=0)) + 1)).tocoo()
        return Linear(product.row.astype(np.intp), product.col.astype(np.intp), product.data, mapping @ self.offset)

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

    def matrix(self, width: int) -> "sparse.csr_array[np.float64]":
        """Return the coefficients of `width` variables."""
        return sparse.csr_array((self.weights, (self.rows, self.columns)), shape=(len(self), width))

    def at(self, x: Floats) -> Floats:
        """Evaluate for a solution."""
        return self.offset + np.bincount(self.rows, self.weights * x[self.columns], minlength=len(self))
