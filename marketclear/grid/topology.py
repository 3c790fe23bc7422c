"""Islands, loops, and the outages that split them."""

from collections.abc import Iterable

import numpy as np

from marketclear.model.arrays import Flags, Integers
from marketclear.model.network import NetworkCase


def join_buses(case: NetworkCase, joining: Flags) -> tuple[Integers, Flags]:
    """Each bus's group under the joining lines, numbered from 0 in the order of the groups' first
    buses, and which of those lines close a loop."""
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
    leaders = np.array([find_leader(bus) for bus in range(len(leader))], dtype=np.int64)
    return np.unique(leaders, return_inverse=True)[1], closes_loop


def reference_buses(case: NetworkCase, island: Integers) -> Integers:
    """By island: its first bus that is marked as a reference, or else its first bus."""
    marked_first = np.argsort(np.isnan(case.reference_angle_degrees), kind="stable")
    return marked_first[np.unique(island[marked_first], return_index=True)[1]]


def loops_through(case: NetworkCase, joining: Flags) -> list[int]:
    """For each line, a bit for each loop of a basis that passes through it: 0 for a bridge.

    Each joining line that closes a loop has a bit of its own. A line of the remaining forest has those
    of the loops with just one end beyond it, which are gathered from the leaves inwards.
    """
    closes_loop = join_buses(case, joining)[1]
    ends = list(zip(case.lines.from_bus.tolist(), case.lines.to_bus.tolist(), strict=True))
    loops, open_at = [0] * len(joining), [0] * len(case.buses)
    for bit, line in enumerate(np.flatnonzero(closes_loop).tolist()):
        loops[line] = 1 << bit
        for bus in ends[line]:
            open_at[bus] ^= loops[line]
    branches: list[set[int]] = [set() for _ in case.buses]
    for line in np.flatnonzero(joining & ~closes_loop).tolist():
        for bus in ends[line]:
            branches[bus].add(line)
    for leaf in range(len(branches)):
        while len(branches[leaf]) == 1:
            line = branches[leaf].pop()
            loops[line], leaf = open_at[leaf], sum(ends[line]) - leaf
            branches[leaf].remove(line)
            open_at[leaf] ^= loops[line]
    return loops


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
