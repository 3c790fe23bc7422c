"""From the dual solution to the final schedule: dive, improve, and prove where that is asked or cheap."""

import numpy as np

from marketclear.uc.dual.ipcp import CuttingPlanes
from marketclear.uc.fleet import FREE
from marketclear.uc.search.dive import Dive
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.neighbourhood import Work, improve
from marketclear.uc.search.regret import regrets
from marketclear.uc.search.whole import close_gap, find_any

# How readily each dive rounds small units up. Large markets do best with the first, and need no second.
_GENEROSITIES = (1.0, 4.0)
# Open unit-periods up to which HiGHS gets the whole problem unasked: to the optimum, or to the gap sought.
_SMALL, _MEDIUM = 150, 500
_SMALL_NODES, _MEDIUM_NODES = 5000, 1000
_OPTIMAL = 1e-9
_PLACES_PER_PAIR, _MOST_PAIRS, _MOST_ITERATIONS = 400, 11, 65_000


def search_schedule(best: Incumbent, planes: CuttingPlanes, prove: bool) -> bool:
    """Leaves the outcome in `best`. False if the case is proven infeasible."""
    market = best.market
    dives = [Dive(planes, best.gap, best.watch, generosity) for generosity in _GENEROSITIES]
    for dive in dives:
        best.offer(dive.run(best.cost))
        if best.within(best.gap) or best.watch.expired():
            break
    places = int(np.sum(market.fleet.count @ (market.fleet.required == FREE)))
    if best.within(min(best.gap, _OPTIMAL) if places <= _SMALL else best.gap) or best.watch.expired():
        return True
    regret = regrets(market, best.prices)
    if not find_any(best, regret, dives[0].last_commitment):
        return False
    if places <= _SMALL:
        close_gap(best, regret, _OPTIMAL, _SMALL_NODES)
    else:
        improve(best, regret, _work(places, best.gap))
    if prove or _SMALL < places <= _MEDIUM:
        close_gap(best, regret, max(best.gap, _OPTIMAL), None if prove else _MEDIUM_NODES)
    return True


def _work(places: int, gap: float) -> Work:
    """The fixed amount of work: more for a larger case, and up to ten times more for a gap below 0.1%."""
    finer = np.clip((1e-3 / max(gap, _OPTIMAL)) ** 2, 1.0, 10.0)
    pairs = np.clip(places // _PLACES_PER_PAIR, 1, _MOST_PAIRS)
    return Work(round(pairs * finer), round(_MOST_ITERATIONS * finer))
