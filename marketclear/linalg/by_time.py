"""The Newton system by its normal equations, E + A H^-1 A', which are a band once rows are in order of time.

It suits markets in which few rows link the periods, such as those of stores, however long the horizon.
Rows that reach beyond neighbouring periods, as an energy limit does, border the band.
"""

import numpy as np
from scipy.sparse import csr_array

from marketclear.linalg.banded import Band, BandedBlocks
from marketclear.linalg.bordered import BorderedSystem
from marketclear.linalg.by_periods import period_range
from marketclear.linalg.port_rows import PortMatrix, matching
from marketclear.model.arrays import Floats, Integers, sums_by


class TimeNewton:
    def __init__(self, matrix: PortMatrix, column_period: Integers) -> None:
        self._matrix, self._transposed = matrix, matrix.T
        self._port_give = matrix.delivery.power(2)
        first, last = period_range(matrix.sparse, column_period)
        is_far = last - first > 1
        self._order = np.argsort(
            np.append(np.where(is_far, matrix.periods, last), matrix.period), kind="stable"
        )
        position, banded_rows = np.argsort(self._order), len(self._order) - int(is_far.sum())

        rows, others, columns, products = _sparse_terms(matrix)
        rows, others = position[rows], position[others]
        counts = np.bincount(matrix.period, minlength=matrix.periods)
        reach = np.abs(rows - others).max(initial=0, where=np.maximum(rows, others) < banded_rows)
        self._band = band = Band(len(position), banded_rows, int(max(reach, counts.max() - 1)))
        self._terms = band.places(rows, others), columns, products
        self._diagonal = band.places(position, position)

        self._blocks = []  # for all the periods that have as many dense rows
        by_period = np.argsort(matrix.period, kind="stable")
        for count in np.unique(counts[counts > 0]):
            dense = by_period[counts[matrix.period[by_period]] == count].reshape(-1, count)
            at, lower = position[matrix.sparse.shape[0] + dense], np.tril_indices(count)
            places = band.places(at[:, lower[0]], at[:, lower[1]])
            self._blocks.append((matrix.period[dense[:, 0]], matrix.family[dense], lower, places))

    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> None:
        self._give = give = 1.0 / column_diagonal
        places, columns, products = self._terms
        entries = sums_by(places, products * give[columns], self._band.entries)
        entries[self._diagonal] += row_diagonal
        roots = np.sqrt(self._port_give @ give).reshape(-1, self._matrix.periods).T
        for periods, families, lower, places in self._blocks:
            scaled = self._matrix.factors[families]
            scaled *= roots[periods][:, None, :]
            entries[places] += (scaled @ scaled.transpose(0, 2, 1))[:, lower[0], lower[1]]
        self._system = BorderedSystem(BandedBlocks(self._band, entries))

    def solve(self, column_side: Floats, row_side: Floats) -> tuple[Floats, Floats]:
        side, duals = (
            (row_side - self._matrix @ (self._give * column_side))[self._order],
            np.empty_like(row_side),
        )
        split = self._band.banded_rows
        duals[self._order] = np.concatenate(self._system.solve(side[:split], side[split:]))
        return self._give * (column_side + self._transposed @ duals), duals

    def sharpen(self) -> bool:
        return False


def _sparse_terms(matrix: PortMatrix) -> tuple[Integers, Integers, Integers, Floats]:
    """For each sparse row and each other row with which it shares a column: both rows, the column, and the
    product of their entries."""
    own = matrix.sparse.tocoo()
    left, right = matching(own.col, own.col)
    left, right = (side[own.row[left] >= own.row[right]] for side in (left, right))
    used = np.unique(own.col)
    dense = csr_array(matrix.of_columns(used)[own.shape[0] :]).tocoo()
    entry, beside = matching(own.col, used[dense.col])
    mine = np.append(left, entry)
    others = np.append(own.row[right], own.shape[0] + dense.row[beside])
    return (
        own.row[mine],
        others,
        own.col[mine],
        own.data[mine] * np.append(own.data[right], dense.data[beside]),
    )
