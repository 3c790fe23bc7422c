"""Every rule over the tied optima of an auction, thesis section 3.3.5."""

from typing import NamedTuple

import numpy as np

from marketclear.auction.clearing import Auctioneer, Clearing
from marketclear.auction.pool import AuctionPool
from marketclear.auction.price_min import minimise_price
from marketclear.auction.solutions import Solutions, list_solutions
from marketclear.pricing.names import AUCTION_RULES
from marketclear.pricing.rules import settle
from marketclear.studies.spread import RuleSpread, spread_under


class TiedPeriod(NamedTuple):
    spreads: list[RuleSpread]
    cut_off: bool  # there are more optima than were settled
    continuum: bool  # some optimum can be dispatched in several ways at the same cost


def settle_ties(auctioneer: Auctioneer, clearing: Clearing) -> TiedPeriod:
    """price-min is judged over its own optima: the commitments that reach its price."""
    least_cost = list_solutions(auctioneer, clearing)
    at_least_price = minimise_price(auctioneer, clearing)
    least_price = list_solutions(auctioneer, at_least_price, any_cost=True)
    spreads = [
        _spread(auctioneer, at_least_price, least_price, rule)
        if rule == "price-min"
        else _spread(auctioneer, clearing, least_cost, rule)
        for rule in AUCTION_RULES
    ]
    continuum = any(solution.award.continuum for solution in least_cost.listed)
    return TiedPeriod(spreads, least_cost.cut_off or least_price.cut_off, continuum)


def _spread(auctioneer: Auctioneer, clearing: Clearing, solutions: Solutions, rule: str) -> RuleSpread:
    settlements = [settle(AuctionPool(auctioneer, clearing, award), rule) for award, _ in solutions.listed]
    counts, alike = [count for _, count in solutions.listed], None
    if max(counts) > 1:  # swaps of identical bids were counted and not listed
        bids = np.column_stack(auctioneer.offers)[: len(auctioneer.case.bids.name)]
        alike = np.unique(bids, axis=0, return_inverse=True)[1].ravel()
    return spread_under(settlements, counts, alike)
