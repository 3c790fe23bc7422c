"""The part of an auction that is left to search, with identical bids taken as groups."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from marketclear.auction.offers import Offers
from marketclear.model.arrays import Flags, Integers

Ranking = Callable[[Integers], Integers]  # puts offers in the order of the tie-break


@dataclass(frozen=True, eq=False)
class Core:
    """Only the number of running bids in a group is searched; its first-ranked members run.

    A commitment is a *key*: an integer with a bit for each undecided bid, the first-ranked highest.
    Of two commitments, the one with the greater key is preferred.
    """

    demand: float
    tolerance: float  # MW
    background: Offers  # those that run for certain
    groups: Offers  # one member of each, in the order of their first members
    size: Integers  # by group
    group_of: Integers  # by undecided bid, in rank order
    undecided: Integers  # the place of each among all offers
    certain: Flags  # over all offers

    def members(self, group: int) -> Integers:
        """The ranks of a group's bids, best first."""
        return np.flatnonzero(self.group_of == group)

    def key_of_ranks(self, ranks: Integers | Flags) -> int:
        bits = np.zeros(len(self.undecided), dtype=bool)
        bits[ranks] = True
        return int.from_bytes(np.packbits(bits).tobytes())

    def key_of_counts(self, counts: Integers) -> int:
        by_group = np.argsort(self.group_of, kind="stable")
        place = np.arange(len(by_group)) - np.repeat(np.cumsum(self.size) - self.size, self.size)
        return self.key_of_ranks(by_group[place < np.repeat(counts, self.size)])

    def running(self, key: int) -> Flags:
        """The commitment that a key stands for, over all offers."""
        count = len(self.undecided)
        packed = np.frombuffer(key.to_bytes((count + 7) // 8), dtype=np.uint8)
        running = self.certain.copy()
        running[self.undecided] = np.unpackbits(packed, count=count)
        return running


def find_core(offers: Offers, demand: float, price: float, gap: float, ranking: Ranking) -> Core:
    """Reduced-cost fixing: going against its own choice at the dual price adds a bid's profit or
    loss to the dual bound, so a bid for which that exceeds the gap is decided."""
    profit = offers.running_profit(price)
    certain = ~offers.optional | (profit > gap)
    undecided = ranking(np.flatnonzero(~certain & (profit >= -gap) & (offers.upper > 0)))
    bids = offers.take(undecided)
    by_terms = np.lexsort(bids)
    terms = np.column_stack(bids)[by_terms]
    leads = np.ones(len(by_terms), dtype=bool)
    leads[1:] = (terms[1:] != terms[:-1]).any(axis=1)
    leader = np.empty_like(by_terms)
    leader[by_terms] = by_terms[leads][np.cumsum(leads) - 1]
    leaders, group_of, size = np.unique(leader, return_inverse=True, return_counts=True)
    background = offers.take(certain)
    return Core(
        demand=demand,
        tolerance=offers.tolerance(demand),
        background=background._replace(optional=np.zeros_like(background.optional)),
        groups=bids.take(leaders),
        size=size,
        group_of=group_of,
        undecided=undecided,
        certain=certain,
    )
