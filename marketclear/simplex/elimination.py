"""Factorising a basis afresh, with pivots chosen by Markowitz's count of the fill that they may cause."""

from typing import NamedTuple

import numpy as np

from marketclear.linalg.jit import inlined, inner
from marketclear.model.arrays import Floats, Integers
from marketclear.simplex.factors import MOST_EXCHANGES, Factors, give_turn
from marketclear.simplex.lists import (
    OVERFLOWED,
    USED,
    Entries,
    Indices,
    Lists,
    fill,
    indices,
    new_entries,
    new_lists,
    pop,
    push,
    record,
)

_THRESHOLD, _SINGULAR = 0.1, 1e-9  # of a pivot: beside the largest in its column, and by itself
_LINES_SEARCHED = 4
_NONE = -1


class Workspace(NamedTuple):
    """A *line* is a column of the basis, or after all those a row. Lines of one length form a ring."""

    lines: Lists  # what is left to eliminate. Only columns have values
    following: Integers  # in the rings, whose heads come after the lines
    preceding: Integers
    lower: Entries
    upper: Entries
    left: Entries
    column_of: Integers  # by row: where its pivot is
    row_of: Integers
    order: Indices
    multiplier: Floats
    met_in: Integers


def new_workspace(height: int, room: int) -> Workspace:
    following, preceding = np.zeros((2, 3 * height + 1), np.int64)
    column_of, row_of, met_in = np.zeros((3, height), np.int64)
    lower, upper, left = (new_entries(room) for _ in range(3))
    return Workspace(
        new_lists(2 * height, 2 * room), following, preceding, lower, upper, left,
        column_of, row_of, indices(height), np.zeros(height), met_in,
    )  # fmt: skip


@inner
def factorise(factors: Factors, space: Workspace, columns: Lists, basic: Indices) -> bool:
    """Sorts `basic` by the rows of its pivots. False if it ran out of room.

    The last `columns` are the unit vectors. They stand in for any column that depends on the others.
    """
    height, first_unit = len(basic), len(columns.start) - len(basic)
    done = _set_out(space, columns, basic, factors.upper.scale)
    while done < height and not space.lines.store[OVERFLOWED]:
        row, column = _choose_pivot(space, height, height - done)
        if row == _NONE:
            break
        factors.upper.scale[row] = 1.0 / _eliminate(space, height, row, column)
        space.order[done], space.column_of[row], space.row_of[column] = row, column, row
        done += 1
    lower, upper = space.lower, space.upper
    if space.lines.store[OVERFLOWED] or lower.store[OVERFLOWED] or upper.store[OVERFLOWED]:
        return False
    for row in range(height):
        if space.column_of[row] == _NONE:
            space.order[done], space.met_in[row] = row, first_unit + row
            done += 1
        else:
            space.met_in[row] = basic[space.column_of[row]]
    kept = 0
    for entry in range(upper.store[USED]):
        row = space.row_of[upper.column[entry]]
        if row != _NONE:
            upper.row[kept], upper.column[kept], upper.value[kept] = upper.row[entry], row, upper.value[entry]
            kept += 1
    fill(factors.upper.lists, upper.column, upper.row, upper.value, kept)
    fill(factors.upper_transposed.lists, upper.row, upper.column, upper.value, kept)
    fill(factors.lower.lists, lower.column, lower.row, lower.value, lower.store[USED])
    fill(factors.lower_transposed.lists, lower.row, lower.column, lower.value, lower.store[USED])
    for turn in range(height):
        basic[turn], row = space.met_in[turn], space.order[turn]
        give_turn(factors.lower, row, turn)
        give_turn(factors.upper_transposed, row, turn)
        give_turn(factors.lower_transposed, row, height - 1 - turn)
        give_turn(factors.upper, row, MOST_EXCHANGES + height - 1 - turn)
    factors.exchanges[0] = factors.eliminations.store[USED] = 0
    return True


