"""Numbers that carry their own tolerance.

A cell of a result is trusted to CELL_ERROR plus RELATIVE_ERROR of its size; the numbers of a case are
exact. Arithmetic carries the worst case along, so every check gets the tolerance that its inputs imply.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from marketclear.model.arrays import Flags, Floats, Integers

DECIMALS = 6
CELL_ERROR = 2e-6  # 5e-7 for rounding to six decimals, the rest for a solver's feasibility tolerance
RELATIVE_ERROR = 1e-9


@dataclass(frozen=True, eq=False)
class Figure:
    """Values, each within `error` of the truth. Both arrays have one shape."""

    value: Floats
    error: Floats

    __array_ufunc__ = None  # makes `array * figure` call __rmul__

    @staticmethod
    def from_cells(cells: ArrayLike) -> Figure:
        """Rounds as a folder does, so that results in memory and on disk are judged alike."""
        value = np.round(np.asarray(cells, dtype=float), DECIMALS)
        error = np.abs(value)
        error *= RELATIVE_ERROR
        error += CELL_ERROR
        return Figure(value, np.where(endless, 0.0, error) if (endless := np.isinf(value)).any() else error)

    @staticmethod
    def of(amount: Amount) -> Figure:
        if isinstance(amount, Figure):
            return amount
        value = np.asarray(amount, dtype=float)
        return Figure(value, np.broadcast_to(0.0, value.shape))

    def __getitem__(self, index: Any) -> Figure:
        return Figure(self.value[index], self.error[index])

    def __neg__(self) -> Figure:
        return Figure(-self.value, self.error)

    def __abs__(self) -> Figure:
        return Figure(np.abs(self.value), self.error)

    def __add__(self, other: Amount) -> Figure:
        return self._joined(np.add, other)

    def __sub__(self, other: Amount) -> Figure:
        return self._joined(np.subtract, other)

    def __rsub__(self, other: Amount) -> Figure:
        return Figure.of(other) - self

    def __mul__(self, other: Amount) -> Figure:
        if not isinstance(other, Figure):
            factor = np.asarray(other, dtype=float)
            return Figure(self.value * factor, self.error * np.abs(factor))
        error = self.error * (np.abs(other.value) + other.error) + other.error * np.abs(self.value)
        return Figure(self.value * other.value, error)

    __radd__ = __add__
    __rmul__ = __mul__

    def _joined(self, operation: np.ufunc, other: Amount) -> Figure:
        if isinstance(other, Figure):
            return Figure(operation(self.value, other.value), self.error + other.error)
        value = operation(self.value, other)
        return Figure(value, np.broadcast_to(self.error, value.shape))

    def widened(self, allowance: ArrayLike) -> Figure:
        return Figure(self.value, self.error + np.asarray(allowance, dtype=float))

    def positive_part(self) -> Figure:
        return Figure(np.maximum(self.value, 0.0), np.where(self.value > -self.error, self.error, 0.0))

    def is_zero(self) -> Flags:
        return np.abs(self.value) <= self.error

    def sum(self, axis: int | None = None) -> Figure:
        return Figure(self.value.sum(axis=axis), self.error.sum(axis=axis))

    def sum_by(self, group: Integers, groups: int) -> Figure:
        """Adds up the rows of a [record, period] matrix by the group of each record."""
        periods = self.value.shape[1]
        cell = (group[:, None] * periods + np.arange(periods)).ravel()

        def totals(matrix: Floats) -> Floats:
            flat = np.bincount(cell, matrix.ravel(), groups * periods)
            return flat.astype(float, copy=False).reshape(groups, periods)

        return Figure(totals(self.value), totals(self.error))

    def lagged(self, initial: Floats) -> Figure:
        """A [record, period] matrix as it was one period earlier."""
        return Figure(
            np.column_stack([initial, self.value[:, :-1]]),
            np.column_stack([np.zeros(len(initial)), self.error[:, :-1]]),
        )


Amount = Figure | ArrayLike


def stack(*figures: Figure) -> Figure:
    """The rows of several figures, one below the other."""
    return Figure(
        np.concatenate([figure.value for figure in figures]),
        np.concatenate([figure.error for figure in figures]),
    )
