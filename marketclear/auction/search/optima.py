"""The least-cost commitments of one auction."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from marketclear.auction.clock import Clock
from marketclear.auction.dual import Dual, solve_dual
from marketclear.auction.offers import Offers
from marketclear.auction.search.core import Core, Ranking, find_core
from marketclear.auction.search.incumbent import Incumbent, Ties
from marketclear.auction.search.tree import Tree
from marketclear.model.arrays import Flags
from marketclear.model.summation import stable_sum

_PREFERENCE_NODES = 5_000_000  # spent on finding the first-ranked of equal optima
_NODES_PER_KEPT = 2_000  # spent on finding the others


@dataclass(frozen=True, eq=False)
class Optima:
    """Commitments of equal cost, the preferred first. Swaps of identical bids are left out."""

    commitments: list[Flags]  # empty if none was found
    lower_bound: float  # $/h; infinite if there is proven to be none
    proven: bool  # that no commitment costs less
    ranked: bool = True  # whether the first is proven to be the preferred one
    complete: bool = True  # whether there is no other optimum
    core: Core | None = None  # holds the groups of identical bids


def find_optima(offers: Offers, demand: float, ranking: Ranking, clock: Clock, most: int) -> Optima:
    """Search for up to `most` optima. With `most` 0, ties are ignored and any one optimum will do."""
    offers = _within_demand(offers, demand)
    if not offers.spans(demand):
        return Optima([], inf, proven=True)
    if not offers.optional.any():
        return Optima([~offers.optional], solve_dual(offers, demand).value, proven=True)
    dual = solve_dual(offers, demand)
    cost, running = _round_dual(offers, demand, dual)
    if most == 0 and cost <= dual.value + dual.tolerance:
        return Optima([running], cost, proven=True, ranked=False, complete=False)
    core = find_core(offers, demand, dual.price, cost - dual.value + 2 * dual.tolerance, ranking)
    if not len(core.undecided):
        return Optima([running], cost, proven=True)

    dearest = np.maximum(offers.cost(offers.lower), offers.cost(offers.upper))
    ceiling = stable_sum(np.maximum(dearest, 0.0)) + 1.0 + dual.tolerance
    best = Incumbent(
        dual.tolerance, ceiling, Ties.PREFER if most else Ties.IGNORE, most or 1, _PREFERENCE_NODES
    )
    best.offer(np.array([cost]), np.array([core.key_of_ranks(running[core.undecided])], dtype=object))
    optima = _search(core, dual, best, clock)
    if most <= 1 or optima.complete or not optima.ranked or not best.keys:
        return optima

    # Ties were discarded on the way. With the optimal cost known, a second search can keep them.
    every = Incumbent(dual.tolerance, ceiling, Ties.KEEP, most, _NODES_PER_KEPT * most)
    every.cost, every.keys = best.cost, set(best.keys)
    found = _search(core, dual, every, clock)
    return replace(optima, commitments=found.commitments, complete=found.complete)


def _search(core: Core, dual: Dual, incumbent: Incumbent, clock: Clock) -> Optima:
    tree = Tree(core, dual, incumbent, clock)
    finished = tree.search()
    proven = finished or tree.lower_bound >= incumbent.cost - incumbent.tolerance
    return Optima(
        commitments=[core.running(key) for key in sorted(incumbent.keys, reverse=True)],
        lower_bound=incumbent.cost if proven else tree.lower_bound,
        proven=proven,
        ranked=finished and incumbent.ties is not Ties.IGNORE,
        complete=finished and incumbent.complete,
        core=core,
    )


def _within_demand(offers: Offers, demand: float) -> Offers:
    """Cut off the output that could never be sold. This tightens the bound and changes no schedule."""
    room = max(demand - offers.floor(), 0.0)
    usable = ~offers.optional | (offers.lower <= room + offers.tolerance(demand))
    most = np.where(offers.optional, np.maximum(room, offers.lower), offers.lower + room)
    upper = np.minimum(offers.upper, most) * usable
    # A fixed cost keeps what cannot sell anything from being committed, whatever the price.
    fixed = np.where(offers.optional & (upper == 0), np.maximum(offers.fixed, 1.0), offers.fixed)
    return offers._replace(lower=offers.lower * usable, upper=upper, fixed=fixed)


def _round_dual(offers: Offers, demand: float, dual: Dual) -> tuple[float, Flags]:
    """A first commitment and its cost: the bids that gain at the dual price, with or without the tied."""
    profit = offers.running_profit(dual.price)
    roundings = []
    for least_profit in (-dual.tolerance, dual.tolerance):
        running = ~offers.optional | ((profit > least_profit) & (offers.upper > 0))
        committed = offers.committed(running)
        cost = (
            stable_sum(committed.cost(committed.dispatch(demand).power)) if committed.spans(demand) else inf
        )
        roundings.append((cost, running))
    return min(roundings, key=lambda rounding: rounding[0])
