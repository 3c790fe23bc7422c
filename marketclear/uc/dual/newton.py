"""Quadratic costs curve the dual function, and cuts find its top only slowly. Newton's method finishes.

At the optimum the commitments that the master mixes earn the same within each block, and their mix
meets the requirement. Those equations are solved for the prices and the weights.
"""

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.uc.compact.linear_model import sums_by
from marketclear.uc.dual.function import Cuts
from marketclear.uc.dual.vertex import Vertex
from marketclear.uc.market import Market
from marketclear.uc.response.oracle import Bidders

_STEPS = 3
_PROBE = 1e-6  # of a typical price; outputs are piecewise linear in prices, so a small step is exact


def refine_prices(market: Market, bidders: Bidders, vertex: Vertex) -> Floats:
    mix = _Mix(market, bidders, vertex)
    prices, weights = vertex.point.prices.copy(), mix.weights
    moving = np.flatnonzero(~market.is_reserve | (prices > 0.0))
    first = np.searchsorted(mix.cuts.block, mix.cuts.block)
    others = np.flatnonzero(first != np.arange(len(first)))
    power, price = market.power_scale, market.price_scale
    for _ in range(_STEPS):
        supply, profit = mix.answer(prices)
        curvature = mix.curvature(prices, weights, moving)
        spread = (supply[others] - supply[first[others]])[:, moving]
        system = np.block([[curvature, spread.T], [spread, np.zeros((len(others), len(others)))]])
        missing = np.concatenate(
            [
                (market.requirement - weights @ supply)[moving],
                (profit[first[others]] - profit[others]) / price,
            ]
        )
        step = np.linalg.lstsq(system / power, missing / power, rcond=1e-9)[0]
        prices[moving] += step[: len(moving)] * price
        prices[market.is_reserve] = np.maximum(prices[market.is_reserve], 0.0)
        weights = weights - np.bincount(first[others], step[len(moving) :], len(weights))
        weights[others] += step[len(moving) :]
    return prices


class _Mix:
    """The master's cuts, with those of a quadratic unit that share a commitment taken as one."""

    def __init__(self, market: Market, bidders: Bidders, vertex: Vertex) -> None:
        support, self._market = vertex.support, market
        curved_blocks = np.flatnonzero(market.fleet.quadratic[bidders.designs])
        curved = np.isin(support.block, curved_blocks)
        apart = np.where(curved, 0, 1 + np.arange(len(curved)))
        keys = np.column_stack([support.block, apart, support.on])
        _, kept, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        self.cuts: Cuts = support.take(kept)
        self.weights = sums_by(group.ravel(), vertex.weights, len(kept))
        self._curved = curved[kept]
        blocks = self.cuts.block[self._curved]
        ceiling = None if bidders.ceiling is None else bidders.ceiling[blocks]
        self._held = Bidders(
            bidders.designs[blocks],
            bidders.units[blocks],
            self.cuts.on[self._curved].astype(np.int8),
            ceiling,
        )

    def answer(self, prices: Floats) -> tuple[Floats, Floats]:
        """Supply and profit of each member, with quadratic units dispatched afresh at these prices."""
        responses = self._market.respond(self._held, prices)
        supply, profit = self.cuts.supply.copy(), self.cuts.profit(prices)
        supply[self._curved] = self._market.rows(responses.power, responses.reserve)
        profit[self._curved] = responses.profit
        return supply, profit

    def curvature(self, prices: Floats, weights: Floats, rows: Integers) -> Floats:
        """The mix's gain in MW per typical price. Next to a unit's limit it is that of the steeper side."""
        here, columns = weights @ self.answer(prices)[0], []
        for row in rows:
            probe = _PROBE * self._market.price_scale * (np.arange(len(prices)) == row)
            up, down = (way * (weights @ self.answer(prices + way * probe)[0] - here) for way in (1.0, -1.0))
            columns.append((up if up[row] >= down[row] else down)[rows] / _PROBE)
        return np.array(columns).T
