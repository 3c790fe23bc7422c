"""The convex hull of stores' schedules, as far as it has been explored.

Where no price in the master's range makes it pay to charge and discharge at once, no optimum does, and the
modes can be left out. In the other periods a store's programme is held to the modes of its latest answer,
since fractional modes would allow more than a mix of schedules. If other answers had other modes there,
the programme is mixed with the paths through the levels of all answers.
"""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, joined, rows_of
from marketclear.model.watch import Watch
from marketclear.participants.kind import (
    FREE,
    PORTS,
    Bidders,
    Block,
    PriceRange,
    Responses,
    Terms,
    grid_places,
)
from marketclear.participants.stores.paths import write_paths
from marketclear.participants.stores.response import IDLE, respond
from marketclear.participants.stores.storage import Storage
from marketclear.programme.builder import Builder

_SAME = 1e-11  # of a level, or of 1 if that is more


class _Answers(NamedTuple):
    bidder: Integers
    power: Floats
    levels: Floats


class StoreHull:
    def __init__(self, storage: Storage, bus: Integers, bidders: Bidders) -> None:
        """`storage` and `bus` are by bidder."""
        self._storage, self._bus, self._required = storage, bus, bidders.required
        self._price, self._latest = np.zeros(self._required.shape), np.zeros(self._required.shape, dtype=bool)
        self._known = _Answers(bus[:0], self._price[:0], self._price[:0])
        self._chooses = np.asarray(storage.may_choose.any(axis=1))
        # What the last master had: the limits of the programmes, and the answers that its paths were made of.
        self._written, self._walked = storage, self._known

    def respond(self, prices: Floats, watch: Watch) -> tuple[Responses, Flags]:
        self._price = prices[self._bus]
        responses, levels = respond(self._storage, self._required, self._price[:, None], watch)
        self._latest = responses.on
        answers = _Answers(np.arange(len(self._bus)), responses.quantity[:, 0], levels)
        self._known = joined([self._known, rows_of(answers, self._chooses & ~_is_among(levels, self._known))])
        return responses, _breaks(answers, self._written) & ~_is_among(levels, self._walked)

    def remember(self, bidders: Integers, on: Flags) -> None:
        """Each as the best schedule with these modes at the latest prices."""
        bidders, modes = bidders[self._chooses[bidders]], on[self._chooses[bidders]].astype(np.int8)
        held = self._storage.take(bidders).held_to(modes)
        responses, levels = respond(held, modes, self._price[bidders, None], Watch())
        answers = _Answers(bidders, responses.quantity[:, 0], levels)
        self._known = joined([self._known, rows_of(answers, np.isfinite(responses.profit))])

    def write(self, model: Builder, prices: PriceRange) -> Block:
        own, periods, known = np.arange(len(self._bus)), self._required.shape[1], self._known
        is_held = self._storage.may_overlap(prices.low[self._bus], prices.high[self._bus, None])
        self._written = storage = self._storage.held_to(np.where(is_held, self._latest, FREE).astype(np.int8))
        is_mixed = np.isin(own, known.bidder[_breaks(known, storage)])
        self._walked = walked = rows_of(known, is_mixed[known.bidder])
        share, wholes = model.add_columns(is_mixed, 0.0, 1.0), model.add_rows(is_mixed, 1.0, 1.0)
        model.add_terms(wholes, share)
        _, _, running, quantity = storage.write(model, own, share)
        on = Terms.of((grid_places(own, periods), running[:, None], self._latest))
        if not is_mixed.any():
            return Block(quantity, on)
        arcs = write_paths(model, self._storage, walked.bidder, walked.levels, wholes)
        power = arcs.discharge - arcs.charge
        is_on = np.where(np.abs(power) > IDLE, power > 0.0, self._latest[arcs.store, arcs.period])
        return Block(
            joined([quantity, Terms.of((arcs.store * PORTS * periods + arcs.period, arcs.column, power))]),
            joined([on, Terms.of((arcs.store * periods + arcs.period, arcs.column, is_on))]),
            shares=np.append(share[is_mixed], arcs.column),
        )

    def note(self, values: Floats) -> None:
        """Its columns are exact as they are."""


def _breaks(answers: _Answers, storage: Storage) -> Flags:
    """Which answers use a mode that is closed."""
    limit = np.where(
        answers.power > 0.0, storage.discharge_max[answers.bidder], storage.charge_max[answers.bidder]
    )
    return np.asarray(
        ((limit == 0.0) & (np.abs(answers.power) > IDLE) & storage.has_modes[answers.bidder]).any(axis=1)
    )


def _is_among(levels: Floats, known: _Answers) -> Flags:
    """By bidder."""
    is_same = np.isclose(levels[known.bidder], known.levels, _SAME, _SAME).all(axis=1)
    return np.bincount(known.bidder[is_same], minlength=len(levels)) > 0
