"""The master's fractional commitment, and the ways to settle a unit that it leaves in doubt."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.uc.dual.ipcp import CuttingPlanes
from marketclear.uc.fleet import ON, Requirements
from marketclear.uc.response.oracle import Bidders

_ALTERNATIVES = 3


class Decision(NamedTuple):
    bidder: int
    units: int
    required: Requirements


class Mix:
    """A share of a unit below `blur` is taken for the interior point's imprecision, not for doubt."""

    def __init__(self, planes: CuttingPlanes, blur: float) -> None:
        self.planes, self._blur, self._starts, bidders = planes, blur, planes.starts, planes.bidders
        running = np.add.reduceat(planes.weights[:, None] * planes.cuts.on, self._starts[:-1])
        self._running: Floats = running[: len(bidders.units)]  # units on, by [bidder, period]
        doubt = np.minimum(self._running, bidders.units[:, None] - self._running)
        self._open: Flags = doubt > blur
        limits = planes.market.fleet.limits[bidders.designs]
        worth = (limits["p_min"] + limits["headroom"]) * planes.market.price_scale
        # In $ at a typical price: the output that is in doubt, and what rounding up would add.
        self.stake = worth * (doubt * self._open).sum(axis=1)
        self._added = worth * ((np.ceil(self._running - blur) - self._running).clip(0.0) * self._open).sum(
            axis=1
        )
        in_doubt = np.flatnonzero(self._open.any(axis=1))
        self.in_doubt: list[int] = in_doubt[np.argsort(-self.stake[in_doubt], kind="stable")].tolist()

    def decisions(self, bidder: int, affordable: float) -> list[Decision]:
        """Ways to settle a bidder's open periods, most promising first: its commitments by weight.

        Running in all of them comes first if it adds little. Turning a small unit off would only pass its
        share to the next one, and in the end to a large one.
        """
        rows, is_open = slice(*self._starts[bidder : bidder + 2]), self._open[bidder]
        weights: defaultdict[bytes, float] = defaultdict(float)
        for on, weight in zip(self.planes.cuts.on[rows], self.planes.weights[rows], strict=True):
            weights[on[is_open].tobytes()] += weight
        heaviest, *others = sorted(weights, key=weights.__getitem__, reverse=True)[:_ALTERNATIVES]
        choices = [heaviest, *(states for states in others if weights[states] > self._blur)]
        choices.insert(
            0 if self._added[bidder] < affordable else len(choices), bytes([ON]) * int(is_open.sum())
        )
        decisions = []
        for states in dict.fromkeys(choices):
            required = self.planes.bidders.required[bidder].copy()
            required[is_open] = np.frombuffer(states, dtype=np.int8)
            decisions.append(Decision(bidder, max(int(weights[states] + self._blur), 1), required))
        return decisions

    def trifles(self, after: int, budget: float) -> list[int]:
        """Of the bidders in doubt beyond the first `after`, as many as can be rounded up within `budget`."""
        rest = np.array(self.in_doubt[after:], dtype=np.int64)
        rest = rest[np.argsort(self._added[rest], kind="stable")]
        return rest[np.cumsum(self._added[rest]) <= budget].tolist()

    def rounded_up(self) -> tuple[Flags, Integers]:
        """Where each sorted unit runs if every share is rounded up, and the bidder that it belongs to."""
        bidders = self.planes.bidders
        parent = np.repeat(np.arange(len(bidders.units)), bidders.units)
        rank = np.arange(len(parent)) - np.searchsorted(parent, parent)
        order = np.argsort(bidders.designs[parent], kind="stable")
        return (self._running[parent] > rank[:, None] + self._blur)[order], parent[order]


def split(bidders: Bidders, decisions: list[Decision]) -> tuple[Bidders, Integers]:
    """Moves the decided units into bidders of their own. Also returns where each bidder came from."""
    sources, units = [decision.bidder for decision in decisions], [decision.units for decision in decisions]
    count = np.concatenate([bidders.units, units])
    count[sources] -= units
    parent = np.concatenate([np.arange(len(bidders.units)), sources])[count > 0]
    required = np.vstack([bidders.required, *(decision.required for decision in decisions)])[count > 0]
    return Bidders(bidders.designs[parent], count[count > 0], required), parent
