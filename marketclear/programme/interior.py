"""A large model by the interior-point method: quickly to near its optimum, and then onto its optimal face."""

from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np

from marketclear.highs.linear import Optimum
from marketclear.ipm.approach.path import Entries, follow_path
from marketclear.ipm.predictor_corrector import solve_program
from marketclear.ipm.program import ABSENT, Iterate, Program, Tolerances
from marketclear.linalg.angular.border import Weights
from marketclear.linalg.angular.system import AngularSystem, Matrix
from marketclear.model.arrays import Floats, Integers
from marketclear.model.watch import Watch
from marketclear.programme.joined import Joined, Rough

_TYPICAL_MEGAWATTS = 100.0
_DENSE_WORK = 30_000  # the cube of the rows, for each term, up to which they are solved as a dense system
_MOST_STEPS = 120
_HANDOVER = 1e-12  # the mean complementary product, as a share of a typical one, at which the face shows
_BREACH_PRICE = 10.0  # typical prices, at which the largest breach of a row counts in a rough gap
_CLEARLY = 10.0
_LAST_STEPS = Tolerances(patience=60, correctors=4)


class Interior:
    """Columns are scaled so that shares of a participant are in its MW, and rows to terms of at most 1."""

    def __init__(self, joined: Joined, price_scale: float, watch: Watch) -> None:
        self._price, self._watch = price_scale, watch
        if len(joined.rows) ** 3 > _DENSE_WORK * joined.term_count:
            joined = Joined.without_rows(joined.model)  # many periods of few participants: they are banded
        self._model = model = joined.blocks
        by_period = np.argsort(joined.period, kind="stable")
        border, guess = joined.rows[by_period], None if joined.guess is None else joined.guess[by_period]
        self._rows = rows = np.append(np.delete(np.arange(len(model.rows)), border), border)
        matrix, self._column_size, self._row_size = _scaled(_matrix(joined, np.argsort(rows)))
        self._system = AngularSystem(matrix, price_scale / _TYPICAL_MEGAWATTS)
        sizes, free = np.append(self._column_size, 1.0 / self._row_size), np.zeros(len(rows))
        self._entries = Entries(
            np.append(model.cost, free) / sizes,
            np.append(model.bend, free) / sizes**2,
            np.append(model.lower, model.row_lower[rows]) * sizes,
            np.append(model.upper, model.row_upper[rows]) * sizes,
        )
        self._ordered = ordered = Entries(*(part[self._system.order] for part in self._entries))
        self._path = islice(
            follow_path(self._system, ordered, _TYPICAL_MEGAWATTS, price_scale, guess), _MOST_STEPS
        )
        self._rank, self._stage = np.argsort(self._system.order), next(self._path)

    def rough(self, wanted_gap: Callable[[float], float]) -> Rough | None:
        """The first point of the path whose gap is that wanted at its cost. None if it is the last."""
        while self._go_on():
            stage, (cost, bend, lower, upper) = self._stage, self._ordered
            solved, values, slacks, multipliers = stage.point
            gap = stage.gap + _BREACH_PRICE * self._price * stage.breach
            if gap <= wanted_gap(self._model.offset + float(values @ (cost + bend * values))):
                binds = _CLEARLY * slacks * self._price < multipliers * _TYPICAL_MEGAWATTS
                rounded = np.where(binds[:, 0], lower, np.where(binds[:, 1], upper, values))
                columns, rows = np.split(self._rank, [len(self._column_size)])
                optimum = self._optimum(values[columns], -solved[rows])
                return Rough(optimum, rounded[columns] / self._column_size)
        return None

    def exact(self) -> Optimum | None:
        while self._go_on():
            pass
        (cost, bend, lower, upper), count = self._entries, len(self._column_size)
        newton = _Newton(self._system, self._rank[:count], self._rank[count:])
        program = Program(
            linear_cost=cost[:count],
            quadratic_cost=bend[:count],
            lower=lower[:count],
            upper=upper[:count],
            matrix=newton,
            row_lower=lower[count:],
            row_upper=upper[count:],
        )
        solved, values, slacks, multipliers = (part[self._rank] for part in self._stage.point)
        slacks = np.where(multipliers > 0.0, slacks, ABSENT)
        start = Iterate(values, -solved[count:], slacks.T.copy(), multipliers.T.copy())
        solution = solve_program(program, newton, _LAST_STEPS, start, self._watch.check)
        return self._optimum(solution.values, solution.row_duals) if solution.usable else None

    def _go_on(self) -> bool:
        """Takes a step, unless it is time for the general loop to take the last ones."""
        self._watch.check()
        if self._stage.gap <= _HANDOVER * len(self._rank) * self._price * _TYPICAL_MEGAWATTS:
            return False
        self._stage, before = next(self._path, self._stage), self._stage
        return self._stage is not before

    def _optimum(self, values: Floats, duals: Floats) -> Optimum:
        values, prices = values / self._column_size, np.empty(len(duals))
        prices[self._rows] = duals / self._row_size
        return Optimum(values, prices, self._model.cost_of(values))


