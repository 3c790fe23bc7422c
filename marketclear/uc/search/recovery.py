"""From the dual solution to the final schedule: dive, improve, and prove where that is asked or cheap."""

from collections.abc import Callable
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
from marketclear.uc.search.nodes import PlanesNode
from marketclear.uc.search.regret import Regret, regrets
from marketclear.uc.search.relaxed_node import relaxed_root
from marketclear.uc.search.repair import repair
from marketclear.uc.search.whole import close_gap

# How readily each dive rounds small units up. Large markets do best with the first, and need no second.
_GENEROSITIES = (1.0, 4.0)
# Open places up to which HiGHS gets the whole problem unasked: to the optimum, or to the gap sought.
_SMALL, _MEDIUM = 150, 1000
_SMALL_NODES, _MEDIUM_NODES = 5000, 1000
_BLUR = 1e-3  # of a participant, which is not rounded up
# Of each dive in a linear programme: the places that are free beyond those in doubt, and the change of
# prices that the others may follow. The first is far quicker, and mostly enough.
_SCOPES = ((300, 0.03), (2200, 0.1))
_OPTIMAL = 1e-9
_PLACES_PER_PAIR, _MOST_PAIRS, _MOST_ITERATIONS = 400, 11, 65_000
_MOST_ROWS_PER_PERIOD = 25


def first_schedule(best: Incumbent, dual: Dual) -> bool:
    """The dual's mix rounded, however rough it still is, and mended. False if the case is infeasible."""
    regret = cache(lambda: regrets(best.market, best.dual.node_prices, best.watch))
    return repair(best, regret, _rounded(best, dual))


def search_schedule(best: Incumbent, dual: Dual, prove: bool) -> bool:
    """Leaves the outcome in `best`. False if the case is proven infeasible."""
    market = best.market
    regret = cache(lambda: regrets(market, best.dual.node_prices, best.watch))
    near = _dive(best, dual, regret)
    places = int(np.sum((market.bidders.size * (market.capacity > 0.0)) @ (market.bidders.required == FREE)))
    if best.within(min(best.gap, _OPTIMAL) if places <= _SMALL else best.gap):
        return True
    if best.schedule is None and near is not None and not repair(best, regret, near):
        return False
    if places <= _SMALL:
        close_gap(best, regret(), _OPTIMAL, _SMALL_NODES)
    elif work := _work(places, best.gap, market.periods_per_hour, len(best.dual.rows) / market.periods):
        improve(best, regret(), work)
    if _SMALL < places <= _MEDIUM:
        close_gap(best, regret(), max(best.gap, _OPTIMAL), _MEDIUM_NODES, local=True)
    if prove:
        close_gap(best, regret(), max(best.gap, _OPTIMAL), None)
    return True


def _dive(best: Incumbent, dual: Dual, regret: Callable[[], Regret]) -> Flags | None:
    """By the cutting planes where they are quick, and otherwise or if that fails in a linear programme.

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
    assert dual.finish.mix is not None
    on, rounded_cost = best.schedule.on if best.schedule else near, best.cost
    for places, spread in _SCOPES:
        if root := relaxed_root(best, dual.finish.mix, on, regret(), places, spread):
            dive = Dive(root, best, _GENEROSITIES[0])
            dive.run(rounded_cost)
            near = near if dive.last_commitment is None else dive.last_commitment
        if best.within(best.gap) or (root and root.is_dear and best.cost < rounded_cost):
            break
    return near


def _rounded(best: Incumbent, dual: Dual) -> Flags:
    return rounded(best.market, best.market.bidders, dual.running, best.dual.node_prices, _BLUR)[0]


def _work(places: int, gap: float, periods_per_hour: int, rows_per_period: float) -> Work | None:
    """The fixed amount of work: more for a larger case, and up to ten times more for a gap below 0.1%.

    An iteration is dearer with shorter periods and more rows. With very many, one window would take it all.
    """
    finer = np.clip((1e-3 / max(gap, _OPTIMAL)) ** 2, 1.0, 10.0)
    if rows_per_period > _MOST_ROWS_PER_PERIOD * finer:
        return None
    pairs = np.clip(places // _PLACES_PER_PAIR, 1, _MOST_PAIRS)
    dearness = periods_per_hour * max(rows_per_period / 2.0, 1.0)
    return Work(round(pairs * finer), round(_MOST_ITERATIONS * finer / dearness))
