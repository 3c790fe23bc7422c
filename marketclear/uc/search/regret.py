"""Lagrangian reduced costs: what it costs, at the least, to have a participant on or off in a period."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.watch import Watch
from marketclear.participants.kind import FREE, OFF, ON, Bidders, Requirements, Responses
from marketclear.uc.market import Market

_MOST_WORK = 5e6  # bidder-periods that may be answered in all for exact regrets
_PROBES = 48  # otherwise


class Regret(NamedTuple):
    """By [participant, period]. If it is `exact`, any schedule that departs from `preferred` in some
    place costs at least the dual value plus the `cost` of that place.
    """

    preferred: Flags
    cost: Floats
    exact: bool

    def of_leaving(self, on: Flags) -> Floats:
        """The least cost of departing from `on` in each place."""
        return np.where(on == self.preferred, self.cost, 0.0)


def regrets(market: Market, node_prices: Floats, watch: Watch) -> Regret:
    """Reverses one period after another, and sees what is lost.

    Where that is too much work, one period stands for its hour, and hours far apart are reversed at once.
    """
    bidders, periods = market.bidders, market.periods
    exact = periods <= _PROBES or bidders.required.size * periods <= _MOST_WORK
    step = 1 if exact else market.periods_per_hour
    stride = periods if exact else _PROBES * step
    best = market.respond(bidders, node_prices)
    earned = None if stride >= periods else _earned(market, bidders, best, node_prices)
    cost = np.full(best.on.shape, np.inf)
    for first in range(step // 2, min(stride, periods), step):
        watch.check()
        probed = np.arange(first, periods, stride)
        is_free = bidders.required[:, probed] == FREE
        rows = np.flatnonzero(is_free.any(axis=1))
        forced = bidders.take(rows)
        reversed_states = np.where(best.on[rows][:, probed], OFF, ON)
        forced.required[:, probed] = np.where(is_free[rows], reversed_states, forced.required[:, probed])
        answer = market.respond(forced, node_prices)
        loss = (best.profit[rows] - answer.profit)[:, None]
        if earned is not None:
            lost = earned[rows] - _earned(market, forced, answer, node_prices)
            nearest = np.append(0, probed[1:] - stride // 2)
            loss = np.where(np.isfinite(loss), np.add.reduceat(lost, nearest, axis=1), np.inf)
        cost[np.ix_(rows, probed)] = np.maximum(loss, 0.0)
    standing_for = np.minimum(np.arange(periods) // step, max(periods - 1 - step // 2, 0) // step) * step
    cost = np.where(
        bidders.required == FREE, cost[:, np.minimum(standing_for + step // 2, periods - 1)], np.inf
    )
    return Regret(best.on[market.design_of_member], cost[market.design_of_member], exact)


def _earned(market: Market, bidders: Bidders, answer: Responses, node_prices: Floats) -> Floats:
    revenue = (node_prices[market.nodes[bidders.designs]] * answer.quantity).sum(axis=1)
    return revenue - sum(market.costs(bidders.designs, answer.on, answer.quantity))


def held_except(on: Flags, free: Flags) -> Requirements:
    return np.where(free, FREE, on).astype(np.int8)
