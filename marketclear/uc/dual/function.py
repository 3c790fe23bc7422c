"""The dual function (4.11), and the cuts that one evaluation of it yields."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.kind import Bidders, Responses
from marketclear.uc.market import Market
from marketclear.uc.rows import Rows, revenues


class Cuts(NamedTuple):
    """Schedules of single participants. Each bounds its bidder's profit from below: revenue - cost."""

    bidder: Integers
    nodes: Integers
    quantity: Floats
    cost: Floats
    on: Flags

    def profit(self, node_prices: Floats) -> Floats:
        return revenues(self.nodes, self.quantity, node_prices) - self.cost


class Evaluation(NamedTuple):
    rows: Rows
    prices: Floats
    node_prices: Floats
    value: float
    cuts: Cuts  # one for each bidder

    def on_rows(self, rows: Rows) -> "Evaluation":
        """The same point, among more rows."""
        return self._replace(rows=rows, prices=rows.padded(self.prices))


class Opening(NamedTuple):
    """Where a solve of the dual begins."""

    rows: Rows
    prices: Floats
    commitments: tuple[Integers, Flags] | None = None  # feasible ones that may be needed, with their bidders


class UnboundedDualError(Exception):
    """The dual value has passed every possible cost, which proves that there is no schedule."""

    def __init__(self, point: Evaluation) -> None:
        super().__init__()
        self.point = point


def evaluate(market: Market, bidders: Bidders, rows: Rows, prices: Floats) -> Evaluation:
    node_prices = rows.node_prices(prices)
    return evaluation(market, bidders, rows, prices, node_prices, market.respond(bidders, node_prices))


def evaluation(
    market: Market, bidders: Bidders, rows: Rows, prices: Floats, node_prices: Floats, responses: Responses
) -> Evaluation:
    nodes = market.nodes[bidders.designs]
    cost = revenues(nodes, responses.quantity, node_prices) - responses.profit  # infinite with no schedule
    profit = bidders.size @ responses.profit + market.offers.best_profit(node_prices).sum()
    cuts = Cuts(np.arange(len(cost)), nodes, responses.quantity, cost, responses.on)
    return Evaluation(rows, prices, node_prices, float(rows.requirement @ prices - profit), cuts)


def require_bounded(market: Market, point: Evaluation) -> None:
    rounding = 1e-14 * market.power_scale * float(np.abs(point.prices).sum())
    if point.value - rounding > market.cost_ceiling:
        raise UnboundedDualError(point)
