"""The network in a market's program, which takes up limits as it is told to."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from marketclear.grid.limits import Limits
from marketclear.ipm.program import Program, Solution, Status
from marketclear.linalg.newton import NewtonSolver
from marketclear.linalg.port_rows import PortMatrix
from marketclear.model.arrays import Floats, Integers, sums_by
from marketclear.network.market import Market
from marketclear.network.rows import LimitRows, is_priced


@dataclass(frozen=True, eq=False)
class Optimum:
    """A solution in terms that do not depend on the form."""

    values: Floats  # of the market's columns
    overload: Floats  # [element, period]
    market_duals: Floats  # of the market's rows, the reserve requirements last
    system_prices: Floats  # [island, period], at the reference bus
    rows: LimitRows
    limit_duals: Floats  # by row: negative at the upper limit, positive at the lower
    line_duals: Floats  # [line, period]: their sum on each line's reading
    is_accurate: bool  # else it is good enough to explain a failure, but not to settle


class Form(ABC):
    """Rows are the market's, then the balances, then limits in the order they were added.

    An element that may be overloaded gets an offer of its own once one of its limits is a row. That offer
    injects nothing, and relieves all the element's rows of its period. `market` has these offers last.
    """

    program: Program

    def __init__(self, market: Market, limits: Limits) -> None:
        self.market, self.limits, self.grid = market, limits, limits.grid
        self.rows = LimitRows.none()
        self.weights = csr_array((0, len(self.grid.is_dead)))  # [row, line]
        self.overloaded: Integers = np.zeros(0, dtype=np.int64)  # the elements that have offers, in turn
        self._first_overload = len(market.layout.segment_cells)
        self._build()

    @property
    def overload_columns(self) -> slice:
        return slice(
            self._first_overload, self._first_overload + len(self.overloaded) * self.market.layout.periods
        )

    def watch(self, rows: LimitRows, may_overload: bool = True) -> None:
        """Adds the rows. Unless it `may_overload`, it adds no column."""
        _, distinct, position = np.unique(rows.pairs(self.limits), return_index=True, return_inverse=True)
        elements = rows.element[distinct]
        weights = self.limits.weights(elements, rows.outage[distinct])[position]
        self.rows, self.weights = self.rows.joined(rows), vstack([self.weights, weights], format="csr")
        unrelieved = np.setdiff1d(elements[is_priced(self.limits)[elements]], self.overloaded)
        if may_overload and len(unrelieved):
            self.overloaded = np.append(self.overloaded, unrelieved)
            self.market = self.market.with_overloads(self.limits.overload_price[unrelieved])
            self._build()
            rows, weights = self.rows, self.weights
        matrix, offset = self._with_readings(rows, weights)
        lower, upper = rows.bounds(self.limits)
        self._extend(matrix, lower - offset, upper - offset)

    def _extend(self, matrix: csr_array | PortMatrix, lower: Floats, upper: Floats) -> None:
        """Takes the whole matrix, and the bounds of its new rows."""
        program = self.program
        lower, upper = np.append(program.row_lower, lower), np.append(program.row_upper, upper)
        self.program = replace(program, matrix=matrix, row_lower=lower, row_upper=upper)

    def _relief(self, rows: LimitRows) -> csr_array:
        """[row, offer]: -1 where an overload offer relieves an upper limit, and 1 a lower."""
        offers, offer = self.market.layout.offers, np.full(len(self.limits.lower), -1)
        offer[self.overloaded] = np.arange(offers - len(self.overloaded), offers)
        row = np.flatnonzero(offer[rows.element] >= 0)
        return csr_array((-1.0 * rows.sign[row], (row, offer[rows.element[row]])), (len(rows.sign), offers))

    def split(self, values: Floats) -> tuple[Floats, Floats]:
        """The columns of the market as it was given, and the overload [element, period]."""
        overload = np.zeros(self.limits.lower.shape)
        overload[self.overloaded] = values[self.overload_columns].reshape(-1, self.market.layout.periods)
        return np.delete(values[: len(self.market.program.lower)], self.overload_columns), overload

    def line_duals(self, limit_duals: Floats) -> Floats:
        periods, weights = self.market.layout.periods, self.weights
        row = np.repeat(np.arange(len(limit_duals)), np.diff(weights.indptr))
        places = weights.indices.astype(np.int64) * periods + self.rows.period[row]
        return sums_by(places, weights.data * limit_duals[row], weights.shape[1] * periods).reshape(
            -1, periods
        )

    def optimum(self, solution: Solution) -> Optimum:
        market_rows, first_limit = (
            len(self.market.program.row_lower),
            len(solution.row_duals) - len(self.rows.sign),
        )
        market_duals, balance_duals, limit_duals = np.split(solution.row_duals, [market_rows, first_limit])
        return Optimum(
            *self.split(solution.values),
            market_duals,
            self._system_prices(balance_duals.reshape(-1, self.market.layout.periods)),
            self.rows,
            limit_duals,
            self.line_duals(limit_duals),
            is_accurate=solution.status is Status.SOLVED,
        )

    @abstractmethod
    def _build(self) -> None:
        """Sets the program to the market and the balances."""

    @abstractmethod
    def newton(self) -> NewtonSolver: ...

    @abstractmethod
    def _with_readings(self, rows: LimitRows, weights: csr_array) -> tuple[csr_array | PortMatrix, Floats]:
        """The matrix with these rows, each a flow less its overload, and what each lacks of that."""

    @abstractmethod
    def _system_prices(self, balance_duals: Floats) -> Floats: ...
