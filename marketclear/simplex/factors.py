"""The basis as R L^-1 B = U: solving with it, and exchanging a column as Forrest and Tomlin do.

A column of the basis goes by the row in which it has its pivot, so every vector is by row. Most are
sparse, and a solve visits only their nonzeros, which it finds in order in a set of bits.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from marketclear.linalg.jit import inlined, inner
from marketclear.model.arrays import Floats, Integers
from marketclear.simplex.lists import OVERFLOWED, USED, Indices, Lists, indices, new_lists, pop, push

MOST_EXCHANGES = 1024  # between two factorisations
_NOTHING, _MARK = 1e-13, 1e-100  # an entry that is dropped; one that only keeps its place in a list
# Each single bit, times this number, has its own leading six bits.
_DE_BRUIJN = np.uint64(0x03F79D71B4CB0A89)
_PLACE_OF_BIT = np.argsort((_DE_BRUIJN << np.arange(64, dtype=np.uint64)) >> np.uint64(58)).astype(np.uint8)


class Vector(NamedTuple):
    value: Floats
    nonzero: Indices
    length: Integers  # of that list: one number


class Triangle(NamedTuple):
    """At its turn, a row's entry is scaled, and that multiple of its list is taken off later ones."""

    lists: Lists
    scale: Floats
    turn: Indices
    row_at: Indices


class Factors(NamedTuple):
    lower: Triangle
    upper: Triangle
    lower_transposed: Triangle
    upper_transposed: Triangle
    eliminations: Lists  # the rows of R, one for each exchange
    exchanged: Indices  # the row of each
    exchanges: Integers  # one number
    due: NDArray[np.uint64]  # a bit for each turn
    spike: Vector  # the column that enters, and the row that leaves, halfway through their solves
    multipliers: Vector


def new_vector(size: int) -> Vector:
    return Vector(np.zeros(size), indices(size + 1), np.zeros(1, np.int64))


