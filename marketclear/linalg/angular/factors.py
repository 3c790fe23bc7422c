"""Sparse LDL' factors of a quasi-definite matrix, up to its tail, whose columns are left as they then are."""

from typing import NamedTuple

import numpy as np

from marketclear.linalg.angular.ordering import Indices, Pattern, eliminate
from marketclear.linalg.jit import kernel
from marketclear.model.arrays import Floats, Integers


class Triangle(NamedTuple):
    """The entries below the diagonal of a symmetric matrix, by column."""

    starts: Integers
    rows: Indices
    values: Floats


class Factors:
    """Vectors are in the order of elimination, `order`, in which the tail keeps its place."""

    def __init__(self, size: int, tail: int, one: Integers, other: Integers, values: Floats) -> None:
        """The matrix has `values` between the nodes `one` and `other`, and a diagonal that is given later."""
        both = _by_column(size, np.append(one, other), np.append(other, one), np.append(values, values))
        self._pattern = pattern = eliminate(both.starts, both.rows, tail)
        self.order, self.inside = pattern.order, size - tail
        rank = np.empty(size, dtype=np.int64)
        rank[self.order] = np.arange(size)
        one, other = rank[one], rank[other]
        self._matrix = _by_column(size, np.minimum(one, other), np.maximum(one, other), values)
        self.lower = Triangle(pattern.starts, pattern.rows, np.empty(len(pattern.rows)))
        self.pivots, self._work = np.zeros((2, size))

    def times(self, vector: Floats) -> Floats:
        """Without the diagonal."""
        product = np.zeros(len(vector))
        _multiply(self._matrix, vector, product)
        return product

    def factor(self, diagonal: Floats, least: Floats) -> None:
        """Each pivot has the sign of its `least`, and at least that size. The tail has no diagonal."""
        _factor(self._matrix, self._pattern, diagonal, least, self.lower.values, self.pivots, self._work)

    def forward(self, vector: Floats) -> None:
        _forward(self.lower, self.pivots[: self.inside], vector)

    def backward(self, vector: Floats) -> None:
        _backward(self.lower, self.inside, vector)


def _by_column(size: int, columns: Integers, rows: Integers, values: Floats) -> Triangle:
    starts = np.append(0, np.cumsum(np.bincount(columns, minlength=size)))
    matrix = Triangle(starts, np.empty(len(rows), dtype=np.uint32), np.empty(len(rows)))
    _deal(columns, rows, values, starts.copy(), matrix)
    return matrix


@kernel
def _deal(columns: Integers, rows: Integers, values: Floats, filled: Integers, matrix: Triangle) -> None:
    for entry in range(len(columns)):
        place = filled[columns[entry]]
        matrix.rows[place], matrix.values[place], filled[columns[entry]] = (
            rows[entry],
            values[entry],
            place + 1,
        )


@kernel
def _multiply(matrix: Triangle, vector: Floats, product: Floats) -> None:
    starts, rows, values = matrix
    for column in range(len(vector)):
        total, own = product[column], vector[column]
        for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
            total += values[entry] * vector[rows[entry]]
            product[rows[entry]] += values[entry] * own
        product[column] = total


@kernel
def _factor(
    matrix: Triangle,
    pattern: Pattern,
    diagonal: Floats,
    least: Floats,
    values: Floats,
    pivots: Floats,
    work: Floats,
) -> None:
    """Column by column, each taking in the earlier ones that have an entry in its row."""
    starts, rows, inside = pattern.starts, pattern.rows, len(diagonal)
    for column in range(len(pivots)):
        for entry in range(np.uint64(matrix.starts[column]), np.uint64(matrix.starts[column + 1])):
            work[matrix.rows[entry]] += matrix.values[entry]
        pivot = diagonal[column] if column < inside else 0.0
        for index in range(np.uint64(pattern.row_starts[column]), np.uint64(pattern.row_starts[column + 1])):
            earlier, first = pattern.row_columns[index], pattern.row_entries[index]
            if earlier >= inside:
                break
            scale = values[first] * pivots[earlier]
            pivot -= scale * values[first]
            for entry in range(np.uint64(first + 1), np.uint64(starts[earlier + 1])):
                work[rows[entry]] -= scale * values[entry]
        scale = 1.0
        if column < inside:
            pivot = max(pivot, least[column]) if least[column] > 0.0 else min(pivot, least[column])
            scale = 1.0 / pivot
        pivots[column] = pivot
        for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
            values[entry], work[rows[entry]] = scale * work[rows[entry]], 0.0


@kernel
def _forward(lower: Triangle, pivots: Floats, vector: Floats) -> None:
    starts, rows, values = lower
    for column in range(len(pivots)):
        own = vector[column]
        for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
            vector[rows[entry]] -= values[entry] * own
        vector[column] = own / pivots[column]


@kernel
def _backward(lower: Triangle, inside: int, vector: Floats) -> None:
    starts, rows, values = lower
    for column in range(inside - 1, -1, -1):
        total = vector[np.uint64(column)]
        for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
            total -= values[entry] * vector[rows[entry]]
        vector[np.uint64(column)] = total
