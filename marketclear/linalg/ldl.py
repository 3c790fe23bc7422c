"""The Newton system by sparse LDL' factors in a fixed order. It suits long chains that few rows join."""

import numpy as np
import qdldl
from scipy.sparse import block_array, csr_array, eye_array

from marketclear.model.arrays import Floats

# Without pivoting, the diagonals must keep this far from zero. The caller's refinement makes up for it.
_LEAST_COLUMN, _LEAST_ROW = 1e-6, 1e-9


class LdlNewton:
    def __init__(self, matrix: csr_array, stiffness: float) -> None:
        """`stiffness` is a typical cost of a column over a typical value."""
        rows, columns = matrix.shape
        self._least = np.repeat([_LEAST_COLUMN * stiffness, _LEAST_ROW / stiffness], [columns, rows])
        self._signs = np.repeat([1.0, -1.0], [columns, rows])
        self._upper = block_array([[eye_array(columns), matrix.T], [None, -eye_array(rows)]], format="csc")
        self._upper.sort_indices()
        self._factors = qdldl.Solver(self._upper, upper=True)

    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> None:
        diagonal = np.maximum(np.concatenate([column_diagonal, row_diagonal]), self._least)
        self._upper.data[self._upper.indptr[1:] - 1] = self._signs * diagonal
        self._factors.update(self._upper, upper=True)

    def solve(self, column_side: Floats, row_side: Floats) -> tuple[Floats, Floats]:
        solution = self._factors.solve(np.concatenate([column_side, row_side]))
        return solution[: len(column_side)], -solution[len(column_side) :]

    def sharpen(self) -> bool:
        return False
