"""The Newton system with a sparse block for each period: thesis (6.32)-(6.39).

The border holds the rows that link periods. The thesis factors its Schur complement whole; here the
ramp rows, which join only neighbours, are factored as a band, and the energy rows border that band.
"""

import numpy as np
from scipy.sparse import csr_array

from marketclear.linalg.banded import Band, BandedBlocks
from marketclear.linalg.bordered import BorderedSystem
from marketclear.linalg.sparse import SparseNewton
from marketclear.model.arrays import Floats, Integers
from marketclear.model.errors import SolverError


class _Period:
    """W^t of (6.33), and the part of the border that touches it."""

    def __init__(self, columns: Integers, rows: Integers, matrix: csr_array, links: csr_array) -> None:
        self.columns, self.rows = columns, rows
        self.newton = SparseNewton(matrix[rows][:, columns])
        touching = links[:, columns]
        self.link_rows = np.flatnonzero(np.diff(touching.indptr))
        self._linked = np.unique(touching.indices)
        self._links = touching[self.link_rows][:, self._linked]

    def schur_term(self) -> Floats:
        """One term of (6.35), by way of (6.37)."""
        count = len(self._linked)
        units = np.zeros((len(self.columns), count))
        units[self._linked, np.arange(count)] = 1.0
        inverse = self.newton.solve(units, np.zeros((len(self.rows), count)))[0][self._linked]
        term = self._links @ (self._links @ inverse).T
        return 0.5 * (term + term.T)


class PeriodNewton:
    def __init__(self, matrix: csr_array, column_period: Integers) -> None:
        first, last = period_range(matrix, column_period)
        neighbours = np.flatnonzero(last - first == 1)
        self._banded_rows = len(neighbours)
        by_period = neighbours[np.argsort(last[neighbours], kind="stable")]
        self._link_rows = np.concatenate([by_period, np.flatnonzero(last - first > 1)])
        self._links = matrix[self._link_rows]
        row_period = np.where(first == last, first, -1)
        self._periods = [
            _Period(np.flatnonzero(column_period == t), np.flatnonzero(row_period == t), matrix, self._links)
            for t in range(int(column_period.max(initial=0)) + 1)
        ]
        in_band = [period.link_rows[period.link_rows < self._banded_rows] for period in self._periods]
        width = max((int(np.ptp(rows)) for rows in in_band if len(rows)), default=0)
        self._band = Band(len(self._link_rows), self._banded_rows, width)

    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> None:
        for period in self._periods:
            period.newton.factor(column_diagonal[period.columns], row_diagonal[period.rows])
        self._link_give = row_diagonal[self._link_rows]
        try:
            self._factor_border()
        except SolverError:
            if not self.sharpen():
                raise

    def _factor_border(self) -> None:
        band, entries, each = self._band, np.zeros(self._band.entries), np.arange(self._band.rows)
        entries[band.places(each, each)] = self._link_give
        for period in self._periods:
            if len(rows := period.link_rows):
                below, left = np.tril_indices(len(rows))
                entries[band.places(rows[below], rows[left])] += period.schur_term()[below, left]
        self._border = BorderedSystem(BandedBlocks(band, entries))

    def solve(self, column_side: Floats, row_side: Floats) -> tuple[Floats, Floats]:
        columns, duals = self._solve_periods(column_side, row_side)  # (6.38)
        if len(self._link_rows):
            link_side = row_side[self._link_rows] - self._links @ columns  # (6.36)
            link_duals = np.concatenate(
                self._border.solve(*np.split(link_side, [self._banded_rows]))
            )  # (6.34)
            columns, duals = self._solve_periods(column_side + self._links.T @ link_duals, row_side)  # (6.39)
            duals[self._link_rows] = link_duals
        return columns, duals

    def _solve_periods(self, column_side: Floats, row_side: Floats) -> tuple[Floats, Floats]:
        columns, duals = np.empty_like(column_side), np.empty_like(row_side)
        for period in self._periods:
            sides = column_side[period.columns], row_side[period.rows]
            columns[period.columns], duals[period.rows] = period.newton.solve(*sides)
        return columns, duals

    def sharpen(self) -> bool:
        sharpened = [period.newton.sharpen() for period in self._periods]
        if any(sharpened):
            self._factor_border()
        return any(sharpened)


def period_range(matrix: csr_array, column_period: Integers) -> tuple[Integers, Integers]:
    """The first and last period that each row touches; an empty row belongs to period 0."""
    first, last = np.zeros((2, matrix.shape[0]), dtype=np.int64)
    filled = np.flatnonzero(np.diff(matrix.indptr))
    first[filled] = np.minimum.reduceat(column_period[matrix.indices], matrix.indptr[filled])
    last[filled] = np.maximum.reduceat(column_period[matrix.indices], matrix.indptr[filled])
    return first, last
