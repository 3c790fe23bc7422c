"""Cholesky factors of the dense Schur complements, which grow singular near an optimum."""

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from marketclear.model.arrays import Floats
from marketclear.model.errors import SolverError

# Shares of the diagonal to add, tried in turn until the matrix factors.
_REGULARISATIONS = (1e-15, 1e-13, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3)


class DenseCholesky:
    """Solves with a symmetric positive semidefinite matrix, of which the lower triangle is read."""

    def __init__(self, matrix: Floats) -> None:
        diagonal = np.diagonal(matrix)
        self._scale = 1.0 / np.sqrt(np.where(diagonal > 0.0, diagonal, 1.0))
        scaled = matrix * self._scale * self._scale[:, None]
        for regularisation in _REGULARISATIONS:
            np.fill_diagonal(scaled, 1.0 + regularisation)
            self._factor, failed = dpotrf(scaled, lower=True, clean=False)
            if not failed:
                return
        raise SolverError("a Newton system is not positive definite")

    def solve(self, right_side: Floats) -> Floats:
        if not len(right_side):
            return right_side
        solution, _ = dpotrs(self._factor, right_side * self._scale, lower=True)
        return solution * self._scale
