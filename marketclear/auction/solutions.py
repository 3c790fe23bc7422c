"""Every optimal commitment of a period."""

from collections.abc import Iterator
from itertools import chain, combinations, product
from math import comb, prod
from typing import NamedTuple

import numpy as np

from marketclear.auction.clearing import Auctioneer, Clearing
from marketclear.auction.search.core import Core
from marketclear.auction.search.optima import find_optima
from marketclear.auction.ties import Award
from marketclear.model.arrays import Flags, Integers

_MOST_SPELT_OUT = 100  # with more optima than this, swaps of identical bids are only counted


class Solution(NamedTuple):
    award: Award
    stands_for: int  # commitments: itself, and its swaps of identical bids that are not listed


class Solutions(NamedTuple):
    listed: list[Solution]
    cut_off: bool


def list_solutions(auctioneer: Auctioneer, clearing: Clearing, any_cost: bool = False) -> Solutions:
    """The optima, the chosen one first. With `any_cost`, all commitments within the clearing's limits."""
    ties, demand, optima = auctioneer.tie_break, clearing.demand, clearing.optima
    offers = clearing.offers.without_costs() if any_cost else clearing.offers
    if any_cost or (optima.proven and not optima.complete):
        optima = find_optima(offers, demand, ties.order, auctioneer.clock, auctioneer.most_listed)

    chosen, core = clearing.award.running, optima.core
    others = [running for running in optima.commitments if not _is_swap(core, running, chosen)]
    cut_off = not (optima.complete and clearing.optima.proven)
    commitments = [chosen, *others][: auctioneer.most_listed]
    counts = [_count_swaps(core, running) for running in commitments]
    if len(counts) < sum(counts) <= min(_MOST_SPELT_OUT, auctioneer.most_listed) and core:
        swaps = chain.from_iterable(_swaps(core, running) for running in commitments)
        commitments = [chosen, *(running for running in swaps if (running != chosen).any())]
        counts = [1] * len(commitments)

    def solution(running: Flags, count: int) -> Solution:
        award = ties.award(clearing.offers, running, demand)
        if any_cost:
            award = award._replace(continuum=ties.award(offers, running, demand).continuum)
        return Solution(award, count)

    return Solutions(list(map(solution, commitments, counts)), cut_off)


def _group_counts(core: Core, running: Flags) -> Integers:
    return np.bincount(core.group_of[running[core.undecided]], minlength=len(core.size))


def _is_swap(core: Core | None, one: Flags, other: Flags) -> bool:
    return core is None or np.array_equal(_group_counts(core, one), _group_counts(core, other))


def _count_swaps(core: Core | None, running: Flags) -> int:
    return prod(map(comb, core.size.tolist(), _group_counts(core, running).tolist())) if core else 1


def _swaps(core: Core, running: Flags) -> Iterator[Flags]:
    counts = _group_counts(core, running)
    split = np.flatnonzero((counts > 0) & (counts < core.size))
    members = [core.undecided[core.members(group)].tolist() for group in split.tolist()]
    for picks in product(*map(combinations, members, counts[split].tolist())):
        swapped = running.copy()
        swapped[list(chain(*members))] = False
        swapped[list(chain(*picks))] = True
        yield swapped
