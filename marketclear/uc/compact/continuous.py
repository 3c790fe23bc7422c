"""A formulation without its whole numbers: a linear programme, or a quadratic one if costs bend."""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.uc.compact.formulation import Formulation
from marketclear.uc.compact.highs import LinearAnswer, LinearSolver
from marketclear.uc.compact.linear_model import ABSENT, Reduced


def solve_continuous(formulation: Formulation) -> LinearAnswer | None:
    """Values of the whole model and prices of the market's rows; None if it is infeasible."""
    market, model = formulation.market, formulation.reduce()
    bend = np.zeros(len(model.fixed_values))
    present = formulation.filled != ABSENT
    bend[formulation.filled[present]] = np.broadcast_to(formulation.segments.bend[:, None], present.shape)[
        present
    ]
    if bend[model.columns].any():
        answer = _solve_quadratic(model, bend[model.columns])
    else:
        answer = LinearSolver(model, market.price_scale).solve()
    if answer is None:
        return None
    prices = answer.row_prices[np.searchsorted(model.rows, formulation.priced_rows)]
    prices[market.is_reserve] = np.maximum(prices[market.is_reserve], 0.0)
    return LinearAnswer(model.expand(answer.values[: len(model.cost)]), prices, answer.cost)


def _solve_quadratic(model: Reduced, bend: Floats) -> LinearAnswer | None:
    # Imported here, since most runs need no sparse factorisation and it is slow to load.
    from scipy.sparse import csc_array

    from marketclear.ipm.predictor_corrector import solve_program
    from marketclear.ipm.program import Program

    shape = len(model.rows), len(model.cost)
    solution = solve_program(
        Program(
            linear_cost=model.cost,
            quadratic_cost=bend,
            lower=model.lower,
            upper=model.upper,
            matrix=csc_array((model.coefficients, model.term_rows, model.column_starts), shape).tocsr(),
            row_lower=model.row_lower,
            row_upper=model.row_upper,
        )
    )
    if not solution.usable:
        return None
    cost = model.offset + float(solution.values @ (model.cost + bend * solution.values))
    return LinearAnswer(solution.values, solution.row_duals, cost)
