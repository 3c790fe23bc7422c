"""Better schedules near the best one, from HiGHS on windows of periods.

Searches go in pairs, on two cores where there are two. The pairs do not depend on the cores, so neither
does the result. Over a long horizon a search has many windows, far enough apart not to meet.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from math import ceil
from typing import NamedTuple

import numpy as np

from marketclear.highs.integer import Effort
from marketclear.model.arrays import Flags
from marketclear.uc.search.dispatch import Schedule
from marketclear.uc.search.incumbent import Found, Incumbent
from marketclear.uc.search.regret import Regret
from marketclear.uc.search.windows import cheapest_places, scope_within, spans

# Each sweep of the horizon: the hours in a window, and the participant-hours that are free in it.
_SWEEPS = ((12, 150), (22, 250), (28, 400))
_MOST_PAIRS = 3  # in a sweep
_NODES = 400  # with hourly periods


class Work(NamedTuple):
    pairs: int  # more follow as long as each gains more than the gap sought
    iterations: int  # of the simplex method, counting the slowest window of each pair


def improve(best: Incumbent, regret: Regret, work: Work) -> None:
    """Searches in pairs until the work is done, or all of them in turn have gained nothing."""
    market, hour = best.market, best.market.periods_per_hour
    pairs = [
        (pair, places * hour)
        for hours, places in _SWEEPS
        for pair in _window_pairs(market.periods, hours * hour)
    ]
    idle = iterations = 0
    with ThreadPoolExecutor(1) as second_core:
        for number, (pair, places) in enumerate(cycle(pairs), start=1):
            schedule = best.schedule
            if schedule is None or idle == len(pairs) or best.within(best.gap):
                return
            best.watch.check()
            answers = _search_pair(best, schedule, regret, pair, places, second_core)
            found = [answer.on for answer in answers if answer.on is not None]
            for on in (*found, _merged(best, schedule.on, found)):
                best.offer_commitment(on)
            idle = idle + 1 if schedule.cost - best.cost < 0.01 * best.allowance else 0
            iterations += max(answer.iterations for answer in answers)
            on_a_roll = schedule.cost - best.cost > best.allowance
            if iterations >= work.iterations or (number >= work.pairs and not on_a_roll):
                return


def _window_pairs(periods: int, length: int) -> list[list[Flags]]:
    """Overlapping windows over the horizon, each paired with one far from it."""
    if periods <= length:
        return [[np.ones(periods, dtype=bool)]]
    count = 2 * ceil(periods / (2 * length) * (1.25 if periods > 2 * length else 1.0))
    searches = np.zeros((min(count, 2 * _MOST_PAIRS), periods), dtype=bool)
    for index, first in enumerate(np.linspace(0, periods - length, count).round().astype(int)):
        searches[index % len(searches), first : first + length] = True
    return [list(searches[index :: len(searches) // 2]) for index in range(len(searches) // 2)]


def _search_pair(
    best: Incumbent,
    schedule: Schedule,
    regret: Regret,
    pair: list[Flags],
    places: int,
    core: ThreadPoolExecutor,
) -> list[Found]:
    """Frees the places in each window whose regret is lowest."""
    effort = Effort(
        0.1 * best.allowance,
        _NODES // best.market.periods_per_hour,
        best.lower_bound + 0.9 * best.allowance,
        local=True,
    )
    cost, searches = regret.of_leaving(schedule.on), []
    # Choices that move no MW by themselves would crowd out the others, and the dispatch reconsiders them.
    cost[best.market.capacity[best.market.design_of_member] == 0.0] = np.inf
    for windows in pair:
        free = cheapest_places(cost, windows, places, 1e-7 * abs(best.cost))
        free &= cost <= best.cost - best.dual.value
        scope = scope_within(best, schedule.on, schedule.quantity[:, 0], windows, free, spread=0.05)
        searches.append((schedule.on, schedule.taken, scope, effort, len(spans(windows))))
    if best.market.setting.threads == 1:
        return [best.search_near(*search) for search in searches]
    others = [core.submit(best.search_near, *search) for search in searches[1:]]
    return [best.search_near(*searches[0]), *(best.watch.wait_for(other) for other in others)]


def _merged(best: Incumbent, on: Flags, found: list[Flags]) -> Flags | None:
    """The changes of both searches at once, if there are two and everyone can follow them."""
    changes = [other != on for other in found if (other != on).any()]
    if len(changes) < 2:
        return None
    merged = on ^ np.logical_or.reduce(changes)
    profits = best.market.respond(best.market.committed(merged), best.dual.node_prices).profit
    return merged if np.isfinite(profits).all() else None
