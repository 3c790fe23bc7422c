"""Each line's worst outage in each period, found exactly without the matrix of all pairs.

A line keeps the factors of the few outages that move it most, measured as |factor| times the lost line's
*usual* flow. Any other outage moves it by at most the least of those measures, times the largest ratio of
a flow to its usual one. Only a line for which that bound is not enough has all its factors worked out.

Outages that do not move a line all repeat one limit. If that is tighter than its limit before any outage,
the first of them stands for all. Otherwise none is ever reported.
"""

from threading import Lock
from typing import NamedTuple

import numpy as np

from marketclear.grid.kernels import IDLE, find_worst, keep_largest
from marketclear.grid.outages import OutageFactors
from marketclear.model.arrays import Flags, Floats, Integers

_KEPT = 64  # outages of a line
_ROUNDING = 1e-12


class Worst(NamedTuple):
    """Each is [line, period]. The outage is -1 where none passes the excess that was given."""

    excess: Floats
    outage: Integers
    sign: Integers


class _Kept(NamedTuple):
    usual: Floats  # MW by slot
    outages: Integers  # [watched line, rank]
    factors: Floats
    starts: Integers  # of each watched line's factors
    top: Floats  # by watched line: the most that an outage moves it at the usual flows
    rest: Floats  # the same for one that is not kept
    idle_outage: Integers  # by line: the one that stands for those that do not move it, or -1


class Screen:
    def __init__(self, factors: OutageFactors, watched: Integers, is_tighter: Flags) -> None:
        """`is_tighter` marks the lines whose emergency limit is ever below their limit."""
        self._factors, self.watched, self._is_tighter = factors, watched, is_tighter
        self._count = len(factors.slot_starts) - 1
        self._kept: _Kept | None = None
        self._worked_out = 0  # lines, since the pairs were chosen
        self._lock = Lock()

    def of(self, lines: Flags) -> "Screen | None":
        watched = self.watched[lines[self.watched]]
        return Screen(self._factors, watched, self._is_tighter) if len(watched) else None

    def reach(self, peaks: Floats) -> Floats:
        """By watched line, a bound on its flow after any outage, from the largest flow of every line."""
        kept = self._kept_pairs(peaks)
        ratio = (peaks[self._factors.slot_lines] / kept.usual).max(initial=0.0)
        return (peaks[self.watched] + kept.top * ratio) * (1.0 + _ROUNDING)

    def worst(
        self, flows: Floats, lines: Integers, allowed: Floats, least: Floats, known: Integers, most: int
    ) -> Worst:
        """Where the flow of some watched lines after an outage passes `allowed` by more than `least`.

        It is exact for the `most` worst lines of each period. `flows` are those of all lines, and `known`
        has rows of line, outage, sign and period to pass over.
        """
        flows, sizes = np.ascontiguousarray(flows), np.abs(flows)
        peaks, slots = sizes.max(axis=1), (self._factors.slot_starts, self._factors.slot_lines)
        line, outage, sign, period = known.T
        keys = np.sort(2 * ((line * (self._count + 1) + outage + 1) * flows.shape[1] + period) + (sign > 0))
        worst = Worst(least.copy(), np.full(least.shape, -1), np.zeros(least.shape, dtype=np.int64))
        kept, place = self._kept_pairs(peaks), np.searchsorted(self.watched, lines)
        allowed = np.ascontiguousarray(allowed)

        def search(rows: Integers, outages: Integers, starts: Integers, factors: Floats) -> None:
            pairs = rows, lines[rows], outages, starts, factors
            find_worst(pairs, slots, kept.idle_outage, flows, peaks, allowed, keys, tuple(worst))  # type: ignore[arg-type]

        search(np.arange(len(lines)), kept.outages[place], kept.starts[place], kept.factors)
        if self._count > _KEPT and len(lines):
            ratio = (sizes[self._factors.slot_lines] / kept.usual[:, None]).max(axis=0, initial=0.0)
            doubtful = lines[_doubtful(sizes[lines] + kept.rest[place, None] * ratio - allowed, worst, most)]
            self._worked_out += len(doubtful)
            for some, factors in self._factors.of_lines(doubtful):
                every, starts = np.tile(np.arange(self._count), (len(some), 1)), np.arange(len(some))
                search(np.searchsorted(lines, some), every, starts * len(factors), factors.T.ravel())
        return worst

    def _kept_pairs(self, peaks: Floats) -> _Kept:
        """Chosen anew once doubts have cost as much as choosing does. The choice changes no result."""
        with self._lock:
            if self._kept is None or self._worked_out > len(self.watched):
                self._kept, self._worked_out = self._choose(peaks[self._factors.slot_lines]), 0
            return self._kept

    def _choose(self, peaks: Floats) -> _Kept:
        usual = peaks + (peaks.sum() / len(peaks) if peaks.any() else 1.0)  # an idle line may not stay so
        outages, values, ends, idle_outage = [], [], [], np.full(len(self._is_tighter), -1)
        for lines, factors in self._factors.of_lines(self.watched):
            shape = len(lines), min(_KEPT, self._count)
            kept, sizes = np.zeros(shape, dtype=np.int64), np.full(shape, -1.0)
            keep_largest(factors, self._factors.slot_starts, usual, kept, sizes, np.zeros((2, len(lines))))
            slots, pair = self._factors.slots(kept.ravel())
            outages.append(kept)
            values.append(factors[slots, pair // shape[1]])
            ends.append(np.column_stack([sizes.max(axis=1), sizes[:, 0]]))
            for lane in np.flatnonzero(self._is_tighter[lines]):
                is_idle = (
                    np.bincount(self._factors.slot_outages, np.abs(factors[:, lane]), self._count) < IDLE
                )
                idle_outage[lines[lane]] = is_idle.argmax() if is_idle.any() else -1
        kept, (top, rest) = np.concatenate(outages), np.concatenate(ends).T
        counts = np.diff(self._factors.slot_starts)[kept].sum(axis=1)
        return _Kept(usual, kept, np.concatenate(values), np.cumsum(counts) - counts, top, rest, idle_outage)


def _doubtful(bound: Floats, worst: Worst, most: int) -> Flags:
    """The lines whose bound on the excess after an outage that is not kept passes all that was found."""
    found = np.where(worst.outage >= 0, worst.excess, -np.inf)
    to_beat = np.sort(found, axis=0)[-most] if len(found) >= most else -np.inf
    return np.asarray((bound >= np.maximum(worst.excess, to_beat)).any(axis=1))
