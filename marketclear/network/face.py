"""An optimum with the limits that it touches, from which all other optima can be described."""

from dataclasses import replace

import numpy as np

from marketclear.grid.limits import Limits
from marketclear.ipm.predictor_corrector import solve_program
from marketclear.ipm.program import Program, Solution, Status
from marketclear.linalg.ldl import LdlNewton
from marketclear.model.arrays import Floats, Integers
from marketclear.network.forms import Optimum
from marketclear.network.market import Market
from marketclear.network.rows import LimitRows, allowance, has_only_plain_limits, plain_excess
from marketclear.network.shift_form import ShiftFactorForm

_TOUCHING = 1e-7  # MW
_PRICED = 1e-6  # $/MWh
_MOST_ENTRIES = 5e7
_MOST_OUTAGES = 100  # after which one line is at its limit in one period


class TooDegenerateError(Exception):
    """The choice among optima is too large or too ill-conditioned to make. Any optimum stays valid."""


def solve_choice(program: Program, stiffness: float) -> Solution:
    """Without pivoting if that succeeds, which is far quicker. `stiffness` is a typical cost over a value."""
    solution = solve_program(program, LdlNewton(program.matrix, stiffness))
    return solution if solution.status is Status.SOLVED else solve_program(program)


class Face:
    """Entries are the columns and then the rows of a form that holds just the limits that are reached."""

    def __init__(self, market: Market, limits: Limits, optimum: Optimum) -> None:
        touching = _touching(limits, market.injections(optimum.values), optimum.overload)
        rows, limit_duals, self.idle_rows = _with_duals(touching, optimum)
        shared_rows = len(rows.sign) + len(limits.grid.references) * market.layout.periods
        if shared_rows * market.layout.offers > _MOST_ENTRIES:
            raise TooDegenerateError
        self.form = form = ShiftFactorForm(market, limits)
        form.watch(rows)
        self.optimum = replace(
            optimum, rows=rows, limit_duals=limit_duals, line_duals=form.line_duals(limit_duals)
        )
        self.values = np.insert(
            optimum.values, form.overload_columns.start, optimum.overload[form.overloaded].ravel()
        )
        program = form.program
        row_duals = np.concatenate([optimum.market_duals, optimum.system_prices.ravel(), limit_duals])
        self.gradient = program.gradient(self.values)
        self.reduced_costs = np.concatenate([self.gradient - program.matrix.T @ row_duals, row_duals])
        entries = np.concatenate([self.values, program.matrix @ self.values])
        self.at_lower = entries - np.concatenate([program.lower, program.row_lower]) < _TOUCHING
        self.at_upper = np.concatenate([program.upper, program.row_upper]) - entries < _TOUCHING
        self.columns = len(program.lower)
        equations = self.columns + np.flatnonzero(program.row_lower == program.row_upper)
        self.at_lower[equations] = self.at_upper[equations] = True
        first_limit = len(entries) - len(limit_duals)
        self.at_lower[first_limit:] |= limit_duals > _PRICED
        self.at_upper[first_limit:] |= limit_duals < -_PRICED

    @property
    def held_by_products(self) -> Integers:
        """The columns in the binding rows of reserve products."""
        rows = np.array(self.form.market.product_rows, dtype=np.int64)
        binding = rows[(self.at_lower | self.at_upper)[self.columns + rows]]
        return np.unique(self.form.market.program.matrix[binding].indices)


def _touching(limits: Limits, injections: Floats, overload: Floats) -> LimitRows:
    if has_only_plain_limits(limits):
        near, _, excess = plain_excess(limits, injections, _TOUCHING)
        return near.select(excess > -_TOUCHING)
    rows, allowed = LimitRows.none(), allowance(limits, overload)
    for _ in range(_MOST_OUTAGES):
        if not (found := limits.broken(injections, allowed, -_TOUCHING, known=rows.keys())):
            return rows
        rows = rows.joined(LimitRows.of(limits, found))
    raise TooDegenerateError


def _with_duals(touching: LimitRows, optimum: Optimum) -> tuple[LimitRows, Floats, LimitRows]:
    """And with any other row that has a price: rounding may leave it a hair from its limit.
    Last come the optimum's remaining rows."""
    solved, reached = (np.transpose(rows).tolist() for rows in (optimum.rows, touching))
    dual_of = dict(zip(map(tuple, solved), optimum.limit_duals.tolist(), strict=True))
    found = {tuple(row): dual_of.get(tuple(row), 0.0) for row in reached}
    found |= {row: dual for row, dual in dual_of.items() if abs(dual) > _PRICED}
    rows = LimitRows(*np.array(list(found), dtype=np.int64).reshape(-1, 4).T)
    is_idle = np.array([tuple(row) not in found for row in solved], dtype=bool)
    return rows, np.array(list(found.values())), optimum.rows.select(is_idle)
