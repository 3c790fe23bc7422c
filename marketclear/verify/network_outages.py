"""Flows worked out afresh from the reactances, before and after every outage.

The unknowns are the angles, and the flows of the lines with next to no reactance. A line is lost by
turning its phase until it carries nothing, so one factorisation serves every outage.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import isqrt

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, hstack
from scipy.sparse.csgraph import connected_components, depth_first_order
from scipy.sparse.linalg import splu

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.network import NetworkCase
from marketclear.verify.figure import Figure
from marketclear.verify.network_sweeps import Sweeps

_STIFF = 1e4  # times a typical susceptance
_TIE_REACTANCE = 1e-14  # of a typical one: it decides the flows in a loop of ties, and moves no other
_AT_ONCE = 250_000  # numbers in an array
_LEAST_OUTAGES = 16  # solved together


class PowerFlow:
    def __init__(self, case: NetworkCase, mw_per_radian: Floats, ties: Flags, island: Integers) -> None:
        """`island` is the first bus of each bus's island."""
        self._case, self._island, self._live = case, island, ties | (mw_per_radian != 0)
        sizes = np.abs(mw_per_radian[mw_per_radian != 0])
        self._typical = float(np.quantile(sizes, 0.25, method="lower")) if len(sizes) else 1.0
        susceptance = np.where(ties, 1 / _TIE_REACTANCE, mw_per_radian / self._typical)
        stiff = np.flatnonzero(np.abs(susceptance) > _STIFF)
        buses = eye_array(len(island), format="csr")[:, np.flatnonzero(island != np.arange(len(island)))]
        self._across = buses[case.lines.from_bus] - buses[case.lines.to_bus]
        drops = csr_array(diags_array(-1 / susceptance[stiff]))
        susceptance[stiff] = 0.0
        self._susceptance, by_angles = susceptance, diags_array(susceptance) @ self._across
        self._flows = hstack([by_angles, eye_array(len(ties), format="csr")[:, stiff]], format="csr")
        system = [[self._across.T @ by_angles, self._across[stiff].T], [self._across[stiff], drops]]
        self._factors = splu(
            block_array(system, format="csc"), "MMD_AT_PLUS_A", 0.1, options={"SymmetricMode": True}
        )

    def driven(self, flow: Floats, shift: Floats) -> tuple[Floats, Floats]:
        """The flows and the angle differences that have the same net outflow as `flow` at every bus."""
        return self._solved(self._across.T @ flow, shift)

    def flows_of(self, injections: Floats, shift: Floats) -> Floats:
        """The first bus of each island takes up any imbalance."""
        return self._solved(injections[self._island != np.arange(len(self._island))], shift)[0]

    def _solved(self, outflow: Floats, shift: Floats) -> tuple[Floats, Floats]:
        turn = self._typical * shift[:, None]
        sides = self._flows.T @ turn + np.zeros(outflow.shape[1])
        sides[: self._across.shape[1]] += outflow
        state = self._factors.solve(sides)
        angles = self._across @ state[: self._across.shape[1]] / self._typical
        return self._flows @ state - self._susceptance[:, None] * turn, angles

    def whole_after(self) -> dict[int, list[int]]:
        """The contingencies that split no island, each with those of its lines that carry power."""
        return self._whole

    @cached_property
    def _whole(self) -> dict[int, list[int]]:
        is_bridge, islands, live = self._bridges().tolist(), len(np.unique(self._island)), self._live.tolist()
        lost = (sorted({line for line in lines if live[line]}) for lines in self._case.contingencies.lines)
        return {
            outage: lines
            for outage, lines in enumerate(lost)
            if not any(is_bridge[line] for line in lines)
            and (len(lines) < 2 or self._parts(lines) == islands)
        }

    def gains(self, watched: Integers, outages: Sequence[list[int]]) -> Iterator[tuple[Integers, Floats]]:
        """A few outages at a time: their lines [outage, k], and the share of the flow of each that a
        watched line gains [watched, outage, k]."""
        by_size, readers = defaultdict(list), self._sweeps.readers[watched]
        for lines in outages:
            by_size[len(lines)].append(lines)
        for size, alike in by_size.items():
            step = max(max(_AT_ONCE // self._flows.shape[1], _LEAST_OUTAGES) // max(size, 1), 1)
            step = min(step, isqrt(_AT_ONCE))
            for start in range(0, len(alike), step):
                lost = np.array(alike[start : start + step], dtype=np.int64)
                yield lost, self._gains(watched, readers, lost)

    @cached_property
    def _sweeps(self) -> Sweeps:
        return Sweeps(self._factors, self._flows)

    def _gains(self, watched: Integers, readers: csr_array, lost: Integers) -> Floats:
        if not lost.size:
            return np.zeros((len(watched), *lost.shape))
        turned, outage = lost.ravel(), np.arange(len(lost))
        states = self._sweeps.states(turned)
        own = self._sweeps.readers[turned] @ states - np.diag(self._susceptance[turned])
        turns = -np.linalg.inv(own.reshape(2 * lost.shape)[outage, :, outage])
        change = readers @ states
        rows = np.flatnonzero(np.isin(watched, turned, kind="table"))
        change[rows] -= (watched[rows, None] == turned) * self._susceptance[turned]
        change = change.reshape(-1, *lost.shape)
        return change * turns[:, 0] if lost.shape[1] == 1 else np.einsum("woj,ojk->wok", change, turns)

    def worst_excess(self, flow: Figure, limits: Floats) -> Figure:
        """[line, period]: the most by which a flow passes its limit after any outage, if it comes near it."""
        watched = np.flatnonzero(np.isfinite(limits).any(axis=1) & self._live)
        outages = list(self.whole_after().values()) if len(watched) else []
        before, limit = flow.value[watched], limits[watched]
        peak, error = np.abs(flow.value).max(axis=1), flow.error.max(axis=0, initial=0.0)
        room = limit - np.abs(before) - 10 * error
        worst, spread = np.full(before.shape, -np.inf), np.zeros(len(watched))
        least_room = room.min(axis=1)
        for lost, gains in self.gains(watched, outages):
            reach = np.abs(gains)
            reach *= peak[lost]
            reach = reach[:, :, 0] if lost.shape[1] == 1 else reach.sum(axis=2)
            near = np.divmod(np.flatnonzero(reach >= least_room[:, None]), len(lost))
            parts = max(len(near[0]) * len(error) * lost.shape[1] // _AT_ONCE, 1)
            for row, outage in zip(*(np.array_split(index, parts) for index in near), strict=True):
                after = before[row] + np.einsum("pk,pkt->pt", gains[row, outage], flow.value[lost[outage]])
                rows, first = np.unique(row, return_index=True)
                worst[rows] = np.maximum(worst[rows], np.maximum.reduceat(np.abs(after), first) - limit[rows])
                np.maximum.at(spread, row, np.abs(gains[row, outage]).sum(axis=1))
                least_room[rows] = (room[rows] + np.maximum(worst[rows], 0.0)).min(axis=1)
        excess = Figure(np.full(flow.value.shape, -np.inf), flow.error.copy())
        excess.value[watched] = worst
        excess.error[watched] += spread[:, None] * error
        return excess

    def _graph(self, start: Integers, end: Integers) -> csr_array:
        """With one node more than there are buses."""
        return csr_array((np.ones(len(start)), (start, end)), shape=(len(self._island) + 1,) * 2)

    def _parts(self, lost: list[int]) -> int:
        lines, kept = self._case.lines, np.setdiff1d(np.flatnonzero(self._live), lost)
        return int(connected_components(self._graph(lines.from_bus[kept], lines.to_bus[kept]), False)[0]) - 1

    def _bridges(self) -> Flags:
        """Point the lines of a depth-first tree down and all others up: only a bridge is then on no cycle."""
        lines, root, firsts = self._case.lines, len(self._island), np.unique(self._island)
        ends = np.array([lines.from_bus[self._live], lines.to_bus[self._live]])
        both_ways = np.append(ends, np.full(len(firsts), root)), np.append(ends[::-1], firsts)
        order, parent = depth_first_order(self._graph(*both_ways), root)
        high, low = np.sort(np.argsort(order)[ends], axis=0)
        in_tree = np.flatnonzero(parent[order[low]] == order[high])
        down = in_tree[np.unique(low[in_tree], return_index=True)[1]]  # one of several in parallel
        high[down], low[down] = low[down], high[down]
        cycle = connected_components(self._graph(low, high), connection="strong")[1]
        is_bridge = np.zeros(len(self._live), dtype=bool)
        is_bridge[self._live] = cycle[low] != cycle[high]
        return is_bridge
