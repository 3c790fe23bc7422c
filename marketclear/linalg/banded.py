"""A positive semidefinite matrix that is banded but for its last rows, as blocks with a border."""

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs

from marketclear.model.arrays import Floats, Integers
from marketclear.model.errors import SolverError

_REGULARISATIONS = np.logspace(-15, -3, 7)  # shares of the diagonal, tried in turn


class BandedBlocks:
    def __init__(self, diagonal: Floats, banded_rows: int, bandwidth: int) -> None:
        self._size = banded_rows
        self._band = np.zeros((bandwidth + 1, banded_rows), order="F")
        self._band[0] = diagonal[:banded_rows]
        self._border = np.zeros((banded_rows, len(diagonal) - banded_rows))
        self._corner = np.diag(diagonal[banded_rows:])

    def add(self, rows: Integers, block: Floats) -> None:
        """Adds a symmetric block at the given rising rows and the same columns."""
        count = int(np.searchsorted(rows, self._size))
        inner, outer = rows[:count], rows[count:] - self._size
        below, left = np.tril_indices(count)
        self._band[inner[below] - inner[left], inner[left]] += block[below, left]
        self._border[np.ix_(inner, outer)] += block[:count, count:]
        self._corner[np.ix_(outer, outer)] += block[count:, count:]

    def factor(self) -> None:
        diagonal = np.abs(self._band[0])
        for regularisation in _REGULARISATIONS if self._size else ():
            self._band[0] = diagonal * (1.0 + regularisation)
            self._factor, failed = dpbtrf(self._band, lower=True)
            if not failed:
                return
        if self._size:
            raise SolverError("the Newton system of the ramps is not positive definite")

    def solve(self, right_side: Floats) -> Floats:
        return dpbtrs(self._factor, right_side, lower=True)[0] if right_side.size else right_side

    def from_border(self, border_values: Floats) -> Floats:
        return self._border @ border_values

    def to_border(self, block_values: Floats) -> Floats:
        return self._border.T @ block_values

    def schur_complement(self) -> Floats:
        return self._corner - self._border.T @ self.solve(self._border)
