"""A positive semidefinite matrix that is banded but for its last rows, as blocks with a border."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs, dtbtrs

from marketclear.model.arrays import Floats, Integers
from marketclear.model.errors import SolverError

_REGULARISATIONS = np.logspace(-15, -3, 7)  # shares of the diagonal, tried in turn


class Band(NamedTuple):
    """The lower triangle in one array: the band by columns, as LAPACK has it, and then the last rows."""

    rows: int
    banded_rows: int
    width: int  # below the diagonal

    @property
    def entries(self) -> int:
        return self.banded_rows * (self.width + 1) + (self.rows - self.banded_rows) * self.rows

    def places(self, rows: Integers, columns: Integers) -> Integers:
        """Of entries on either side of the diagonal."""
        row, column = np.maximum(rows, columns), np.minimum(rows, columns)
        in_last_rows = self.banded_rows * (self.width + 1) + (row - self.banded_rows) * self.rows + column
        return np.where(row < self.banded_rows, column * self.width + row, in_last_rows)


class BandedBlocks:
    def __init__(self, band: Band, entries: Floats) -> None:
        size, in_band = band.banded_rows, band.banded_rows * (band.width + 1)
        last_rows = entries[in_band:].reshape(band.rows - size, band.rows)
        self._border, self._corner = last_rows[:, :size].T, last_rows[:, size:]
        if size:
            self._factor = _cholesky(entries[:in_band].reshape(size, band.width + 1).T)

    def solve(self, right_side: Floats) -> Floats:
        return dpbtrs(self._factor, right_side, lower=True)[0] if right_side.size else right_side

    def from_border(self, border_values: Floats) -> Floats:
        return self._border @ border_values

    def to_border(self, block_values: Floats) -> Floats:
        return self._border.T @ block_values

    def schur_complement(self) -> Floats:
        if not self._border.size:
            return self._corner
        half = dtbtrs(self._factor, self._border, uplo="L")[0]
        return self._corner * (1.0 + 2e-15 * np.eye(len(self._corner))) - half.T @ half


def _cholesky(band: Floats) -> Floats:
    diagonal = np.abs(band[0])
    for regularisation in _REGULARISATIONS:
        band[0] = diagonal * (1.0 + regularisation)
        factor, failed = dpbtrf(band, lower=True)
        if not failed:
            return factor
    raise SolverError("the Newton system of the rows that link periods is not positive definite")