@inlined
def _set_out(space: Workspace, columns: Lists, basic: Indices, scale: Floats) -> int:
    """Takes the unit vectors as pivots, and returns how many they are."""
    height, first_unit, done, left = len(basic), len(columns.start) - len(basic), 0, space.left
    space.lower.store[USED] = space.upper.store[USED] = left.store[USED] = 0
    for line in range(height):
        space.column_of[line] = space.row_of[line] = space.met_in[line] = _NONE
        scale[line] = 1.0
    for column in range(height):
        if basic[column] >= first_unit:
            row = basic[column] - first_unit
            space.order[done], space.column_of[row], space.row_of[column] = row, column, row
            done += 1
    for column in range(height):
        if basic[column] < first_unit:
            for at in range(columns.start[basic[column]], columns.end[basic[column]]):
                row = columns.key[at]
                if space.column_of[row] == _NONE:
                    record(left, column, row, columns.value[at])
                    record(left, height + row, column, 0.0)
                else:
                    record(space.upper, row, column, columns.value[at])
    fill(space.lines, left.row, left.column, left.value, left.store[USED])
    space.lines.store[OVERFLOWED] = left.store[OVERFLOWED]
    for head in range(2 * height, 3 * height + 1 - done):
        space.following[head] = space.preceding[head] = head
    for line in range(2 * height):
        if _length(space.lines, line):
            _link(space, height, line)
    return done


@inlined
def _choose_pivot(space: Workspace, height: int, longest: int) -> tuple[int, int]:
    lines, searched, least, chosen = space.lines, 0, np.inf, (_NONE, _NONE)
    for length in range(1, longest + 1):
        line = space.following[2 * height + length]
        while line < 2 * height:
            for at in range(lines.start[line], lines.end[line]):
                other = int(lines.key[at])
                row, column = (other, line) if line < height else (line - height, other)
                fill_in = (_length(lines, column) - 1) * (_length(lines, height + row) - 1)
                if fill_in < least and _is_stable(lines, row, column, _THRESHOLD if fill_in else 0.0):
                    least, chosen = fill_in, (row, column)
            searched += 1
            if least <= (length - 1) ** 2 or (searched >= _LINES_SEARCHED and least < np.inf):
                return chosen
            line = space.following[line]
    return chosen


@inlined
def _is_stable(lines: Lists, row: int, column: int, threshold: float) -> bool:
    own = largest = 0.0
    for at in range(lines.start[column], lines.end[column]):
        largest = max(largest, abs(lines.value[at]))
        if lines.key[at] == row:
            own = abs(lines.value[at])
    return own >= max(threshold * largest, _SINGULAR)


@inlined
def _eliminate(space: Workspace, height: int, row: int, column: int) -> float:
    """Takes multiples of the row off the others that have this column. Returns the pivot."""
    lines, multiplier = space.lines, space.multiplier
    _unlink(space, column)
    _unlink(space, height + row)
    pivot = pop(lines, column, row)
    pop(lines, height + row, column)
    for at in range(lines.start[column], lines.end[column]):
        below = lines.key[at]
        multiplier[below] = lines.value[at] / pivot
        record(space.lower, below, row, multiplier[below])
        pop(lines, height + below, column)
    for place in range(lines.start[height + row], lines.end[height + row]):
        other = int(lines.key[place])
        amount, meeting = pop(lines, other, row), space.upper.store[USED]
        record(space.upper, row, other, amount)
        if _length(lines, column):
            for at in range(lines.start[other], lines.end[other]):
                lines.value[at] -= amount * multiplier[lines.key[at]]
                space.met_in[lines.key[at]] = meeting
            for at in range(lines.start[column], lines.end[column]):
                below = lines.key[at]
                if space.met_in[below] != meeting:
                    push(lines, other, below, -amount * multiplier[below])
                    push(lines, height + below, other, 0.0)
        _unlink(space, other)
        _link(space, height, other)
    for at in range(lines.start[column], lines.end[column]):
        multiplier[lines.key[at]] = 0.0
        _unlink(space, height + lines.key[at])
        _link(space, height, height + lines.key[at])
    return pivot


@inlined
def _length(lines: Lists, line: int) -> int:
    return int(np.int64(lines.end[line]) - np.int64(lines.start[line]))


@inlined
def _link(space: Workspace, height: int, line: int) -> None:
    head = 2 * height + _length(space.lines, line)
    first = space.following[head]
    space.following[line], space.preceding[line] = first, head
    space.following[head] = space.preceding[first] = line


@inlined
def _unlink(space: Workspace, line: int) -> None:
    before, after = space.preceding[line], space.following[line]
    space.following[before], space.preceding[after] = after, before
