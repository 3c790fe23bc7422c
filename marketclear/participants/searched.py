"""One participant's best schedule by HiGHS, for the rare cases that its own method cannot prove."""

from collections.abc import Callable
from math import inf

import numpy as np

from marketclear.highs.integer import Effort, solve_integer
from marketclear.highs.linear import LinearSolver
from marketclear.model.arrays import Flags, Floats, sums_by
from marketclear.model.errors import SolverError
from marketclear.model.watch import Watch
from marketclear.participants.kind import Block
from marketclear.programme.builder import Builder

_WHOLE = 1e-9  # from a whole number
_PROVEN = 1e-7  # of the turnover; what HiGHS's tolerances may put between a schedule and its bound


def best_schedule(write: Callable[[Builder], Block], prices: Floats) -> tuple[Flags, Floats, float]:
    """The commitment, quantities and profit of the one that is written, at prices by [port, period].

    The relaxation is tight, and often whole already. The dispatch is solved again under the commitment,
    since branch and bound works to a wider tolerance.
    """
    builder, watch, periods = Builder(), Watch(), prices.shape[1]
    block = write(builder)
    terms, net_cost = block.quantity, builder.columns.cost
    net_cost -= sums_by(terms.columns, terms.amounts * prices.ravel()[terms.places], len(net_cost))
    model = builder.reduce()
    sizes = np.abs(model.cost[model.cost != 0.0])
    price_scale = max(float(np.median(sizes)), 1e-6 * sizes.max()) if len(sizes) else 1.0

    values, bound = None, inf
    if solved := LinearSolver(model, price_scale).solve_if_feasible(watch):
        values, bound = solved.values, solved.cost
        if np.any(np.abs(values - values.round())[model.integer] > _WHOLE):
            values, bound, _ = solve_integer(model, price_scale, Effort(0.0, local=True), watch)
    if bound == inf:
        return np.zeros(periods, dtype=bool), np.zeros((block.ports, periods)), -inf
    if values is not None:
        lower, upper = (np.where(model.integer, values.round(), end) for end in (model.lower, model.upper))
        solved = LinearSolver(model._replace(lower=lower, upper=upper), price_scale).solve_if_feasible(watch)
    if values is not None and solved:
        values = model.expand(solved.values)
        if solved.cost - bound <= _PROVEN * (np.abs(net_cost) @ np.abs(values) + price_scale):
            on = block.on.read(values, periods) > 0.5
            return on, terms.read(values, block.ports, periods), -float(net_cost @ values)
    raise SolverError("HiGHS could not prove the best schedule of a unit or a store by itself")
