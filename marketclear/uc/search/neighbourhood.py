"""Better schedules near the best one, from small trees: a few places are free, within windows of periods.

Over a long horizon a search has many windows, far enough apart not to meet, and each has its own tree.
"""

from math import ceil, inf
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.uc.groups import Groups
from marketclear.uc.market import Market
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.regret import Regret
from marketclear.uc.search.relaxation import Problem, Relaxation
from marketclear.uc.search.tree import Tree
from marketclear.uc.search.windows import cheapest_places, scope_within, spans

# Each sweep of the horizon: the hours in a window, and the participant-hours that are free in it.
_SWEEPS = ((5, 60), (12, 150), (22, 250), (28, 400))
_MOST_SEARCHES = 6  # in a sweep
TREE_WORK = 6e7
_REACH = 0.6
_CLOSE = 0.2  # of the gap sought: a gain that a tree need not rule out


class Neighbourhood(NamedTuple):
    windows: Flags
    places: int  # that are free in each


def sweeps(market: Market) -> list[Neighbourhood]:
    hour = market.periods_per_hour
    return [
        Neighbourhood(windows, places * hour)
        for hours, places in _SWEEPS
        for windows in _windows(market.periods, hours * hour)
    ]


def search_near(best: Incumbent, regret: Regret, near: Neighbourhood, in_doubt: Flags) -> int:
    """Frees the places `in_doubt`, and those of lowest regret. Returns the work of its hardest window."""
    market, schedule = best.market, best.schedule
    assert schedule is not None
    on, cost = schedule.on, regret.of_leaving(schedule.on)
    # Choices that move no MW by themselves would crowd out the others, and the dispatch reconsiders them.
    cost[market.capacity[market.design_of_member] == 0.0] = inf
    free = cheapest_places(cost, near.windows, near.places, 1e-7 * abs(best.cost)) | (in_doubt & near.windows)
    free &= cost <= best.cost - best.dual.value
    free = np.logical_or.reduceat(free, np.cumsum(market.bidders.size) - market.bidders.size)[
        market.design_of_member
    ]
    scope = scope_within(best, on, schedule.quantity[:, 0], near.windows, free, spread=0.05)
    groups, count = Groups.within(scope, market.design_of_member), len(spans(near.windows))
    programme = best.programme_near(scope, schedule.taken, groups)
    problem = Problem.of(programme, market)
    values, work = programme.values_for(groups.reduce(np.add, on) / groups.size[:, None]), 0
    for part in problem.parts() if count > 1 else [problem]:
        tree = Tree(Relaxation(part, market, best.dual, best.watch, TREE_WORK), best.room / count)
        found = _best_of(tree, tree.cost_of(values[part.model.columns]), best.room / count)
        if found is not None:
            values[part.model.columns] = found
        work = max(work, tree.work)
    best.offer_counts(groups, programme.read(np.nan_to_num(values)).running)
    return work


def _best_of(tree: Tree, cost: float, gap: float) -> Floats | None:
    """Its values, if it costs less."""
    values = None
    while point := tree.grow(cost, cost - _CLOSE * gap, reach=_REACH):
        cost, values = point.bound, point.values
    return values


def _windows(periods: int, length: int) -> Flags:
    """By [search, period]. They overlap, and cover the horizon."""
    count = 1 if periods <= length else ceil(1.25 * periods / length)
    searches = np.zeros((min(count, _MOST_SEARCHES), periods), dtype=bool)
    for index, first in enumerate(np.linspace(0, max(periods - length, 0), count).round().astype(int)):
        searches[index % len(searches), first : first + length] = True
    return searches
