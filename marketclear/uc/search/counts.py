"""What a search branches on: how many participants of one size are on in a period.

Holding one unit off only passes its share to the next of its kind, at nearly the same cost. Asking for
at most three of them, or at least four, leaves no such way out, and so raises the bound at once.
"""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats, Integers, joined
from marketclear.programme.builder import ABSENT
from marketclear.uc.market import Market
from marketclear.uc.programme import Programme

_ALIKE = 1.2  # the largest of one size over the smallest
_ONE_OF_SEVERAL = 0.5  # the weight of a participant for which others of its size can stand in


class Counts(NamedTuple):
    """Of those that are left to decide, by group and then by period. Each bidder is a group too."""

    column: Integers
    members: Floats  # that are on if the column is 1
    group: Integers
    period: Integers
    megawatts: Floats  # that one more or less moves
    node: Integers  # of one of the group


def add_counts(programme: Programme, market: Market) -> Counts:
    """Gives the mixed-integer model a whole-number column for each count."""
    model, (on, members) = programme.model, programme.on_columns()
    on[np.append(model.columns.lower == model.columns.upper, True)[on]] = ABSENT
    # A choice that moves no MW by itself is left to the dispatch.
    bidders = np.flatnonzero((on != ABSENT).any(axis=1) & (market.capacity[programme.designs] > 0.0))
    on, members, design = on[bidders], members[bidders], programme.designs[bidders]
    capacity, node = market.capacity[design], market.nodes[design, 0]
    _, first, size = np.unique(_sizes(capacity), return_index=True, return_inverse=True)
    free, most = np.zeros((2, len(first), market.periods))
    np.add.at(free, size, on != ABSENT)
    np.add.at(most, size, members[:, None] * (on != ABSENT))
    counted = free > 1
    sums, rows = model.add_columns(counted, 0.0, most, integer=True), model.add_rows(counted, 0.0, 0.0)
    model.add_terms(rows, sums, -1.0)
    model.add_terms(rows[size], on, members[:, None])

    (own, when), (group, period) = np.nonzero(on != ABSENT), np.nonzero(counted)
    moved, typical = capacity[own] * np.where(counted[size[own], when], _ONE_OF_SEVERAL, 1.0), first[group]
    return joined(
        [
            Counts(on[own, when], members[own], own, when, moved, node[own]),
            Counts(
                sums[counted], np.ones(len(group)), len(on) + group, period, capacity[typical], node[typical]
            ),
        ]
    )


def _sizes(capacity: Floats) -> Integers:
    """Numbers the participants by size, parting the sorted capacities at their widest gaps."""
    values, value_of = np.unique(capacity, return_inverse=True)
    begins, stretches = np.zeros(len(values), dtype=bool), [(0, len(values))] if len(values) else []
    while stretches:
        first, end = stretches.pop()
        if values[end - 1] > _ALIKE * values[first]:
            parting = first + 1 + int(np.argmin(values[first : end - 1] / values[first + 1 : end]))
            begins[parting] = True
            stretches += [(first, parting), (parting, end)]
    return np.asarray(np.cumsum(begins)[value_of])
