"""The whole mixed-integer problem, for small cases, for `prove`, and when nothing else finds a schedule."""

from math import inf

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.uc.compact.formulation import Scope
from marketclear.uc.compact.highs import Effort
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.neighbourhood import likely_outputs
from marketclear.uc.search.regret import Regret, held_except

_MOST_REFINEMENTS = 30
_FIRST_PLACES, _FIRST_NODES = 300, 100


def close_gap(best: Incumbent, regret: Regret, gap: float, nodes: int | None) -> None:
    """Searches from the best schedule until `gap` is proven or the nodes are spent.

    A place whose regret alone takes the cost past the bound sought is fixed. Tangents undercut quadratic
    costs, so the search is repeated with tangents at each new schedule until its bound is good enough.
    """
    for _ in range(_MOST_REFINEMENTS):
        if best.schedule is None or best.within(gap) or best.watch.expired():
            return
        cost, allowance = best.cost, 0.99 * gap * best.market.size_of(best.cost)
        free = regret.of_leaving(best.schedule.on) <= cost - allowance - best.dual_value
        outside = best.dual_value + float(np.min(regret.cost[~free], initial=inf))
        best.add_tangents(best.schedule)
        found = best.search(Scope(held_except(best.schedule.on, free)), Effort(allowance, nodes), outside)
        refined = best.add_tangents(best.offer_commitment(found.on))
        if found.on is not None:
            best.lower_bound = max(best.lower_bound, min(found.bound, outside, best.cost))
        if not refined and best.cost == cost:
            return


def find_any(best: Incumbent, regret: Regret, near: Flags | None) -> bool:
    """Frees ever more places until a schedule turns up. False if the whole problem is proven to have none."""
    market, on = best.market, regret.preferred if near is None else near
    cost = regret.of_leaving(on)
    ranked, places = np.sort(cost[np.isfinite(cost)]), _FIRST_PLACES
    while best.schedule is None and not best.watch.expired():
        if places >= len(ranked):
            found = best.search(Scope(market.fleet.required[market.fleet.design_of_unit]), Effort(inf))
            best.offer_commitment(found.on)
            return found.bound < inf
        free = cost <= ranked[places]
        scope = Scope(held_except(on, free), *likely_outputs(best, on, free, spread=0.2))
        best.offer_commitment(best.search(scope, Effort(5 * best.allowance, _FIRST_NODES)).on)
        places *= 3
    return True
