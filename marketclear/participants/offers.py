"""Participants that decide each period by itself: any amount between two bounds, at one price.

They need no answer of their own, and enter every master as they are.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from marketclear.linalg.jit import kernel
from marketclear.model.arrays import Flags, Floats, Integers, rows_of
from marketclear.participants.kind import PriceRange

NO_PARTY = -1  # of an offer that stands for a penalty, or for a part of the network


class Cells(NamedTuple):
    """Places in the [offer, period] arrays."""

    offer: Integers
    period: Integers


class Offers(NamedTuple):
    """Each MW taken is delivered at `node`, and `far_share` of it at `far_node`. A purchase is negative."""

    party: Integers
    node: Integers
    far_node: Integers
    far_share: Floats
    sells: Flags  # it is a source of energy, and no bid, transfer or penalty
    lower: Floats  # [offer, period]
    upper: Floats
    price: Floats  # $/MW for a period

    def pooled(self) -> tuple["Offers", Integers]:
        """Offers that differ only in size as one, in an order of their own, and the pool of each."""
        terms = np.column_stack([self.node, self.far_node, self.far_share, self.sells, self.price])
        order = np.lexsort(terms.T[::-1])
        is_first = np.append(True, np.diff(terms[order], axis=0).any(axis=1))[: len(order)]
        pool = np.empty_like(order)
        pool[order] = np.cumsum(is_first) - 1
        first = np.flatnonzero(is_first)
        lower, upper = (
            np.add.reduceat(bound[order], first) if len(first) else bound
            for bound in (self.lower, self.upper)
        )
        return rows_of(self, order[first])._replace(lower=lower, upper=upper), pool

    def shares_of(self, pools: "Offers", pool: Integers, taken: Floats) -> Floats:
        """What is `taken` of the pools, shared pro rata. Each starts from its amount nearest to zero."""
        idle = np.clip(0.0, self.lower, self.upper)
        pooled_idle = np.zeros_like(taken)
        np.add.at(pooled_idle, pool, idle)
        reach = np.where(taken > pooled_idle, pools.upper, pools.lower) - pooled_idle
        share = np.divide(taken - pooled_idle, reach, out=np.zeros_like(taken), where=reach != 0.0)[pool]
        bound = np.where((taken > pooled_idle)[pool], self.upper, self.lower)
        return np.where(share >= 1.0, bound, idle + share * (bound - idle))

    def margin(self, prices: Floats) -> Floats:
        return prices[self.node] + self.far_share[:, None] * prices[self.far_node] - self.price

    def best_profit(self, prices: Floats) -> Floats:
        """By offer."""
        profit = np.empty(len(self.node))
        _best_profit(self, prices, profit)
        return profit

    def are_content(self, taken: Floats, prices: Floats, price_dust: float, dust: float) -> bool:
        """Whether none gains by another amount than that `taken`."""
        margin = self.margin(prices)
        room = np.where(margin > 0.0, self.upper - taken, taken - self.lower)
        return not np.any((np.abs(margin) > price_dust) & (room > dust))

    def decide(self, prices: PriceRange) -> tuple[Floats, Cells]:
        """What is taken wherever all prices in the range agree, with zero in the cells that are left open."""
        taken, is_open = np.empty(self.price.shape), np.empty(self.price.shape, dtype=bool)
        _decide(self, prices.low, prices.high, taken, is_open)
        return taken, Cells(*np.divmod(np.flatnonzero(is_open), self.price.shape[1]))

    def all_open(self) -> tuple[Floats, Cells]:
        """As `decide` gives it for a range of all prices."""
        return self.open_only(self.lower, self.lower < self.upper)

    @staticmethod
    def open_only(taken: Floats, is_open: Flags) -> tuple[Floats, Cells]:
        return np.where(is_open, 0.0, taken), Cells(*np.nonzero(is_open))

    def delivered(self, taken: Floats, nodes: int) -> Floats:
        """[node, period]"""
        delivered = np.zeros((nodes, taken.shape[1]))
        _deliver(self, taken, delivered)
        return delivered


def offers_of(
    party: ArrayLike,
    node: Integers,
    lower: ArrayLike,
    upper: ArrayLike,
    price: ArrayLike,
    *,
    periods: int,
    far_node: Integers | None = None,
    far_share: ArrayLike = 0.0,
    sells: bool = False,
) -> Offers:
    """One for each `node`. The other arguments broadcast, by offer or by [offer, period]."""
    count = len(node)
    return Offers(
        np.broadcast_to(party, count).astype(np.int64),
        node,
        node if far_node is None else far_node,
        np.broadcast_to(far_share, count).astype(float),
        np.full(count, sells),
        *(np.broadcast_to(series, (count, periods)).astype(float) for series in (lower, upper, price)),
    )


# A network has an offer for the overload of each line, so these run over many more cells than are ever open.
@kernel
def _best_profit(offers: Offers, prices: Floats, profit: Floats) -> None:
    for offer in range(len(profit)):
        near, far, share = prices[offers.node[offer]], prices[offers.far_node[offer]], offers.far_share[offer]
        total = 0.0
        for period in range(len(near)):
            margin = near[period] + share * far[period] - offers.price[offer, period]
            total += max(margin * offers.lower[offer, period], margin * offers.upper[offer, period])
        profit[offer] = total


@kernel
def _decide(offers: Offers, low: Floats, high: Floats, taken: Floats, is_open: Flags) -> None:
    for offer in range(len(taken)):
        near, far, share = offers.node[offer], offers.far_node[offer], offers.far_share[offer]
        for period in range(taken.shape[1]):
            one, other = share * low[far, period], share * high[far, period]
            lower, upper = offers.lower[offer, period], offers.upper[offer, period]
            rising = low[near, period] + min(one, other) > offers.price[offer, period]
            falling = high[near, period] + max(one, other) < offers.price[offer, period]
            undecided = not rising and not falling and lower < upper
            is_open[offer, period] = undecided
            taken[offer, period] = 0.0 if undecided else upper if rising else lower


@kernel
def _deliver(offers: Offers, taken: Floats, delivered: Floats) -> None:
    for offer in range(len(taken)):
        for period in range(taken.shape[1]):
            amount = taken[offer, period]
            if amount != 0.0:
                delivered[offers.node[offer], period] += amount
                delivered[offers.far_node[offer], period] += offers.far_share[offer] * amount
