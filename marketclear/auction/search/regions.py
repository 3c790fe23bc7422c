"""Branching on how many bids of a similar size run.

Among nearly identical bids, switching one off only moves the fraction to its neighbour, and the
bound hardly rises. Limits on their number do raise it. A *region* is a set of such limits, one pair
for each *family* of bids. Its bound is the dual with the limits kept, and the multipliers of the
limits turn into penalties on the fixed costs, with which the plain dual gives that same bound.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from marketclear.auction.search.core import Core
from marketclear.model.arrays import Floats, Integers

_BISECTIONS = 48
_DOUBLINGS = 60


@dataclass(frozen=True, eq=False)
class Region:
    """Within it, cost + penalty . counts + offset is at most the cost."""

    bound: float
    penalty: Floats  # $/h for each running bid, by group
    offset: float
    fewest: Integers  # by family
    most: Integers
    fractional: tuple[int, int] | None = None  # a family, and its count rounded down


class _Response(NamedTuple):
    surplus: float  # MW supplied beyond demand
    value: float  # of the dual
    running: Integers  # bids, by family


class Families:
    """The groups of a core, split at the widest gaps in size until none spans more than `ratio`."""

    def __init__(self, core: Core, ratio: float, price: float) -> None:
        self._core, self._price = core, price
        self._family = _split_by_size(core.groups.upper, ratio)
        self._size = self._by_family(core.size)
        self._ahead = np.cumsum(self._size) - self._size

    def whole(self, cutoff: float) -> Region:
        return self._region(np.zeros_like(self._size), self._size, cutoff)

    def split(self, region: Region, cutoff: float) -> list[Region]:
        assert region.fractional is not None
        family, count = region.fractional
        most, fewest = region.most.copy(), region.fewest.copy()
        most[family], fewest[family] = count, count + 1
        return [self._region(region.fewest, most, cutoff), self._region(fewest, region.most, cutoff)]

    def _region(self, fewest: Integers, most: Integers, cutoff: float) -> Region:
        def respond(price: float) -> _Response:
            return self._respond(price, fewest, most)

        tolerance, low, high = self._core.tolerance, self._price, self._price
        for doubling in range(_DOUBLINGS):
            below, above = respond(low), respond(high)
            if max(below.value, above.value) > cutoff:
                return Region(np.inf, np.zeros(len(self._family)), 0.0, fewest, most)
            if below.surplus <= tolerance and above.surplus >= -tolerance:
                break
            step = (1 + abs(self._price)) * 2.0 ** (doubling - 4)
            low, high = (low - step, low) if below.surplus > tolerance else (high, high + step)
        for _ in range(_BISECTIONS):
            middle = respond(price := (low + high) / 2)
            if middle.surplus >= -tolerance:
                high, above = price, middle
            else:
                low, below = price, middle
        threshold = self._thresholds(high, above.running, fewest, most, cutoff - above.value)
        offset = -float(threshold @ above.running)
        return Region(
            above.value, threshold[self._family], offset, fewest, most, _fraction(below, above, tolerance)
        )

    def _respond(self, price: float, fewest: Integers, most: Integers) -> _Response:
        """The most profitable bids of each family run, as many as gain by it within the limits."""
        core = self._core
        profit = core.groups.running_profit(price)
        count = np.clip(self._by_family(core.size * (profit > 0)), fewest, most)
        order = np.lexsort((-profit, self._family))
        size = core.size[order]
        running = np.clip((count + self._ahead)[self._family[order]] - (np.cumsum(size) - size), 0, size)
        output, certain = core.groups.output_at(price), core.background.output_at(price)
        surplus = running @ output[order] + certain.sum() - core.demand
        cost = running @ core.groups.cost(output)[order] + core.background.cost(certain).sum()
        return _Response(surplus, cost - price * surplus, count)

    def _thresholds(
        self, price: float, count: Integers, fewest: Integers, most: Integers, gap: float
    ) -> Floats:
        """By family, a profit between that of the last bid to run and the first to stay off."""
        profit = self._core.groups.running_profit(price)
        order = np.lexsort((-profit, self._family))
        ranked = np.repeat(profit[order], self._core.size[order])
        last_on = ranked[np.maximum(self._ahead + count - 1, 0)]
        first_off = ranked[np.minimum(self._ahead + count, len(ranked) - 1)]
        middle = np.select(
            [count == 0, count == self._size],
            [first_off + 2 * gap, last_on - 2 * gap],
            (last_on + first_off) / 2,
        )
        # A multiplier is valid only with the sign of a limit that binds.
        at_most, at_least = (count == most) & (most < self._size), (count == fewest) & (fewest > 0)
        return np.clip(middle, np.where(at_least, -np.inf, 0.0), np.where(at_most, np.inf, 0.0))

    def _by_family(self, counts: Integers) -> Integers:
        return np.bincount(self._family, counts).astype(np.int64)


def _fraction(below: _Response, above: _Response, tolerance: float) -> tuple[int, int] | None:
    """A family whose count is not whole in the mix of the two responses that meets demand."""
    changed = np.flatnonzero(below.running != above.running)
    if not len(changed) or above.surplus <= tolerance or below.surplus >= -tolerance:
        return None
    family = int(changed[0])
    fewer, more = sorted((int(below.running[family]), int(above.running[family])))
    weight = -below.surplus / (above.surplus - below.surplus)
    mixed = below.running[family] + weight * (above.running[family] - below.running[family])
    return family, min(max(int(mixed), fewer), more - 1)


def _split_by_size(upper: Floats, ratio: float) -> Integers:
    sizes, place = np.unique(np.log(upper), return_inverse=True)
    starts_family = np.zeros(len(sizes), dtype=bool)
    spans = [(0, len(sizes))]
    while spans:
        start, end = spans.pop()
        if sizes[end - 1] - sizes[start] > np.log(ratio):
            cut = start + 1 + int(np.diff(sizes[start:end]).argmax())
            starts_family[cut] = True
            spans += [(start, cut), (cut, end)]
    return np.cumsum(starts_family)[place]
