"""The true schedules that a master's mix is made of.

A hull's shares form a flow, and each path of it is a commitment. Its dispatch is that of the columns which
those shares scale, taken per unit of flow. What no share scales is reserve that is held while off.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, joined, rows_of
from marketclear.participants.kind import Block
from marketclear.programme.builder import ABSENT
from marketclear.uc.market import Market
from marketclear.uc.programme import Master, Mix

_DUST = 1e-9  # MW that a share may stand for, and be dropped
_MOST_PERIODS = 500_000  # in all the schedules of one bidder


class Schedules(NamedTuple):
    """Of one participant each, by bidder. The shares of a bidder sum to 1."""

    bidder: Integers
    share: Floats
    on: Flags
    quantity: Floats


def unmixed(market: Market, master: Master, mix: Mix) -> Schedules | None:
    """None if they are too many. Each spans the horizon, and their number may grow with it too."""
    size, values = market.bidders.size, master.joined.blocks.expand(master.optimum.values)
    means = Schedules(
        market.bidders.designs,
        size.astype(float),
        mix.running > 0.5 * size[:, None],
        mix.quantity / size[:, None, None],
    )
    least = _DUST / np.maximum(market.capacity, np.abs(means.quantity).max(axis=(1, 2), initial=1.0))
    parts = [rows_of(means, size[:0])]
    for bidders, _, block in master.programme.blocks:
        if block.shares is not None:
            flows = _Flow(master, block, values, size[bidders], least[bidders])
            for number, (own, flow, on, quantity) in enumerate(flows.layers(market.periods)):
                if number * market.periods > _MOST_PERIODS:
                    return None
                padded = np.pad(quantity, ((0, 0), (0, market.ports - block.ports), (0, 0)))
                parts.append(Schedules(bidders[own], flow, on, padded))
    paths = joined(parts)
    found = joined([rows_of(means, ~np.isin(means.bidder, paths.bidder)), paths])
    found = found._replace(share=found.share / np.bincount(found.bidder, found.share)[found.bidder])
    return rows_of(found, np.lexsort((-found.share, found.bidder)))


class _Flow:
    def __init__(self, master: Master, block: Block, values: Floats, size: Integers, least: Floats) -> None:
        """`least` is the smallest flow that counts, by bidder."""
        assert block.shares is not None
        model, self._block, self._values, self._least = master.programme.model, block, values, least
        self._size, self._owner = size, model.columns.owner.astype(np.int64)
        (rows, columns, factors), (lower, upper) = model.terms, model.row_bounds
        is_share = np.zeros(len(values), dtype=bool)
        is_share[block.shares] = True
        is_node = (lower == upper) & (np.bincount(rows[~is_share[columns]], minlength=len(lower)) == 0)
        is_arc = is_share[columns] & is_node[rows]
        tail, self._head = np.full((2, len(values)), ABSENT)
        for end, chosen in ((tail, is_arc & (factors > 0.0)), (self._head, is_arc & (factors < 0.0))):
            end[columns[chosen]] = rows[chosen]

        arcs = block.shares[values[block.shares] > 0.0]
        used = arcs[values[arcs] > least[self._owner[arcs]]]
        forks = used[np.bincount(tail[used], minlength=len(lower))[tail[used]] > 1]
        self._leaving = defaultdict(list)
        for arc in arcs[np.isin(self._owner[arcs], self._owner[forks])].tolist():
            self._leaving[int(tail[arc])].append(arc)
        self._sources = [node for node in self._leaving if lower[node] > 0.0]

        is_scaling = ~is_node & ((lower == 0.0) | (upper == 0.0))
        is_scaling[master.joined.blocks.rows[master.joined.rows]] = False
        is_own = is_share[columns] & is_scaling[rows]
        share_of_row = np.full(len(lower), ABSENT)
        share_of_row[rows[is_own]] = columns[is_own]
        self._scaled_by, known = np.full(len(values), ABSENT), share_of_row[rows] != ABSENT
        self._scaled_by[columns[known]] = share_of_row[rows[known]]
        self._scaled_by[block.shares] = block.shares

    def layers(self, periods: int) -> Iterator[tuple[Integers, Floats, Flags, Floats]]:
        """The next path of each bidder that has one: the bidders, flows, commitments and quantities."""
        left, sources, count = self._values.copy(), self._sources, len(self._least)
        on, quantity = (
            rows_of(terms, self._scaled_by[terms.columns] != ABSENT)
            for terms in (self._block.on, self._block.quantity)
        )
        unscaled = np.where(self._scaled_by == ABSENT, self._values, 0.0)
        off = (self._size[:, None] - on.read(self._values, count, periods))[:, None]
        while_off = self._block.quantity.read(unscaled, count, self._block.ports, periods)
        while_off /= np.where(off > 0.0, off, np.inf)
        while True:
            per_flow, found = np.zeros(len(left) + 1), {}
            for source in sources:
                path = self._widest_from(source, left)
                if path and (flow := left[path].min()) > self._least[bidder := self._owner[path[0]]]:
                    left[path] -= flow
                    per_flow[path], found[source] = 1.0 / self._values[path], (bidder, flow)
            if not (sources := list(found)):
                return
            bidders, flows = map(np.array, zip(*found.values(), strict=True))
            alone = self._values * per_flow[self._scaled_by]
            runs = on.read(alone, count, periods)[bidders] > 0.5
            delivered = quantity.read(alone, count, self._block.ports, periods)[bidders]
            yield bidders, flows, runs, delivered + while_off[bidders] * ~runs[:, None]

    def _widest_from(self, node: int, left: Floats) -> list[int]:
        """Empty if rounding has left it no way on."""
        path = []
        while node != ABSENT:
            if node not in self._leaving:
                return []
            path.append(max(self._leaving[node], key=left.__getitem__))
            node = int(self._head[path[-1]])
        return path
