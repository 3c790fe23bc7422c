"""Islands, and loops of lines without reactance."""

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
