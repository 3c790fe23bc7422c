"""The dual function (4.11), and the cuts that one evaluation of it yields.

The function is a sum over blocks: first the bidders, then the renewables of each period.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.uc.market import Market
from marketclear.uc.response.oracle import Bidders


class Cuts(NamedTuple):
    """Schedules of single units. Each bounds its block's profit from below: prices' supply - cost."""

    block: Integers
    supply: Floats  # [cut, row]
    cost: Floats
    on: Flags  # [cut, period]

    @staticmethod
    def join(parts: Iterable["Cuts"]) -> "Cuts":
        return Cuts(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def take(self, chosen: Integers | Flags) -> "Cuts":
        return Cuts(self.block[chosen], self.supply[chosen], self.cost[chosen], self.on[chosen])

    def profit(self, prices: Floats) -> Floats:
        return self.supply @ prices - self.cost


class Evaluation(NamedTuple):
    prices: Floats
    value: float
    cuts: Cuts  # one for each block


def block_sizes(market: Market, bidders: Bidders) -> Floats:
    return np.concatenate([bidders.units, np.ones(market.periods if len(market.renewables.cost) else 0)])


def evaluate(market: Market, bidders: Bidders, prices: Floats) -> Evaluation:
    responses = market.respond(bidders, prices)
    sizes = block_sizes(market, bidders)
    units, periods = len(bidders.units), np.arange(len(sizes) - len(bidders.units))
    supply, on = np.zeros((len(sizes), len(prices))), np.zeros((len(sizes), market.periods), dtype=bool)
    supply[:units, : market.periods] = responses.power
    supply[:units, market.periods :] = responses.reserve[:, market.reserve_periods]
    on[:units] = responses.on
    cost = np.empty(len(sizes))
    cost[:units] = supply[:units] @ prices - responses.profit  # infinite for a unit with no schedule
    if len(periods):
        power = market.renewables.response(prices[: market.periods])
        supply[units + periods, periods] = power.sum(axis=0)
        cost[units:] = market.renewables.cost @ power
    cuts = Cuts(np.arange(len(sizes)), supply, cost, on)
    return Evaluation(prices, float(market.requirement @ prices - sizes @ cuts.profit(prices)), cuts)
