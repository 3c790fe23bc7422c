"""The Newton system with a block for each offer, bordered by the few rows that offers share."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, diags_array, tril, vstack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from marketclear.linalg.banded import Band, BandedBlocks
from marketclear.linalg.chains import ChainLayout, Chains, SharedRows
from marketclear.linalg.dense import DenseCholesky
from marketclear.linalg.port_rows import DUST, PortMatrix, matching
from marketclear.linalg.projection import Projection
from marketclear.model.arrays import Floats, Integers, sums_by


class OfferNewton:
    """The matrix holds the layout's own rows and then the shared ones. With M for the chains and B for the
    rows that they do not hold, the duals of those rows come from E + B M^-1 B'.

    A shared row that weighs one offer alone, as the line to a power station does, joins that offer's chain.
    """

    def __init__(self, layout: ChainLayout, shared: SharedRows, matrix: PortMatrix) -> None:
        self._layout, chained = layout, layout.own_rows - layout.other_rows
        self._rest = replace(matrix, sparse=matrix.sparse[chained:])
        self._transposed, self._chained = self._rest.T, chained
        weighs = np.abs(shared.factors) > DUST
        lone_offer = np.where(weighs.sum(axis=1) == 1, weighs.argmax(axis=1), -1)[shared.family]
        is_lone = (lone_offer >= 0) & ~shared.is_reserve
        if layout.other_rows:  # no chain may touch their columns
            is_lone &= np.isin(lone_offer, layout.ramped_offers)
        lone, joint = np.flatnonzero(is_lone), np.flatnonzero(~is_lone)
        by_period = joint[np.argsort(shared.period[joint], kind="stable")]
        self._projection = Projection(layout, shared.select(by_period))
        self._border_rows = layout.own_rows + by_period

        self._own_rows = np.append(np.arange(chained), layout.own_rows + lone)
        self._lone_cells = lone_offer[lone] * layout.periods + shared.period[lone]
        self._lone_weights = shared.factors[shared.family[lone], lone_offer[lone]]
        row, column = matching(self._lone_cells, layout.segment_cells)
        lone_rows = csr_array((self._lone_weights[row], (row, column)), (len(lone), matrix.shape[1]))
        self._own = vstack([matrix.sparse[:chained], lone_rows], format="csr")
        self._own_transposed = self._own.T
        others = np.arange(chained, layout.own_rows)
        self._others = _OtherRows(matrix, others, self._border_rows) if len(others) else None

    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> None:
        layout, self._own_give = self._layout, row_diagonal[self._own_rows]
        lone = self._lone_weights**2 / self._own_give[len(self._own_rows) - len(self._lone_cells) :]
        held = sums_by(self._lone_cells, lone, layout.offers * layout.periods).reshape(-1, layout.periods)
        self._chains = Chains(layout, column_diagonal, row_diagonal, held)
        schur = self._projection.of(self._chains)
        diagonal = np.einsum("ii->i", schur)  # a view
        diagonal += row_diagonal[self._border_rows]
        if self._others:
            diagonal *= 1.0 + 2e-15  # so that cancellation leaves it positive
            schur -= self._others.factor(column_diagonal, row_diagonal)
        self._schur = DenseCholesky(schur)

    def solve(self, column_side: Floats, row_side: Floats) -> tuple[Floats, Floats]:
        own_side, others = row_side[self._own_rows], self._others
        force = column_side + self._own_transposed @ (own_side / self._own_give)
        unmet = row_side.copy()
        unmet[self._chained :] -= self._rest @ self._chains.solve(force)
        duals, border_side = np.zeros(len(row_side)), unmet[self._border_rows]
        if others:
            border_side -= others.coupling.T @ others.solve(unmet[others.rows])
        duals[self._border_rows] = border_duals = self._schur.solve(border_side)
        if others:
            duals[others.rows] = others.solve(unmet[others.rows] - others.coupling @ border_duals)
        columns = self._chains.solve(force + self._transposed @ duals[self._chained :])
        duals[self._own_rows] = (own_side - self._own @ columns) / self._own_give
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
