"""Branch and bound: the lowest bound first, and from there down as long as the bound stays low."""

import heapq
from dataclasses import dataclass, field
from math import floor, inf

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.uc.search.relaxation import Choice, Limits, Point, Relaxation

_UP = 0.3  # of the gap sought: what a dive pays to round up, since down only passes a share on
_TRIALS = 3  # choices whose branches are solved to compare them, at the lowest bound; elsewhere one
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
        self._closed = inf  # the least bound of the nodes that cannot be parted
        self._gains: dict[int, Floats] = {}  # by column: what a step down, and one up, has added to a bound

    @property
    def bound(self) -> float:
        return min(self._closed, self._open_bound)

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

    def grow(self, target: float, work: float, reach: float) -> Point | None:
        """Until it finds a schedule below `target`, proves that there is none, or its `work` comes to this.

        It goes on down while the bound is within the `reach`, as a share of the way up to the target.
        """
        while self.can_grow(target) and self.work < work:
            node, self._next = self._next or heapq.heappop(self._open), None
            lowest = min(node.bound, self._open_bound)
            if node.point.choices is None and node.bound < target:
                node = self._solved(node.limits, node, target)
            if node.bound >= target:
                self._keep(node)
            elif not node.point.choices:
                self._closed = min(self._closed, node.bound)
                if node.point.values is not None:
                    return node.point
            else:
                down, up = self._branches(node, target, _TRIALS if lowest >= node.bound else 1)
                lowest = min(down.bound, up.bound, self._open_bound)
                goes_up = up.bound < min(target, down.bound + _UP * self._gap)
                first, second = (up, down) if goes_up else (down, up)
                self._keep(second)
                if reach and first.bound - lowest <= reach * (target - lowest):
                    self._next = first
                else:
                    self._keep(first)
        return None

    def _keep(self, node: Node) -> None:
        if node.bound < inf:
            heapq.heappush(self._open, node)

    def _branches(self, node: Node, target: float, trials: int) -> list[Node]:
        """Those of the choice that raises both the most, as far as it was tried here or before."""
        assert node.point.choices
        scores, tried = {}, {}
        for choice in node.point.choices:
            if choice.column not in self._gains and len(tried) < trials:
                tried[choice] = self._tried(node, choice, target)
                if max(tried[choice]).bound >= target:
                    return tried[choice]
            if choice.column in self._gains:
                scores[choice] = np.maximum(
                    self._gains[choice.column] * _steps(choice), _TRIFLE * self._gap
                ).prod()
        best = max(scores, key=scores.__getitem__)
        return tried.get(best) or self._tried(node, best, target)

    def _tried(self, node: Node, choice: Choice, target: float) -> list[Node]:
        (lower, upper), below = self.relaxation.ends_of(choice.column, node.limits), floor(choice.running)
        branches = [
            self._solved(node.limits | {choice.column: ends}, node, target)
            for ends in ((lower, below / choice.members), ((below + 1) / choice.members, upper))
        ]
        bounds = np.minimum(
            [branch.bound for branch in branches], min(target, node.bound + _STEEP * self._gap)
        )
        gains = (bounds - node.bound) / _steps(choice)
        self._gains[choice.column] = 0.5 * (gains + self._gains.get(choice.column, gains))
        return branches

    def _solved(self, limits: Limits, parent: Node, target: float) -> Node:
        point = self.relaxation.solve(limits, parent.point.basis, target)
        return Node(max(point.bound, parent.bound), limits, point)


def _steps(choice: Choice) -> Floats:
    """To the whole numbers below and above."""
    return np.array([choice.running % 1.0, -choice.running % 1.0])
