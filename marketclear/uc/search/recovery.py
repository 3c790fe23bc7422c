"""From the dual solution to the final schedule: dive, improve, and prove where that is asked or cheap."""

from collections.abc import Callable
from functools import cache
from itertools import cycle

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.participants.kind import FREE
from marketclear.uc.dual.exact import Dual
from marketclear.uc.search.dispatch import dispatch
from marketclear.uc.search.dive import Dive
from marketclear.uc.search.doubts import rounded
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.neighbourhood import Neighbourhood, search_near, sweeps
from marketclear.uc.search.proof import Proof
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
_LUMPY, _WORK, _SLICE = 5000, 8e8, 3e7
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
    places = int(np.sum((market.bidders.size * (market.capacity > 0.0)) @ (market.bidders.required == FREE)))
    proves = _SMALL < places <= _LUMPY
    near = _dive(best, dual, regret, best.dual.value + GU * best.allowance if proves else np.inf)
    if best.within(min(best.gap, _OPTIMAL) if places <= _SMALL else best.gap):
        return True
    if proves:
        _branch(best, regret(), best.schedule.on if best.schedule else near, True)
    if best.schedule is None and near is not None and not repair(best, regret, near):
        return False
    if places <= _SMALL:
        close_gap(best, regret(), _OPTIMAL, _SMALL_NODES)
    elif not proves:
        _branch(best, regret(), best.schedule.on, PR)
    if _SMALL < places <= _MEDIUM:
        close_gap(best, regret(), max(best.gap, _OPTIMAL), _MEDIUM_NODES, local=True)
    if prove:
        close_gap(best, regret(), max(best.gap, _OPTIMAL), None)
    return True


def _dive(best: Incumbent, dual: Dual, regret: Callable[[], Regret], cutoff: float) -> Flags | None:
    """By the cutting planes where they are quick, and otherwise or if that fails in a linear programme.

    Returns a commitment to mend if there is still no schedule.
    """
    for generosity in _GENEROSITIES if dual.planes_are_quick else ():
        (dive := Dive(PlanesNode(dual.planes, best.watch), best, generosity, cutoff)).run()
        if best.schedule is None or best.within(best.gap) or cutoff < np.inf:
            break
    if best.schedule is not None:
        return None
    near = _rounded(best, dual)
    best.offer(dispatch(best.market, near, best.dual, best.watch))
    if best.within(best.gap) or cutoff < np.inf or not dual.finish or dual.finish.upper_bound == np.inf:
        return near
    assert dual.finish.mix is not None
    on, rounded_cost = best.schedule.on if best.schedule else near, best.cost
    for places, spread in _SCOPES:
        if root := relaxed_root(best, dual.finish.mix, on, regret(), places, spread):
            dive = Dive(root, best, _GENEROSITIES[0], cutoff)
            dive.run(rounded_cost)
            near = near if dive.last_commitment is None else dive.last_commitment
        if best.within(best.gap) or (root and root.is_dear and best.cost < rounded_cost):
            break
    return near


def _rounded(best: Incumbent, dual: Dual) -> Flags:
    return rounded(best.market, best.market.bidders, dual.running, best.dual.node_prices, _BLUR)[0]


def _branch(best, regret, on, proves):
    market, work = best.market, _WORK
    proof = Proof(best, regret, work) if proves else None
    whole = Neighbourhood(np.ones(market.periods, dtype=bool), 1)
    nears = [whole] * proves + sweeps(market)
    idle, owed = 0, _SLICE
    for near in cycle(nears):
        cost, done = best.cost, 0
        if proof and owed > 0:
            done = proof.advance(owed)
            owed -= done
        if best.within(best.gap):
            return
        if idle < len(nears) or best.cost < cost:
            on = best.schedule.on if best.schedule else on
            spent = search_near(best, on, regret, near if best.schedule else whole, proof.in_doubt(on) if proof else on & False)
            done += spent
            owed += spent * min(1.0, (SH * best.allowance / max(best.cost - best.lower_bound,1e-9)) ** 2)
        else:
            owed = _SLICE
        idle = 0 if best.cost < cost else idle + 1
        work -= done
        if best.within(best.gap) or not done or work <= 0:
            return
SH=2.0;GU=1.5;PR=False
