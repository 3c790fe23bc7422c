"""Branch-and-bound, a whole level of the tree at a time. Thesis sections 3.1.2 and 3.2.2.

The root commits the bids that gain at the dual price. Each level then decides one group, the most
doubtful first, by trying every count that its reduced cost allows. A node has two values, both from
the closed-form dual:

- its bound, with the undecided groups free to choose;
- the cost of a whole commitment, with the undecided groups as at the root.

Nodes with equal supply curves merge, which makes this a dynamic programme on inputs like subset
sum. A level that outgrows its memory is halved, and the halves are taken depth first.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from marketclear.auction.dual import solve_dual
from marketclear.auction.search.core import Core
from marketclear.auction.search.curves import Batch, Curve, Grid, Segments, segments_of
from marketclear.auction.search.incumbent import Incumbent
from marketclear.auction.search.nodes import Nodes
from marketclear.auction.search.regions import Region
from marketclear.auction.search.root import root_commitment
from marketclear.model.arrays import Integers

_CELLS = 6_000_000  # numbers in the children of one level
_FEWEST_NODES = 512
_BEAM = 128  # nodes that a heuristic sweep keeps


class _Level(NamedTuple):
    depth: int
    nodes: Nodes
    segments: tuple[tuple[float, float], ...]  # first and last price of each column of `nodes.width`
    relaxed: Curve  # all that the nodes share, with undecided groups free
    rooted: Curve  # the same, with undecided groups as at the root
    may_yet_run: int  # the key of the undecided bids that are off at the root
    bound: float  # the least among the nodes

    def holding(self, nodes: Nodes) -> "_Level":
        return self._replace(nodes=nodes, bound=float(nodes.bound.min()))


class Sweep:
    """Searches every commitment whose cost, with the penalties of a region, is below the cutoff.

    `by_rank` suits a search in which only ties are left: it follows the tie-break order, depth first.
    """

    def __init__(
        self, core: Core, incumbent: Incumbent, region: Region | None = None, by_rank: bool = False
    ) -> None:
        penalty, offset = (region.penalty, region.offset) if region else (np.zeros(len(core.size)), 0.0)
        self._core, self._incumbent, self._penalty, self._by_rank = core, incumbent, penalty, by_rank
        groups = core.groups
        penalised = groups._replace(fixed=groups.fixed + penalty)
        dual = solve_dual(core.background.join(penalised.times(core.size)), core.demand)
        self._root_bound = dual.value + offset
        profit = penalised.running_profit(dual.price)
        profit[np.abs(profit) <= incumbent.tolerance / (1 + core.size.sum())] = 0.0
        self._reduced_cost = np.abs(profit)
        self._root_count, self._order = root_commitment(core, profit, dual.price)
        if by_rank:
            self._order = np.argsort(self._reduced_cost, kind="stable")

        self._entry_price, entry_output = penalised.entry()
        self._segments = segments_of(groups)
        self._floor_cost = groups.cost(groups.lower)
        self._grid = Grid(np.concatenate([*segments_of(core.background), *self._segments, self._entry_price]))
        certain = self._grid.running_curve(core.background)
        free = self._grid.relaxed_curve(
            penalised.times(core.size), self._entry_price, entry_output * core.size
        )
        rooted = certain.plus(self._grid.running_curve(groups.times(self._root_count)))
        self._stack = [self._root(certain.plus(free), rooted, offset)]

    @property
    def bound(self) -> float:
        """The least bound of the open nodes."""
        return min((level.bound for level in self._stack), default=np.inf)

    def steps(self, heuristic: bool = False) -> Iterator[int]:
        """Search to the end, yielding the number of nodes that each step has bounded.

        A heuristic sweep follows only the nodes of lowest bound, and proves nothing.
        """
        while self._stack:
            level = self._stack[-1]  # stays on the stack, so that an interrupt leaves `bound` true
            counts = self._counts(level.depth)
            node_count = len(level.nodes.key)
            if not len(counts):
                self._stack.pop()
            elif heuristic and node_count > _BEAM:
                self._stack[-1] = level.holding(level.nodes.take(np.argsort(level.nodes.bound)[:_BEAM]))
            elif node_count > 1 and node_count * len(counts) > self._capacity(level):
                merit = -level.nodes.key if self._by_rank else level.nodes.bound
                better, worse = np.array_split(np.argsort(merit, kind="stable"), 2)
                self._stack[-1:] = [level.holding(level.nodes.take(half)) for half in (worse, better)]
            else:
                self._stack[-1:] = self._branch(level, counts)
                yield node_count * len(counts)

    def _root(self, relaxed: Curve, rooted: Curve, offset: float) -> _Level:
        core, key = self._core, self._core.key_of_counts(self._root_count)
        zero, keys = np.zeros(1), np.array([key], dtype=object)
        nodes = Nodes(zero, zero, zero + offset, np.zeros((1, 0)), keys, zero + self._root_bound)
        self._incumbent.offer(self._batch(()).least_costs(rooted, nodes.width, zero + core.demand), keys)
        return _Level(0, nodes, (), relaxed, rooted, core.key_of_counts(core.size) - key, self._root_bound)

    def _counts(self, depth: int) -> Integers:
        """The counts to try for this level's group; none once no group can leave its root count."""
        gap = self._incumbent.cutoff - self._root_bound
        if depth == len(self._order) or self._reduced_cost[group := self._order[depth]] > gap:
            return np.zeros(0, dtype=np.int64)
        counts = np.arange(self._core.size[group] + 1)
        return counts[np.abs(counts - self._root_count[group]) * self._reduced_cost[group] <= gap]

    def _capacity(self, level: _Level) -> int:
        """Shrinks with the depth of the stack, so that all waiting halves together stay small."""
        cells_per_node = 12 + 4 * len(level.segments) + len(self._core.undecided) // 64
        return (
            _FEWEST_NODES
            if self._by_rank
            else max(_CELLS // cells_per_node // len(self._stack), _FEWEST_NODES)
        )

    def _branch(self, level: _Level, counts: Integers) -> list[_Level]:
        core, incumbent, group = self._core, self._incumbent, self._order[level.depth]
        level = self._children(self._decide(level, group), group, counts)
        nodes, count = level.nodes, np.tile(counts, len(level.nodes.key) // len(counts))
        batch = self._batch(level.segments)
        bound = (
            batch.least_costs(level.relaxed, nodes.width, core.demand - nodes.floor)
            + nodes.cost
            + nodes.penalty
        )
        alive = bound <= incumbent.cutoff
        nodes, count = nodes._replace(bound=bound).take(alive), count[alive]

        changed = np.flatnonzero(count != self._root_count[group])
        if len(changed):
            nodes.key[changed] += self._key_changes(group, count[changed])
            new = nodes.take(changed)
            incumbent.offer(
                batch.least_costs(level.rooted, new.width, core.demand - new.floor) + new.cost, new.key
            )
        nodes = incumbent.prune(nodes, level.may_yet_run, core.tolerance / 16)
        return [self._fold(level.holding(nodes))] if len(nodes.key) else []

    def _decide(self, level: _Level, group: int) -> _Level:
        """The next level's shared curves, from which this group is taken out."""
        core, groups, root_count = self._core, self._core.groups, self._root_count[group]
        share = self._grid.unit_supply(self._segments.first_price[group], self._segments.last_price[group])
        supply = groups.lower[group] + (groups.upper[group] - groups.lower[group]) * share
        entry = int(self._grid.vertex_after(self._entry_price[group]))
        free_supply = np.concatenate([np.zeros(entry), supply[entry:]])
        free_cost = 0.0 if entry else groups.fixed[group] + self._penalty[group]
        return level._replace(
            depth=level.depth + 1,
            relaxed=level.relaxed.plus(Curve(free_supply, free_cost), -core.size[group]),
            rooted=level.rooted.plus(Curve(supply, self._floor_cost[group]), -root_count),
            may_yet_run=level.may_yet_run - core.key_of_ranks(core.members(group)[root_count:]),
        )

    def _children(self, level: _Level, group: int, counts: Integers) -> _Level:
        groups, segments = self._core.groups, level.segments
        parents = len(level.nodes.key)
        nodes, count = level.nodes.take(np.repeat(np.arange(parents), len(counts))), np.tile(counts, parents)
        width = nodes.width
        if groups.upper[group] > groups.lower[group]:
            segment = (float(self._segments.first_price[group]), float(self._segments.last_price[group]))
            if segment not in segments:
                segments, width = (*segments, segment), np.column_stack([width, np.zeros(len(count))])
            width[:, segments.index(segment)] += count * (groups.upper[group] - groups.lower[group])
        nodes = nodes._replace(
            floor=nodes.floor + count * groups.lower[group],
            cost=nodes.cost + count * self._floor_cost[group],
            penalty=nodes.penalty + count * self._penalty[group],
            width=width,
        )
        return level._replace(nodes=nodes, segments=segments)

    def _key_changes(self, group: int, count: Integers) -> Integers:
        members = self._core.members(group)
        at_root = self._core.key_of_ranks(members[: self._root_count[group]])
        distinct, place = np.unique(count, return_inverse=True)
        return np.array(
            [self._core.key_of_ranks(members[:each]) - at_root for each in distinct], dtype=object
        )[place]

    def _fold(self, level: _Level) -> _Level:
        """Move the segments that all nodes have alike into the shared curves."""
        width = level.nodes.width
        varies = (width != width[0]).any(axis=0)
        if varies.all():
            return level
        relaxed, rooted = level.relaxed, level.rooted
        for column in np.flatnonzero(~varies & (width[0] > 0)):
            shared = Curve(self._grid.unit_supply(*level.segments[column]) * width[0, column], 0.0)
            relaxed, rooted = relaxed.plus(shared), rooted.plus(shared)
        return level._replace(
            nodes=level.nodes._replace(width=width[:, varies]),
            segments=tuple(level.segments[column] for column in np.flatnonzero(varies)),
            relaxed=relaxed,
            rooted=rooted,
        )

    def _batch(self, segments: tuple[tuple[float, float], ...]) -> Batch:
        return Batch(self._grid, Segments(*np.reshape(segments, (-1, 2)).T), self._core.tolerance)
