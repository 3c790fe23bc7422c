"""One set of prices among all that support the schedule.

First, nodal prices are as near as they can be, in least squares, to the cheapest offer of their period in
their island, or in the islands that links join, and reserve prices to the cheapest reserve offer. On one
bus that is the cost of the last MW, or of the first if nothing is bought. Then the limits' shadow prices
are the least in squares.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, block_diag, csr_array, eye_array, hstack, vstack

from marketclear.ipm.predictor_corrector import solve_program
from marketclear.ipm.program import Program
from marketclear.model.arrays import Floats
from marketclear.network.dual_freedom import free_directions
from marketclear.network.face import Face, TooDegenerateError
from marketclear.network.forms import Optimum

_DUST = 1e-9  # a smaller change of a price, per unit of a direction, is rounding
_SOLVED_TOGETHER = 256


def choose_prices(face: Face) -> Optimum:
    directions = free_directions(face)
    if not directions.shape[1]:
        return face.optimum
    form, own_rows = face.form, face.form.market.layout.own_rows
    moves = _with_own_duals(face, directions)
    first_line = moves.shape[0] - len(form.rows.sign)
    row_duals = face.reduced_costs[face.columns :]
    price_moves, distances = _price_moves(face, directions)
    price_moves = hstack([price_moves, csr_array((len(distances), moves.shape[1] - directions.shape[1]))])
    moving_lines = first_line + np.flatnonzero(np.diff(moves.indptr)[first_line:])
    goals = (price_moves, distances), (moves[moving_lines], row_duals[moving_lines])
    change = moves @ _least_squares_in_turn(_supporting_moves(face, moves), goals)

    optimum, periods = face.optimum, form.market.layout.periods
    limit_duals = optimum.limit_duals + change[first_line:]
    return replace(
        optimum,
        market_duals=optimum.market_duals + change[: own_rows + periods],
        system_prices=optimum.system_prices + change[own_rows + periods : first_line].reshape(-1, periods),
        limit_duals=limit_duals,
        line_duals=form.line_duals(limit_duals),
    )


def _without_dust(matrix: csr_array) -> csr_array:
    matrix.data[np.abs(matrix.data) < _DUST] = 0.0
    matrix.eliminate_zeros()
    return matrix


def _with_own_duals(face: Face, directions: csr_array) -> csr_array:
    """[row, move]: the directions, then the dual of each binding own row of the offers that they affect."""
    market, matrix = face.form.market, face.form.program.matrix
    own_rows, column_offer = market.layout.own_rows, market.column_cells // market.layout.periods
    affected = column_offer[_without_dust(directions.T.tocsr() @ matrix[own_rows:]).indices]
    is_affected = np.ones(own_rows, dtype=bool)
    chained = own_rows - market.layout.other_rows
    is_affected[:chained] = np.isin(column_offer[matrix.indices[matrix.indptr[:chained]]], affected)
    binding = (face.at_lower | face.at_upper)[face.columns : face.columns + own_rows]
    own = eye_array(own_rows, format="csr")[np.flatnonzero(binding & is_affected)].T
    return block_array([[None, own], [directions, None]], format="csr")


def _supporting_moves(face: Face, moves: csr_array) -> Program:
    """The moves after which every reduced cost still has the sign that its limits allow."""
    effects = vstack([-_without_dust(moves.T.tocsr() @ face.form.program.matrix).T, moves], format="csr")
    lower = np.where(
        face.at_upper, -np.inf, np.where(face.at_lower, np.minimum(-face.reduced_costs, 0.0), 0.0)
    )
    upper = np.where(
        face.at_lower, np.inf, np.where(face.at_upper, np.maximum(-face.reduced_costs, 0.0), 0.0)
    )
    kept = np.flatnonzero((np.diff(effects.indptr) > 0) & ~(face.at_lower & face.at_upper))
    zeros, free = np.zeros(moves.shape[1]), np.full(moves.shape[1], np.inf)
    return Program(
        linear_cost=zeros,
        quadratic_cost=zeros,
        lower=-free,
        upper=free,
        matrix=effects[kept],
        row_lower=lower[kept],
        row_upper=upper[kept],
    )


def _price_moves(face: Face, directions: csr_array) -> tuple[csr_array, Floats]:
    """For each nodal or reserve price that can move: how, and how far it is above its aim."""
    grid, optimum, periods = face.form.grid, face.optimum, face.form.market.layout.periods
    energy_aim, reserve_aim = _cheapest_offers(face)
    nodal = (optimum.system_prices - energy_aim)[grid.island] + grid.congestion_prices(optimum.line_duals)
    distances = np.append(nodal, optimum.market_duals[-periods:] - reserve_aim)
    moves = vstack([_nodal_moves(face, directions), _without_dust(directions[:periods])], format="csr")
    moving = np.flatnonzero(np.diff(moves.indptr))
    return moves[moving], distances[moving]


def _nodal_moves(face: Face, directions: csr_array) -> csr_array:
    """[bus * periods + period, direction], from one network solve for each direction and period."""
    form, count = face.form, directions.shape[1]
    grid, periods = form.grid, form.market.layout.periods
    islands, entries = len(grid.references), directions[periods:].tocoo()
    source = np.append(np.repeat(np.arange(islands), periods), islands + np.arange(len(form.rows.sign)))[
        entries.row
    ]
    pairs, pair = np.unique(
        form.shared.period[periods:][entries.row] * count + entries.col, return_inverse=True
    )
    duals = csr_array((entries.data, (pair, source)), (len(pairs), islands + len(form.rows.sign)))
    duals = duals @ block_diag([eye_array(islands), form.weights], format="csr")
    blocks = [csr_array((0, len(grid.island)))]
    for start in range(0, len(pairs), _SOLVED_TOGETHER):
        system, lines = np.split(duals[start : start + _SOLVED_TOGETHER].toarray().T, [islands])
        change = (system[grid.island] + grid.congestion_prices(lines)).T
        blocks.append(csr_array(np.where(np.abs(change) > _DUST, change, 0.0)))
    found = vstack(blocks, format="coo")
    period, direction = np.divmod(pairs[found.row], count)
    return csr_array(
        (found.data, (found.col * periods + period, direction)), (len(grid.island) * periods, count)
    )


def _cheapest_offers(face: Face) -> tuple[Floats, Floats]:
    """The lowest marginal cost of energy [island, period] and of reserve [period]; 0 with no offer."""
    market, grid, program = face.form.market, face.form.grid, face.form.program
    segments = len(market.layout.segment_cells)
    offer, period = np.divmod(market.column_cells, market.layout.periods)
    # Ties, links and stores only move power, and spilling offers none.
    injects = np.flatnonzero((np.diff(market.injection.indptr) == 1) & (market.injection.sum(axis=1) > 0.0))
    offer_island = np.full(market.layout.offers, -2)
    offer_island[injects] = grid.region[grid.island[market.injection[injects].indices]]
    place = np.append(offer_island[offer[:segments]], np.full(len(offer) - segments, -1))
    movable = (program.lower < program.upper) & ~market.store_columns
    cheapest = np.full((len(grid.references) + 2, market.layout.periods), np.inf)
    np.minimum.at(cheapest, (place[movable], period[movable]), face.gradient[movable])
    cheapest[np.isinf(cheapest)] = 0.0
    return cheapest[grid.region], cheapest[-1]


def _least_squares_in_turn(allowed: Program, goals: tuple[tuple[csr_array, Floats], ...]) -> Floats:
    """Minimises |matrix @ x + offset| for each goal, holding what the goals before it reached."""
    total = np.zeros(len(allowed.lower))
    for matrix, offset in goals:
        residuals = _snapped(offset + matrix @ total)
        step = _least_squares(allowed, matrix, residuals) if residuals.any() else np.zeros(len(total))
        total += step
        used = allowed.matrix @ step
        lower, upper = np.minimum(allowed.row_lower - used, 0.0), np.maximum(allowed.row_upper - used, 0.0)
        unmoved = np.zeros(len(offset))
        allowed = replace(allowed, row_lower=lower, row_upper=upper).with_rows(matrix, unmoved, unmoved)
    return total


def _snapped(prices: Floats) -> Floats:
    """Rounding errors must not set the scale of a program."""
    return np.where(np.abs(prices) < _DUST, 0.0, prices)


def _least_squares(allowed: Program, matrix: csr_array, offset: Floats) -> Floats:
    free, zeros = np.full(len(offset), np.inf), np.zeros(len(offset))
    with_residuals = Program(
        linear_cost=np.append(allowed.linear_cost, zeros),
        quadratic_cost=np.append(allowed.quadratic_cost, zeros + 1.0),
        lower=np.append(allowed.lower, -free),
        upper=np.append(allowed.upper, free),
        matrix=block_array([[allowed.matrix, None], [-matrix, eye_array(len(offset))]], format="csr"),
        row_lower=np.append(_snapped(allowed.row_lower), offset),
        row_upper=np.append(_snapped(allowed.row_upper), offset),
    )
    solution = solve_program(with_residuals)
    if not solution.usable:
        raise TooDegenerateError
    return solution.values[: len(allowed.lower)]
