"""A matrix whose last rows are dense within one period, kept as the few factors that they repeat.

A *port* is a place at which columns deliver, such as a bus. Each dense row weighs the ports of its period,
and the rows of one *family*, such as a line in all periods, weigh them alike.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from marketclear.model.arrays import Floats, Integers, sums_by

DUST = 1e-13  # factors below this are rounding errors of a zero


@dataclass(frozen=True, kw_only=True, eq=False)
class PortMatrix:
    """It multiplies vectors as a `csr_array` does, which is all that an interior-point loop asks."""

    sparse: csr_array  # the first rows
    delivery: csr_array  # [port * periods + period, column], with at most one entry in a column
    periods: int
    factors: Floats  # [family, port]
    family: Integers  # by dense row
    period: Integers

    @property
    def shape(self) -> tuple[int, int]:
        return self.sparse.shape[0] + len(self.family), self.sparse.shape[1]

    def __matmul__(self, columns: Floats) -> Floats:
        return np.concatenate([self.sparse @ columns, self.dense_rows(columns)])

    @property
    def T(self) -> "_Transposed":  # noqa: N802
        return _Transposed(self)

    def dense_rows(self, columns: Floats) -> Floats:
        return (self.factors @ (self.delivery @ columns).reshape(-1, self.periods)).take(self._places)

    def dense_forces(self, duals: Floats) -> Floats:
        """By column, for duals of the dense rows."""
        by_family = sums_by(self._places, duals, len(self.factors) * self.periods)
        return self._collection @ (self.factors.T @ by_family.reshape(-1, self.periods)).ravel()

    def tocsr(self) -> csr_array:
        return self._whole

    def combined(self, weights: csr_array) -> csr_array:
        """weights @ self, for which only the dense rows that have a weight are written out."""
        first = self.sparse.shape[0]
        used = np.unique(weights.indices[weights.indices >= first]) - first
        dense = replace(self, family=self.family[used], period=self.period[used])._written(self.delivery)
        return weights[:, :first] @ self.sparse + weights[:, first + used] @ dense

    def of_columns(self, columns: Integers) -> csr_array:
        """Written out, at a cost that does not grow with the other columns."""
        return vstack([self.sparse[:, columns], self._written(self.delivery[:, columns])], format="csr")

    def _written(self, delivery: csr_array) -> csr_array:
        """The dense rows, in some columns of the delivery."""
        port, period = np.divmod(np.flatnonzero(np.diff(delivery.indptr)), self.periods)
        row, used = matching(self.period, period)
        values = self.factors[self.family[row], port[used]]
        starts = np.searchsorted(row, np.arange(len(self.family) + 1))
        entries = np.where(np.abs(values) > DUST, values, 0.0), (port * self.periods + period)[used], starts
        return csr_array(entries, (len(self.family), delivery.shape[0])) @ delivery

    @cached_property
    def _whole(self) -> csr_array:
        return self.of_columns(np.arange(self.shape[1]))

    @cached_property
    def _places(self) -> Integers:
        return self.family * self.periods + self.period

    @cached_property
    def _collection(self) -> csr_array:
        return self.delivery.T


class _Transposed:
    def __init__(self, matrix: PortMatrix) -> None:
        self._matrix, self._sparse = matrix, matrix.sparse.T

    def __matmul__(self, duals: Floats) -> Floats:
        first = self._sparse.shape[1]
        return self._sparse @ duals[:first] + self._matrix.dense_forces(duals[first:])


def matching(first: Integers, second: Integers) -> tuple[Integers, Integers]:
    """All pairs of positions at which the two hold the same number, in rising order."""
    order = np.argsort(second, kind="stable")
    starts = np.searchsorted(second[order], first)
    counts = np.searchsorted(second[order], first, side="right") - starts
    left = np.repeat(np.arange(len(first)), counts)
    return left, order[np.arange(len(left)) + np.repeat(starts + counts - np.cumsum(counts), counts)]