class _Newton:
    """The system as the general loop takes it: as its matrix, and as its Newton solver."""

    def __init__(self, system: AngularSystem, columns: Integers, rows: Integers) -> None:
        self._system, self._columns, self._rows = system, columns, rows

    @property
    def T(self) -> Any:  # noqa: N802
        return _Newton(self._system, self._rows, self._columns)

    def __matmul__(self, values: Floats) -> Floats:
        return self._system.times(self._vector(values, 0.0))[self._rows]

    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> None:
        least = self._system.least
        self._system.factor(
            np.sign(least) * np.maximum(self._vector(column_diagonal, row_diagonal), abs(least))
        )

    def solve(self, column_side: Floats, row_side: Floats) -> tuple[Floats, Floats]:
        vector = self._vector(column_side, row_side)
        self._system.solve(vector)
        return vector[self._columns], -vector[self._rows]

    def sharpen(self) -> bool:
        return False

    def _vector(self, by_column: Floats, by_row: Floats | float) -> Floats:
        vector = np.empty(len(self._system.order))
        vector[self._columns], vector[self._rows] = by_column, by_row
        return vector


def _matrix(joined: Joined, rank: Integers) -> Matrix:
    """`rank` puts the joining rows last, by period. Their own terms get a place each."""
    model, (node, period, column, amount) = joined.blocks, joined.deliveries
    count, nodes = len(joined.rows), joined.weights.shape[1]
    inside, rows = len(rank) - count, rank[model.term_rows]
    own, by_rank = rows >= inside, np.argsort(rank[joined.rows])
    own_row = by_rank[rows[own] - inside]
    keys = np.append(period, joined.period[own_row]) * (nodes + count) + np.append(node, nodes + own_row)
    keys, place = np.unique(keys, return_inverse=True)
    place_period, place_node = np.divmod(keys, max(nodes + count, 1))
    holder, row = joined.meetings(place_period)
    source = place_node[holder]
    weights = np.where(
        source < nodes, joined.weights[joined.family[row], source % max(nodes, 1)], source == nodes + row
    )
    first_row = np.searchsorted(joined.period[by_rank], place_period)
    rows[own] = inside + place[len(node) :]
    return Matrix(
        len(model.cost),
        inside,
        np.append(rows, inside + place[: len(node)]),
        np.append(model.term_columns, column),
        np.append(model.coefficients, amount),
        Weights(count, first_row, np.searchsorted(holder, np.arange(len(keys) + 1)), weights),
    )


def _scaled(matrix: Matrix) -> tuple[Matrix, Floats, Floats]:
    """The matrix, and what its columns and its rows were divided by."""
    column_size, row_size = np.ones(matrix.columns), np.zeros(matrix.rows + len(matrix.border.first_row))
    np.maximum.at(column_size, matrix.term_columns, np.abs(matrix.coefficients))
    coefficients = matrix.coefficients / column_size[matrix.term_columns]
    np.maximum.at(row_size, matrix.term_rows, np.abs(coefficients))
    row_size[matrix.rows :] = row_size[row_size <= 1e-9] = 1.0
    scaled = matrix._replace(coefficients=coefficients / row_size[matrix.term_rows])
    return scaled, column_size, np.append(row_size[: matrix.rows], np.ones(matrix.border.rows))
