"""One set of prices among all that support the schedule.

First, nodal prices are as near as they can be, in least squares, to the cheapest offer of their period in
their island, or in the islands that links join, and reserve prices to the cheapest reserve offer. On one
bus that is the cost of the last MW, or of the first if nothing is bought. Then the prices of reserve
products are the least in squares, and then the limits' shadow prices.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, block_diag, csr_array, eye_array, kron, vstack

from marketclear.ipm.program import Program
from marketclear.model.arrays import Floats
from marketclear.network.dual_freedom import free_directions
from marketclear.network.face import Face
from marketclear.network.forms import Optimum
from marketclear.network.least_squares import DUST, Goal, least_squares_in_turn

_SOLVED_TOGETHER = 256


def choose_prices(face: Face) -> Optimum:
    directions = free_directions(face)
    if not directions.shape[1] and not face.form.market.product_rows:
        return face.optimum
    form, own_rows = face.form, face.form.market.layout.own_rows
    moves = _with_own_duals(face, directions)
    first_line = moves.shape[0] - len(form.rows.sign)
    row_duals = face.reduced_costs[face.columns :]
    prices = _price_moves(face, directions)
    prices.matrix.resize(len(prices.offset), moves.shape[1])
    moving = np.flatnonzero(np.diff(moves.indptr)[first_line:])
    shadow_prices = Goal(moves[first_line + moving], row_duals[first_line + moving], form.rows.period[moving])
    allowed = _supporting_moves(face, moves)
    # Most offers are far from the margin. Those with rows of their own would come up one period at a time.
    is_plain = np.diff(allowed.matrix[:, directions.shape[1] :].indptr) == 0
    seldom_binding = is_plain & (allowed.row_lower < allowed.row_upper)
    goals = prices, *_product_moves(face, moves), shadow_prices
    change = moves @ least_squares_in_turn(allowed, seldom_binding, goals)

    optimum, periods = face.optimum, form.market.layout.periods
    limit_duals = optimum.limit_duals + change[first_line:]
    return replace(
        optimum,
        market_duals=optimum.market_duals + change[: own_rows + periods],
        system_prices=optimum.system_prices + change[own_rows + periods : first_line].reshape(-1, periods),
        limit_duals=limit_duals,
        line_duals=form.line_duals(limit_duals),
    )


def price_freedom(face: Face) -> tuple[Program, csr_array]:
    """The moves of the duals that still support the schedule, and what each does to the nodal prices."""
    directions = free_directions(face)
    allowed, prices = (
        _supporting_moves(face, _with_own_duals(face, directions)),
        _nodal_moves(face, directions),
    )
    prices.resize(prices.shape[0], len(allowed.lower))
    return allowed, prices


def _without_dust(matrix: csr_array) -> csr_array:
    matrix.data[np.abs(matrix.data) < DUST] = 0.0
    matrix.eliminate_zeros()
    return matrix


def _with_own_duals(face: Face, directions: csr_array) -> csr_array:
    """[row, move]: the directions, then the dual of each binding own row of the offers that they affect."""
    market, matrix = face.form.market, face.form.program.matrix
    own_rows, column_offer = market.layout.own_rows, market.column_cells // market.layout.periods
    shared = vstack([csr_array((own_rows, directions.shape[1])), directions], format="csc")
    affected = column_offer[_without_dust(matrix.combined(shared.T)).indices]
    affected = np.append(affected, column_offer[face.held_by_products])
    is_affected = np.ones(own_rows, dtype=bool)
    chained = own_rows - market.layout.other_rows
    is_affected[:chained] = np.isin(
        column_offer[matrix.sparse.indices[matrix.sparse.indptr[:chained]]], affected
    )
    binding = (face.at_lower | face.at_upper)[face.columns : face.columns + own_rows]
    own = eye_array(own_rows, format="csr")[np.flatnonzero(binding & is_affected)].T
    return block_array([[None, own], [directions, None]], format="csr")


def _supporting_moves(face: Face, moves: csr_array) -> Program:
    """The moves after which every reduced cost still has the sign that its limits allow."""
    effects = vstack(
        [-_without_dust(face.form.program.matrix.combined(moves.T.tocsr())).T, moves], format="csr"
    )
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


def _price_moves(face: Face, directions: csr_array) -> Goal:
    """For each nodal or reserve price that can move: how, and how far it is above its aim."""
    grid, optimum, periods = face.form.grid, face.optimum, face.form.market.layout.periods
    energy_aim, reserve_aim = _cheapest_offers(face)
    nodal = (optimum.system_prices - energy_aim)[grid.island] + grid.congestion_prices(optimum.line_duals)
    distances = np.append(nodal, optimum.market_duals[-periods:] - reserve_aim)
    moves = vstack([_nodal_moves(face, directions), _without_dust(directions[:periods])], format="csr")
    moving = np.flatnonzero(np.diff(moves.indptr))
    return Goal(moves[moving], distances[moving], moving % periods)


def _product_moves(face: Face, moves: csr_array) -> list[Goal]:
    """The same for the prices of reserve products, whose aim is 0."""
    market, meets = face.form.market, face.form.grid.case.reserves.meets
    if not market.product_rows:
        return []
    rows, periods = market.requirement_rows.ravel(), market.layout.periods
    sums = kron(1.0 * meets.T, eye_array(periods), format="csr")[:, rows >= 0]
    changes, prices = sums @ moves[rows[rows >= 0]], sums @ face.optimum.market_duals[rows[rows >= 0]]
    moving = np.flatnonzero(np.diff(changes.indptr))
    return [Goal(changes[moving], prices[moving], moving % periods)]


def _nodal_moves(face: Face, directions: csr_array) -> csr_array:
    """[bus * periods + period, direction], from one network solve for each direction and period."""
    form, count = face.form, directions.shape[1]
    grid, periods = form.grid, form.market.layout.periods
    islands, entries = len(grid.references), directions[periods:].tocoo()
    source = np.append(np.repeat(np.arange(islands), periods), islands + np.arange(len(form.rows.sign)))[
        entries.row
    ]
    pairs, pair = np.unique(
        form.program.matrix.period[entries.row] * count + entries.col, return_inverse=True
    )
    duals = csr_array((entries.data, (pair, source)), (len(pairs), islands + len(form.rows.sign)))
    duals = duals @ block_diag([eye_array(islands), form.weights], format="csr")
    found = [(np.zeros(0), pair[:0], pair[:0])]
    for start in range(0, len(pairs), _SOLVED_TOGETHER):
        some = duals[start : start + _SOLVED_TOGETHER]
        change = grid.shift_factors(some[:, islands:])
        change += some[:, :islands].T.toarray()[grid.island]
        bus, pair = np.nonzero(np.abs(change) > DUST)
        period, direction = np.divmod(pairs[start + pair], count)
        found.append((change[bus, pair], bus * periods + period, direction))
    values, *places = map(np.concatenate, zip(*found, strict=True))
    return csr_array((values, tuple(places)), (len(grid.island) * periods, count))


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
