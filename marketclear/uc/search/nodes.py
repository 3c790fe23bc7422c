"""A step of a dive: some bidders held to commitments, and the dual solved again.

The cutting planes do that soonest where they converge. Elsewhere the finish does.
"""

from collections.abc import Callable
from typing import Protocol, Self

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, ranges
from marketclear.model.watch import Watch
from marketclear.participants.kind import FREE, Bidders
from marketclear.uc.dual.finish import Finish
from marketclear.uc.dual.function import Evaluation, UnboundedDualError
from marketclear.uc.dual.ipcp import CuttingPlanes
from marketclear.uc.search.dispatch import Schedule, dispatch

_MOST_ROUNDS = 25
# The finish's first box, where nothing or something is held, and more for a one-sided row that binds there.
_UNTOUCHED_WIDTH, _TOUCHED_WIDTH, _ROW_WIDTH = 0.005, 0.03, 0.1

Accuracy = Callable[[float], float]  # $ to which the dual is wanted, given its value


class Node(Protocol):
    @property
    def bidders(self) -> Bidders: ...

    @property
    def best(self) -> Evaluation: ...

    @property
    def running(self) -> Floats:
        """How many of each bidder the mix has on, by [bidder, period]."""
        ...

    def commitments(self, bidder: int) -> tuple[Flags, Floats]:
        """Those that the mix is made of, and their weights."""
        ...

    def narrowed(self, bidders: Bidders, parent: Integers, cutoff: float, accuracy: Accuracy) -> Self | None:
        """For bidders with less freedom than their `parent`. None unless feasible and below `cutoff`."""
        ...

    def dispatched(self, on: Flags, parent: Integers, cutoff: float, accuracy: Accuracy) -> Schedule | None:
        """May be None if it costs more than `cutoff`."""
        ...


class PlanesNode:
    def __init__(self, planes: CuttingPlanes, watch: Watch) -> None:
        self._planes, self._watch, self.bidders, self.best = planes, watch, planes.bidders, planes.best

    @property
    def running(self) -> Floats:
        return self._planes.running

    def commitments(self, bidder: int) -> tuple[Flags, Floats]:
        own = self._planes.cuts.bidder == bidder
        return self._planes.cuts.on[own], self._planes.weights[own]

    def narrowed(self, bidders: Bidders, parent: Integers, cutoff: float, accuracy: Accuracy) -> Self | None:
        child = self._planes.narrowed(bidders, parent, 2.0 * accuracy(-np.inf))
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            if not child.best.value < cutoff:
                return None
            wanted = accuracy(child.best.value)
            child.advance(wanted / 4.0, self._watch)
            is_near = child.box_gap < wanted or not rounds_left
            if is_near and child.best.value < cutoff and child.upper_bound() < np.inf:
                return type(self)(child, self._watch)
        return None

    def dispatched(self, on: Flags, parent: Integers, cutoff: float, accuracy: Accuracy) -> Schedule | None:
        market = self._planes.market
        priced = self.narrowed(market.committed(on), parent, cutoff, accuracy)
        return dispatch(market, on, priced.best, self._watch) if priced else None


class FinishNode:
    def __init__(self, finish: Finish, watch: Watch) -> None:
        assert finish.mix is not None
        self._finish, self._watch, self.bidders, self.best = finish, watch, finish.bidders, finish.best
        self.running = finish.mix.running

    def commitments(self, bidder: int) -> tuple[Flags, Floats]:
        """The master mixes runs, not whole commitments, so these are the layers of its shares."""
        running = self.running[bidder].round(6)
        levels = np.unique(np.append(running, [0.0, self.bidders.size[bidder]]))
        return running > levels[:-1, None], np.diff(levels)

    def narrowed(self, bidders: Bidders, parent: Integers, cutoff: float, accuracy: Accuracy) -> Self | None:
        market, rows, prices = self._finish.market, self.best.rows, self.best.prices
        is_touched = (bidders.required != self.bidders.required[parent]).any(axis=0)[rows.period]
        width = np.where(
            is_touched, _TOUCHED_WIDTH + _ROW_WIDTH * (rows.one_sided & (prices > 0.0)), _UNTOUCHED_WIDTH
        )
        child = Finish(market, bidders, (rows, prices), width, self._watch)
        if not child.best.value < cutoff:
            return None
        child.remember(*self._inherited(bidders, parent))
        try:
            for _ in range(_MOST_ROUNDS):
                child.advance(least=False)
                if not child.best.value < cutoff:
                    return None
                if child.done or child.promise < accuracy(child.best.value):
                    return type(self)(child, self._watch)
        except UnboundedDualError:
            pass
        return None

    def dispatched(self, on: Flags, parent: Integers, cutoff: float, accuracy: Accuracy) -> Schedule | None:
        return dispatch(self._finish.market, on, self.best, self._watch)

    def _inherited(self, bidders: Bidders, parent: Integers) -> tuple[Integers, Flags]:
        owner, on = self._finish.commitments
        order = np.argsort(owner, kind="stable")
        starts = np.searchsorted(owner[order], np.arange(len(self.bidders.size) + 1))
        counts = np.diff(starts)[parent]
        bidder, on = np.repeat(np.arange(len(parent)), counts), on[order[ranges(starts[parent], counts)]]
        allowed = ((bidders.required[bidder] == FREE) | (bidders.required[bidder] == on)).all(axis=1)
        return bidder[allowed], on[allowed]
