"""The compiled loops of outage screening. They work on several lines at once, one in each *lane*."""

import numpy as np

from marketclear.linalg.jit import inlined, inner, kernel
from marketclear.model.arrays import Flags, Floats, Integers

LANES = 32
GROUP = 16  # columns that a sparse solve passes over at once
IDLE = 1e-11  # an outage whose factors sum to less does not move the line: they are the rounding of a zero

Columns = tuple[Integers, Integers, Floats]  # a sparse matrix: starts, rows and values


@kernel
def substitute(lower: Columns, upper: Columns, pivots: Floats, sides: Floats) -> None:
    """Solves L U x = sides [state, lane] in place. The factors come without their diagonals."""
    for column in range(len(pivots)):
        for lane in range(sides.shape[1]):
            if sides[column, lane] != 0.0:  # the side of a line reaches few columns
                _eliminate(lower, column, sides)
                break
    for column in range(len(pivots) - 1, -1, -1):
        inverse = 1.0 / pivots[column]
        for lane in range(sides.shape[1]):
            sides[column, lane] *= inverse
        _eliminate(upper, column, sides)


@inlined
def _eliminate(factor: Columns, column: int, sides: Floats) -> None:
    starts, rows, values = factor
    solved = sides[column]
    for entry in range(starts[column], starts[column + 1]):
        side, value = sides[rows[entry]], values[entry]
        for lane in range(len(side)):
            side[lane] -= value * solved[lane]


@kernel
def inverse_entries(
    lower: Columns,
    upper_rows: Columns,
    pivots: Floats,
    left: Columns,
    right: Columns,
    work: Floats,
    touched: Flags,
    values: Floats,
) -> None:
    """For each pair of columns, (inv(U') left) . (inv(L) right). Both solves run forwards, and stay sparse.

    `work` has two rows of zeros, and `touched` a flag for each `GROUP` of columns. Both are left clear.
    """
    by_upper, by_lower = work[0], work[1]
    for pair in range(len(values)):
        _add(left, pair, 1.0, by_upper, touched)
        _add(right, pair, 1.0, by_lower, touched)
        for group in range(len(touched)):
            for column in range(group * GROUP, min((group + 1) * GROUP, len(pivots)) * touched[group]):
                if by_upper[column] != 0.0 or by_lower[column] != 0.0:
                    one, other = by_upper[column] / pivots[column], by_lower[column]
                    by_upper[column] = by_lower[column] = 0.0
                    values[pair] += one * other
                    _add(upper_rows, column, -one, by_upper, touched)
                    _add(lower, column, -other, by_lower, touched)
            touched[group] = False


@inlined
def _add(matrix: Columns, column: int, times: float, vector: Floats, touched: Flags) -> None:
    starts, rows, values = matrix
    for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
        row = np.uint64(rows[entry])
        vector[row] += times * values[entry]
        touched[row // np.uint64(GROUP)] = True


@kernel
def keep_largest(
    factors: Floats, slot_starts: Integers, weights: Floats, kept: Integers, sizes: Floats, work: Floats
) -> None:
    """For each lane of factors [slot, lane], the outages with the largest sum of |factor| * weight.

    `kept` and `sizes` [lane, rank] are heaps with the least size first, and `sizes` must come in negative.
    `work` has two rows of lanes.
    """
    size, least = work[0], work[1]
    for lane in range(len(size)):
        least[lane] = sizes[lane, 0]
    for outage in range(len(slot_starts) - 1):
        for lane in range(len(size)):
            size[lane] = 0.0
        for slot in range(slot_starts[outage], slot_starts[outage + 1]):
            weight, own = weights[slot], factors[slot]
            for lane in range(len(size)):
                size[lane] += abs(own[lane]) * weight
        for lane in range(len(size)):
            if size[lane] > least[lane]:
                _replace_least(kept[lane], sizes[lane], outage, size[lane])
                least[lane] = sizes[lane, 0]


@inlined
def _replace_least(kept: Integers, sizes: Floats, outage: int, size: float) -> None:
    at, child = 0, 1
    while child < len(sizes):
        child += sizes[min(child + 1, len(sizes) - 1)] < sizes[child]
        if sizes[child] >= size:
            break
        kept[at], sizes[at] = kept[child], sizes[child]
        at, child = child, 2 * child + 1
    kept[at], sizes[at] = outage, size


@kernel
def find_worst(
    pairs: tuple[Integers, Integers, Integers, Integers, Floats],
    slots: tuple[Integers, Integers],
    idle_outage: Integers,
    flows: Floats,
    peaks: Floats,
    allowed: Floats,
    known: Integers,
    worst: tuple[Floats, Integers, Integers],
) -> None:
    """Raises `worst` (excess, outage and sign by [row, period]) wherever a pair passes `allowed` by more.

    `pairs` are rows, and for each its line, its outages by rank, and where the factors of their slots start.
    Last come those factors.
    `slots` are the starts by outage, and the lines. `known` holds the sorted keys to pass over.
    Of the outages that do not move a line, only its `idle_outage` counts.
    """
    (rows, lines, outages, starts, factors), (slot_starts, slot_lines) = pairs, slots
    excesses, worst_outages, signs = worst
    periods = flows.shape[1]
    for turn in range(len(rows)):
        row, line, entry, slack = rows[turn], lines[turn], starts[turn], np.inf
        for period in range(periods):
            slack = min(slack, allowed[row, period] + excesses[row, period] - abs(flows[line, period]))
        for outage in outages[turn]:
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
                excess, best = abs(flow) - allowed[row, period], excesses[row, period]
                if excess > best or (excess == best and outage < worst_outages[row, period]):
                    key = 2 * ((line * len(slot_starts) + outage + 1) * periods + period) + (flow > 0.0)
                    if not _holds(known, key):
                        excesses[row, period], worst_outages[row, period] = excess, outage
                        signs[row, period] = 1 if flow > 0.0 else -1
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
