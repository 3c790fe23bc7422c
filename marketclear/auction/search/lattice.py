"""A bound from the common divisor of the bids' sizes.

If every undecided bid offers a multiple of some step, so does every commitment. The dual commits a
capacity between two multiples, and the better of its two roundings is a bound. It settles at once
such inputs as even sizes with an odd demand, for which a search would have to try every total.
"""

from collections.abc import Callable

import numpy as np

from marketclear.auction.dual import Dual, solve_dual
from marketclear.auction.search.core import Core
from marketclear.dispatch.tolerance import dust
from marketclear.model.arrays import Floats

_MOST_DECIMALS = 4
_DOUBLINGS = 50
_SECTIONS = 64
_GOLDEN_SECTION = (3 - 5**0.5) / 2


def lattice_bound(core: Core, dual: Dual, cutoff: float) -> float:
    step = _common_divisor(core.groups.upper)
    if step is None:
        return dual.value
    groups = core.groups.times(core.size)

    def bound_beyond(capacity: float, side: int) -> float:
        """With the committed capacity at most (side 1) or at least (side -1) this much."""

        def relaxed(multiplier: float) -> float:
            charged = groups._replace(fixed=groups.fixed + side * multiplier * groups.upper)
            return solve_dual(core.background.join(charged), core.demand).value - side * multiplier * capacity

        return _maximise(relaxed, cutoff, least_slope=4 * core.tolerance)

    below = _dual_capacity(core, dual) // step * step
    return min(bound_beyond(below, 1), bound_beyond(below + step, -1))


def _common_divisor(sizes: Floats) -> float | None:
    for decimals in range(_MOST_DECIMALS + 1):
        scaled = sizes * 10**decimals
        if scaled.max() < 2**53 and (np.abs(scaled - scaled.round()) <= 1e-15 * scaled).all():
            return float(np.gcd.reduce(scaled.round().astype(np.int64))) / 10**decimals
    return None


def _dual_capacity(core: Core, dual: Dual) -> float:
    """The capacity of the bids that gain at the dual price, and of the needed part of the indifferent."""
    groups = core.groups.times(core.size)
    profit, output = groups.running_profit(dual.price), groups.output_at(dual.price + dust(dual.price))
    gains, tied = profit > dual.tolerance, np.abs(profit) <= dual.tolerance
    missing = core.demand - core.background.output_at(dual.price).sum() - output[gains].sum()
    part = np.clip(missing / output[tied].sum(), 0.0, 1.0) if output[tied].any() else 0.0
    return float(groups.upper[gains].sum() + part * groups.upper[tied].sum())


def _maximise(concave: Callable[[float], float], cutoff: float, least_slope: float) -> float:
    """The maximum over non-negative arguments, by golden section; or any value above the cutoff."""
    low, best, high = 0.0, 0.0, 1.0
    value = concave(best)
    for _ in range(_DOUBLINGS):
        further = concave(high)
        if value > cutoff or further - value <= least_slope * (high - best):
            break
        low, best, high, value = best, high, 2 * high, further
    for _ in range(_SECTIONS if value <= cutoff else 0):
        far_end = high if high - best > best - low else low
        trial = best + _GOLDEN_SECTION * (far_end - best)
        if (found := concave(trial)) > value:
            best, trial, value = trial, best, found
        low, high = (trial, high) if trial < best else (low, trial)
    return value
