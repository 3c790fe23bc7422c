"""One schedule among all of least cost: tied offers share pro rata, as far as the limits let them.

Minimising sum((power - middle)^2 / width) over the optimal schedules takes the same share of each
tied offer's range wherever nothing else stands in the way.
"""

import numpy as np
from scipy.sparse import diags_array

from marketclear.dispatch.economic import economic_dispatch
from marketclear.ipm.predictor_corrector import solve_program
from marketclear.ipm.program import Program, Status
from marketclear.linalg.newton import RIGID
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.network import NetworkCase
from marketclear.network.face import Face, TooDegenerateError
from marketclear.network.search import find_overloads

_INDIFFERENT = 1e-9  # a reduced cost below this share of a typical price is zero
_UNLIMITED_WIDTH = 1e4  # MW, the weight of an offer without a limit


def choose_schedule(face: Face) -> Floats:
    """Values of the market's columns. Adds rows to the face's form."""
    form, optimal = face.form, face.optimum.values
    typical_price = float(np.abs(face.optimum.system_prices).max(initial=1.0))
    is_priced = np.abs(face.reduced_costs) > _INDIFFERENT * typical_price
    held_columns, held_rows = np.split(is_priced | (face.at_lower & face.at_upper), [face.columns])
    tied = _tied_columns(face, ~held_columns & (form.program.quadratic_cost == 0.0), held_rows)
    values = optimal.copy()
    while len(tied):
        solution = solve_program(_sharing_program(face, tied, np.flatnonzero(held_rows)))
        if solution.status is not Status.SOLVED:
            raise TooDegenerateError
        values[tied] = solution.values
        overloads = find_overloads(form, values, 0.0)
        if not overloads.any():
            break
        form.watch(overloads)
    return values


def _tied_columns(face: Face, movable: Flags, held_rows: Flags) -> Integers:
    """The columns that can move with the held rows unchanged, found by projecting an arbitrary move.
    Reserve counts only in periods where power is tied."""
    form, layout = face.form, face.form.market.layout
    if form.is_bordered:
        newton = form.newton()
        newton.factor(np.where(movable, 1.0, RIGID), np.where(held_rows, 1e-12, RIGID))
        move = np.sin(np.arange(1.0, len(movable) + 1.0) ** 2)
        for _ in range(3):
            move = newton.solve(move, np.zeros(len(held_rows)))[0]
        movable = np.abs(move) > 1e-8
    period = form.market.column_cells % layout.periods
    segments = len(layout.segment_cells)
    return np.flatnonzero(movable & np.isin(period, period[:segments][movable[:segments]]))


def _sharing_program(face: Face, tied: Integers, held_rows: Integers) -> Program:
    program, optimal = face.form.program, face.optimum.values
    activity, matrix = program.matrix @ optimal, program.matrix[:, tied]
    room_below = np.minimum(program.row_lower - activity, 0.0)
    room_above = np.maximum(program.row_upper - activity, 0.0)
    room_below[held_rows] = room_above[held_rows] = 0.0
    rows = np.flatnonzero(np.diff(matrix.indptr))
    tied_part = matrix @ optimal[tied]
    # A distant line's shift factors are tiny, and would be lost in the regularisation.
    scale = 1.0 / np.maximum(abs(matrix[rows]).max(axis=1).toarray().ravel(), 1e-4)

    lower, upper = program.lower[tied], program.upper[tied]
    is_limited = np.isfinite(upper - lower)
    width = np.where(is_limited, upper - lower, _UNLIMITED_WIDTH)
    middle = np.where(is_limited, lower + 0.5 * width, np.clip(0.0, lower, upper))
    weight = (tied < len(face.form.market.layout.segment_cells)) / width
    return Program(
        linear_cost=-2.0 * weight * middle,
        quadratic_cost=weight,
        lower=lower,
        upper=upper,
        matrix=diags_array(scale) @ matrix[rows],
        row_lower=scale * (tied_part + room_below)[rows],
        row_upper=scale * (tied_part + room_above)[rows],
    )


def award_reserve(case: NetworkCase, power: Floats) -> Floats:
    """[supplier, period]: the cheapest reserve that the power leaves room for, equal offers pro rata."""
    suppliers = case.suppliers
    room = np.maximum(np.minimum(suppliers.reserve_max, suppliers.p_max - power), 0.0)
    room = np.where(np.isinf(room), case.reserve, room)
    reserve, zeros = np.zeros_like(power), np.zeros(len(power))
    for period in np.flatnonzero(case.reserve > 0.0):
        cost, wanted = suppliers.reserve_cost[:, period], float(case.reserve[period])
        reserve[:, period] = economic_dispatch(zeros, room[:, period], cost, zeros, wanted).power
    return reserve
