"""The price-minimising auction, thesis (3.26): the least price that covers every producer's average cost.

At a given price a bid covers its cost on a window of outputs, which only widens as the price rises.
A price is enough if demand can be met with each bid off or inside its window. That question is itself
an auction with minimum outputs, so the search answers it exactly, and bisection finds the price.
"""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from marketclear.auction.clearing import Auctioneer, Clearing
from marketclear.auction.offers import Offers
from marketclear.auction.search.optima import find_optima
from marketclear.dispatch.tolerance import RELATIVE, dust
from marketclear.model.summation import stable_sum


def minimise_price(auctioneer: Auctioneer, least_cost: Clearing) -> Clearing:
    """Serve the demand that the least-cost clearing serves at the least price, and then at least cost."""
    offers, demand = auctioneer.offers, least_cost.demand
    bisection = _Bisection(auctioneer, least_cost)
    windows = bisection.windows(bisection.least_price())
    optima, award = auctioneer.least_cost(windows, demand)
    if award is None:  # out of time: fall back on the last commitment known to fit
        award = auctioneer.tie_break.award(windows, bisection.running | ~windows.optional, demand)
    power = award.dispatch.power
    cost = stable_sum(offers.cost(power)[~offers.optional | (power > 0)])
    optima = replace(optima, proven=bisection.proven)
    return replace(least_cost, award=award, cost=cost, optima=optima, offers=windows)


class _Bisection:
    def __init__(self, auctioneer: Auctioneer, least_cost: Clearing) -> None:
        self._auctioneer, self._demand = auctioneer, least_cost.demand
        sellers, power = len(auctioneer.case.bids.p_max), least_cost.award.dispatch.power
        self._sellers = auctioneer.offers.take(slice(sellers))
        self._buyers = auctioneer.offers.take(slice(sellers, None))._replace(
            lower=power[sellers:], upper=power[sellers:]
        )
        self._entry_price, self._entry_output = self._sellers.entry()
        self._forced = ~self._sellers.optional & (self._sellers.lower > 0)
        self._power = power[:sellers]
        self.running, self.proven = power != 0, True

    def least_price(self) -> float:
        producing = self._power > 0
        if not producing.any():
            return float(self._entry_price.min(initial=0.0)) - 1.0
        known = float((self._sellers.cost(self._power)[producing] / self._power[producing]).max())
        entries = self._entry_price[self._entry_price <= known + dust(known)]
        entries = np.unique(entries[entries >= self._entry_price[self._forced].max(initial=-np.inf)])
        # The answer is often an entry price, where a window is a single point that bisection would miss.
        first = bisect_left(entries, True, key=self._is_enough)
        high = float(entries[first]) if first < len(entries) else known + dust(known)
        if first == 0 or (first < len(entries) and not self._is_enough(high - 4 * dust(high))):
            return high
        low = float(entries[first - 1])
        while high - low > dust(high) / 64:
            middle = (low + high) / 2
            low, high = (low, middle) if self._is_enough(middle) else (middle, high)
        return high + dust(high) / 64  # clear of the edge, where rounding decides

    def windows(self, price: float) -> Offers:
        """The offers, limited to the outputs at which this price covers their cost."""
        bids, output = self._sellers, self._entry_output
        margin = np.maximum(price - bids.linear, 0.0)
        discriminant = margin**2 - 4 * bids.fixed * bids.quadratic
        reach = margin + np.sqrt(discriminant * (discriminant > RELATIVE / 64 * margin**2))
        lower = np.divide(2 * bids.fixed, reach, out=np.where(bids.fixed > 0, np.inf, 0.0), where=reach > 0)
        upper = np.divide(reach, 2 * bids.quadratic, out=bids.upper.copy(), where=bids.quadratic > 0)
        covered = self._entry_price <= price + dust(price)
        lower = np.clip(lower, bids.lower, output) * covered
        return bids._replace(
            lower=lower,
            upper=np.clip(upper, output, bids.upper) * covered,
            fixed=bids.fixed * (covered & bids.optional),  # that of a must-run bid is spent in any case
            optional=(lower > 0) & ~self._forced,
        ).join(self._buyers)

    def _is_enough(self, price: float) -> bool:
        auctioneer = self._auctioneer
        free = self.windows(price).without_costs()
        found = find_optima(free, self._demand, auctioneer.tie_break.order, auctioneer.clock, most=0)
        if found.commitments:
            self.running = found.commitments[0] & (free.upper > 0)
        elif not found.proven:
            self.proven = False
        return bool(found.commitments)
