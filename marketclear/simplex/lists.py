"""Sparse rows or columns that may grow and shrink, in one store."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from marketclear.linalg.jit import inlined, kernel
from marketclear.model.arrays import Floats, Integers

# Unsigned, so that compiled code need not allow for an index from the end.
Indices = NDArray[np.uint32]
USED, OVERFLOWED = 0, 1


class Lists(NamedTuple):
    start: Indices
    end: Indices
    limit: Indices
    key: Indices
    value: Floats
    store: Integers  # how much of it is USED, and whether it has OVERFLOWED and lost entries


class Entries(NamedTuple):
    """Of a matrix, in any order."""

    row: Indices
    column: Indices
    value: Floats
    store: Integers


def indices(size: int) -> Indices:
    return np.zeros(size, dtype=np.uint32)


def new_lists(count: int, room: int) -> Lists:
    _, key, value, store = new_entries(room)
    return Lists(indices(count), indices(count), indices(count), key, value, store)


def new_entries(room: int) -> Entries:
    return Entries(
        np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room), np.zeros(2, np.int64)
    )


@inlined
def record(entries: Entries, row: int, column: int, value: float) -> None:
    at = entries.store[USED]
    if at == len(entries.value):
        entries.store[OVERFLOWED] = 1
        return
    entries.row[at], entries.column[at], entries.value[at] = row, column, value
    entries.store[USED] = at + 1


@inlined
def push(lists: Lists, which: int, key: int, value: float) -> None:
    """A list that is full moves to the end of the store, with twice the room."""
    if lists.end[which] == lists.limit[which]:
        first, length, to = lists.start[which], lists.end[which] - lists.start[which], lists.store[USED]
        if to + 2 * length + 4 > len(lists.key):
            lists.store[OVERFLOWED] = 1
            return
        for offset in range(np.int64(length)):
            lists.key[to + offset] = lists.key[first + offset]
            lists.value[to + offset] = lists.value[first + offset]
        lists.start[which], lists.end[which] = to, to + length
        lists.limit[which] = lists.store[USED] = to + 2 * length + 4
    at = lists.end[which]
    lists.key[at], lists.value[at] = key, value
    lists.end[which] = at + 1


@inlined
def pop(lists: Lists, which: int, key: int) -> float:
    for at in range(lists.start[which], lists.end[which]):
        if lists.key[at] == key:
            value = lists.value[at]
            lists.end[which] -= 1
            last = lists.end[which]
            lists.key[at], lists.value[at] = lists.key[last], lists.value[last]
            return float(value)
    return 0.0


@kernel
def fill(lists: Lists, which: Indices, key: Indices, value: Floats, count: int) -> None:
    """With just these entries. The store must have room for them."""
    for each in range(len(lists.limit)):
        lists.limit[each] = 0
    for entry in range(count):
        lists.limit[which[entry]] += 1
    used = 0
    for each in range(len(lists.limit)):
        lists.start[each] = lists.end[each] = used
        used += lists.limit[each]
        lists.limit[each] = used
    for entry in range(count):
        at = lists.end[which[entry]]
        lists.key[at], lists.value[at] = key[entry], value[entry]
        lists.end[which[entry]] = at + 1
    lists.store[USED], lists.store[OVERFLOWED] = used, 0
