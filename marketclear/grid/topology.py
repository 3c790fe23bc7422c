"""Islands, loops, and the outages that split them."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from marketclear.model.arrays import Flags, Integers
from marketclear.model.network import NetworkCase


def islands(case: NetworkCase, joining: Flags) -> Integers:
    """Each bus's group under the joining lines, numbered from 0 in the order of the groups' first buses."""
    graph = _graph(case.lines.from_bus[joining], case.lines.to_bus[joining], len(case.buses))
    _, firsts, group = np.unique(connected_components(graph, directed=False)[1], True, True)
    return np.argsort(np.argsort(firsts))[group]


def _graph(starts: Integers, ends: Integers, nodes: int) -> csr_array:
    return csr_array((np.ones(len(starts)), (starts.astype(np.int32), ends.astype(np.int32))), (nodes, nodes))


def loop_closers(case: NetworkCase, joining: Flags) -> Flags:
    """The joining lines that close a loop with those before them."""
    leader = list(range(len(case.buses)))

    def find_leader(bus: int) -> int:
        while leader[bus] != bus:
            leader[bus] = bus = leader[leader[bus]]
        return bus

    closes_loop = np.zeros(len(joining), dtype=bool)
    ends = zip(case.lines.from_bus[joining].tolist(), case.lines.to_bus[joining].tolist(), strict=True)
    for line, (from_bus, to_bus) in zip(np.flatnonzero(joining).tolist(), ends, strict=True):
        first, second = sorted((find_leader(from_bus), find_leader(to_bus)))
        leader[second] = first
        closes_loop[line] = first == second
    return closes_loop


def reference_buses(case: NetworkCase, island: Integers) -> Integers:
    """By island: its first bus that is marked as a reference, or else its first bus."""
    marked_first = np.argsort(np.isnan(case.reference_angle_degrees), kind="stable")
    return marked_first[np.unique(island[marked_first], return_index=True)[1]]


def loops_through(case: NetworkCase, joining: Flags) -> list[int]:
    """For each line, a bit for each loop of a basis that passes through it: 0 for a bridge.

    Each joining line outside a spanning forest has a bit of its own. A line of the forest has those of
    the loops with just one end beyond it, which are gathered from the leaves inwards.
    """
    lines, root = np.flatnonzero(joining), len(case.buses)
    starts, ends = case.lines.from_bus[lines], case.lines.to_bus[lines]
    firsts = np.unique(islands(case, joining), return_index=True)[1]
    rooted = _graph(np.append(starts, np.full(len(firsts), root)), np.append(ends, firsts), root + 1)
    order, parent = breadth_first_order(rooted, root, directed=False)
    child = np.where(parent[ends] == starts, ends, np.where(parent[starts] == ends, starts, root))
    line_above = np.full(root + 1, len(joining))
    line_above[child] = lines  # one of several in parallel
    is_outside = (child == root) | (line_above[child] != lines)

    loops, open_at = [0] * (len(joining) + 1), [0] * (root + 1)
    for bit, (line, start, end) in enumerate(np.transpose([lines, starts, ends])[is_outside].tolist()):
        loops[line] = 1 << bit
        open_at[start] ^= loops[line]
        open_at[end] ^= loops[line]
    for bus, above, line in np.transpose([order, parent[order], line_above[order]])[:0:-1].tolist():
        loops[line] = open_at[bus]
        open_at[above] ^= open_at[bus]
    return loops[:-1]


def splits(loops: Iterable[int]) -> bool:
    """Whether the loss of lines with these loops parts an island: so it is if some of them, together,
    meet every loop an even number of times."""
    basis: list[int] = []
    for remainder in loops:
        for vector in basis:
            remainder = min(remainder, remainder ^ vector)
        if not remainder:
            return True
        basis.append(remainder)
    return False
