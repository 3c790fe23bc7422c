"""Commitments as flows through time. Each path from a bidder's source to the end is a feasible one.

Arcs are the stretches of known runs, the steps between them, and the outages from any known stop to
any known start that the minimum down time allows. Outages that end cold share one line of arcs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from marketclear.model.arrays import Flags, Floats, Integers, joined, ranges, sums_by
from marketclear.participants.kind import ON, Bidders
from marketclear.participants.units.fleet import Fleet
from marketclear.participants.units.hull.cells import Stretches
from marketclear.programme.builder import ABSENT, Builder, everywhere

_END = -1  # the head of an arc that reaches the end of the horizon


class _Arcs(NamedTuple):
    tail: Integers
    head: Integers
    bidder: Integers
    first: Integers  # the periods that it spans
    end: Integers
    cost: Floats


def add_flows(
    model: Builder, fleet: Fleet, bidders: Bidders, stretches: Stretches, stretch_cost: Floats, rests: Flags
) -> tuple[Integers, Flags]:
    """Returns the column of each stretch, and whether all of its bidder must take it.

    A bidder that `rests` may stop at once if it is on at the outset, and may stay off if it is off.
    """
    graph = _Graph(fleet, bidders, stretches, stretch_cost, rests)
    arcs = joined(graph.arcs)
    chain, is_link = _chains(arcs, graph.nodes)
    count = int(chain.max(initial=-1)) + 1
    bidder = np.zeros(count, dtype=np.int64)
    bidder[chain] = arcs.bidder
    forced = sums_by(chain, _is_only_way(arcs, len(rests), fleet.periods), count) > 0
    size = bidders.size[bidder]
    flows = model.add_columns(
        everywhere(size), size * forced, size, sums_by(chain, arcs.cost, count), owner=bidder
    )
    supply = np.pad(bidders.size, (0, graph.nodes - len(rests)))
    rows = np.append(model.add_rows(~is_link, supply, supply), ABSENT)
    model.add_terms(rows[arcs.tail], flows[chain])
    model.add_terms(rows[arcs.head], flows[chain], -1.0)
    own = chain[: len(stretch_cost)]
    return flows[own], forced[own]


class _Graph:
    """The sources are the first nodes, and the stretches the first arcs."""

    def __init__(
        self, fleet: Fleet, bidders: Bidders, stretches: Stretches, stretch_cost: Floats, rests: Flags
    ) -> None:
        self.arcs: list[_Arcs] = []
        self.nodes, self._stride = len(rests), 2 * fleet.periods + 3
        self._fleet, self._designs = fleet, bidders.designs
        self._required_before = np.pad(np.cumsum(bidders.required == ON, axis=1), ((0, 0), (1, 0)))
        firsts = np.cumsum(stretches.lengths) - stretches.lengths
        bidder, first = stretches.cells.bidder[firsts], stretches.cells.period[firsts]
        end, way_in, way_out = first + stretches.lengths, self._new_nodes(first), self._new_nodes(first)
        self._add(way_in, way_out, bidder, first, end, stretch_cost)

        chained, opens = stretches.of_runs, stretches.opens_run
        steps = np.unique((np.roll(chained, 1) * len(first) + chained)[~opens])
        before, after = np.divmod(steps, max(len(first), 1))
        self._add(way_out[before], way_in[after], bidder[after])

        was_on = fleet.limits["initially_on"][bidders.designs]
        opening, closing = np.unique(chained[opens]), np.unique(chained[np.roll(opens, -1)])
        carries_on = (first[opening] == 0) & was_on[bidder[opening]]
        old, new = opening[carries_on], opening[~carries_on]
        self._add(bidder[old], way_in[old], bidder[old])
        starts, start_of = np.unique(bidder[new] * self._stride + first[new], return_inverse=True)
        start_nodes = self._new_nodes(starts)
        self._add(start_nodes[start_of], way_in[new], bidder[new])

        last, early = closing[end[closing] == fleet.periods], closing[end[closing] < fleet.periods]
        self._add(way_out[last], _END, bidder[last])
        at_once, idle = np.flatnonzero(rests & was_on), np.flatnonzero(rests & ~was_on)
        stopping = np.concatenate([bidder[early], at_once])
        stops, stop_of = np.unique(
            stopping * self._stride + np.pad(end[early], (0, len(at_once))), return_inverse=True
        )
        stop_nodes, stop_cost = self._new_nodes(stops), fleet.limits["stop_cost"][bidders.designs[stopping]]
        self._add(np.concatenate([way_out[early], at_once]), stop_nodes[stop_of], stopping, cost=stop_cost)
        self._add(idle, _END, idle, 0, fleet.periods)

        starting, start = np.divmod(starts, self._stride)
        fresh = np.flatnonzero(~was_on[starting])
        cost = fleet.first_start_cost[bidders.designs[starting], start]
        self._add_outages(starting[fresh], start_nodes[fresh], starting[fresh], 0, start[fresh], cost[fresh])
        self._add_restarts(stops, stop_nodes, starts, start_nodes)

    def _add_restarts(
        self, stops: Integers, stop_nodes: Integers, starts: Integers, start_nodes: Integers
    ) -> None:
        """Stops and starts are sorted keys of their bidder and period."""
        fleet, (stopping, stop) = self._fleet, np.divmod(stops, self._stride)
        design, (starting, start) = self._designs[stopping], np.divmod(starts, self._stride)
        self._add_outages(stop_nodes, _END, stopping, stop, fleet.periods)

        soonest = np.searchsorted(starts, stops + fleet.limits["min_down"][design])
        first_cold = np.searchsorted(starts, stops + fleet.limits["cold_after"][design])
        tail, head = (
            np.repeat(np.arange(len(stops)), first_cold - soonest),
            ranges(soonest, first_cold - soonest),
        )
        cost = fleet.restart_cost[design[tail], start[head] - stop[tail]]
        self._add_outages(stop_nodes[tail], start_nodes[head], stopping[tail], stop[tail], start[head], cost)

        # The cold line has a node before each start that some stop can reach.
        cold_nodes, reached = self._new_nodes(starts), np.zeros(len(starts), dtype=bool)
        tail = np.flatnonzero(np.append(starting, -1)[first_cold] == stopping)
        head = first_cold[tail]
        kept = self._add_outages(stop_nodes[tail], cold_nodes[head], stopping[tail], stop[tail], start[head])
        reached[head[kept]] = True
        latest = np.maximum.accumulate(np.where(reached, np.arange(len(starts)), -1))
        since = (
            self._required_before[starting, start] - self._required_before[starting[latest], start[latest]]
        )
        line = np.flatnonzero((latest >= 0) & (starting[latest] == starting) & (since == 0))
        cost = fleet.restart_cost[self._designs[starting[line]], -1]
        self._add(cold_nodes[line], start_nodes[line], starting[line], cost=cost)
        tail = line[:-1][(np.diff(line) == 1) & (np.diff(starting[line]) == 0)]
        self._add_outages(
            cold_nodes[tail], cold_nodes[tail + 1], starting[tail], start[tail], start[tail + 1]
        )

    def _new_nodes(self, like: Integers) -> Integers:
        self.nodes += len(like)
        return np.arange(self.nodes - len(like), self.nodes)

    def _add(
        self,
        tail: Integers,
        head: ArrayLike,
        bidder: Integers,
        first: ArrayLike = 0,
        end: ArrayLike = 0,
        cost: ArrayLike = 0.0,
    ) -> None:
        self.arcs.append(_Arcs(*np.broadcast_arrays(tail, head, bidder, first, end, cost)))

    def _add_outages(
        self,
        tail: Integers,
        head: ArrayLike,
        bidder: Integers,
        first: Integers | int,
        end: Integers | int,
        cost: ArrayLike = 0.0,
    ) -> Flags:
        """Only those that span no period in which the bidder is required on. Returns which they are."""
        allowed = self._required_before[bidder, first] == self._required_before[bidder, end]
        self._add(*(part[allowed] for part in np.broadcast_arrays(tail, head, bidder, first, end, cost)))
        return allowed


def _chains(arcs: _Arcs, nodes: int) -> tuple[Integers, Flags]:
    """Arcs in series carry one flow. Returns each arc's chain, and the nodes that need no row."""
    entering = np.flatnonzero(arcs.head != _END)
    ways_in, ways_out = (
        np.bincount(arcs.head[entering], minlength=nodes),
        np.bincount(arcs.tail, minlength=nodes),
    )
    in_series = (ways_in == 1) & (ways_out == 1)
    arc_into = np.zeros(nodes, dtype=np.int64)
    arc_into[arcs.head[entering]] = entering
    leader = np.where(in_series[arcs.tail], arc_into[arcs.tail], np.arange(len(arcs.tail)))
    while not np.array_equal(further := leader[leader], leader):
        leader = further
    return (np.cumsum(leader == np.arange(len(leader))) - 1)[leader], in_series


def _is_only_way(arcs: _Arcs, bidders: int, periods: int) -> Floats:
    """1 for an arc that alone spans one of its periods."""
    first, end, size = (
        arcs.bidder * (periods + 1) + arcs.first,
        arcs.end - arcs.first,
        bidders * (periods + 1),
    )
    end = first + end
    ways = np.cumsum(np.bincount(first, minlength=size) - np.bincount(end, minlength=size))
    alone_before = np.append(0, np.cumsum(ways == 1))
    return 1.0 * (alone_before[end] > alone_before[first])
