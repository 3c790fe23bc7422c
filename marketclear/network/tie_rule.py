"""One schedule among all of least cost: tied offers share pro rata, as far as the limits let them.

Minimising sum((power - middle)^2 / width) over the optimal schedules takes the same share of each
tied offer's range wherever nothing else stands in the way. Before that, as little as possible is
lost on links, spilt or put through stores, since that could be a free way to take more of an offer.
After it, links and stores carry the least in squares, and power is spilt pro rata to the output
that cannot be reduced. Last, reserve products are held no more than is needed, pro rata.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import diags_array

from marketclear.dispatch.economic import economic_dispatch
from marketclear.ipm.program import Program, Solution, Status
from marketclear.linalg.newton import RIGID
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.network import NetworkCase
from marketclear.network.face import Face, TooDegenerateError, solve_choice
from marketclear.network.offers import OfferGroups
from marketclear.network.search import find_overloads
from marketclear.network.shift_form import ShiftFactorForm

_INDIFFERENT = 1e-9  # a reduced cost below this share of a typical price is zero
_DUST = 1e-11  # of a shift factor, or of the largest power
_UNLIMITED_WIDTH = 1e4  # MW, the weight of an offer without a limit
_LAST_RESORT = 100.0  # the weight of spilling where no output is forced, far above any other marginal weight


def choose_schedule(face: Face, offers: OfferGroups) -> tuple[Floats, Floats]:
    """Values of the market's columns, and the overload. Adds rows to the face's form."""
    form, market = face.form, face.form.market
    typical_price = float(np.abs(face.optimum.system_prices).max(initial=1.0))
    is_priced = np.abs(face.reduced_costs) > _INDIFFERENT * typical_price
    held_columns, held_rows = np.split(is_priced | (face.at_lower & face.at_upper), [face.columns])
    tied = _tied_columns(face, ~held_columns & (form.program.quadratic_cost == 0.0), held_rows)
    if not len(tied):
        return form.split(face.values)
    # The limits that the search had to watch are those that a move among ties is likely to meet.
    periods = market.column_cells[tied] % market.layout.periods
    form.watch(face.idle_rows.select(np.isin(face.idle_rows.period, periods)), may_overload=False)
    choice = _Choice(form, face.values.copy(), tied, np.flatnonzero(held_rows))

    def by_column(by_offer: NDArray[Any]) -> NDArray[Any]:
        """Nothing for overloads and reserve."""
        padded = np.append(by_offer, np.zeros(len(form.overloaded), by_offer.dtype))
        reserves = np.zeros(len(market.layout.reserve_cells), by_offer.dtype)
        return np.append(padded[market.layout.segment_cells // market.layout.periods], reserves)

    routes = "forward", "backward", "spilling", "charging", "discharging"
    is_offer, is_route = (
        by_column(~offers.rows(*routes, "levels", "overflow", "awards", "shortfall")),
        by_column(offers.rows(*routes)),
    )
    waste = by_column(np.maximum(-np.concatenate([group.injection.sum(axis=1) for group in offers]), 0.0))
    waste += by_column(1.0 * offers.rows("discharging") - offers.rows("charging"))
    if waste[choice.tied].any():
        choice.keep_least(waste)
    lower, upper = form.program.lower, form.program.upper
    is_limited = np.isfinite(upper - lower)
    width = np.where(is_limited & (upper > lower), upper - lower, _UNLIMITED_WIDTH)
    middle = np.where(is_limited, lower + 0.5 * width, np.clip(0.0, lower, upper))
    is_award = by_column(offers.rows("awards", "shortfall"))
    award_weight = is_award / width
    if is_offer[choice.tied].any():
        choice.minimise(-2.0 * is_offer / width * middle, is_offer / width)
    if is_route[choice.tied].any():
        choice.tied = choice.tied[~is_offer[choice.tied]]
        spills, linear = by_column(offers.rows("spilling")), np.zeros(len(width))
        width[:] = np.abs(np.append(choice.values[is_offer], market.fixed_injections)).max() or 1.0
        if spills.any():
            forced = market.fixed_injections + offers.suppliers.injection.T @ offers.suppliers.lower
            width[spills] = np.where(forced > 0.0, forced, width[0]).ravel()
            linear[spills] = _LAST_RESORT * (forced <= 0.0).ravel()
        choice.minimise(linear, is_route / width)
    if is_award[choice.tied].any():
        choice.tied = choice.tied[~(is_offer | is_route)[choice.tied]]
        choice.minimise(np.zeros(len(width)), award_weight)
    return form.split(choice.values)


@dataclass(eq=False)
class _Choice:
    """The schedules that are still in the running: only tied columns move, and held rows stay."""

    form: ShiftFactorForm
    values: Floats
    tied: Integers
    held_rows: Integers

    def minimise(self, linear_cost: Floats, quadratic_cost: Floats) -> tuple[Program, Solution, Integers]:
        """Returns the last program, its solution, and which of the form's rows it has."""
        start = self.values.copy()
        while True:
            program, rows = self._program(start, linear_cost[self.tied], quadratic_cost[self.tied])
            solution = solve_choice(program, 1.0 / (np.abs(start[self.tied]).mean() or 1.0))
            if solution.status is not Status.SOLVED:
                raise TooDegenerateError
            self.values[self.tied] = solution.values
            overloads = find_overloads(self.form, self.values, 0.0)
            if not len(overloads.sign):
                return program, solution, rows
            self.form.watch(overloads, may_overload=False)

    def keep_least(self, linear_cost: Floats) -> None:
        program, solution, rows = self.minimise(linear_cost, np.zeros(len(linear_cost)))
        reduced_costs = program.linear_cost - program.matrix.T @ solution.row_duals
        self.tied = self.tied[np.abs(reduced_costs) <= _INDIFFERENT]
        self.held_rows = np.union1d(self.held_rows, rows[np.abs(solution.row_duals) > _INDIFFERENT])

    def _program(
        self, start: Floats, linear_cost: Floats, quadratic_cost: Floats
    ) -> tuple[Program, Integers]:
        program, tied = self.form.program, self.tied
        activity, matrix = program.matrix @ start, program.matrix.of_columns(tied)
        room_below = np.minimum(program.row_lower - activity, 0.0)
        room_above = np.maximum(program.row_upper - activity, 0.0)
        room_below[self.held_rows] = room_above[self.held_rows] = 0.0
        rows = np.flatnonzero(abs(matrix).sum(axis=1) > _DUST)
        bounds = matrix @ start[tied] + np.array([room_below, room_above])
        # Rounding must not set the program's scale.
        bounds[np.abs(bounds) < _DUST * np.abs(start).max()] = 0.0
        # A row in one column, as is a ramp from a settled period, only narrows that column's range.
        lower, upper, is_single = program.lower[tied], program.upper[tied], np.diff(matrix.indptr) == 1
        is_single[is_single] = np.abs(matrix.data[matrix.indptr[:-1][is_single]]) == 1.0
        entry = matrix.indptr[:-1][is_single]
        ends = np.sort(bounds[:, is_single] * matrix.data[entry], axis=0)
        np.maximum.at(lower, matrix.indices[entry], ends[0])
        np.minimum.at(upper, matrix.indices[entry], ends[1])
        rows = rows[~is_single[rows]]
        # A distant line's shift factors are tiny, and would be lost in the regularisation.
        scale = 1.0 / np.maximum(abs(matrix[rows]).max(axis=1).toarray().ravel(), 1e-4)
        return Program(
            linear_cost=linear_cost,
            quadratic_cost=quadratic_cost,
            lower=np.minimum(lower, upper),
            upper=upper,
            matrix=diags_array(scale) @ matrix[rows],
            row_lower=scale * bounds[0, rows],
            row_upper=scale * bounds[1, rows],
        ), rows


