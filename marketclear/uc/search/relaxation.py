"""The mixed-integer model with shares allowed, under the limits that a search puts on its counts."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Floats, Integers, rows_of
from marketclear.model.watch import Watch
from marketclear.simplex.solver import Basis, DualSimplex
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.market import Market
from marketclear.uc.programme import Programme
from marketclear.uc.search.counts import Counts, add_counts

_WHOLE = 1e-6
_MOST_CHOICES = 8

Limits = dict[int, tuple[float, float]]  # by column


class Problem(NamedTuple):
    """Counts and rows go by their places in the whole model, of which `model` may be a part."""

    model: SparseModel
    counts: Counts
    priced: Integers  # the rows of the market

    @staticmethod
    def of(programme: Programme, market: Market) -> "Problem":
        counts = add_counts(programme, market)
        if market.has_later_rows:
            programme.sum_deliveries()
        model, priced = programme.reduce()
        return Problem(model, counts, model.rows[priced])

    def parts(self) -> Iterator["Problem"]:
        """Those that share no row, and have something to decide."""
        for columns in self.model.separate_columns():
            if self.model.integer[columns].any():
                yield self._replace(model=self.model.part(columns))


class Choice(NamedTuple):
    column: int
    running: float
    members: float  # that the column counts when it is 1


class Point(NamedTuple):
    bound: float
    basis: Basis
    choices: list[Choice] | None = None  # fractional counts, the most telling first; None if it is unsolved
    values: Floats | None = None  # if all are whole


class Relaxation:
    def __init__(self, problem: Problem, market: Market, dual: Evaluation, watch: Watch, work: float) -> None:
        """It gives up on whatever is left after so much `work` in all."""
        self.model = model = problem.model
        self._watch, self._usual_price, self._most_work = watch, market.price_scale, work
        counts = rows_of(problem.counts, np.isin(problem.counts.column, model.columns))
        self._counts = counts._replace(column=np.searchsorted(model.columns, counts.column))
        own = np.isin(problem.priced, model.rows)
        self._rows, self._priced = dual.rows.only(own), np.searchsorted(model.rows, problem.priced[own])
        self._limits: Limits = {}
        self.simplex = DualSimplex(model)
        self.simplex.start_at(self._priced, dual.prices[own], watch, work)
        # Of each column, over all the optima that it has had.
        self.least, self.most = model.upper.copy(), model.lower.copy()

    @property
    def is_spent(self) -> bool:
        return self.simplex.work >= self._most_work

    def ends_of(self, column: int, limits: Limits) -> tuple[float, float]:
        return limits.get(column) or (self.model.lower[column], self.model.upper[column])

    def solve(self, limits: Limits, start: Basis, cutoff: float = inf) -> Point:
        simplex = self.simplex
        changed = [each for each in self._limits | limits if self._limits.get(each) != limits.get(each)]
        ends = np.reshape([self.ends_of(column, limits) for column in changed], (-1, 2))
        simplex.set_bounds(np.array(changed, dtype=np.int64), *ends.T)
        simplex.return_to(start)
        self._limits = limits
        bound, is_optimal = simplex.solve(cutoff, self._watch, self._most_work)
        if not is_optimal:
            return Point(bound, start)
        values = simplex.values
        np.minimum(self.least, values, out=self.least)
        np.maximum(self.most, values, out=self.most)
        choices = self._choices(values)
        return Point(bound, simplex.basis(), choices, None if choices else values)

    def _choices(self, values: Floats) -> list[Choice]:
        """Those that move the most MW, at a price far from the usual, come first.

        Of periods in a row in which a count lies between the same whole numbers, one stands for all.
        """
        value = values[self._counts.column] * self._counts.members
        doubt = np.abs(value - value.round())
        is_open, rows, usual = doubt > _WHOLE, self._rows, self._usual_price
        (column, members, group, period, megawatts, node), value = (
            rows_of(self._counts, is_open),
            value[is_open],
        )
        prices = rows.prices_at(node, period, self.simplex.row_prices[self._priced])
        stake = megawatts * doubt[is_open] * (np.abs(prices - usual) + 0.5 * usual)
        steps = np.diff([group, period, np.floor(value)], prepend=-2)
        stretch, order = np.cumsum((steps != [[0], [1], [0]]).any(axis=0)), np.argsort(-stake, kind="stable")
        chosen = order[np.sort(np.unique(stretch[order], return_index=True)[1])[:_MOST_CHOICES]]
        return list(map(Choice, column[chosen].tolist(), value[chosen].tolist(), members[chosen].tolist()))
