"""Rows that each weigh the *places* of one period. A place sums what columns deliver at one node then.

Written out, such rows would be dense in the columns. Kept apart as weights W, they meet the blocks only in
the sparse matrix P that the blocks leave on the places, and their own system is W P W'.
"""

from typing import NamedTuple

import numpy as np

from marketclear.linalg.angular.factors import Factors, Triangle
from marketclear.linalg.jit import inlined, kernel
from marketclear.model.arrays import Floats, Integers, ranges, sums_by

_BLAS_SPEED = 6  # beside the loops here
_FEW_ROWS = 6  # in a period, which are not worth a call of BLAS


class Weights(NamedTuple):
    """Place p has weights[starts[p] : starts[p + 1]], in the rows from first_row[p]. Periods rise in both."""

    rows: int
    first_row: Integers
    starts: Integers
    weights: Floats

    def of_places(self, amounts: Floats) -> Floats:
        """W times them."""
        total = np.zeros(self.rows)
        _weigh(self, amounts, total)
        return total

    def to_places(self, prices: Floats, worth: Floats) -> None:
        """Writes W' times them."""
        _spread(self, prices, worth)

    def trimmed(self) -> "Weights":
        """Without the zeros at either end of a place. That of a reserve, say, is left with one weight."""
        first, end = self.starts[:-1].copy(), self.starts[1:].copy()
        _trim(self.weights, first, end)
        first_row, starts = self.first_row + first - self.starts[:-1], np.append(0, np.cumsum(end - first))
        return Weights(self.rows, first_row, starts, self.weights[ranges(first, end - first)])


class Border:
    """The places are the tail of the `factors`."""

    def __init__(self, weights: Weights, factors: Factors) -> None:
        self._weights, self._trimmed, self._factors = weights, weights.trimmed(), factors
        heights, starts = np.diff(weights.starts), factors.lower.starts[factors.inside :]
        place = np.repeat(np.arange(len(heights)), np.diff(starts))
        reach = heights + sums_by(
            place, heights[factors.lower.rows[starts[0] :] - factors.inside], len(heights)
        )
        is_wide = (heights > _FEW_ROWS) & (_BLAS_SPEED * reach > weights.rows - weights.first_row)
        self._period_start = np.zeros(weights.rows, dtype=np.int64)
        self._period_start[weights.first_row[heights > 0]] = weights.first_row[heights > 0]
        np.maximum.accumulate(self._period_start, out=self._period_start)
        self._narrow, wide = np.flatnonzero(~is_wide), np.flatnonzero(is_wide)
        self._wide = [
            (places, weights.weights[weights.starts[places] + np.arange(heights[places[0]])[:, None]])
            for places in np.split(wide, np.flatnonzero(np.diff(weights.first_row[wide])) + 1)
            if len(places)
        ]

    def system(self, diagonal: Floats) -> Floats:
        """The lower triangle of W P W' plus the diagonal, for the present factors."""
        weights, factors = self._trimmed, self._factors
        half = np.zeros((weights.rows, weights.rows))
        _add_rows(weights, factors.lower, factors.pivots, self._narrow, half)
        for places, own in self._wide:
            first = self._weights.first_row[places[0]]
            reached = np.zeros((len(places), weights.rows - first))
            _list_places(weights, factors.lower, factors.pivots, places, reached)
            half[first : first + len(own), first:] += own @ reached
        _fold(self._period_start, diagonal, half)
        return half.T


@kernel
def _trim(weights: Floats, first: Integers, end: Integers) -> None:
    for place in range(len(first)):
        while first[place] < end[place] and weights[end[place] - 1] == 0.0:
            end[place] -= 1
        while first[place] < end[place] and weights[first[place]] == 0.0:
            first[place] += 1


@kernel
def _weigh(border: Weights, amounts: Floats, total: Floats) -> None:
    for place in range(len(amounts)):
        _add_weights(border, place, amounts[place], total, 0)


@kernel
def _spread(border: Weights, prices: Floats, worth: Floats) -> None:
    for place in range(len(worth)):
        weights, own = border.weights[border.starts[place] : border.starts[place + 1]], 0.0
        row_prices = prices[border.first_row[place] :]
        for index in range(len(weights)):
            own += weights[index] * row_prices[index]
        worth[place] = own


@inlined
def _add_weights(border: Weights, place: int, amount: float, target: Floats, skipped: int) -> None:
    first, row = np.uint64(border.starts[place]), np.uint64(border.first_row[place] - skipped)
    for index in range(np.uint64(border.starts[place + 1]) - first):
        target[row + index] += amount * border.weights[first + index]


@inlined
def _add_half_column(
    border: Weights, lower: Triangle, pivots: Floats, place: int, amount: float, target: Floats
) -> None:
    """W times the place's column of P below the diagonal, and half of that. `target` holds the last rows."""
    inside, skipped = len(pivots) - len(border.first_row), border.rows - len(target)
    _add_weights(border, place, -0.5 * amount * pivots[inside + place], target, skipped)
    for entry in range(np.uint64(lower.starts[inside + place]), np.uint64(lower.starts[inside + place + 1])):
        _add_weights(border, lower.rows[entry] - inside, -amount * lower.values[entry], target, skipped)


@kernel
def _add_rows(border: Weights, lower: Triangle, pivots: Floats, places: Integers, half: Floats) -> None:
    for place in places:
        for index in range(border.starts[place + 1] - border.starts[place]):
            weight = border.weights[border.starts[place] + index]
            if weight != 0.0:
                _add_half_column(border, lower, pivots, place, weight, half[border.first_row[place] + index])


@kernel
def _fold(period_start: Integers, diagonal: Floats, half: Floats) -> None:
    """Adds its transpose to the upper triangle. Below that it has entries only within a period."""
    for row in range(len(diagonal)):
        for column in range(period_start[row], row + 1):
            half[column, row] += half[row, column]
        half[row, row] += diagonal[row]


@kernel
def _list_places(border: Weights, lower: Triangle, pivots: Floats, places: Integers, reached: Floats) -> None:
    for index in range(len(places)):
        _add_half_column(border, lower, pivots, places[index], 1.0, reached[index])
