"""The scope of a search within windows of periods."""

from itertools import pairwise
from math import inf

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.participants.kind import Scope
from marketclear.uc.search.dispatch import likely_range
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.regret import held_except

_MARGIN = 3  # hours on each side of a window in which outputs may still move
_LARGE = 200  # participants


def widened(periods: Flags, by: int) -> Flags:
    before = np.append(0, np.cumsum(periods))
    place = np.arange(len(periods))
    return before[np.minimum(place + by + 1, len(periods))] > before[np.maximum(place - by, 0)]


def spans(windows: Flags) -> list[slice]:
    edges = np.flatnonzero(np.diff(windows, prepend=False, append=False)).tolist()
    return [slice(first, end) for first, end in zip(edges[::2], edges[1::2], strict=True)]


def cheapest_places(cost: Floats, windows: Flags, places: int, tie: float) -> Flags:
    """So many in each window, and those that tie with them."""
    free = np.zeros(cost.shape, dtype=bool)
    for span in spans(windows):
        free[:, span] = cost[:, span] <= np.sort(cost[:, span], axis=None)[:places][-1] + tie
    return free & (cost < inf)


def scope_within(
    best: Incumbent, on: Flags, output: Floats, windows: Flags, free: Flags, spread: float
) -> Scope:
    """Only `free` places may switch, and far from the `windows` every `output` stays.

    In a large market, whoever keeps its commitment is also held to its outputs at nearby prices.
    """
    least, most = np.full(on.shape, -inf), np.full(on.shape, inf)
    if len(on) > _LARGE:
        held = ~free.any(axis=1)
        low, high = likely_range(best.market, on, best.dual.node_prices, spread)
        least[held], most[held] = np.minimum(low, output)[held], np.maximum(high, output)[held]
    far = ~widened(windows, _MARGIN * best.market.periods_per_hour)
    least[:, far] = most[:, far] = output[:, far]
    between = [later.start - earlier.stop for earlier, later in pairwise(spans(windows))]
    return Scope(held_except(on, free), least, most, min(between, default=None))
