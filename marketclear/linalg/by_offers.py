"""The Newton system with a block for each offer, bordered by the few rows that offers share."""

import numpy as np
from scipy.sparse import csr_array, diags_array, tril
from scipy.sparse.csgraph import reverse_cuthill_mckee

from marketclear.linalg.banded import Band, BandedBlocks
from marketclear.linalg.chains import ChainLayout, Chains, SharedRows
from marketclear.linalg.dense import DenseCholesky
from marketclear.linalg.port_rows import PortMatrix
from marketclear.model.arrays import Floats, Integers, sums_by


class OfferNewton:
    """The matrix holds the layout's own rows and then the shared ones. With M for the chains and B for the
    rows that they do not hold, the duals of those rows come from E + B M^-1 B'."""

    def __init__(self, layout: ChainLayout, shared: SharedRows, matrix: PortMatrix) -> None:
        self._layout, self._matrix, self._transposed = layout, matrix, matrix.T
        by_period = np.argsort(shared.period, kind="stable")
        self._shared = shared.select(by_period)
        self._border_rows = layout.own_rows + by_period
        self._own = matrix.sparse[: layout.own_rows - layout.other_rows]
        self._own_transposed = self._own.T
        others = np.arange(self._own.shape[0], layout.own_rows)
        self._others = _OtherRows(matrix, others, self._border_rows) if len(others) else None

    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> None:
        self._own_give = row_diagonal[: self._own.shape[0]]
        self._chains = Chains(self._layout, column_diagonal, row_diagonal)
        schur = self._chains.project(self._shared)
        schur[np.diag_indices_from(schur)] += row_diagonal[self._border_rows]
        if self._others:
            schur[np.diag_indices_from(schur)] *= 1.0 + 2e-15  # so that cancellation leaves it positive
            schur -= self._others.factor(column_diagonal, row_diagonal)
        self._schur = DenseCholesky(schur)

    def solve(self, column_side: Floats, row_side: Floats) -> tuple[Floats, Floats]:
        chained, others = len(self._own_give), self._others
        force = column_side + self._own_transposed @ (row_side[:chained] / self._own_give)
        unmet = row_side - self._matrix @ self._chains.solve(force)
        duals, border_side = np.zeros(len(row_side)), unmet[self._border_rows]
        if others:
            border_side -= others.coupling.T @ others.solve(unmet[others.rows])
        duals[self._border_rows] = border_duals = self._schur.solve(border_side)
        if others:
            duals[others.rows] = others.solve(unmet[others.rows] - others.coupling @ border_duals)
        columns = self._chains.solve(force + self._transposed @ duals)
        duals[:chained] = (row_side[:chained] - self._own @ columns) / self._own_give
        return columns, duals

    def sharpen(self) -> bool:
        return False


class _OtherRows:
    """Rows in columns that no chain touches. Those of a store form a path or a ring, and so a narrow band."""

    def __init__(self, matrix: PortMatrix, rows: Integers, border_rows: Integers) -> None:
        pattern = abs(matrix.sparse[rows])
        self.rows = rows[reverse_cuthill_mckee((pattern @ pattern.T).tocsr(), symmetric_mode=True)]
        self._columns = np.unique(pattern.indices)
        written = matrix.of_columns(self._columns)
        self._own, self._border_transposed = written[self.rows], written[border_rows].T.tocsr()

    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> Floats:
        """Returns what their elimination takes from the Schur complement."""
        giving = self._own @ diags_array(1.0 / column_diagonal[self._columns])
        own = tril(giving @ self._own.T + diags_array(row_diagonal[self.rows]), format="coo")
        band = Band(len(self.rows), len(self.rows), int((own.row - own.col).max()))
        entries = sums_by(band.places(own.row, own.col), own.data, band.entries)
        self.solve = BandedBlocks(band, entries).solve
        self.coupling: csr_array = giving @ self._border_transposed  # [row, border row]
        return self.coupling.T @ self.solve(self.coupling.toarray(order="F"))
