"""From the dual solution to the final schedule: dive, branch, and leave to HiGHS what is still unproven."""

from collections.abc import Callable
from functools import cache

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.participants.kind import FREE
from marketclear.uc.dual.exact import Dual
from marketclear.uc.search.branching import branch
from marketclear.uc.search.dispatch import dispatch
from marketclear.uc.search.dive import Dive
from marketclear.uc.search.doubts import rounded
from marketclear.uc.search.incumbent import Incumbent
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
# Open places of designs up to which one tree can hold all schedules, and what an offer's period counts as.
_PROVABLE, _OFFER = 10_000, 0.1
_LUMPY = 8.0  # times the gap sought. Where rounding costs more, a dive would not reach the gap either
_BLUR = 1e-3  # of a participant, which is not rounded up
# Of each dive in a linear programme: the places that are free beyond those in doubt, and the change of
# prices that the others may follow. The first is far quicker, and mostly enough.
_SCOPES = ((300, 0.03), (2200, 0.1))
_OPTIMAL = 1e-9
_MOST_EFFORT = 10.0


def first_schedule(best: Incumbent, dual: Dual) -> bool:
    """The dual's mix rounded, however rough it still is, and mended. False if the case is infeasible."""
    regret = cache(lambda: regrets(best.market, best.dual.node_prices, best.watch))
    return repair(best, regret, _rounded(best, dual))


def search_schedule(best: Incumbent, dual: Dual, prove: bool) -> bool:
    """Leaves the outcome in `best`. False if the case is proven infeasible."""
    market = best.market
    regret = cache(lambda: regrets(market, best.dual.node_prices, best.watch))
    places = int(np.sum((market.bidders.size * (market.capacity > 0.0)) @ (market.bidders.required == FREE)))
    size = np.sum(market.bidders.required == FREE) + _OFFER * market.offers.price.size
    provable = places > _SMALL and bool(size <= _PROVABLE)
    near = _dive(best, dual, regret, provable)
    if best.within(min(best.gap, _OPTIMAL) if places <= _SMALL else best.gap):
        return True
    if best.schedule is None and not repair(best, regret, near):
        return False
    if places <= _SMALL:
        close_gap(best, regret(), _OPTIMAL, _SMALL_NODES)
    elif best.schedule and not best.within(best.gap):
        finer = min(max(1e-3 / max(best.gap, _OPTIMAL), 1.0) ** 2, _MOST_EFFORT)
        branch(best, regret(), _MOST_EFFORT if prove else finer, provable)
    if _SMALL < places <= _MEDIUM:
        close_gap(best, regret(), max(best.gap, _OPTIMAL), _MEDIUM_NODES, local=True)
    if prove:
        close_gap(best, regret(), max(best.gap, _OPTIMAL), None)
    return True


def _dive(best: Incumbent, dual: Dual, regret: Callable[[], Regret], provable: bool) -> Flags:
    """By the cutting planes where they are quick, and otherwise or if that fails in a linear programme.

    Returns a commitment to mend if there is still no schedule.
    """
    near = _rounded(best, dual)
    rounding = cache(lambda: dispatch(best.market, near, best.dual, best.watch))
    schedule = rounding() if provable and dual.planes_are_quick else None
    if schedule and schedule.cost - best.lower_bound > _LUMPY * best.room:
        best.offer(schedule)
        return near
    generosities = _GENEROSITIES[:1] if provable else _GENEROSITIES
    for generosity in generosities if dual.planes_are_quick else ():
        Dive(PlanesNode(dual.planes, best.watch), best, generosity).run()
        if best.schedule is None or best.within(best.gap):
            break
    has_dived = best.schedule is not None
    best.offer(schedule if has_dived else rounding())
    if has_dived or best.within(best.gap) or not dual.finish or dual.finish.upper_bound == np.inf:
        return near
    assert dual.finish.mix is not None
    on, rounded_cost = best.schedule.on if best.schedule else near, best.cost
    for places, spread in _SCOPES:
        if root := relaxed_root(best, dual.finish.mix, on, regret(), places, spread):
            dive = Dive(root, best, _GENEROSITIES[0])
            dive.run(rounded_cost)
            near = near if dive.last_commitment is None else dive.last_commitment
        if best.within(best.gap) or (root and (root.is_spent or (root.is_dear and best.cost < rounded_cost))):
            break
    return near


def _rounded(best: Incumbent, dual: Dual) -> Flags:
    return rounded(best.market, best.market.bidders, dual.running, best.dual.node_prices, _BLUR)[0]
