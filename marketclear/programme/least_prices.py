"""Of all the prices that support an optimum, those least in size.

They are the duals of a second programme, in the directions that the optimum may move in: each priced row
may be missed by its weight. Only signs matter there, so the choice does not depend on the market's size.
"""

import numpy as np

from marketclear.highs.linear import LinearSolver, Optimum
from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Floats, Integers, sums_by
from marketclear.model.watch import Watch

_AT_BOUND = 1e-9  # of a value, or of 1 if that is more
_PRICED = 1e-7  # of a typical price; a bound with a higher dual binds, however far an interior point stays


def least_prices(
    model: SparseModel,
    optimum: Optimum,
    rows: Integers,
    weights: Floats,
    origin: Floats | float,
    price_scale: float,
    watch: Watch,
) -> Floats:
    """The prices of `rows` with the least weighted sum of distances from the `origin`."""
    values, columns, count = optimum.values, model.term_columns, len(rows)

    def forces(row_prices: Floats) -> Floats:
        return sums_by(columns, model.coefficients * row_prices[model.term_rows], len(values))

    def directions(value: Floats, lower: Floats, upper: Floats, dual: Floats, size: Floats) -> list[Floats]:
        """Bounds on the moves, and the duals with no rounding left on the wrong side of zero."""
        near, firm = _AT_BOUND * np.maximum(size, 1.0), np.abs(dual) > _PRICED * price_scale
        nearer_lower = value - lower <= upper - value
        low = (value - lower <= near) | (firm & (dual > 0.0) & nearer_lower & np.isfinite(lower))
        high = (upper - value <= near) | (firm & (dual < 0.0) & ~nearer_lower) | (lower == upper)
        low |= lower == upper
        clean = np.clip(dual, np.where(high, -np.inf, 0.0), np.where(low, np.inf, 0.0))
        return [np.where(low, 0.0, -np.inf), np.where(high, 0.0, np.inf), clean]

    activity = model.activity(values)
    row_lower, row_upper, row_prices = directions(
        activity, model.row_lower, model.row_upper, optimum.row_prices, np.abs(activity)
    )
    reduced_costs = model.cost + 2.0 * model.bend * values - forces(row_prices)
    lower, upper, reduced_costs = directions(values, model.lower, model.upper, reduced_costs, np.abs(values))

    # Costs are measured from the known prices, so that rounding cannot make a direction pay for ever.
    # Each row gets a column for its activity and each priced row one for its miss.
    height = len(activity)
    moves = model._replace(
        cost=np.concatenate([reduced_costs, row_prices, origin - row_prices[rows]]),
        offset=0.0,
        lower=np.concatenate([lower, row_lower, -weights]),
        upper=np.concatenate([upper, row_upper, weights]),
        integer=np.zeros(len(values) + height + count, dtype=bool),
        row_lower=np.zeros(height),
        row_upper=np.zeros(height),
        column_starts=np.append(model.column_starts, len(columns) + 1 + np.arange(height + count)),
        term_rows=np.concatenate([model.term_rows, np.arange(height), rows]),
        coefficients=np.concatenate([model.coefficients, -np.ones(height), np.ones(count)]),
    )
    change = LinearSolver(moves, price_scale).solve(watch)
    return (row_prices + change.row_prices)[rows]
