"""A network's triangular factors, for compiled solves with many right sides."""

import numpy as np
from scipy.sparse import csc_array, csr_array, tril, triu
from scipy.sparse.linalg import SuperLU

from marketclear.grid.kernels import GROUP, LANES, Columns, inverse_entries, substitute
from marketclear.model.arrays import Floats


class Triangles:
    """A[row_order][:, column_order] = L U. Only `solve` works in the order of A."""

    def __init__(self, factors: SuperLU) -> None:
        upper = triu(factors.U, 1)
        self._lower, self._upper = _columns(tril(factors.L, -1)), _columns(upper)
        self._upper_rows, self._pivots = _columns(upper.T), factors.U.diagonal()
        self.row_order, self.column_order = np.argsort(factors.perm_r), np.argsort(factors.perm_c)
        self._position = factors.perm_c

    def solve(self, sides: Floats) -> Floats:
        parts = np.array_split(sides, max(sides.shape[1] // LANES, 1), axis=1)
        solved = [self.substituted(part.take(self.row_order, axis=0))[self._position] for part in parts]
        return solved[0] if len(solved) == 1 else np.hstack(solved)

    def substituted(self, sides: Floats) -> Floats:
        """inv(L U) sides, written over them."""
        sides = np.ascontiguousarray(sides, dtype=float)
        substitute(self._lower, self._upper, self._pivots, sides)
        return sides

    def between(self, left: csr_array, right: csr_array) -> Floats:
        """left[pair] inv(L U) right[pair] for each pair of very sparse rows."""
        values, work = np.zeros(left.shape[0]), np.zeros((2, len(self._pivots)))
        ends, touched = (
            (_columns(left.T), _columns(right.T)),
            np.zeros(len(self._pivots) // GROUP + 1, dtype=bool),
        )
        inverse_entries(self._lower, self._upper_rows, self._pivots, *ends, work, touched, values)
        return values


def _columns(matrix: csc_array) -> Columns:
    matrix = csc_array(matrix).sorted_indices()
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data
