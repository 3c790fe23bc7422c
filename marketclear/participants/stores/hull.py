"""The convex hull of stores' schedules, as far as it has been explored.

Where no price in the master's range makes it pay to charge and discharge at once, no optimum does, and the
modes can be left out. In the other periods they are held: a store is a mix of copies of its programme,
one for each pattern of modes that it has answered with. Fractional modes would allow more than that.
"""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, joined, rows_of
from marketclear.model.watch import Watch
from marketclear.participants.kind import FREE, Bidders, Block, PriceRange, Responses, Terms, grid_places
from marketclear.participants.stores.response import IDLE, respond
from marketclear.participants.stores.storage import Storage
from marketclear.programme.builder import ABSENT, Builder, everywhere

_CLEAR_LOSS = 1e-6  # of the margins; a smaller loss would not keep a solver from doing both
_USED = 1e-6  # the share from which a copy counts as used
_LIVES = 2  # masters that a pattern stays in without being used
_FORGETFUL_ROUNDS = 25  # after these every pattern stays, so that the rounds must end


class _Patterns(NamedTuple):
    bidder: Integers
    on: Flags
    matters: Flags  # the periods in which the other mode would not do
    lives: Integers


class StoreHull:
    def __init__(self, storage: Storage, bus: Integers, bidders: Bidders) -> None:
        """`storage` and `bus` are by bidder."""
        self._storage, self._bus, self._required = storage, bus, bidders.required
        self._latest = np.zeros(bidders.required.shape, dtype=bool)
        self._patterns = _Patterns(bus[:0], self._latest[:0], self._latest[:0], bus[:0])
        # Of the last master: its patterns, their places among all, their shares, and where it held modes.
        self._written, self._places, self._shares, self._held = self._patterns, bus[:0], bus[:0], self._latest
        self._rounds = 0

    def respond(self, prices: Floats, watch: Watch) -> tuple[Responses, Flags]:
        responses = respond(self._storage, self._required, prices[self._bus], watch)
        self._latest, matters = responses.on, np.abs(responses.quantity[:, 0]) > IDLE
        self._add(np.arange(len(self._bus)), responses.on, matters)
        bidder, on, _, _ = self._written
        fits = ~((on != responses.on[bidder]) & (matters & self._held)[bidder]).any(axis=1)
        return responses, np.bincount(bidder[fits], minlength=len(self._bus)) == 0

    def remember(self, bidders: Integers, on: Flags) -> None:
        self._add(bidders, on, everywhere(on))

    def write(self, model: Builder, prices: PriceRange) -> Block:
        fill, draw = self._storage.margins(prices.low[self._bus])
        self._held = self._storage.may_choose & (fill + draw >= -_CLEAR_LOSS * (np.abs(fill) + np.abs(draw)))
        self._places = self._covering()
        self._written = bidder, on, _, _ = rows_of(self._patterns, self._places)
        is_mixed = np.bincount(bidder, minlength=len(self._bus)) > 1
        self._shares = shares = model.add_columns(is_mixed[bidder], 0.0, 1.0, owner=bidder)
        model.add_terms(model.add_rows(is_mixed, 1.0, 1.0)[bidder], shares)
        held = self._held[bidder]
        copies = rows_of(self._storage, bidder).held_to(np.where(held, on, FREE).astype(np.int8))
        flows = copies.write(model, bidder, shares)
        whole = model.add_columns(shares == ABSENT, 1.0, 1.0, owner=bidder)
        running = grid_places(bidder, on.shape[1]), np.maximum(shares, whole)[:, None]
        return Block(
            copies.quantity_terms(flows, bidder),
            Terms.of((*running, np.where(held, on, self._latest[bidder]))),
        )

    def note(self, values: Floats) -> None:
        self._rounds += 1
        if self._rounds <= _FORGETFUL_ROUNDS:
            used = self._places[(self._shares == ABSENT) | (values[self._shares] > _USED)]
            lives = self._patterns.lives - 1
            lives[used], self._patterns.matters[used] = _LIVES, True
            self._patterns = rows_of(self._patterns._replace(lives=lives), lives > 0)

    def _add(self, bidders: Integers, on: Flags, matters: Flags) -> None:
        self._patterns = joined([self._patterns, _Patterns(bidders, on, matters, np.full(len(on), _LIVES))])

    def _covering(self) -> Integers:
        """Patterns that allow the schedules of all. In each pass every bidder takes its oldest one left."""
        bidder, on, matters, _ = self._patterns
        left, chosen, leader = np.arange(len(bidder)), [], np.zeros(len(self._bus), dtype=np.int64)
        while len(left):
            owners, firsts = np.unique(bidder[left], return_index=True)
            leader[owners] = left[firsts]
            chosen.append(left[firsts])
            own = bidder[left]
            left = left[((on[left] != on[leader[own]]) & matters[left] & self._held[own]).any(axis=1)]
        return np.sort(np.concatenate(chosen))
