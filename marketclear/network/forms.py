"""Two ways to put the network into a market's program. Each takes up line limits as it is told to."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, kron

from marketclear.grid.grid import Grid
from marketclear.ipm.program import Program, Solution, Status
from marketclear.linalg.by_offers import OfferNewton
from marketclear.linalg.by_periods import PeriodNewton
from marketclear.linalg.chains import SharedRows
from marketclear.linalg.newton import NewtonSolver
from marketclear.linalg.sparse import SparseNewton
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.network.effort import estimate_effort
from marketclear.network.market import Market

_DUST = 1e-13  # shift factors below this are rounding errors of a zero


@dataclass(frozen=True, eq=False)
class Optimum:
    """A solution in terms that do not depend on the form."""

    values: Floats  # of the market's columns
    market_duals: Floats  # of the market's rows, the reserve requirements last
    system_prices: Floats  # [island, period], at the reference bus
    line_duals: Floats  # [line, period]: negative at the upper limit, positive at the lower
    is_accurate: bool  # else it is good enough to explain a failure, but not to settle


class Form(ABC):
    """Rows are the market's, then the balances, then line limits in the order they were added."""

    program: Program

    def __init__(self, market: Market, grid: Grid) -> None:
        self.market, self.grid = market, grid
        self.lines: Integers = np.zeros(0, dtype=np.int64)
        self.line_periods: Integers = np.zeros(0, dtype=np.int64)
        self.watched: Flags = np.zeros((len(grid.lower), market.layout.periods), dtype=bool)

    def watch(self, wanted: Flags) -> None:
        """Adds the limits of the wanted [line, period] that are not yet rows."""
        periods, lines = np.nonzero((wanted & ~self.watched).T)
        matrix, offset = self._readings(lines, periods)
        self.program = self.program.with_rows(
            matrix, self.grid.lower[lines] - offset, self.grid.upper[lines] - offset
        )
        self.lines, self.line_periods = np.append(self.lines, lines), np.append(self.line_periods, periods)
        self.watched |= wanted

    def optimum(self, solution: Solution) -> Optimum:
        duals, market_rows = solution.row_duals, len(self.market.program.row_lower)
        first_line = len(duals) - len(self.lines)
        line_duals = np.zeros(self.watched.shape)
        line_duals[self.lines, self.line_periods] = duals[first_line:]
        balance_duals = duals[market_rows:first_line].reshape(-1, self.market.layout.periods)
        values = solution.values[: len(self.market.program.lower)]
        system_prices, is_accurate = self._system_prices(balance_duals), solution.status is Status.SOLVED
        return Optimum(values, duals[:market_rows], system_prices, line_duals, is_accurate)

    @abstractmethod
    def newton(self) -> NewtonSolver: ...

    @abstractmethod
    def _readings(self, lines: Integers, periods: Integers) -> tuple[csr_array, Floats]:
        """The lines' readings as matrix @ columns + offset."""

    @abstractmethod
    def _system_prices(self, balance_duals: Floats) -> Floats: ...


class ShiftFactorForm(Form):
    """No angles: one balance for each island, and dense rows for the lines."""

    def __init__(self, market: Market, grid: Grid) -> None:
        super().__init__(market, grid)
        periods = market.layout.periods
        self.program, self.shared = market.program, market.reserve_rows()
        self._fixed_readings = grid.readings(market.fixed_injections)
        in_island = eye_array(len(grid.references), format="csr")[grid.island].T
        island, period = np.divmod(np.arange(len(grid.references) * periods), periods)
        demand = -(in_island @ market.fixed_injections).ravel()
        self.program = self.program.with_rows(
            self._share((in_island @ market.injection.T).toarray()[island], period), demand, demand
        )

    def _share(self, power: Floats, periods: Integers) -> csr_array:
        added = SharedRows(periods, power, np.zeros(len(periods), dtype=bool))
        self.shared = SharedRows._make(map(np.concatenate, zip(self.shared, added, strict=True)))
        layout, present = self.market.layout, np.abs(power) > _DUST
        cells = (np.arange(layout.offers) * layout.periods + periods[:, None])[present]
        starts = np.append(0, np.cumsum(present.sum(axis=1)))
        shape = (len(periods), layout.offers * layout.periods)
        return csr_array((power[present], cells, starts), shape) @ self.market.cell_power

    def _readings(self, lines: Integers, periods: Integers) -> tuple[csr_array, Floats]:
        distinct, position = np.unique(lines, return_inverse=True)
        power = (
            self.market.injection
            @ self.grid.shift_factors(eye_array(len(self.grid.lower), format="csr")[distinct])
        ).T[position]
        return self._share(power, periods), self._fixed_readings[lines, periods]

    def _system_prices(self, balance_duals: Floats) -> Floats:
        return balance_duals

    @property
    def is_bordered(self) -> bool:
        return estimate_effort(self.market, self.grid, len(self.lines)).favours_border

    def newton(self) -> NewtonSolver:
        if not self.is_bordered:
            return SparseNewton(self.program.matrix)
        return OfferNewton(self.market.layout, self.shared, self.program.matrix)

    def row_duals(self, optimum: Optimum) -> Floats:
        line_duals = optimum.line_duals[self.lines, self.line_periods]
        return np.concatenate([optimum.market_duals, optimum.system_prices.ravel(), line_duals])


class AngleForm(Form):
    """The thesis's form: angles as columns, a balance (6.15) at every bus, and sparse rows (6.16)."""

    def __init__(self, market: Market, grid: Grid, by_periods: bool) -> None:
        super().__init__(market, grid)
        self._by_periods = by_periods
        periods, program = market.layout.periods, market.program
        equations, states = grid.equations.shape
        # In these units an angle is about as large as a power, so one regularisation suits both.
        unit = diags_array(1.0 / np.clip(abs(grid.equations).sum(axis=0) / 4.0, 1.0, 1e3))
        self._gauge = kron(grid.gauge @ unit, eye_array(periods), format="csr")
        free, zeros = np.full(states * periods, np.inf), np.zeros(states * periods)
        self.program = replace(
            program,
            linear_cost=np.append(program.linear_cost, zeros),
            quadratic_cost=np.append(program.quadratic_cost, zeros),
            lower=np.append(program.lower, -free),
            upper=np.append(program.upper, free),
            matrix=hstack([program.matrix, csr_array((len(program.row_lower), len(free)))], format="csr"),
        )
        at_equations = eye_array(equations, len(grid.island))
        supply = kron(at_equations @ market.injection.T, eye_array(periods), format="csr") @ market.cell_power
        outflow = kron(grid.equations @ unit, eye_array(periods), format="csr")
        demand = -(at_equations @ market.fixed_injections + grid.constants[:, None]).ravel()
        self.program = self.program.with_rows(hstack([supply, -outflow], format="csr"), demand, demand)

    def _readings(self, lines: Integers, periods: Integers) -> tuple[csr_array, Floats]:
        no_offers = csr_array((len(lines), len(self.market.program.lower)))
        gauge = self._gauge[lines * self.market.layout.periods + periods]
        return hstack([no_offers, gauge], format="csr"), self.grid.reading_offset[lines]

    def _system_prices(self, balance_duals: Floats) -> Floats:
        return balance_duals[self.grid.references]

    def newton(self) -> NewtonSolver:
        if not self._by_periods:
            return SparseNewton(self.program.matrix)
        cells = np.append(self.market.column_cells, np.arange(self._gauge.shape[1]))
        return PeriodNewton(self.program.matrix, cells % self.market.layout.periods)
