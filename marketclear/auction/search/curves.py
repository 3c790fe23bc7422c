"""Supply curves on one grid of prices, and the closed-form dual for many nodes at once.

Every breakpoint price has two vertices, before and after the jumps at that price. All curves are
straight from one vertex to the next, so they add and subtract as vectors.
"""

from typing import NamedTuple

import numpy as np

from marketclear.auction.offers import Offers
from marketclear.model.arrays import Floats, Integers
from marketclear.model.summation import running_sum


class Curve(NamedTuple):
    supply: Floats  # MW at each vertex
    base_cost: float  # $/h at the first

    def plus(self, other: "Curve", count: float = 1.0) -> "Curve":
        return Curve(self.supply + count * other.supply, self.base_cost + count * other.base_cost)


class Segments(NamedTuple):
    """Kinds of flexible output: marginal cost rises in a line from one price to the other."""

    first_price: Floats
    last_price: Floats

    def shares(self, price: Floats) -> Floats:
        """[price, segment]: the part that is supplied, before any jump at that price."""
        margin, span = price[:, None] - self.first_price, self.last_price - self.first_price
        if not span.any():
            return (margin > 0).astype(float)
        return np.where(span > 0, np.clip(margin / np.where(span > 0, span, 1.0), 0.0, 1.0), margin > 0)

    def profits(self, price: Floats) -> Floats:
        """[price, segment]: the best profit for each MW of width."""
        share = self.shares(price)
        return share * (price[:, None] - self.first_price - share * (self.last_price - self.first_price) / 2)


def segments_of(offers: Offers) -> Segments:
    return Segments(offers.marginal_cost(offers.lower), offers.marginal_cost(offers.upper))


class Grid:
    def __init__(self, breakpoints: Floats) -> None:
        self._breakpoints = np.unique(breakpoints[np.isfinite(breakpoints)])
        self.price = np.repeat(self._breakpoints, 2)
        self._mid_price = (self.price[1:] + self.price[:-1]) / 2

    def vertex_after(self, price: Floats) -> Integers:
        return np.where(price == -np.inf, 0, 2 * self._breakpoints.searchsorted(price) + 1)

    def total_supply(self, segments: Segments, width: Floats) -> Floats:
        """The supply of many segments together, at each vertex."""
        span = segments.last_price - segments.first_price
        flat, start = span == 0, self.vertex_after(segments.first_price)
        rise = np.bincount(start[flat], width[flat], len(self.price)).astype(float)
        if not flat.all():
            slope = width[~flat] / span[~flat]
            changes_at = np.concatenate([start[~flat], self.vertex_after(segments.last_price[~flat])])
            order = np.argsort(changes_at, kind="stable")
            slopes = running_sum(np.concatenate([[0.0], np.concatenate([slope, -slope])[order]]))
            passed = changes_at[order].searchsorted(np.arange(1, len(rise)))
            rise[1:] += slopes[passed] * np.diff(self.price)
        return running_sum(rise)

    def running_curve(self, offers: Offers) -> Curve:
        flexible = self.total_supply(segments_of(offers), offers.upper - offers.lower)
        return Curve(flexible + offers.lower.sum(), float(offers.cost(offers.lower).sum()))

    def relaxed_curve(self, offers: Offers, entry_price: Floats, entry_output: Floats) -> Curve:
        """The supply of offers that each choose whether to run."""
        first, last = segments_of(offers)
        beyond = Segments(np.clip(entry_price, first, last), last)
        always = entry_price == -np.inf
        jump = np.bincount(self.vertex_after(entry_price), entry_output, len(self.price))
        supply = np.cumsum(jump) + self.total_supply(beyond, offers.upper - entry_output)
        return Curve(supply, float(offers.fixed[always].sum()))

    def unit_supply(self, first_price: float, last_price: float) -> Floats:
        """The supply of one segment of width one, at each vertex."""
        if last_price > first_price:
            return np.clip((self.price - first_price) / (last_price - first_price), 0.0, 1.0)
        supply = np.zeros(len(self.price))
        supply[self.price.searchsorted(first_price) + 1 :] = 1.0
        return supply

    def costs(self, curve: Curve) -> Floats:
        """The cost at each vertex: the area under the price."""
        return curve.base_cost + np.concatenate([[0.0], np.cumsum(np.diff(curve.supply) * self._mid_price)])


class Batch:
    """Nodes that differ only in the width of each segment and in the MW still wanted."""

    def __init__(self, grid: Grid, segments: Segments, tolerance: float) -> None:
        self._grid, self._segments, self._tolerance = grid, segments, tolerance
        start, end = grid.vertex_after(segments.first_price), grid.vertex_after(segments.last_price)
        self._knots = np.unique(np.concatenate([[0, len(grid.price) - 1], start - 1, end - 1, end]))
        self._knot_shares = np.maximum(
            segments.shares(grid.price[self._knots]), self._knots[:, None] >= end
        ).T

    def least_costs(self, rest: Curve, width: Floats, wanted: Floats) -> Floats:
        """Each node's least cost of `wanted` from its segments and `rest`; infinite if out of reach."""
        price, target = self._grid.price, wanted - self._tolerance
        own = width @ self._knot_shares
        total = own + rest.supply[self._knots]
        reachable = (total[:, 0] <= wanted + self._tolerance) & (total[:, -1] >= target)
        knot = np.minimum((total[:, 1:] < target[:, None]).sum(axis=1), len(self._knots) - 2)
        nodes, left, right = np.arange(len(wanted)), self._knots[knot], self._knots[knot + 1]

        # Between two knots a node's own supply is intercept + slope * (price - price[left]).
        intercept, span = own[nodes, knot], price[right] - price[left]
        slope = np.divide(own[nodes, knot + 1] - intercept, span, out=np.zeros(len(span)), where=span > 0)
        vertex = self._crossing(rest.supply, target - intercept, slope, left, right)

        step, price_step = rest.supply[vertex + 1] - rest.supply[vertex], price[vertex + 1] - price[vertex]
        missing = wanted - intercept - slope * (price[vertex] - price[left]) - rest.supply[vertex]
        rise = step + slope * price_step
        part = np.clip(np.divide(missing, rise, out=np.zeros(len(rise)), where=rise > 0), 0.0, 1.0)
        clearing = price[vertex] + part * price_step
        rest_cost = self._grid.costs(rest)[vertex] + part * step * (price[vertex] + clearing) / 2
        own_profit = np.einsum("ns,ns->n", width, self._segments.profits(clearing))
        cost = rest_cost + clearing * (wanted - rest.supply[vertex] - part * step) - own_profit
        return np.where(reachable, cost, np.inf)

    def _crossing(
        self, supply: Floats, target: Floats, slope: Floats, left: Integers, right: Integers
    ) -> Integers:
        """The last vertex before `right` at which supply is still short of the target."""
        if not slope.any():
            return np.clip(supply.searchsorted(target) - 1, left, right - 1)
        price = self._grid.price
        origin = price[left]
        for _ in range(int((right - left).max()).bit_length()):
            middle = (left + right) // 2
            short = supply[middle] + slope * (price[middle] - origin) < target
            left, right = np.where(short, middle, left), np.where(short, right, np.maximum(middle, left + 1))
        return left
