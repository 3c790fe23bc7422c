"""The convex hull of stores that hold reserve products: a copy of the programme for each pattern of modes.

As in `hull.py`, modes count only in periods where some price in the master's range could make it pay to
charge and discharge at once. So most stores need one copy. An answer that no copy allows gets its own.
"""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, joined, rows_of
from marketclear.model.watch import Watch
from marketclear.participants.kind import (
    FREE,
    Bidders,
    Block,
    PriceRange,
    Requirements,
    Responses,
    Terms,
    grid_places,
)
from marketclear.participants.stores.response import IDLE, respond
from marketclear.participants.stores.storage import Storage
from marketclear.programme.builder import ABSENT, Builder

_IDLE_ROUNDS, _NO_SHARE = 2, 1e-7


class _Patterns(NamedTuple):
    bidder: Integers
    on: Flags
    moves: Flags  # where it does not rest, and so needs that mode
    idle: Integers  # masters since it was of use
    copy: Integers  # that allowed it in the last master, or ABSENT if it came later


class ModeHull:
    def __init__(self, storage: Storage, nodes: Integers, bidders: Bidders) -> None:
        """`storage` and `nodes` are by bidder."""
        self._storage, self._nodes, self._required = storage, nodes, bidders.required
        self._own, nothing = np.arange(len(nodes)), np.zeros(self._required.shape, dtype=bool)
        self._known = rows_of(_new(self._own, nothing, nothing), self._own[:0])
        self._dropped: set[bytes] = set()
        self._copies, self._modes = self._own, np.full(nothing.shape, FREE, dtype=np.int8)

    def respond(self, prices: Floats, watch: Watch) -> tuple[Responses, Flags]:
        responses, _ = respond(self._storage, self._required, prices[self._nodes], watch)
        moves = self._storage.may_choose & (np.abs(responses.quantity[:, 0]) > IDLE)
        answers = _new(self._own, responses.on, moves)
        self._known = joined([answers, self._known])
        fits = _allows(self._modes, rows_of(answers, self._copies))
        return responses, np.bincount(self._copies, fits, len(self._own)) == 0

    def remember(self, bidders: Integers, on: Flags) -> None:
        self._known = joined([self._known, _new(bidders, on, self._storage.may_choose[bidders])])

    def write(self, model: Builder, prices: PriceRange) -> Block:
        self._drop_idle()
        self._choose_copies(
            self._storage.may_overlap(prices.low[self._nodes[:, 0]], prices.high[self._nodes])
        )
        bidder, periods = self._copies, self._required.shape[1]
        is_mixed = np.bincount(bidder, minlength=len(self._own)) > 1
        self._shares = shares = model.add_columns(is_mixed[bidder], 0.0, 1.0, owner=bidder)
        model.add_terms(model.add_rows(is_mixed, 1.0, 1.0)[bidder], shares)
        storage = self._storage.take(bidder).held_to(self._modes)
        flows = storage.write(model, bidder, shares)
        on = Terms.of((grid_places(bidder, periods), flows.scale[:, None], self._known.on[self._leaders]))
        return Block(flows.quantity, on, shares=shares[shares != ABSENT], ports=storage.ports)

    def note(self, values: Floats) -> None:
        is_used = (self._shares == ABSENT) | (values[self._shares] > _NO_SHARE)
        self._known.idle[is_used[self._known.copy]] = 0

    def _drop_idle(self) -> None:
        """A pattern that is idle for long is dropped, but only once, so the method cannot cycle."""
        known = self._known
        kept = known.idle < _IDLE_ROUNDS
        for row in np.flatnonzero(~kept):
            key = known.bidder[row].tobytes() + self._modes[known.copy[row]].tobytes()
            kept[row] = key in self._dropped
            self._dropped.add(key)
        self._known = rows_of(known, kept)

    def _choose_copies(self, is_held: Flags) -> None:
        """The latest answers lead. Each other pattern joins the first copy that allows it."""
        known = self._known
        _, first = np.unique(np.column_stack([known.bidder, known.moves * (1 + known.on)]), True, axis=0)
        self._known = known = rows_of(known, np.sort(first))
        modes = np.where(is_held[known.bidder], known.on, FREE).astype(np.int8)
        leader, waiting = np.empty_like(known.bidder), np.arange(len(modes))
        while len(waiting):
            _, first, group = np.unique(known.bidder[waiting], return_index=True, return_inverse=True)
            leader[waiting] = waiting[first[group]]
            waiting = waiting[~_allows(modes[leader[waiting]], rows_of(known, waiting))]
        self._leaders, copy = np.unique(leader, return_inverse=True)
        self._known = known._replace(idle=known.idle + 1, copy=copy)
        self._copies, self._modes = known.bidder[self._leaders], modes[self._leaders]


def _new(bidder: Integers, on: Flags, moves: Flags) -> _Patterns:
    return _Patterns(bidder, on, moves, 0 * bidder, np.full_like(bidder, ABSENT))


def _allows(modes: Requirements, patterns: _Patterns) -> Flags:
    return np.asarray(((modes == FREE) | (modes == patterns.on) | ~patterns.moves).all(axis=1))
