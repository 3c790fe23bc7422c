"""Where a sweep starts, and the order in which it decides the groups."""

import numpy as np

from marketclear.auction.search.core import Core
from marketclear.dispatch.tolerance import dust
from marketclear.model.arrays import Floats, Integers

_GOLDEN_RATIO = 0.6180339887498949  # its multiples scatter evenly


def root_commitment(core: Core, profit: Floats, price: float) -> tuple[Integers, Integers]:
    """The count of each group, given its profit at the dual price; and the groups, most doubtful first."""
    count, tied = core.size * (profit > 0), np.flatnonzero(profit == 0)
    least, most = (core.groups.output_at(price + side * dust(price)) for side in (-1, 1))
    room = core.demand + core.tolerance - core.background.output_at(price - dust(price)).sum() - count @ least
    for group in tied.tolist():  # indifferent bids run in rank order, as far as they fit
        fitting = max(room, 0.0) // least[group] if least[group] > 0 else np.inf
        count[group] = min(core.size[group], fitting)
        room -= count[group] * least[group]

    left_out = np.flatnonzero(count[tied] < core.size[tied])
    supply = core.background.output_at(price + dust(price)).sum() + count @ most
    if len(left_out) and supply < core.demand - core.tolerance:
        count[tied[left_out[-1]]] += 1

    turn = np.zeros(len(count))
    turn[tied] = _turns(len(tied), left_out[0] if len(left_out) else len(tied))
    return count, np.lexsort((turn, np.abs(profit)))


def _turns(groups: int, first_left_out: int) -> Floats:
    """When to decide each indifferent group.

    The preferred optimum differs from the root around the first group that was left out. But
    neighbours in rank are alike in size, and an exact fit needs variety, so every other turn goes
    to a group from anywhere.
    """
    place = np.arange(groups)
    return np.minimum(2 * np.abs(place - first_left_out + 0.25), groups * ((place + 1) * _GOLDEN_RATIO % 1))