def new_factors(height: int, room: int) -> Factors:
    turns, pivots, ones = height + MOST_EXCHANGES, np.ones(height), np.ones(height)
    lower, upper, lower_transposed, upper_transposed = (
        Triangle(new_lists(height, room), scale, indices(height), indices(turns))
        for scale in (ones, pivots, ones, pivots)
    )
    return Factors(
        lower, upper, lower_transposed, upper_transposed,
        new_lists(MOST_EXCHANGES, room), indices(MOST_EXCHANGES), np.zeros(1, np.int64),
        np.zeros(turns // 64 + 1, np.uint64), new_vector(height), new_vector(height),
    )  # fmt: skip


@inlined
def clear(vector: Vector) -> None:
    for at in range(vector.length[0]):
        vector.value[vector.nonzero[at]] = 0.0
    vector.length[0] = 0


@inlined
def add(vector: Vector, row: int, amount: float) -> None:
    before = vector.value[row]
    vector.nonzero[vector.length[0]] = row
    vector.length[0] += before == 0.0
    vector.value[row] = before + amount if before + amount != 0.0 else _MARK


@inlined
def copy(source: Vector, target: Vector) -> None:
    clear(target)
    for at in range(source.length[0]):
        row = source.nonzero[at]
        target.nonzero[at], target.value[row] = row, source.value[row]
    target.length[0] = source.length[0]


@inner
def solve(factors: Factors, vector: Vector, enters: np.bool_) -> None:
    """B x = vector, in place. A column that `enters` is kept for the exchange."""
    _substitute(factors.lower, vector, factors.due)
    lists = factors.eliminations
    for exchange in range(factors.exchanges[0]):
        total = 0.0
        for at in range(lists.start[exchange], lists.end[exchange]):
            total += lists.value[at] * vector.value[lists.key[at]]
        if total != 0.0:
            add(vector, factors.exchanged[exchange], total)
    if enters:
        copy(vector, factors.spike)
    _substitute(factors.upper, vector, factors.due)


@inner
def solve_transposed(factors: Factors, vector: Vector, leaves: np.bool_) -> None:
    """B' y = vector, in place. The unit vector of a row that `leaves` is kept for the exchange."""
    _substitute(factors.upper_transposed, vector, factors.due)
    if leaves:
        copy(vector, factors.multipliers)
    lists = factors.eliminations
    for exchange in range(factors.exchanges[0] - 1, -1, -1):
        amount = vector.value[factors.exchanged[exchange]]
        if abs(amount) > _NOTHING:
            for at in range(lists.start[exchange], lists.end[exchange]):
                add(vector, lists.key[at], amount * lists.value[at])
    _substitute(factors.lower_transposed, vector, factors.due)


@inner
def exchange(factors: Factors, row: int, pivot: float) -> bool:
    """The column that entered takes the place of that of `row`. False if the factors are used up."""
    columns, rows, number = factors.upper.lists, factors.upper_transposed.lists, factors.exchanges[0]
    for at in range(rows.start[row], rows.end[row]):
        pop(columns, rows.key[at], row)
    for at in range(columns.start[row], columns.end[row]):
        pop(rows, columns.key[at], row)
    rows.end[row], columns.end[row] = rows.start[row], columns.start[row]
    spike, multipliers, scale = factors.spike, factors.multipliers, factors.upper.scale[row]
    for at in range(spike.length[0]):
        other = spike.nonzero[at]
        if other != row and abs(spike.value[other]) > _NOTHING:
            push(columns, row, other, spike.value[other])
            push(rows, other, row, spike.value[other])
    lists = factors.eliminations
    lists.start[number] = lists.end[number] = lists.store[USED]
    lists.limit[number] = len(lists.key)
    if lists.store[USED] + multipliers.length[0] >= len(lists.key):
        return False
    for at in range(multipliers.length[0]):
        other = multipliers.nonzero[at]
        if other != row:
            push(lists, number, other, multipliers.value[other] / scale)
    lists.store[USED] = lists.end[number]
    factors.upper.scale[row], factors.exchanged[number], factors.exchanges[0] = scale / pivot, row, number + 1
    give_turn(factors.upper, row, MOST_EXCHANGES - 1 - number)
    give_turn(factors.upper_transposed, row, len(factors.upper.scale) + number)
    return number + 1 < MOST_EXCHANGES and not (columns.store[OVERFLOWED] or rows.store[OVERFLOWED])


@inlined
def give_turn(triangle: Triangle, row: int, turn: int) -> None:
    triangle.turn[row], triangle.row_at[turn] = turn, row


@inner
def _substitute(triangle: Triangle, vector: Vector, due: NDArray[np.uint64]) -> None:
    lists, value, count = triangle.lists, vector.value, 0
    for at in range(vector.length[0]):
        _make_due(due, triangle.turn[vector.nonzero[at]])
    for word in range(len(due)):
        while due[word]:
            bits = due[word]
            due[word] = bits & (bits - np.uint64(1))
            row = triangle.row_at[np.uint64(64 * word) + _lowest_bit(bits)]
            amount = value[row] * triangle.scale[row]
            if abs(amount) <= _NOTHING:
                value[row] = 0.0
                continue
            value[row], vector.nonzero[count] = amount, row
            count += 1
            for at in range(lists.start[row], lists.end[row]):
                later = lists.key[at]
                value[later] -= amount * lists.value[at]
                _make_due(due, triangle.turn[later])
    vector.length[0] = count


@inlined
def _make_due(due: NDArray[np.uint64], turn: int) -> None:
    due[np.uint64(turn) >> np.uint64(6)] |= np.uint64(1) << (np.uint64(turn) & np.uint64(63))


@inlined
def _lowest_bit(bits: np.uint64) -> np.uint64:
    return np.uint64(_PLACE_OF_BIT[((bits & (np.uint64(0) - bits)) * _DE_BRUIJN) >> np.uint64(58)])
