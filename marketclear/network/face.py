"""An optimum with the limits that it touches, from which all other optima can be described."""

import numpy as np

from marketclear.grid.grid import Grid
from marketclear.network.forms import Optimum, ShiftFactorForm
from marketclear.network.market import Market

_TOUCHING = 1e-7  # MW
_MOST_ENTRIES = 5e7


class TooDegenerateError(Exception):
    """The choice among optima is too large or too ill-conditioned to make. Any optimum stays valid."""


class Face:
    """Entries are the columns and then the rows of a form that holds just the lines at a limit."""

    def __init__(self, market: Market, grid: Grid, optimum: Optimum) -> None:
        readings = grid.readings(market.injections(optimum.values))
        room = np.minimum(grid.upper[:, None] - readings, readings - grid.lower[:, None])
        touching = room < _TOUCHING
        if (
            touching.sum() + len(grid.references) * market.layout.periods
        ) * market.layout.offers > _MOST_ENTRIES:
            raise TooDegenerateError
        self.form = ShiftFactorForm(market, grid)
        self.form.watch(touching)
        self.optimum = optimum
        program = self.form.program
        row_duals = self.form.row_duals(optimum)
        self.gradient = program.gradient(optimum.values)
        self.reduced_costs = np.concatenate([self.gradient - program.matrix.T @ row_duals, row_duals])
        entries = np.concatenate([optimum.values, program.matrix @ optimum.values])
        self.at_lower = entries - np.concatenate([program.lower, program.row_lower]) < _TOUCHING
        self.at_upper = np.concatenate([program.upper, program.row_upper]) - entries < _TOUCHING
        self.columns = len(program.lower)
        equations = self.columns + np.flatnonzero(program.row_lower == program.row_upper)
        self.at_lower[equations] = self.at_upper[equations] = True
