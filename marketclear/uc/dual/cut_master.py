"""The master of the cutting planes in the form that the central path takes, and its weights read back."""

import numpy as np

from marketclear.ipm.central_path import Master
from marketclear.model.arrays import Floats
from marketclear.participants.kind import Bidders
from marketclear.uc.dual.function import Cuts
from marketclear.uc.market import Market
from marketclear.uc.rows import Rows


class CutMaster:
    """Each cut counts from the first of its block, so that it is sparse, and a block of one is a constant.

    So is an offer that all prices in the box decide alike. Any other is a block of its two bounds.
    """

    def __init__(
        self, market: Market, bidders: Bidders, cuts: Cuts, rows: Rows, lower: Floats, upper: Floats
    ) -> None:
        self._market, self._designs, self._cuts = market, bidders.designs[cuts.bidder], cuts
        self.rows = rows
        per_bidder, offers = np.bincount(cuts.bidder, minlength=len(bidders.size)), market.offers
        firsts, self._is_open = np.cumsum(per_bidder) - per_bidder, per_bidder[cuts.bidder] > 1
        self._first_weights = np.zeros(len(cuts.cost))
        self._first_weights[firsts] = bidders.size
        self._taken, self._cells = taken, cells = offers.decide(rows.price_range(lower, upper, lower))
        taken[cells], self._room = offers.lower[cells], offers.upper[cells] - offers.lower[cells]
        self.fixed_cost = float(self._first_weights @ cuts.cost + (taken * offers.price).sum())

        count = len(self._room)
        offered = np.zeros((count, 2, *cuts.quantity.shape[1:]))
        offered[np.arange(count), 1, :2, cells.period] = self._room[:, None] * np.column_stack(
            [np.ones(count), offers.far_share[cells.offer]]
        )
        has_choice, open_cuts = per_bidder > 1, np.flatnonzero(self._is_open)
        differences = rows.differences(
            np.vstack(
                [
                    cuts.nodes[firsts[has_choice]],
                    market.port_nodes(np.column_stack([offers.node, offers.far_node])[cells.offer]),
                ]
            ),
            np.concatenate([cuts.quantity[open_cuts], offered.reshape(-1, *offered.shape[2:])]),
            np.cumsum(np.concatenate([[0], per_bidder[has_choice], np.full(count, 2)])),
        )
        self.master = Master(
            differences,
            np.append(
                (cuts.cost - cuts.cost[firsts][cuts.bidder])[open_cuts],
                np.outer(self._room * offers.price[cells], [0.0, 1.0]),
            ),
            np.append(bidders.size[has_choice], np.ones(count)),
            rows.requirement
            - rows.use(market.delivered(bidders.designs, cuts.quantity[firsts], bidders.size, taken)),
            lower,
            upper,
        )

    def cut_weights(self, weights: Floats) -> Floats:
        """Of all cuts, for the master's weights."""
        whole = self._first_weights.copy()
        whole[self._is_open] = weights[: self._is_open.sum()]
        return whole

    def delivered(self, weights: Floats) -> Floats:
        taken = self._taken.copy()
        taken[self._cells] += weights[self._is_open.sum() + 1 :: 2] * self._room
        return self._market.delivered(self._designs, self._cuts.quantity, self.cut_weights(weights), taken)
