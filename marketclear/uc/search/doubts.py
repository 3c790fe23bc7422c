"""The master's fractional commitment, and the ways to settle a unit that it leaves in doubt."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.kind import ON, Bidders, Requirements
from marketclear.uc.market import Market
from marketclear.uc.search.dispatch import feasible_commitment
from marketclear.uc.search.nodes import Node

_ALTERNATIVES = 3


class Decision(NamedTuple):
    bidder: int
    members: int
    required: Requirements


class Doubts:
    """A share of a unit below `blur` is taken for the interior point's imprecision, not for doubt."""

    def __init__(self, market: Market, node: Node, blur: float) -> None:
        self.node, self.blur, bidders = node, blur, node.bidders
        self._running = node.running
        doubt = np.minimum(self._running, bidders.size[:, None] - self._running)
        self._open: Flags = doubt > blur
        worth = market.capacity[bidders.designs, None] * self._open
        worth *= _weight_of_output(market, bidders, node.best.node_prices)
        # In $: the output that is in doubt, and what rounding up would add.
        self.stake = (worth * doubt).sum(axis=1)
        self._added = (worth * (np.ceil(self._running - blur) - self._running).clip(0.0)).sum(axis=1)
        in_doubt = np.flatnonzero(self._open.any(axis=1))
        self.in_doubt: list[int] = in_doubt[np.argsort(-self.stake[in_doubt], kind="stable")].tolist()

    def decisions(self, bidder: int, affordable: float) -> list[Decision]:
        """Ways to settle a bidder's open periods, most promising first: its commitments by weight.

        Running in all of them comes first if it adds little. Turning a small unit off would only pass its
        share to the next one, and in the end to a large one.
        """
        is_open = self._open[bidder]
        weights: defaultdict[bytes, float] = defaultdict(float)
        for on, weight in zip(*self.node.commitments(bidder), strict=True):
            weights[on[is_open].tobytes()] += weight
        heaviest, *others = sorted(weights, key=weights.__getitem__, reverse=True)[:_ALTERNATIVES]
        choices = [heaviest, *(states for states in others if weights[states] > self.blur)]
        choices.insert(
            0 if self._added[bidder] < affordable else len(choices), bytes([ON]) * int(is_open.sum())
        )
        decisions = []
        for states in dict.fromkeys(choices):
            required = self.node.bidders.required[bidder].copy()
            required[is_open] = np.frombuffer(states, dtype=np.int8)
            decisions.append(Decision(bidder, max(int(weights[states] + self.blur), 1), required))
        return decisions

    def trifles(self, after: int, budget: float) -> list[int]:
        """Of the bidders in doubt beyond the first `after`, as many as can be rounded up within `budget`."""
        rest = np.array(self.in_doubt[after:], dtype=np.int64)
        rest = rest[np.argsort(self._added[rest], kind="stable")]
        return rest[np.cumsum(self._added[rest]) <= budget].tolist()


def rounded(
    market: Market, bidders: Bidders, running: Floats, prices: Floats, blur: float
) -> tuple[Flags, Integers]:
    """A commitment for each participant, and the bidder that it belongs to.

    Shares are rounded up, but down for a bidder that has one where output is far from welcome.
    """
    is_open = np.abs(running - running.round()) > blur
    is_unwelcome = (is_open & (_weight_of_output(market, bidders, prices) > market.price_scale)).any(axis=1)
    parent = np.repeat(np.arange(len(bidders.size)), bidders.size)
    rank = np.arange(len(parent)) - np.searchsorted(parent, parent)
    order = np.argsort(bidders.designs[parent], kind="stable")
    wanted = running[parent] > (rank + np.where(is_unwelcome, 1.0 - blur, blur)[parent])[:, None]
    return feasible_commitment(market, wanted[order], prices), parent[order]


def _weight_of_output(market: Market, bidders: Bidders, prices: Floats) -> Floats:
    """By [bidder, period]: a typical price, or more where the price is far below zero."""
    return np.maximum(market.price_scale, -0.5 * prices[market.nodes[bidders.designs, 0]])


def split(bidders: Bidders, decisions: list[Decision]) -> tuple[Bidders, Integers]:
    """Moves the decided units into bidders of their own. Also returns where each bidder came from."""
    sources, units = [decision.bidder for decision in decisions], [decision.members for decision in decisions]
    count = np.concatenate([bidders.size, units])
    count[sources] -= units
    parent = np.concatenate([np.arange(len(bidders.size)), sources])[count > 0]
    required = np.vstack([bidders.required, *(decision.required for decision in decisions)])[count > 0]
    return Bidders(bidders.designs[parent], count[count > 0], required), parent
