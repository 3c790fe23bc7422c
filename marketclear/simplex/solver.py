"""One linear programme, solved again and again under other bounds, from any basis that it has had.

HiGHS spends most of such a solve on setting up, which is why a search has a method of its own.
Nothing here sets a price: what it returns is a proven bound, and a point that others check.
"""

from math import inf, isfinite
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Floats, Integers, sums_by
from marketclear.model.watch import Watch
from marketclear.simplex import pivoting
from marketclear.simplex.elimination import new_workspace
from marketclear.simplex.factors import new_factors
from marketclear.simplex.lists import Indices, Lists, fill, new_lists
from marketclear.simplex.tableau import FACTORED, WORK, new_scratch, new_tableau

_JITTER = 1e-7  # of the costs, so that ties are rare
_GOLDEN = 0.6180339887498949  # its multiples have fractions that are all far apart
_FAR = 1e12  # bounds that no row reaches
_SURELY = 1e-8  # by which a sum of rows must be out of reach
_WORK_BETWEEN_LOOKS = 20_000_000  # at the watch


class Basis(NamedTuple):
    """Small, since a search keeps thousands."""

    is_basic: NDArray[np.uint8]  # a bit for each column
    weights: NDArray[np.int8]  # as powers of 2, which is near enough to choose by


class Solution(NamedTuple):
    bound: float  # infinite if there is no feasible point
    is_optimal: bool


class DualSimplex:
    def __init__(self, model: SparseModel) -> None:
        """Every column must have two finite bounds."""
        self._offset, self._width, height = model.offset, len(model.cost), len(model.rows)
        row_scale, column_scale = _equilibrated(model)
        self._unit = np.append(column_scale, 1.0 / row_scale)
        cost = np.append(model.cost * column_scale, np.zeros(height))
        self._money = float(np.median(np.abs(cost[cost != 0.0]))) if cost.any() else 1.0
        self._cost, self._row_scale, size = cost / self._money, row_scale, len(cost)
        least, most = _row_ranges(model)
        lower, upper = np.append(model.lower, -most) / self._unit, np.append(model.upper, -least) / self._unit
        jitter = _JITTER * (0.1 + np.abs(self._cost)) * (1.0 - 0.5 * (_GOLDEN * np.arange(size) % 1.0))
        jitter /= np.maximum(upper - lower, 1.0)

        rows = np.append(model.term_rows, np.arange(height)).astype(np.uint32)
        columns = np.append(model.term_columns, self._width + np.arange(height)).astype(np.uint32)
        values = np.append(model.coefficients, np.ones(height)) * row_scale[rows] * self._unit[columns]
        by_column, by_row = _lists(columns, rows, values, size), _lists(rows, columns, values, height)
        self._tableau = new_tableau(by_column, by_row, self._cost + jitter, lower, upper)
        self._scratch = new_scratch(self._tableau)
        self._make_room(3 * len(values) + 100)
        self._latest: Basis | None = None

    @property
    def work(self) -> int:
        """So far, in entries of sparse vectors. Unlike time, it is the same in every run."""
        return int(self._tableau.counts[WORK])

    @property
    def values(self) -> Floats:
        return (self._tableau.value * self._unit)[: self._width]

    @property
    def row_prices(self) -> Floats:
        return self._tableau.dual * self._row_scale * self._money

    def basis(self) -> Basis:
        is_basic = np.zeros(len(self._cost), dtype=bool)
        is_basic[self._tableau.basic] = True
        self._latest = Basis(np.packbits(is_basic), np.frexp(self._tableau.edge[is_basic])[1].astype(np.int8))
        return self._latest

    def return_to(self, basis: Basis) -> None:
        if basis is not self._latest:
            tableau, basic = self._tableau, np.flatnonzero(np.unpackbits(basis.is_basic).view(bool))
            tableau.basic[:], tableau.edge[basic] = basic, np.ldexp(0.7, basis.weights.astype(np.int32))
            tableau.counts[FACTORED], self._latest = 0, basis

    def take_over(self, smaller: "DualSimplex") -> None:
        """Starts from the basis of a programme that lacked its last rows and columns."""
        tableau, before = self._tableau, smaller._tableau
        places = np.append(np.arange(smaller._width), self._width + np.arange(len(before.basic)))
        tableau.basic[: len(before.basic)] = places[before.basic]
        tableau.edge[places] = before.edge
        tableau.value[places] = before.value * smaller._unit / self._unit[places]

    def set_bounds(self, columns: Integers, lower: Floats, upper: Floats) -> None:
        """Within those of the model."""
        self._tableau.lower[columns] = lower / self._unit[columns]
        self._tableau.upper[columns] = upper / self._unit[columns]

    def start_at(self, rows: Integers, prices: Floats, watch: Watch, work: float = inf) -> None:
        """Finds a first basis from the likely prices of the `rows` that join the blocks.

        Each block first answers those by itself, in cheap steps. Then the rows with a price are made to bind.
        """
        tableau, own = self._tableau, self._width + rows
        cost, lower, upper = tableau.cost[own], tableau.lower[own], tableau.upper[own]
        tableau.cost[own] = prices / self._row_scale[rows] / self._money
        tableau.lower[own], tableau.upper[own] = -_FAR, _FAR
        self.solve(inf, watch, work)
        tableau.lower[own] = np.where(prices > 0.0, upper, lower)
        tableau.upper[own] = np.where(prices < 0.0, lower, upper)
        self.solve(inf, watch, work)
        tableau.cost[own], tableau.lower[own], tableau.upper[own] = cost, lower, upper

    def solve(self, cutoff: float, watch: Watch, work: float = inf) -> Solution:
        """It stops once the bound passes `cutoff`, or its `work` in all comes to this."""
        tableau, self._latest = self._tableau, None
        limit = (cutoff - self._offset) / self._money
        while True:
            watch.check()
            pause = int(min(work, self.work + _WORK_BETWEEN_LOOKS))
            outcome = pivoting.run(tableau, self._factors, self._space, self._scratch, limit, pause)
            if outcome == pivoting.CRAMPED:
                self._make_room(2 * self._room)
                continue
            if outcome == pivoting.UNFINISHED and pause <= self.work < work:
                continue
            ray = self._scratch.row.value
            if outcome == pivoting.INFEASIBLE and any(
                self._bound(0.0 * self._cost, way * ray) > _SURELY for way in (1, -1)
            ):
                return Solution(inf, False)
            bound = self._bound(self._cost, tableau.dual)
            if not isfinite(bound):
                return Solution(-inf, False)
            if outcome != pivoting.CUT_OFF or self._offset + bound * self._money >= cutoff:
                return Solution(self._offset + bound * self._money, outcome == pivoting.OPTIMAL)
            limit += 2.0 * abs(limit - bound) + _JITTER  # only the jitter had taken it past

    def _bound(self, cost: Floats, dual: Floats) -> float:
        tableau = self._tableau
        return pivoting.proven_bound(tableau.columns, cost, tableau.lower, tableau.upper, dual)

    def _make_room(self, room: int) -> None:
        height, self._room = len(self._row_scale), room
        self._factors, self._space = new_factors(height, room), new_workspace(height, room)


