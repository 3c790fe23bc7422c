"""The Newton system of `linalg/newton.py` as one symmetric matrix, [H A'; A -E], with dy negated.

Columns and rows are alike *entries*. Vectors over them are in the system's own `order`.
"""

from typing import NamedTuple

import numpy as np

from marketclear.linalg.angular.border import Border, Weights
from marketclear.linalg.angular.factors import Factors
from marketclear.linalg.dense import DenseCholesky
from marketclear.model.arrays import Floats, Integers

# Without pivoting, the diagonals must keep this far from zero. Further steps make up for it.
_LEAST_COLUMN, _LEAST_ROW = 1e-6, 1e-9


class Matrix(NamedTuple):
    """Its terms are in the rows of the blocks, which come first, and then in the places of the border."""

    columns: int
    rows: int  # without the border's
    term_rows: Integers
    term_columns: Integers
    coefficients: Floats
    border: Weights


class AngularSystem:
    def __init__(self, matrix: Matrix, stiffness: float) -> None:
        """`stiffness` is a typical cost of a column over a typical value."""
        columns, self._weights, places = matrix.columns, matrix.border, len(matrix.border.first_row)
        self.inside = inside = columns + matrix.rows
        self._factors = Factors(
            inside + places, places, matrix.term_columns, columns + matrix.term_rows, matrix.coefficients
        )
        self._border = Border(self._weights, self._factors)
        self.order = np.append(self._factors.order[:inside], inside + np.arange(self._weights.rows))
        self.is_column = self.order < columns
        self.least = np.where(self.is_column, _LEAST_COLUMN * stiffness, -_LEAST_ROW / stiffness)
        self._work = np.zeros(inside + places)

    def times(self, vector: Floats) -> Floats:
        """A' y at the columns and A x at the rows, for x and y in one vector."""
        inside, work = self.inside, self._work
        work[:inside] = vector[:inside]
        self._weights.to_places(vector[inside:], work[inside:])
        product = self._factors.times(work)
        return np.append(product[:inside], self._weights.of_places(product[inside:]))

    def factor(self, diagonal: Floats, hold_border: bool = False) -> None:
        """H and -E, which are at least the size of `least`. A border that is held keeps its duals."""
        self._factors.factor(diagonal[: self.inside], self.least)
        self._schur = None if hold_border else DenseCholesky(self._border.system(-diagonal[self.inside :]))

    def solve(self, vector: Floats) -> None:
        """Overwrites the right side."""
        inside, work = self.inside, self._work
        work[:inside], work[inside:] = vector[:inside], 0.0
        self._factors.forward(work)
        if self._schur:
            vector[inside:] = -self._schur.solve(vector[inside:] + self._weights.of_places(work[inside:]))
            self._weights.to_places(vector[inside:], work[inside:])
        else:
            vector[inside:] = work[inside:] = 0.0
        self._factors.backward(work)
        vector[:inside] = work[:inside]
