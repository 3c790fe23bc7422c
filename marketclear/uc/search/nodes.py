"""A step of a dive: some bidders held to commitments, and the dual solved again.

The cutting planes do that soonest where they converge. Elsewhere `relaxed_node.py` stands in for them.
"""

from collections.abc import Callable
from typing import Protocol, Self

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.watch import Watch
from marketclear.participants.kind import Bidders
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.dual.ipcp import CuttingPlanes
from marketclear.uc.search.dispatch import Schedule, dispatch

_MOST_ROUNDS = 25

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