def _equilibrated(model: SparseModel) -> tuple[Floats, Floats]:
    """Powers of 2 for the rows and the columns, so that a column and a row's widest term span about 1."""
    span = np.where(model.integer | (model.upper == model.lower), 1.0, model.upper - model.lower)
    # A bound far beyond what any whole number moves says nothing of a column's size.
    moved = np.abs(model.coefficients[model.integer[model.term_columns]]).max(initial=1.0)
    column_scale = np.exp2(np.round(np.log2(np.minimum(span, moved))))
    largest = np.zeros(len(model.rows))
    np.maximum.at(largest, model.term_rows, np.abs(model.coefficients) * column_scale[model.term_columns])
    return np.exp2(-np.round(np.log2(np.where(largest > 0.0, largest, 1.0)))), column_scale


def _row_ranges(model: SparseModel) -> tuple[Floats, Floats]:
    """Their bounds, with one that no point can reach in place of each that is infinite."""
    sizes = np.maximum(np.abs(model.lower), np.abs(model.upper))[model.term_columns]
    beyond = 2.0 * sums_by(model.term_rows, np.abs(model.coefficients) * sizes, len(model.rows)) + 1.0
    return (
        np.where(model.row_lower > -inf, model.row_lower, np.minimum(-beyond, model.row_upper)),
        np.where(model.row_upper < inf, model.row_upper, np.maximum(beyond, model.row_lower)),
    )


def _lists(which: Indices, keys: Indices, values: Floats, count: int) -> Lists:
    lists = new_lists(count, len(values))
    fill(lists, which, keys, values, len(values))
    return lists
