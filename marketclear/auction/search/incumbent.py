"""The best commitments so far, and what they allow a search to discard."""

from enum import Enum, auto
from math import inf

import numpy as np

from marketclear.auction.search.nodes import Keys, Nodes, equal_curves
from marketclear.model.arrays import Flags, Floats

_FEW_NODES = 24  # merging costs more than it saves below this


class Ties(Enum):
    IGNORE = auto()  # any optimum will do
    PREFER = auto()  # find the one with the greatest key
    KEEP = auto()  # find them all


class Incumbent:
    """Ties can be exponentially many, so they get `tie_work` nodes and are then ignored."""

    def __init__(self, tolerance: float, ceiling: float, ties: Ties, most_kept: int, tie_work: int) -> None:
        self.tolerance, self.ties = tolerance, ties
        self.floor = -inf  # no commitment costs less
        self.cost = inf
        self.keys: set[int] = set()  # of the commitments at that cost
        self._ceiling, self._most_kept, self._tie_work = ceiling, most_kept, tie_work
        self._dropped_at = inf  # the least cost at which a tie may have been lost
        self._merged_ties = False

    @property
    def cutoff(self) -> float:
        """No node with a higher bound is of interest."""
        if not self.keys:
            return self._ceiling
        return self.cost + (-self.tolerance if self.ties is Ties.IGNORE else self.tolerance)

    @property
    def complete(self) -> bool:
        """Whether a finished search has found every optimum."""
        lost = self._merged_ties or self._dropped_at <= self.cost + self.tolerance
        return self.ties is not Ties.IGNORE and not lost

    def offer(self, costs: Floats, keys: Keys) -> None:
        least = float(costs.min(initial=inf))
        if least == inf:
            return
        if least < self.cost - self.tolerance:
            self.cost, self.keys = least, set(keys[costs <= least + self.tolerance])
        else:
            self.keys.update(keys[costs <= self.cost + self.tolerance])
        if len(self.keys) > self._most_kept:
            self.keys = set(sorted(self.keys)[-self._most_kept :])
            self._dropped_at = self.cost
            if self.ties is Ties.KEEP:
                self.ties = Ties.IGNORE

    def prune(self, nodes: Nodes, may_yet_run: int, quantum: float) -> Nodes:
        """Drop the nodes that can at best tie and lose, and those that another node dominates."""
        tied = np.flatnonzero(np.maximum(nodes.bound, self.floor) >= self.cost - self.tolerance)
        self._spend(len(tied))
        if self.ties is Ties.PREFER and len(tied):
            losing = tied[nodes.key[tied] < max(self.keys) - may_yet_run]
            if len(losing):
                self._dropped_at = self.cost
                nodes = nodes.take(np.delete(np.arange(len(nodes.key)), losing))
        return nodes if len(nodes.key) <= _FEW_NODES else nodes.take(self._undominated(nodes, quantum))

    def _undominated(self, nodes: Nodes, quantum: float) -> Flags:
        """Nodes with the same supply curve have the same completions, so the dearer ones can go."""
        order, starts = equal_curves(nodes, quantum)
        sizes = np.diff(starts, append=len(order))
        cost = nodes.cost[order]
        keep = cost <= np.repeat(np.minimum.reduceat(cost, starts), sizes) + self.tolerance
        surplus = int(keep.sum()) - len(starts)
        if self.ties is Ties.KEEP:
            self._spend(surplus)
        elif surplus:
            self._merged_ties = True
            key = nodes.key[order]
            key[~keep] = -1
            keep = key == np.repeat(np.maximum.reduceat(key, starts), sizes)
        undominated = np.empty_like(keep)
        undominated[order] = keep
        return undominated

    def _spend(self, nodes: int) -> None:
        self._tie_work -= nodes
        if self._tie_work < 0:
            self.ties = Ties.IGNORE
