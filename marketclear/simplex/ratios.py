"""Which column enters the basis, in a long step that may take others to their far bounds."""

import numpy as np

from marketclear.linalg.jit import inlined
from marketclear.simplex.tableau import DUAL_TOLERANCE, PRIMAL_TOLERANCE, Scratch, Tableau

_NOTHING, _LEAST_PIVOT = 1e-13, 1e-8
_MUCH_SMALLER = 0.01  # a pivot for which an earlier and shorter step is taken instead


@inlined
def pivot_row(tableau: Tableau, scratch: Scratch, side: float) -> int:
    """Its entries are positive where a move from the bound brings the leaving row nearer to its own."""
    rows, inverse, sums, touched, count = tableau.rows, scratch.row, scratch.sums, scratch.touched, 0
    for place in range(inverse.length[0]):
        row = inverse.nonzero[place]
        multiple = side * inverse.value[row]
        for at in range(rows.start[row], rows.end[row]):
            column = rows.key[at]
            before, way = sums[column], tableau.way[column]
            sums[column], touched[np.uint64(count)] = before + multiple * way * rows.value[at], column
            count += (before == 0.0) & (way != 0.0)
    length = 0
    for at in range(count):
        column = touched[at]
        entry, sums[column] = sums[column], 0.0
        touched[np.uint64(length)], scratch.entries[np.uint64(length)] = column, entry
        length += abs(entry) > _NOTHING
    return length


@inlined
def choose_entering(tableau: Tableau, scratch: Scratch, length: int, excess: float) -> tuple[int, int]:
    """Its place in the pivot row, and how many of the `ratios` go to their other bound on the way.

    Columns are passed in groups that tie within the tolerance, and the largest pivot of the last enters.
    """
    ratios, entries, touched, margin, count = (
        scratch.ratios,
        scratch.entries,
        scratch.touched,
        tableau.margin,
        0,
    )
    for place in range(length):
        ratios[np.uint64(count)] = place
        count += entries[place] > _LEAST_PIVOT
    passed, chosen, before_chosen = 0, -1, 0
    while passed < count:
        reach = np.inf
        for at in range(passed, count):
            place = ratios[at]
            reach = min(reach, (max(margin[touched[place]], 0.0) + DUAL_TOLERANCE) / entries[place])
        first, largest = passed, -1
        for at in range(first, count):
            place = ratios[at]
            column = touched[place]
            if margin[column] / entries[place] <= reach:
                ratios[at], ratios[passed] = ratios[passed], place
                passed += 1
                excess -= entries[place] * (tableau.upper[column] - tableau.lower[column])
                if largest < 0 or entries[place] > entries[largest]:
                    largest = int(place)
        if largest < 0:  # only if a number has overflowed
            break
        if chosen < 0 or entries[largest] > _MUCH_SMALLER * min(entries[chosen], 1.0):
            chosen, before_chosen = largest, first
        if excess <= PRIMAL_TOLERANCE:
            margin[touched[chosen]] = max(margin[touched[chosen]], 0.0)
            return chosen, before_chosen
    return -1, 0