def _tied_columns(face: Face, movable: Flags, held_rows: Flags) -> Integers:
    """The columns that can move with the held rows unchanged, found by projecting an arbitrary move.
    Reserve counts only in periods where power is tied."""
    form, layout = face.form, face.form.market.layout
    if movable.any() and not form.effort.favours_sparse:
        newton = form.newton()
        newton.factor(np.where(movable, 1.0, RIGID), np.where(held_rows, 1e-12, RIGID))
        move = np.sin(np.arange(1.0, len(movable) + 1.0) ** 2)
        for _ in range(3):
            move = newton.solve(move, np.zeros(len(held_rows)))[0]
        movable = np.abs(move) > 1e-8
    period = form.market.column_cells % layout.periods
    segments = len(layout.segment_cells)
    return np.flatnonzero(movable & np.isin(period, period[:segments][movable[:segments]]))


def award_reserve(case: NetworkCase, used: Floats) -> Floats:
    """[supplier, period]: the cheapest reserve that fits above the capacity `used`, equal offers pro rata."""
    suppliers = case.suppliers
    room = np.maximum(np.minimum(suppliers.reserve_max, suppliers.p_max - used), 0.0)
    room = np.where(np.isinf(room), case.reserve, room)
    reserve, zeros = np.zeros_like(used), np.zeros(len(used))
    costs, total = suppliers.reserve_cost, room.sum(axis=0)
    cheapest = costs.min(axis=0, where=room > 0.0, initial=np.inf)
    has_one_price = np.all(costs == cheapest, axis=0, where=room > 0.0) & (total > 0.0)
    reserve[:, has_one_price] = (room * np.minimum(case.reserve / np.where(total > 0.0, total, 1.0), 1.0))[
        :, has_one_price
    ]
    for period in np.flatnonzero((case.reserve > 0.0) & ~has_one_price):
        cost, wanted = suppliers.reserve_cost[:, period], float(case.reserve[period])
        reserve[:, period] = economic_dispatch(zeros, room[:, period], cost, zeros, wanted).power
    return reserve
