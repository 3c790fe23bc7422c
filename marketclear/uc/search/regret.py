"""Lagrangian reduced costs: what it costs, at the least, to have a unit on or off in a period."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.uc.fleet import FREE, OFF, ON, Requirements
from marketclear.uc.market import Market


class Regret(NamedTuple):
    """By [sorted unit, period]. Any schedule that departs from `preferred` in some place costs at least
    the dual value plus the `cost` of that place.
    """

    preferred: Flags
    cost: Floats

    def of_leaving(self, on: Flags) -> Floats:
        """The least cost of departing from `on` in each place."""
        return np.where(on == self.preferred, self.cost, 0.0)


def regrets(market: Market, prices: Floats) -> Regret:
    bidders = market.bidders
    best = market.respond(bidders, prices)
    cost = np.full(best.on.shape, np.inf)
    for period in range(market.periods):
        designs = np.flatnonzero(bidders.required[:, period] == FREE)
        required = bidders.required[designs]
        required[:, period] = np.where(best.on[designs, period], OFF, ON)
        forced = market.respond(bidders._replace(designs=designs, required=required), prices)
        cost[designs, period] = np.maximum(best.profit[designs] - forced.profit, 0.0)
    return Regret(best.on[market.fleet.design_of_unit], cost[market.fleet.design_of_unit])


def held_except(on: Flags, free: Flags) -> Requirements:
    return np.where(free, FREE, on).astype(np.int8)
