"""Better schedules near the best one, from HiGHS on a window of periods at a time.

Windows go in pairs, on two cores where there are two. The pairs do not depend on the cores, so neither
does the result.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, repeat
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.uc.compact.formulation import Scope
from marketclear.uc.compact.highs import Effort
from marketclear.uc.search.dispatch import Schedule, output_range
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.regret import Regret, held_except

# Each sweep of the horizon: the periods in a window, and the unit-periods that are free in it.
_SWEEPS = ((12, 150), (22, 250), (28, 400))
_MARGIN = 3  # periods on each side of a window in which outputs may still move
_NODES = 400
_LARGE = 200  # units


class Work(NamedTuple):
    pairs: int  # more follow as long as each gains more than the gap sought
    iterations: int  # of the simplex method, counting the slower window of each pair


def improve(best: Incumbent, regret: Regret, work: Work) -> None:
    """Searches pairs of windows until the work is done, or all of them in turn have gained nothing."""
    pairs = [
        (pair, places) for length, places in _SWEEPS for pair in _window_pairs(best.market.periods, length)
    ]
    idle = iterations = 0
    with ThreadPoolExecutor(1) as second_core:
        for number, (pair, places) in enumerate(cycle(pairs), start=1):
            schedule = best.schedule
            if schedule is None or idle == len(pairs) or best.within(best.gap) or best.watch.expired():
                return
            effort = Effort(0.1 * best.allowance, _NODES, best.lower_bound + 0.9 * best.allowance, local=True)
            first, *rest = (_neighbourhood(best, schedule, regret, window, places) for window in pair)
            in_turn = second_core.map if best.market.threads > 1 else map
            others = in_turn(best.search, rest, repeat(effort))
            answers = [best.search(first, effort), *others]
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
    period = np.arange(periods)
    if periods <= length:
        return [[period >= 0]]
    pairs = ceil(periods / (2 * length) * (1.25 if periods > 2 * length else 1.0))
    firsts = np.linspace(0, periods - length, 2 * pairs).round()
    windows = [(period >= first) & (period < first + length) for first in firsts]
    return [windows[index::pairs] for index in range(pairs)]


def _neighbourhood(best: Incumbent, schedule: Schedule, regret: Regret, window: Flags, places: int) -> Scope:
    """Frees the places in the window whose regret is lowest."""
    on = schedule.on
    cost = np.where(window, regret.of_leaving(on), inf)
    free = cost <= np.sort(cost, axis=None)[:places][-1] + 1e-7 * abs(best.cost)
    free &= cost <= best.cost - best.dual_value

    least, most = likely_outputs(best, on, free, spread=0.05)
    least, most = np.minimum(least, schedule.output), np.maximum(most, schedule.output)
    far = np.convolve(window, np.ones(2 * _MARGIN + 1))[_MARGIN:-_MARGIN] == 0
    least[:, far] = most[:, far] = schedule.output[:, far]
    return Scope(held_except(on, free), least, most)


def likely_outputs(best: Incumbent, on: Flags, free: Flags, spread: float) -> tuple[Floats, Floats]:
    """In a large market, a unit that keeps its commitment is held to its outputs at nearby prices."""
    if len(on) <= _LARGE:
        return np.zeros(on.shape), np.full(on.shape, inf)
    held = ~free.any(axis=1, keepdims=True)
    low, high = output_range(best.market, on, best.prices, spread)
    return np.where(held, low, 0.0), np.where(held, high, inf)


def _merged(best: Incumbent, on: Flags, found: list[Flags]) -> Flags | None:
    """The changes of both searches at once, if there are two and every unit can follow them."""
    changes = [other != on for other in found if (other != on).any()]
    if len(changes) < 2:
        return None
    merged = on ^ np.logical_or.reduce(changes)
    profits = best.market.respond(best.market.committed(merged), best.prices).profit
    return merged if np.isfinite(profits).all() else None
