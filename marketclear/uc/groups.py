"""Identical participants to which a scope leaves the same choices. A search need not tell them apart."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.kind import Scope
from marketclear.uc.market import Market


class Groups(NamedTuple):
    leaders: Integers  # the first participant of each, rising
    size: Integers
    of_member: Integers

    @staticmethod
    def within(scope: Scope, design_of_member: Integers) -> "Groups":
        leader_of: dict[tuple[int, bytes], int] = {}
        keys = np.hstack([part for part in scope[:3] if part is not None], dtype=float).round(6)
        leader = [
            leader_of.setdefault((design, key.tobytes()), member)
            for member, (design, key) in enumerate(zip(design_of_member.tolist(), keys, strict=True))
        ]
        leaders, of_member, size = np.unique(leader, return_inverse=True, return_counts=True)
        return Groups(leaders, size, of_member)

    def reduce(self, how: np.ufunc, values: Floats | Flags) -> Floats:
        """By group, for values by participant."""
        return np.asarray(how.reduceat(values[self._order].astype(float), np.cumsum(self.size) - self.size))

    def spread(self, running: Floats, market: Market, prices: Floats, before: Flags) -> Flags:
        """A commitment with these whole counts by group: for each, the way to share them that earns most.

        Taking turns keeps minimum times wherever the counts allow, while a fixed order keeps starts warm.
        """
        group, running = self.of_member, running.round()
        rank = (np.argsort(self._order) - (np.cumsum(self.size) - self.size)[group])[:, None]
        in_order = rank < running[group]
        if len(self.size) == len(group):
            return np.asarray(in_order)
        stopped = np.cumsum(np.maximum(-np.diff(running, prepend=0.0), 0.0), axis=1)
        in_turns = (rank - stopped[group]) % self.size[group, None] < running[group]
        is_same = (self.reduce(np.add, before) == running).all(axis=1)
        ways = np.array([np.where(is_same[group, None], before, in_order), in_order, in_turns])
        profits = [self.reduce(np.add, market.respond(market.committed(on), prices).profit) for on in ways]
        return np.asarray(ways[np.argmax(profits, axis=0)[group], np.arange(len(group))])

    @property
    def _order(self) -> Integers:
        return np.argsort(self.of_member, kind="stable")
