"""The Newton system as one sparse matrix, whatever its structure."""

import numpy as np
from scipy.sparse import block_array, csc_array, csr_array, eye_array
from scipy.sparse.linalg import SuperLU, splu

from marketclear.model.arrays import Floats, Integers
from marketclear.model.errors import SolverError


class QuasiDefiniteMatrix:
    """[H A'; A -E] for one A and changing diagonals.

    Such a matrix factors without pivoting in any symmetric order, so one fill-reducing order serves
    every iteration. Pivoting costs fill, and is kept for when rounding spoils those factors.
    """

    def __init__(self, matrix: csr_array) -> None:
        rows, columns = matrix.shape
        whole = block_array([[eye_array(columns), matrix.T], [matrix, -eye_array(rows)]], format="csc")
        self._order = _fill_reducing_order(whole)
        self.pivoting = False
        self._matrix = whole[self._order][:, self._order].tocsc()
        self._matrix.sort_indices()
        self._entry_column = np.repeat(np.arange(rows + columns), np.diff(self._matrix.indptr))
        self._on_diagonal = np.flatnonzero(self._matrix.indices == self._entry_column)

    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> None:
        diagonal = np.concatenate([column_diagonal, -row_diagonal])[self._order]
        self._matrix.data[self._on_diagonal] = diagonal
        self._scale = 1.0 / np.sqrt(np.maximum(np.abs(diagonal), 1.0))
        scaled = self._matrix.copy()
        scaled.data *= self._scale[scaled.indices] * self._scale[self._entry_column]
        try:
            self._factors = splu(scaled, "COLAMD") if self.pivoting else _factor_in_order(scaled, "NATURAL")
        except RuntimeError as error:
            if self.pivoting:
                raise SolverError("a Newton system is singular") from error
            self.pivoting = True
            self.factor(column_diagonal, row_diagonal)

    def solve(self, right_side: Floats) -> Floats:
        """Takes one right side, or one in each column."""
        scale = self._scale if right_side.ndim == 1 else self._scale[:, None]
        solution = np.empty_like(right_side)
        solution[self._order] = scale * self._factors.solve(scale * right_side[self._order])
        return solution


def _factor_in_order(matrix: csc_array, ordering: str) -> SuperLU:
    return splu(matrix, ordering, diag_pivot_thresh=0.0, panel_size=4, options={"SymmetricMode": True})


def _fill_reducing_order(pattern: csc_array) -> Integers:
    """Minimum degree, with the nearly dense rows that would slow it down set aside for the end."""
    degree = np.diff(pattern.indptr)
    is_dense = degree > max(100.0, 5.0 * np.sqrt(len(degree)))
    sparse = np.flatnonzero(~is_dense)
    dominant = pattern[sparse][:, sparse].tocsc()
    dominant.data[:] = 1.0
    dominant.setdiag(degree[sparse] + 1.0)
    position = _factor_in_order(dominant, "MMD_AT_PLUS_A").perm_c if len(sparse) else sparse
    return np.concatenate([sparse[np.argsort(position)], np.flatnonzero(is_dense)])


class SparseNewton:
    def __init__(self, matrix: csr_array) -> None:
        self._whole = QuasiDefiniteMatrix(matrix)

    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> None:
        self._diagonals = column_diagonal, row_diagonal
        self._whole.factor(column_diagonal, row_diagonal)

    def solve(self, column_side: Floats, row_side: Floats) -> tuple[Floats, Floats]:
        solution = self._whole.solve(np.concatenate([column_side, row_side]))
        return solution[: len(column_side)], -solution[len(column_side) :]

    def sharpen(self) -> bool:
        if self._whole.pivoting:
            return False
        self._whole.pivoting = True
        self.factor(*self._diagonals)
        return True
