"""HiGHS on the model of one party, in units that suit its tolerances whatever those of the case."""

from typing import NamedTuple

import numpy as np

from marketclear.highs.integer import Effort, solve_integer
from marketclear.model.arrays import Floats
from marketclear.model.errors import SolverError
from marketclear.model.watch import Watch
from marketclear.verify.formulation.algebra import Model

_TYPICAL = 100.0  # the size of a scaled column
_PRECISION = 1e-9  # of the most that one column can cost


class Solved(NamedTuple):
    values: Floats
    bound: float  # no cost is lower
    noise: float  # $ that the solver's tolerances may be worth in one period


def solve(model: Model, peak: float, ample: float, relaxed: bool = False) -> Solved | None:
    """None if it has no solution. MW without a limit are held to `ample`. The model has no squares."""
    arrays = model.arrays()
    is_money = (
        np.repeat(
            [group.is_money for group in model.columns], [len(group.entries) for group in model.columns]
        )
        > 0
    )
    lower, upper = (
        np.where(np.isinf(end) & ~is_money, np.sign(end) * ample, end) for end in (arrays.lower, arrays.upper)
    )
    is_amount = ~arrays.integer & ~is_money
    size = np.where(is_amount, np.minimum(np.maximum(-lower, upper), peak) / _TYPICAL, 1.0)
    rows, columns = arrays.term_rows, arrays.term_columns
    is_slope = np.isin(rows, rows[is_money[columns]]) & is_amount[columns]
    costs = np.append((arrays.cost * size)[is_amount], (arrays.coefficients * size[columns])[is_slope])
    money = float(np.abs(costs).max(initial=0.0) or np.abs(arrays.cost).max(initial=0.0) / _TYPICAL or 1.0)
    size[is_money] = money
    coefficients, row_size = arrays.coefficients * size[columns], np.zeros(model.height)
    np.maximum.at(row_size, rows, np.abs(coefficients) * ~arrays.integer[columns])
    row_size[row_size == 0.0] = 1.0
    scaled = arrays._replace(
        cost=arrays.cost * size,
        lower=lower / size,
        upper=upper / size,
        integer=arrays.integer & (not relaxed),
        row_lower=arrays.row_lower / row_size,
        row_upper=arrays.row_upper / row_size,
        coefficients=coefficients / row_size[rows],
    )
    noise = _PRECISION * _TYPICAL * money
    answer = solve_integer(scaled, money, Effort(noise, local=True), Watch())
    if answer.bound == np.inf:  # presolve can say so of bounds that lie within its tolerance of each other
        answer = solve_integer(scaled, money, Effort(noise, local=True, presolve=False), Watch())
    if answer.bound == np.inf:
        return None
    if answer.values is None or not np.isfinite(answer.bound):
        raise SolverError("HiGHS could not solve the model of a party, so the prices cannot be proven")
    return Solved(answer.values * size, answer.bound, noise)
