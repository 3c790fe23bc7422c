"""Why an auction cannot be cleared, and by how many MW."""

import numpy as np

from marketclear.auction.clock import Clock
from marketclear.auction.offers import Offers, flexible_offers
from marketclear.auction.search.core import Ranking
from marketclear.auction.search.optima import find_optima
from marketclear.model.errors import Imbalance
from marketclear.model.summation import stable_sum


def out_of_range(offers: Offers, demand: float, period: int) -> Imbalance:
    """For a demand above the capacity, or below what must run."""
    capacity = stable_sum(offers.upper)
    if demand > capacity:
        cause = f"demand is {demand:.12g} MW, and all bids together offer {capacity:.12g} MW"
        return Imbalance(period, demand - capacity, cause)
    must_run = stable_sum(np.maximum(offers.lower[~offers.optional], 0.0))
    excess = offers.floor() - demand
    cause = f"must-run bids supply at least {must_run:.12g} MW, and demand takes {must_run - excess:.12g} MW"
    return Imbalance(period, -excess, cause)


def between_minimums(offers: Offers, demand: float, period: int, ranking: Ranking, clock: Clock) -> Imbalance:
    """For a demand in a hole that minimum outputs leave: the distance to the nearest total, found by
    clearing the auction again with free bids and a slack at $1/MWh in either direction."""
    reach = stable_sum(offers.upper) - offers.floor()
    slack = flexible_offers(np.array([0.0, -reach]), np.array([reach, 0.0]), np.array([1.0, -1.0]))
    elastic = offers.without_costs().join(slack)
    nearest = find_optima(elastic, demand, ranking, clock, most=0)
    committed = offers.committed(nearest.commitments[0][:-2])
    total = min(max(demand, committed.floor()), stable_sum(committed.upper))
    found = "nearest total" if nearest.proven else "nearest total found in time"
    cause = f"minimum outputs rule out a total of {demand:.12g} MW; the {found} is {total:.12g} MW"
    return Imbalance(period, demand - total, cause)
