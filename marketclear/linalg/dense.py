"""Cholesky factors of the dense Schur complements, which grow singular near an optimum."""

import numpy as np
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpotrf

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
            self._factor, failed = dpotrf(copy, lower=True, clean=False, overwrite_a=True)
            if not failed:
                return
        raise SolverError("a Newton system is not positive definite")

    def solve(self, right_side: Floats) -> Floats:
        if not len(right_side):
            return right_side
        return dtrsv(self._factor, dtrsv(self._factor, right_side, lower=True), lower=True, trans=True)
