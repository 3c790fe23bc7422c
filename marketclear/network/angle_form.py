"""The form that keeps the network sparse, for when very many limits bind."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, kron, vstack

from marketclear.grid.limits import Limits
from marketclear.linalg.by_periods import PeriodNewton
from marketclear.linalg.newton import NewtonSolver
from marketclear.linalg.sparse import SparseNewton
from marketclear.model.arrays import Floats
from marketclear.network.forms import Form
from marketclear.network.market import Market
from marketclear.network.rows import LimitRows


class AngleForm(Form):
    """The thesis's form: angles as columns, a balance (6.15) at every bus, and sparse rows (6.16)."""

    def __init__(self, market: Market, limits: Limits, by_periods: bool) -> None:
        super().__init__(market, limits)
        self._by_periods = by_periods

    def _build(self) -> None:
        market, grid = self.market, self.grid
        periods, program = market.layout.periods, market.program
        equations, states = grid.equations.shape
        # In these units an angle is about as large as a power, so one regularisation suits both.
        unit = diags_array(1.0 / np.clip(abs(grid.equations).sum(axis=0) / 4.0, 1.0, 1e3))
        self._gauge = grid.gauge @ unit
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

    def _with_readings(self, rows: LimitRows, weights: csr_array) -> tuple[csr_array, Floats]:
        periods = self.market.layout.periods

        def in_periods(matrix: csr_array) -> csr_array:
            entries = matrix.tocoo()
            places = entries.row, entries.col.astype(np.int64) * periods + rows.period[entries.row]
            return csr_array((entries.data, places), (matrix.shape[0], matrix.shape[1] * periods))

        parts = in_periods(self._relief(rows)) @ self.market.cell_power, in_periods(weights @ self._gauge)
        matrix = vstack([self.program.matrix, hstack(parts, format="csr")], format="csr")
        return matrix, weights @ self.grid.reading_offset

    def _system_prices(self, balance_duals: Floats) -> Floats:
        return balance_duals[self.grid.references]

    def newton(self) -> NewtonSolver:
        if not self._by_periods:
            return SparseNewton(self.program.matrix)
        periods = self.market.layout.periods
        cells = np.append(self.market.column_cells, np.arange(self._gauge.shape[1] * periods))
        return PeriodNewton(self.program.matrix, cells % periods)
