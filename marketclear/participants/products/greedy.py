"""The best awards in one period: each offer in turn, by falling margin, takes all that is left for it.

That is optimal where the limits are nested, since the awards then form a polymatroid. It is always feasible.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.linalg.jit import inlined, kernel
from marketclear.model.arrays import Floats, Integers
from marketclear.participants.products.holdings import Holdings

Rooms = tuple[float, float, float, float]  # up and down; and the same for the awards that share the ramp


class Places(NamedTuple):
    """Holders in periods."""

    holder: Integers
    period: Integers

    def of(self, series: Floats) -> Floats:
        """From [holder, slot, period] to [place, slot]."""
        return series[self.holder, :, self.period]


def best_awards(
    holdings: Holdings,
    holder: Integers,
    margin: Floats,
    most: Floats,
    rooms: tuple[Floats | float, ...],
    held: Floats | None = None,
    runs: bool = True,
) -> Floats:
    """By [place, slot], as `margin` and `most` are. They include what is `held` already."""
    award = np.zeros(most.shape) if held is None else np.array(held, order="C")
    limits = np.full((len(holder), 4), inf)
    for column, room in enumerate(rooms):
        limits[:, column] = room
    margin, most = (np.array(each, dtype=float, order="C") for each in (margin, most))
    order = np.empty(most.shape[1], dtype=np.int64)
    _fill_all(packed(holdings), np.array(holder), margin, most, limits, runs, order, award)
    return award


def packed(holdings: Holdings) -> Holdings:
    """In one layout, so that a kernel is compiled once."""
    return Holdings._make(np.require(array, requirements=["C", "W"]) for array in holdings)


@kernel
def _fill_all(
    holdings: Holdings,
    holder: Integers,
    margin: Floats,
    most: Floats,
    rooms: Floats,
    runs: bool,
    order: Integers,
    award: Floats,
) -> None:
    for place in range(len(holder)):
        own = rooms[place, 0], rooms[place, 1], rooms[place, 2], rooms[place, 3]
        ranked = order[: rank(margin[place], most[place], order)]
        fill(holdings, holder[place], ranked, most[place], own, runs, award[place])


@inlined
def rank(margin: Floats, most: Floats, order: Integers) -> int:
    """Writes the slots that lose nothing, the best first and of equals the later. Returns how many."""
    count = 0
    for slot in range(len(margin)):
        if margin[slot] >= 0.0 and most[slot] > 0.0:
            place = count
            while place > 0 and margin[order[place - 1]] <= margin[slot]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = slot
            count += 1
    return count


@inlined
def fill(
    holdings: Holdings, holder: int, ranked: Integers, most: Floats, rooms: Rooms, runs: bool, award: Floats
) -> None:
    """Adds to `award`. Only a holder that `runs` is bound by response times."""
    is_up, shares_ramp, within = holdings.is_up, holdings.shares_ramp, holdings.within
    for slot in ranked:
        left, ramp_left = (rooms[0], rooms[2]) if is_up[holder, slot] else (rooms[1], rooms[3])
        for other in range(len(award)):
            if is_up[holder, other] == is_up[holder, slot]:
                left -= award[other]
                ramp_left -= award[other] * shares_ramp[holder, other]
        left = min(left, most[slot] - award[slot], ramp_left if shares_ramp[holder, slot] else inf)
        for group in range(within.shape[1] if runs else 0):
            if within[holder, group, slot]:
                reach = holdings.reach[holder, group]
                for other in range(len(award)):
                    reach -= award[other] * within[holder, group, other]
                left = min(left, reach)
        award[slot] += max(left, 0.0)
