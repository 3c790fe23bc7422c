"""Cholesky factors of the dense Schur complements, which grow singular near an optimum."""

import numpy as np

from marketclear.linalg.lapack import blas, lapack
from marketclear.model.arrays import Floats
from marketclear.model.errors import SolverError

# Shares of the diagonal to add, tried in turn until the matrix factors.
_REGULARISATIONS = (1e-15, 1e-13, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3)


class DenseCholesky:
    """Solves with a symmetric positive semidefinite matrix, of which the lower triangle is read."""

    def __init__(self, matrix: Floats) -> None:
        diagonal = np.where(np.diagonal(matrix) > 0.0, np.diagonal(matrix), 1.0)
        for regularisation in _REGULARISATIONS:
            copy = np.array(matrix, order="F")
            np.fill_diagonal(copy, (1.0 + regularisation) * diagonal)
            self._factor, failed = lapack.dpotrf(copy, lower=True, clean=False, overwrite_a=True)
            if not failed:
                return
        raise SolverError("a Newton system is not positive definite")

    def solve(self, right_side: Floats) -> Floats:
        if not len(right_side):
            return right_side
        halfway = blas.dtrsv(self._factor, right_side, lower=True)
        return blas.dtrsv(self._factor, halfway, lower=True, trans=True)
