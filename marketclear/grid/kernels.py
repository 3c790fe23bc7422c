"""The compiled loops of outage screening. They work on several lines at once, one in each *lane*."""

import numpy as np

from marketclear.linalg.jit import inner, kernel
from marketclear.model.arrays import Floats, Integers

LANES = 32
IDLE = 1e-11  # an outage whose factors sum to less does not move the line: they are the rounding of a zero

Columns = tuple[Integers, Integers, Floats]  # a sparse matrix: starts, rows and values


@kernel
def substitute(lower: Columns, upper: Columns, pivots: Floats, sides: Floats) -> None:
    """Solves L U x = sides [state, lane] in place. The factors come without their diagonals."""
    for column in range(len(pivots)):
        _eliminate(lower, column, sides)
    for column in range(len(pivots) - 1, -1, -1):
        inverse = 1.0 / pivots[column]
        for lane in range(sides.shape[1]):
            sides[column, lane] *= inverse
        _eliminate(upper, column, sides)


@inner
def _eliminate(factor: Columns, column: int, sides: Floats) -> None:
    starts, rows, values = factor
    solved = sides[column]
    for entry in range(starts[column], starts[column + 1]):
        side, value = sides[rows[entry]], values[entry]
        for lane in range(len(side)):
            side[lane] -= value * solved[lane]


@kernel
def keep_largest(
    factors: Floats, slot_starts: Integers, weights: Floats, kept: Integers, sizes: Floats, work: Floats
) -> None:
    """For each lane of factors [slot, lane], the outages with the largest sum of |factor| * weight.

    `kept` and `sizes` [lane, rank] come out by falling size. `work` has two rows of lanes.
    """
    size, least, last = work[0], work[1], kept.shape[1] - 1
    for lane in range(len(size)):
        least[lane] = -1.0
    for outage in range(len(slot_starts) - 1):
        for lane in range(len(size)):
            size[lane] = 0.0
        for slot in range(slot_starts[outage], slot_starts[outage + 1]):
            weight = weights[slot]
            for lane in range(len(size)):
                size[lane] += abs(factors[slot, lane]) * weight
        for lane in range(len(size)):
            if size[lane] > least[lane]:
                rank = min(outage, last)
                while rank and sizes[lane, rank - 1] < size[lane]:
                    kept[lane, rank], sizes[lane, rank] = kept[lane, rank - 1], sizes[lane, rank - 1]
                    rank -= 1
                kept[lane, rank], sizes[lane, rank] = outage, size[lane]
                if outage >= last:
                    least[lane] = sizes[lane, last]


@kernel
def find_worst(
    pairs: tuple[Integers, Integers, Floats],
    slots: tuple[Integers, Integers],
    idle_outage: Integers,
    flows: Floats,
    peaks: Floats,
    allowed: Floats,
    known: Integers,
    worst: tuple[Floats, Integers, Integers],
) -> None:
    """Raises `worst` (excess, outage and sign by [line, period]) wherever a pair passes `allowed` by more.

    `pairs` are lines, the outages [line, rank] of each, and the factors of all their slots in that order.
    `slots` are the starts by outage, and the lines. `known` holds the sorted keys to pass over.
    Of the outages that do not move a line, only its `idle_outage` counts.
    """
    (lines, outages, factors), (slot_starts, slot_lines) = pairs, slots
    excesses, worst_outages, signs = worst
    periods, entry = flows.shape[1], 0
    for row in range(len(lines)):
        line, slack = lines[row], np.inf
        for period in range(periods):
            slack = min(slack, allowed[line, period] + excesses[line, period] - abs(flows[line, period]))
        for outage in outages[row]:
            first, width, reach = slot_starts[outage], slot_starts[outage + 1] - slot_starts[outage], 0.0
            size = 0.0
            for at in range(width):
                size += abs(factors[entry + at])
                reach += abs(factors[entry + at]) * peaks[slot_lines[first + at]]
            counts = reach >= slack and (size >= IDLE or outage == idle_outage[line])
            for period in range(periods if counts else 0):
                flow = flows[line, period]
                for at in range(width):
                    flow += factors[entry + at] * flows[slot_lines[first + at], period]
                excess, best = abs(flow) - allowed[line, period], excesses[line, period]
                if excess > best or (excess == best and outage < worst_outages[line, period]):
                    key = 2 * ((line * len(slot_starts) + outage + 1) * periods + period) + (flow > 0.0)
                    if not _holds(known, key):
                        excesses[line, period], worst_outages[line, period] = excess, outage
                        signs[line, period] = 1 if flow > 0.0 else -1
            entry += width


@inner
def _holds(keys: Integers, key: int) -> bool:
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) // 2
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low < len(keys) and keys[low] == key
