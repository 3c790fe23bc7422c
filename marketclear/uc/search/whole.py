"""The whole mixed-integer problem, for small cases and for `prove`."""

from math import inf

import numpy as np

from marketclear.highs.integer import Effort
from marketclear.participants.kind import FREE, Scope
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.regret import Regret, held_except

_MOST_REFINEMENTS = 30


def close_gap(best: Incumbent, regret: Regret, gap: float, nodes: int | None, local: bool = False) -> None:
    """Searches from the best schedule until `gap` is proven or the nodes are spent.

    A place whose regret alone takes the cost past the bound sought is fixed. The model lacks the rows that
    no schedule has broken yet, and undercuts quadratic costs, so the search is repeated as it learns both.
    """
    market = best.market
    for _ in range(_MOST_REFINEMENTS):
        if best.schedule is None or best.within(gap):
            return
        best.watch.check()
        cost, rows, allowance = best.cost, best.dual.rows, 0.99 * gap * market.size_of(best.cost)
        free, outside = market.bidders.required[market.design_of_member] == FREE, inf
        if regret.exact:
            free &= regret.of_leaving(best.schedule.on) <= cost - allowance - best.dual.value
            outside = best.dual.value + float(np.min(regret.cost[~free], initial=inf))
        best.cost_exactly(best.schedule)
        found = best.search_all(
            Scope(held_except(best.schedule.on, free)), Effort(allowance, nodes, local=local), outside
        )
        if found.on is not None:
            best.raise_bound(min(found.bound, outside))
        refined = best.cost_exactly(best.offer_commitment(found.on)) and market.is_curved
        if not refined and best.cost == cost and best.dual.rows is rows:
            return
