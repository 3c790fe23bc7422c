"""The optimum of a model without its whole numbers, by the quickest method that is exact for it."""

import numpy as np

from marketclear.dispatch.economic import economic_dispatch, pick_price
from marketclear.highs.linear import LinearSolver, Optimum
from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Floats, Integers, sums_by
from marketclear.model.watch import Watch

_ROUNDING, _FEASIBLE = 1e-9, 1e-7  # MW by which a row may be broken: by a direct method, and by any
_NEAR = 1e-5  # of a value
_SIMPLEX_ROWS = 5000  # beyond this, the steps of the simplex method grow faster than the model
_TYPICAL_MEGAWATTS = 100.0


def solve_continuous(model: SparseModel, price_scale: float, watch: Watch) -> Optimum:
    """For a model that is known to be feasible."""
    is_for_simplex = len(model.rows) <= _SIMPLEX_ROWS and not model.bend.any()
    optimum = None if is_for_simplex else _by_interior_point(model, price_scale, watch)
    if optimum is None:
        # Without its bends the model still gives a feasible point, and the caller judges how good that is.
        return LinearSolver(model, price_scale).solve(watch)
    if _largest_breach(model, optimum.values) <= _FEASIBLE:
        return optimum
    # An interior point that fell short of the last digits: the simplex method finds a feasible one beside it.
    near = _NEAR * np.maximum(np.abs(optimum.values), 1.0) + np.where(model.bend > 0.0, 0.0, np.inf)
    beside = model._replace(
        cost=model.cost + 2.0 * model.bend * optimum.values,
        lower=np.maximum(model.lower, optimum.values - near),
        upper=np.minimum(model.upper, optimum.values + near),
    )
    mended = LinearSolver(beside, price_scale).solve(watch)
    prices = optimum.row_prices if model.bend.any() else mended.row_prices
    return Optimum(mended.values, prices, _cost(model, mended.values))


def solve_by_merit_order(model: SparseModel, balances: Integers) -> Optimum | None:
    """Each balance by itself, thesis 2.2.2, if each column counts once in one of them.

    That is the optimum if it happens to keep all other rows. Ties are shared pro rata.
    """
    columns, in_balance = model.term_columns, np.isin(model.term_rows, balances)
    if not np.array_equal(columns[in_balance], np.arange(len(model.cost))):
        return None
    if np.any(model.coefficients[in_balance] != 1.0):
        return None
    bounds = np.abs(np.concatenate([model.lower, model.upper, model.row_lower[balances]]))
    far = 2.0 * bounds[np.isfinite(bounds)].sum() + 1.0
    lower, upper = np.maximum(model.lower, -far), np.minimum(model.upper, far)
    order = np.argsort(model.term_rows[in_balance], kind="stable")
    ends = np.searchsorted(model.term_rows[in_balance][order], balances, side="right")
    values, prices = np.zeros(len(order)), np.zeros(len(model.rows))
    for row, part in zip(balances, np.split(order, ends[:-1]), strict=True):
        dispatch = economic_dispatch(
            lower[part], upper[part], model.cost[part], model.bend[part], model.row_lower[row]
        )
        values[part], prices[row] = dispatch.power, pick_price(dispatch.price_low, dispatch.price_high)
    if _largest_breach(model, values) > _ROUNDING:
        return None
    return Optimum(values, prices, _cost(model, values))


def row_activity(model: SparseModel, values: Floats) -> Floats:
    return sums_by(model.term_rows, model.coefficients * values[model.term_columns], len(model.rows))


def _largest_breach(model: SparseModel, values: Floats) -> float:
    activity = row_activity(model, values)
    return float(np.max(np.maximum(model.row_lower - activity, activity - model.row_upper), initial=0.0))


def _cost(model: SparseModel, values: Floats) -> float:
    return model.offset + float(values @ (model.cost + model.bend * values))


def _by_interior_point(model: SparseModel, price_scale: float, watch: Watch) -> Optimum | None:
    # Imported here, since most runs need no sparse factorisation and it is slow to load.
    from scipy.sparse import csc_array

    from marketclear.ipm.predictor_corrector import solve_program
    from marketclear.ipm.program import Program, Tolerances
    from marketclear.linalg.ldl import LdlNewton

    # Shares of a participant are measured in its MW, like the other columns.
    columns, rows = model.term_columns, model.term_rows
    column_size, row_size = np.ones(len(model.cost)), np.full(len(model.rows), 1e-9)
    np.maximum.at(column_size, columns, np.abs(model.coefficients))
    coefficients = model.coefficients / column_size[columns]
    np.maximum.at(row_size, rows, np.abs(coefficients))
    row_size[row_size == 1e-9] = 1.0
    shape = len(model.rows), len(model.cost)
    program = Program(
        linear_cost=model.cost / column_size,
        quadratic_cost=model.bend / column_size**2,
        lower=model.lower * column_size,
        upper=model.upper * column_size,
        matrix=csc_array((coefficients / row_size[rows], rows, model.column_starts), shape).tocsr(),
        row_lower=model.row_lower / row_size,
        row_upper=model.row_upper / row_size,
    )
    newton = LdlNewton(program.matrix, price_scale / _TYPICAL_MEGAWATTS)
    solution = solve_program(program, newton, Tolerances(patience=60, correctors=4), each_step=watch.check)
    if not solution.usable:
        return None
    values = solution.values / column_size
    return Optimum(values, solution.row_duals / row_size, _cost(model, values))
