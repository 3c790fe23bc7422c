"""The lowest and highest of each nodal price, over all that support the schedule."""

import numpy as np

from marketclear.grid.limits import Limits
from marketclear.model.arrays import Floats
from marketclear.model.errors import SolverError
from marketclear.model.watch import Watch
from marketclear.network.face import Face, TooDegenerateError
from marketclear.network.forms import Optimum
from marketclear.network.market import Market
from marketclear.network.price_rule import price_freedom
from marketclear.programme.extremes import Bounded, extremes


def price_ranges(market: Market, limits: Limits, optimum: Optimum, chosen: Floats) -> Floats:
    """[2, bus, period], around the `chosen` prices. NaN if they cannot be found."""
    try:
        face = Face(market, limits, optimum)
        allowed, goals = price_freedom(face)
        costs = np.abs(face.gradient[face.gradient != 0.0])
        scale = float(np.median(costs)) if len(costs) else 1.0
        rows = Bounded(allowed.matrix, allowed.row_lower / scale, allowed.row_upper / scale)
        down, up = scale * extremes(rows, goals, Watch()).reshape(2, *chosen.shape)
    except (TooDegenerateError, SolverError):
        return np.full((2, *chosen.shape), np.nan)
    grid = limits.grid
    solved = optimum.system_prices[grid.island] + grid.congestion_prices(optimum.line_duals)
    return np.where(up > down, [solved + down, solved + up], chosen)
