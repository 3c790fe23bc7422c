"""From the dual solution to the final schedule: dive, improve, and prove where that is asked or cheap."""

from functools import cache

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.participants.kind import FREE
from marketclear.uc.dual.exact import Dual
from marketclear.uc.search.dispatch import dispatch
from marketclear.uc.search.dive import Dive
from marketclear.uc.search.doubts import rounded
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.neighbourhood import Work, improve
from marketclear.uc.search.nodes import FinishNode, PlanesNode
from marketclear.uc.search.regret import regrets
from marketclear.uc.search.repair import repair
from marketclear.uc.search.whole import close_gap

# How readily each dive rounds small units up. Large markets do best with the first, and need no second.
_GENEROSITIES = (1.0, 4.0)
# Open places up to which HiGHS gets the whole problem unasked: to the optimum, or to the gap sought.
_SMALL, _MEDIUM = 150, 500
_SMALL_NODES, _MEDIUM_NODES = 5000, 1000
_BLUR = 1e-3  # of a participant, which is not rounded up
_OPTIMAL = 1e-9
_PLACES_PER_PAIR, _MOST_PAIRS, _MOST_ITERATIONS = 400, 11, 65_000


def first_schedule(best: Incumbent, dual: Dual) -> bool:
    """The dual's mix rounded, however rough it still is, and mended. False if the case is infeasible."""
    regret = cache(lambda: regrets(best.market, best.dual.node_prices, best.watch))
    return repair(best, regret, _rounded(best, dual))


def search_schedule(best: Incumbent, dual: Dual, prove: bool) -> bool:
    """Leaves the outcome in `best`. False if the case is proven infeasible."""
    market = best.market
    near = _dive(best, dual)
    places = int(np.sum((market.bidders.size * (market.capacity > 0.0)) @ (market.bidders.required == FREE)))
    if best.within(min(best.gap, _OPTIMAL) if places <= _SMALL else best.gap):
        return True
    regret = regrets(market, best.dual.node_prices, best.watch)
    if best.schedule is None and near is not None and not repair(best, lambda: regret, near):
        return False
    if places <= _SMALL:
        close_gap(best, regret, _OPTIMAL, _SMALL_NODES)
    else:
        rows_per_period = len(best.dual.rows) / market.periods
        improve(
            best, regret, _work(places, best.gap, market.periods_per_hour * max(rows_per_period / 2.0, 1.0))
        )
    if prove or _SMALL < places <= _MEDIUM:
        close_gap(best, regret, max(best.gap, _OPTIMAL), None if prove else _MEDIUM_NODES)
    return True


def _dive(best: Incumbent, dual: Dual) -> Flags | None:
    """By the cutting planes where they are quick, and otherwise or if that fails by the finish.

    Returns a commitment to mend if there is still no schedule.
    """
    for generosity in _GENEROSITIES if dual.planes_are_quick else ():
        Dive(PlanesNode(dual.planes, best.watch), best, generosity).run()
        if best.schedule is None or best.within(best.gap):
            break
    if best.schedule is not None:
        return None
    near = _rounded(best, dual)
    best.offer(dispatch(best.market, near, best.dual, best.watch))
    if best.within(best.gap) or not dual.finish or dual.finish.upper_bound == np.inf:
        return near
    dive = Dive(FinishNode(dual.finish, best.watch), best, _GENEROSITIES[0])
    dive.run()
    return near if dive.last_commitment is None else dive.last_commitment


def _rounded(best: Incumbent, dual: Dual) -> Flags:
    return rounded(best.market, best.market.bidders, dual.running, best.dual.node_prices, _BLUR)[0]


def _work(places: int, gap: float, dearness: float) -> Work:
    """The fixed amount of work: more for a larger case, and up to ten times more for a gap below 0.1%.

    `dearness` is what an iteration costs beside one on hourly periods and one bus.
    """
    finer = np.clip((1e-3 / max(gap, _OPTIMAL)) ** 2, 1.0, 10.0)
    pairs = np.clip(places // _PLACES_PER_PAIR, 1, _MOST_PAIRS)
    return Work(round(pairs * finer), round(_MOST_ITERATIONS * finer / dearness))
