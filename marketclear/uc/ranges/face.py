"""The few directions in which the optimal prices may move, and the bounds that the offers set to them.

Whoever could deliver either more or less in the mix must stay indifferent. Those equations come from the
master. It knows only some of each bidder's schedules, so it may leave a direction too many, never too few.
"""

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, vstack

from marketclear.linalg.null_space import ROUNDING, null_space, product
from marketclear.model.arrays import Flags, Floats, Integers, sums_by
from marketclear.model.errors import SolverError
from marketclear.programme.extremes import Bounded
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.market import Market
from marketclear.uc.programme import Master, Mix
from marketclear.uc.rows import Rows

TOUCHING = 1e-6  # MW of the solvers
_MOST_SCREENINGS = 100  # each finds a line under one more outage
_PRICED = 1e-7  # of a typical price; a bound with a higher dual binds, however far an interior point stays


class Face:
    """Its unknowns are steps along the directions, from the prices of `point`, in typical prices."""

    def __init__(self, market: Market, point: Evaluation, master: Master, mix: Mix) -> None:
        self.market, self.mix, scale = market, mix, market.price_scale
        delivered = market.delivered(market.bidders.designs, mix.quantity, np.ones(len(mix.costs)), mix.taken)
        self.point = point = point.on_rows(_with_those_reached(market, point.rows, delivered))
        rows = point.rows
        is_met = rows.use(delivered) - rows.requirement < TOUCHING
        self._priced = np.flatnonzero(~rows.one_sided | is_met | (point.prices > _PRICED * scale))
        self.directions = null_space(*self._equations(master))  # [priced row, unknown]
        self._moving = np.diff(self.directions.indptr) > 0

    def price_moves(self, nodes: Integers, periods: Integers) -> csr_array:
        """[place, unknown]"""
        return product(
            self._weights(nodes, periods, self._priced[self._moving]), self.directions[self._moving]
        )

    def all_moves(self, nodes: Integers) -> csr_array:
        """[node * periods + period, unknown], for the nodes in turn."""
        periods = self.market.periods
        return self.price_moves(np.repeat(nodes, periods), np.tile(np.arange(periods), len(nodes)))

    def known_rows(self) -> Bounded:
        """No one-sided row gets a negative price, and no offer at a bound a reason to leave it."""
        market, point, offers, taken = self.market, self.point, self.market.offers, self.mix.taken
        may_rise, may_fall = taken < offers.upper - TOUCHING, taken > offers.lower + TOUCHING
        moves_then = np.isin(np.arange(market.periods), point.rows.period[self._priced[self._moving]])
        offer, period = cells = np.nonzero((may_rise | may_fall) & moves_then)
        ends = vstack([self.price_moves(node[offer], period) for node in (offers.node, offers.far_node)])
        shares = hstack([eye_array(len(offer)), diags_array(offers.far_share[offer])], format="csr")
        margin = offers.margin(point.node_prices)[cells] / market.price_scale
        signed = np.flatnonzero(point.rows.one_sided[self._priced])
        return Bounded(
            vstack([product(shares, csr_array(ends)), self.directions[signed]], format="csr"),
            np.append(
                np.where(may_fall[cells], np.minimum(-margin, 0.0), -np.inf),
                -point.prices[self._priced[signed]] / market.price_scale,
            ),
            np.append(
                np.where(may_rise[cells], np.maximum(-margin, 0.0), np.inf), np.full(len(signed), np.inf)
            ),
        )

    def _weights(self, nodes: Integers, periods: Integers, chosen: Integers) -> csr_array:
        """[place, chosen row]: what the row's price adds to that of the node, in that period."""
        rows = self.point.rows
        of_period = eye_array(rows.periods, format="csr")
        place, row = (of_period[periods] @ of_period[rows.period[chosen]].T).nonzero()
        weights = rows.weights[rows.family[chosen[row]], nodes[place]]
        kept = np.abs(weights) > ROUNDING
        return csr_array((weights[kept], (place[kept], row[kept])), (len(nodes), len(chosen)))

    def _equations(self, master: Master) -> tuple[csr_array, int]:
        """One for each column between its bounds. The duals of the bidders' own binding rows come first."""
        joined, (values, duals, _), least = master.joined, master.optimum, _PRICED * self.market.price_scale
        model, (node, period, column, amount) = joined.blocks, joined.deliveries
        matrix = csr_array(
            (model.coefficients, model.term_rows, model.column_starts), (len(values), len(duals))
        )
        revenue = sums_by(
            column, amount * self.mix.rows.node_prices(duals[joined.rows])[node, period], len(values)
        )
        reduced_costs = model.cost + 2.0 * model.bend * values - matrix @ duals - revenue
        free = np.flatnonzero(_is_inside(values, model.lower, model.upper) & (np.abs(reduced_costs) <= least))
        binds = ~_is_inside(values @ matrix, model.row_lower, model.row_upper) | (np.abs(duals) > least)
        binds[joined.rows] = False
        kept = np.flatnonzero(np.isin(column, free) & (np.abs(amount) > TOUCHING))
        equation = np.searchsorted(free, column[kept])
        amounts = csr_array((amount[kept], (equation, np.arange(len(kept)))), (len(free), len(kept)))
        earned = product(amounts, self._weights(node[kept], period[kept], self._priced))
        return hstack([matrix[free][:, np.flatnonzero(binds)], earned], format="csr"), int(binds.sum())


def _with_those_reached(market: Market, rows: Rows, delivered: Floats) -> Rows:
    """A limit that is just reached has never been broken, but may have a price."""
    for _ in range(_MOST_SCREENINGS):
        if rows is (rows := market.rows_for(rows, delivered, TOUCHING)):
            return rows
    raise SolverError("too many limits are reached at once")


def _is_inside(values: Floats, lower: Floats, upper: Floats) -> Flags:
    return (values > lower + TOUCHING) & (values < upper - TOUCHING)
