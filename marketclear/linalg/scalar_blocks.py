"""The Newton system of the cutting-plane master: a scalar block for each bidder, bordered by the prices."""

from typing import NamedTuple

import numpy as np

from marketclear.linalg.jit import kernel
from marketclear.linalg.lapack import blas
from marketclear.model.arrays import Floats, Integers

_SPARSE = 0.2  # the share of all columns up to which a block's products are summed without BLAS


class BlockRows(NamedTuple):
    """A matrix whose rows come in blocks. A block's first row is zero, and the others share few columns."""

    width: int
    starts: Integers  # block b has the rows from starts[b] to starts[b + 1]
    column_starts: Integers  # and these places in `columns`
    columns: Integers  # rising within a block
    values: Floats  # row by row, without the first of each block

    def times(self, vector: Floats) -> Floats:
        product = np.zeros(self.starts[-1])
        _multiply(self, np.ascontiguousarray(vector), product, False)
        return product

    def weighted(self, weights: Floats) -> Floats:
        """The sum of the rows with these weights."""
        total = np.zeros(self.width)
        _multiply(self, total, np.ascontiguousarray(weights), True)
        return total

    def block_sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts[:-1]) if len(values) else np.zeros(0)

    def by_row(self, values: Floats) -> Floats:
        return np.repeat(values, self.starts[1:] - self.starts[:-1])


class ScalarBlocks:
    """For rows a_k with weights d_k: D holds each block's sum of d_k, B its sum of -d_k a_k, and
    C = sum of d_k a_k a_k' + diag(`diagonal`).
    """

    def __init__(self, rows: BlockRows, weights: Floats, diagonal: Floats) -> None:
        self._rows, self._weights, self._diagonal = rows, weights, diagonal
        self._total = rows.block_sums(weights)

    def solve(self, right_side: Floats) -> Floats:
        return right_side / self._total

    def from_border(self, border_values: Floats) -> Floats:
        return -self._rows.block_sums(self._weights * self._rows.times(border_values))

    def to_border(self, block_values: Floats) -> Floats:
        return -self._rows.weighted(self._weights * self._rows.by_row(block_values))

    def schur_complement(self) -> Floats:
        """The weighted scatter of the rows about their block's mean. Summed so, nothing cancels."""
        rows, upper = self._rows, np.diag(self._diagonal)
        most = int(_SPARSE * rows.width)
        wide = np.zeros((int((np.diff(rows.starts) - 1) @ (np.diff(rows.column_starts) > most)), rows.width))
        _scatter(rows, self._weights, most, np.empty((2, rows.width)), upper, wide)
        if not len(wide):
            return upper.T
        return blas.dsyrk(1.0, wide.T, beta=1.0, c=upper.T, lower=True, overwrite_c=True)


@kernel
def _multiply(rows: BlockRows, by_column: Floats, by_row: Floats, transposed: bool) -> None:
    place = 0
    for block in range(len(rows.starts) - 1):
        columns = rows.columns[rows.column_starts[block] : rows.column_starts[block + 1]]
        for row in range(rows.starts[block] + 1, rows.starts[block + 1]):
            values, total = rows.values[place : place + len(columns)], by_row[row]
            place += len(columns)
            if transposed:
                for index in range(len(columns)):
                    by_column[np.uint64(columns[index])] += total * values[index]
            else:
                for index in range(len(columns)):
                    total += by_column[np.uint64(columns[index])] * values[index]
                by_row[row] = total


@kernel
def _scatter(
    rows: BlockRows, weights: Floats, most: int, scratch: Floats, upper: Floats, wide: Floats
) -> None:
    """Welford's update: each row after a block's first adds one outer product to the scatter.

    Those with up to `most` columns are added to `upper`, and the others are left in `wide`.
    """
    centre, deviation = scratch[0], scratch[1]
    place = wide_rows = 0
    for block in range(len(rows.starts) - 1):
        columns = rows.columns[rows.column_starts[block] : rows.column_starts[block + 1]]
        weight = weights[rows.starts[block]]
        for index in range(len(columns)):
            centre[index] = 0.0
        for row in range(rows.starts[block] + 1, rows.starts[block + 1]):
            share = weights[row] / (weight + weights[row])
            scale, values = np.sqrt(weight * share), rows.values[place : place + len(columns)]
            weight, place = weight + weights[row], place + len(columns)
            for index in range(len(columns)):
                difference = values[index] - centre[index]
                deviation[index] = scale * difference
                centre[index] += share * difference
            if len(columns) > most:
                for index in range(len(columns)):
                    wide[wide_rows, np.uint64(columns[index])] = deviation[index]
                wide_rows += 1
                continue
            for index in range(len(columns)):
                if deviation[index] != 0.0:
                    target = upper[columns[index]]
                    for other in range(index, len(columns)):
                        target[np.uint64(columns[other])] += deviation[index] * deviation[np.uint64(other)]
