"""From the dual solution to the final schedule: dive, improve, and prove where that is asked or cheap."""

import numpy as np

from marketclear.uc.dual.ipcp import CuttingPlanes
from marketclear.uc.fleet import FREE
from marketclear.uc.search.dive import Dive
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.neighbourhood import improve
from marketclear.uc.search.regret import regrets
from marketclear.uc.search.whole import close_gap, find_any

_SMALL = 150  # open unit-periods up to which a case is solved to the optimum, whatever the gap sought
_SMALL_NODES = 5000
_OPTIMAL = 1e-9
_PLACES_PER_WAVE, _MOST_WAVES = 300, 11


def search_schedule(best: Incumbent, planes: CuttingPlanes, prove: bool) -> bool:
    """Leaves the outcome in `best`. False if the case is proven infeasible."""
    market = best.market
    best.offer(Dive(planes, best.gap, best.watch).run())
    places = int(np.sum(market.fleet.count @ (market.fleet.required == FREE)))
    if best.within(min(best.gap, _OPTIMAL) if places <= _SMALL else best.gap) or best.watch.expired():
        return True
    regret = regrets(market, best.prices)
    if not find_any(best, regret):
        return False
    if places <= _SMALL:
        close_gap(best, regret, _OPTIMAL, _SMALL_NODES)
    else:
        improve(best, regret, _waves(places, best.gap))
    if prove:
        close_gap(best, regret, max(best.gap, _OPTIMAL), None)
    return True


def _waves(places: int, gap: float) -> int:
    """The fixed amount of work: more for a larger case, and up to ten times more for a gap below 0.1%."""
    finer = np.clip((1e-3 / max(gap, _OPTIMAL)) ** 2, 1.0, 10.0)
    return round(np.clip(places // _PLACES_PER_WAVE, 1, _MOST_WAVES) * finer)
