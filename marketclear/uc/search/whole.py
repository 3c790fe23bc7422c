"""The whole mixed-integer problem, for small cases and for `prove`."""

from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.highs.integer import Effort
from marketclear.model.arrays import Flags
from marketclear.participants.kind import FREE, Scope
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.regret import Regret, held_except

_MOST_REFINEMENTS = 30


class Contested(NamedTuple):
    scope: Scope
    places: int  # that are free
    outside: float  # no schedule beyond the scope costs less


def contested(best: Incumbent, regret: Regret, on: Flags, gap: float) -> Contested:
    """Holds each place whose regret alone takes the cost past the bound that would prove `gap`."""
    market = best.market
    free, outside = market.bidders.required[market.design_of_member] == FREE, inf
    if regret.exact and best.schedule:
        on = best.schedule.on
        free &= regret.of_leaving(on) <= best.cost - 0.99 * gap * market.size_of(best.cost) - best.dual.value
        outside = best.dual.value + float(np.min(regret.cost[~free], initial=inf))
    return Contested(Scope(held_except(on, free)), int(free.sum()), outside)


def close_gap(best: Incumbent, regret: Regret, gap: float, nodes: int | None, local: bool = False) -> None:
    """Searches from the best schedule until `gap` is proven or the nodes are spent.

    The model lacks the rows that no schedule has broken yet, and undercuts quadratic costs, so the search
    is repeated as it learns both.
    """
    market = best.market
    for _ in range(_MOST_REFINEMENTS):
        if best.schedule is None or best.within(gap):
            return
        best.watch.check()
        cost, rows, allowance = best.cost, best.dual.rows, 0.99 * gap * market.size_of(best.cost)
        scope, _, outside = contested(best, regret, best.schedule.on, gap)
        best.cost_exactly(best.schedule)
        found = best.search_all(scope, Effort(allowance, nodes, local=local), outside)
        if found.on is not None:
            best.raise_bound(min(found.bound, outside))
        refined = best.cost_exactly(best.offer_commitment(found.on)) and market.is_curved
        if not refined and best.cost == cost and best.dual.rows is rows:
            return
