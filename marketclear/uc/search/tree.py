"""Branch and bound: the lowest bound first, and from there down as long as the bound stays low."""

import heapq
from dataclasses import dataclass, field
from math import floor, inf

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.uc.search.relaxation import Choice, Limits, Point, Relaxation

_UP = 0.3  # of the gap sought: what a dive pays to round up, since down only passes a share on
_LEAST_GAIN = 0.03  # of the gap sought, that is worth going down for
_TRIALS = 3  # choices whose branches are solved only to compare them
_TRIFLE, _STEEP = 1e-3, 20.0  # times the gap sought: gains are told apart between these


@dataclass(order=True)
class Node:
    bound: float
    limits: Limits = field(compare=False)
    point: Point = field(compare=False)


class Tree:
    def __init__(self, relaxation: Relaxation, gap: float) -> None:
        """`gap` is the one that is sought in the end, in $."""
        self.relaxation, self._gap = relaxation, gap
        self._root = Point(-inf, relaxation.simplex.basis())
        self._next: Node | None = Node(-inf, {}, self._root)
        self._open: list[Node] = []
        self.bound = -inf  # as of the last whole step, so that it holds if one is interrupted
        self._closed = inf  # the least bound of the nodes that cannot be parted
        self._gains: dict[int, Floats] = {}  # by column: what a step down, and one up, has added to a bound

    @property
    def _open_bound(self) -> float:
        return min((node.bound for node in (*self._open[:1], self._next) if node), default=inf)

    @property
    def work(self) -> int:
        return self.relaxation.simplex.work

    def can_grow(self, target: float) -> bool:
        return self._open_bound < target and not self.relaxation.is_spent

    def cost_of(self, values: Floats) -> float:
        """The least with these values, where they are not NaN."""
        known = np.flatnonzero(~np.isnan(values))
        limits = {column: (value, value) for column, value in zip(known.tolist(), values[known], strict=True)}
        point = self.relaxation.solve(limits, self._root.basis)
        return inf if point.choices is None else point.bound

    def grow(self, cost: float, target: float, work: float = inf, reach: float = 0.0) -> Point | None:
        """Until it finds a schedule below `cost`, its bound is at the `target`, or its `work` comes to this.

        It goes on down while the bound is within the `reach`, as a share of the way up to the cost.
        """
        cutoff = max(cost - _LEAST_GAIN * self._gap, target) if reach else target
        while self.can_grow(target) and self.work < work:
            node, self._next = self._next or heapq.heappop(self._open), None
            if node.point.choices is None and node.bound < cutoff:
                node = self._solved(node, cutoff)
            if node.bound >= cutoff:
                self._keep(node)
            elif node.point.choices:
                self._part(node, cutoff, reach)
            else:
                self._closed = min(self._closed, node.bound)
            self.bound = min(self._closed, self._open_bound)
            if node.bound < cutoff and node.point.values is not None:
                return node.point
        return None

    def _keep(self, node: Node) -> None:
        if node.bound < inf:
            heapq.heappush(self._open, node)

    def _part(self, node: Node, cutoff: float, reach: float) -> None:
        is_lowest = node.bound <= self._open_bound
        down, up = self._best_branches(node, cutoff) if is_lowest else self._first_branches(node, cutoff)
        lowest = min(down.bound, up.bound, self._open_bound)
        first, second = (up, down) if self._prefers_up(down, up, cutoff) else (down, up)
        self._keep(second)
        if reach and first.bound - lowest <= reach * (cutoff - lowest):
            self._next = first
        else:
            self._keep(first)

    def _prefers_up(self, down: Node, up: Node, cutoff: float) -> bool:
        return up.bound < min(cutoff, down.bound + _UP * self._gap)

    def _first_branches(self, node: Node, cutoff: float) -> list[Node]:
        """Those of the most telling choice. On the way down, the lower is solved only if it may be taken."""
        assert node.point.choices
        down, up = self._branches(node, node.point.choices[0])
        up = self._solved(up, cutoff)
        return [down if self._prefers_up(down, up, cutoff) else self._solved(down, cutoff), up]

    def _best_branches(self, node: Node, cutoff: float) -> list[Node]:
        """Those of the choice that raises both the most, as far as it was tried here or before."""
        assert node.point.choices
        scores, tried = dict[Choice, float](), dict[Choice, list[Node]]()
        for choice in node.point.choices:
            if choice.column not in self._gains and len(tried) < _TRIALS:
                tried[choice] = self._tried(node, choice, cutoff)
                if max(tried[choice]).bound >= cutoff:
                    return tried[choice]
            if choice.column in self._gains:
                gains = self._gains[choice.column] * _steps(choice)
                scores[choice] = np.maximum(gains, _TRIFLE * self._gap).prod()
        best = max(scores, key=scores.__getitem__)
        return tried.get(best) or self._tried(node, best, cutoff)

    def _tried(self, node: Node, choice: Choice, cutoff: float) -> list[Node]:
        branches = [self._solved(branch, cutoff) for branch in self._branches(node, choice)]
        most = min(cutoff - node.bound, _STEEP * self._gap)
        gains = np.minimum([branch.bound - node.bound for branch in branches], most) / _steps(choice)
        self._gains[choice.column] = 0.5 * (gains + self._gains.get(choice.column, gains))
        return branches

    def _branches(self, node: Node, choice: Choice) -> list[Node]:
        """With the count rounded down, and up. Neither is solved."""
        (lower, upper), below = self.relaxation.ends_of(choice.column, node.limits), floor(choice.running)
        return [
            Node(node.bound, node.limits | {choice.column: ends}, Point(node.bound, node.point.basis))
            for ends in ((lower, below / choice.members), ((below + 1) / choice.members, upper))
        ]

    def _solved(self, node: Node, cutoff: float) -> Node:
        point = self.relaxation.solve(node.limits, node.point.basis, cutoff)
        return Node(max(point.bound, node.bound), node.limits, point)


def _steps(choice: Choice) -> Floats:
    """To the whole numbers below and above."""
    return np.array([choice.running % 1.0, -choice.running % 1.0])
