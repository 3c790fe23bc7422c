"""The Newton system with a block for each offer, bordered by the few rows that offers share."""

import numpy as np
from scipy.sparse import csr_array

from marketclear.linalg.bordered import BorderedSystem
from marketclear.linalg.chains import ChainLayout, Chains, SharedRows
from marketclear.model.arrays import Floats


class _OfferBlocks:
    """D is -M, so that the Schur complement E + B M^-1 B' is positive."""

    def __init__(self, chains: Chains, shared: SharedRows, border: csr_array, border_give: Floats) -> None:
        self._chains, self._shared, self._border_give = chains, shared, border_give
        self._border, self._border_transposed = border, border.T

    def solve(self, right_side: Floats) -> Floats:
        return -self._chains.solve(right_side)

    def from_border(self, border_values: Floats) -> Floats:
        return self._border_transposed @ border_values

    def to_border(self, block_values: Floats) -> Floats:
        return self._border @ block_values

    def schur_complement(self) -> Floats:
        schur = self._chains.project(self._shared)
        schur[np.diag_indices_from(schur)] += self._border_give
        return schur


class OfferNewton:
    """For a matrix that holds the layout's own rows and then the shared ones."""

    def __init__(self, layout: ChainLayout, shared: SharedRows, matrix: csr_array) -> None:
        self._layout = layout
        by_period = np.argsort(shared.period, kind="stable")
        self._shared = shared.select(by_period)
        self._border_rows = layout.own_rows + by_period
        self._own = matrix[: layout.own_rows]
        self._own_transposed = self._own.T
        self._border = matrix[self._border_rows]

    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> None:
        self._own_give = row_diagonal[: self._layout.own_rows]
        chains = Chains(self._layout, column_diagonal, row_diagonal)
        blocks = _OfferBlocks(chains, self._shared, self._border, row_diagonal[self._border_rows])
        self._system = BorderedSystem(blocks)

    def solve(self, column_side: Floats, row_side: Floats) -> tuple[Floats, Floats]:
        own_side = row_side[: self._layout.own_rows]
        block_side = -column_side - self._own_transposed @ (own_side / self._own_give)
        duals = np.empty_like(row_side)
        columns, duals[self._border_rows] = self._system.solve(block_side, row_side[self._border_rows])
        duals[: len(own_side)] = (own_side - self._own @ columns) / self._own_give
        return columns, duals

    def sharpen(self) -> bool:
        return False
