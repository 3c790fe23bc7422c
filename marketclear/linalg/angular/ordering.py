"""An order of elimination with little fill, and the pattern of the factor that it gives.

It is minimum degree by sweeps: each sweep eliminates every node with at most so many neighbours, and the
next allows more. An eliminated node stands for the clique of its neighbours, and absorbs the cliques that
it was in, so the graph itself is never changed. The last nodes, the *tail*, count but are not eliminated.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from marketclear.linalg.jit import inner, kernel
from marketclear.model.arrays import Integers

Indices = NDArray[np.uint32]  # unsigned, so that compiled loops do not test for counting from the end

_ALIVE = -1
_GROWTH = 1.3  # of the neighbours allowed, from sweep to sweep


class Pattern(NamedTuple):
    """A strict lower triangle, by column and by row, with the nodes numbered in the order of elimination."""

    order: Integers
    starts: Integers
    rows: Indices  # rising within a column
    row_starts: Integers
    row_columns: Indices
    row_entries: Indices


class _State(NamedTuple):
    absorber: Integers  # of an eliminated node: a later one whose clique holds what is left of its own
    first: Integers  # of its clique, in the store
    size: Integers
    seen: Integers
    order: Integers
    alive: Integers
    tallies: Integers  # nodes eliminated, nodes alive, entries stored, and searches made


def eliminate(starts: Integers, neighbours: Indices, tail: int) -> Pattern:
    """For a symmetric graph. A column of the tail has the pattern that the other nodes leave it with."""
    size = len(starts) - 1
    inside = size - tail
    state = _State(
        np.full(size, _ALIVE),
        np.zeros(size, dtype=np.int64),
        np.zeros(size, dtype=np.int64),
        np.zeros(size, dtype=np.int64),
        np.arange(size),
        np.arange(inside),
        np.array([0, inside, 0, 0]),
    )
    store, most = np.empty(4 * len(neighbours) + size, dtype=np.uint32), 1.0
    while state.tallies[1]:
        if _sweep(starts, neighbours, state, store, int(most)):
            most = _GROWTH * most + 0.7
        else:
            store = np.resize(store, 2 * len(store))
    while not _find_tail(starts, neighbours, state, store, inside):
        store = np.resize(store, 2 * len(store))

    # Nodes of one tree are put together, which keeps the work on them within the cache.
    order = state.order
    order[:inside] = order[:inside][np.argsort(_roots(state.absorber)[order[:inside]], kind="stable")]
    rank = np.empty(size, dtype=np.int64)
    rank[order] = np.arange(size)
    column_starts = np.append(0, np.cumsum(state.size[order]))
    rows, columns, entries = np.empty((3, column_starts[-1]), dtype=np.uint32)
    pattern = Pattern(order, column_starts, rows, np.zeros(size + 2, dtype=np.int64), columns, entries)
    _sort(state, store, rank, pattern, column_starts.copy())
    return pattern


def _roots(absorber: Integers) -> Integers:
    root = np.where(absorber == _ALIVE, np.arange(len(absorber)), absorber)
    while not np.array_equal(further := root[root], root):
        root = further
    return root


@inner
def _clique_of(absorber: Integers, node: np.int64) -> np.int64:
    while absorber[node] != node:
        absorber[node] = absorber[absorber[node]]
        node = absorber[node]
    return node


@inner
def _reach(adjacent: Indices, state: _State, store: Indices, node: int, least: int, most: int) -> int:
    """Stores the node's neighbours from `least` on, and counts them, but stops after `most` + 1."""
    state.tallies[3] += 1
    search, used, count, seen = state.tallies[3], state.tallies[2], 0, state.seen
    seen[node] = search
    for index in range(len(adjacent)):
        other = np.int64(adjacent[index])
        if state.absorber[other] == _ALIVE:
            members = adjacent[index : index + 1]
        else:
            other = _clique_of(state.absorber, other)
            if seen[other] == search:
                continue
            seen[other], members = search, store[state.first[other] : state.first[other] + state.size[other]]
        for member in members:
            if seen[member] != search and member >= least:
                seen[member], store[used + count] = search, member
                count += 1
        if count > most:
            break
    return count


@kernel
def _sweep(starts: Integers, neighbours: Indices, state: _State, store: Indices, most: int) -> bool:
    """False if the store is full. The sweep can then be made again."""
    tallies, kept, has_room = state.tallies, 0, True
    for node in state.alive[: tallies[1]]:
        has_room = has_room and tallies[2] + len(starts) <= len(store)
        adjacent = neighbours[starts[node] : starts[node + 1]]
        count = _reach(adjacent, state, store, node, 0, most) if has_room else most + 1
        if count > most:
            state.alive[kept] = node
            kept += 1
            continue
        state.absorber[node], state.first[node], state.size[node] = node, tallies[2], count
        for other in adjacent:
            if state.absorber[other] != _ALIVE:
                state.absorber[_clique_of(state.absorber, np.int64(other))] = node
        state.order[tallies[0]] = node
        tallies[0] += 1
        tallies[2] += count
    tallies[1] = kept
    return has_room


@kernel
def _find_tail(starts: Integers, neighbours: Indices, state: _State, store: Indices, inside: int) -> bool:
    """False if the store is full."""
    for node in range(inside, len(starts) - 1):
        if state.tallies[2] + len(starts) > len(store):
            return False
        count = _reach(neighbours[starts[node] : starts[node + 1]], state, store, node, node, len(starts))
        state.first[node], state.size[node] = state.tallies[2], count
        state.tallies[2] += count
    return True


@kernel
def _sort(state: _State, store: Indices, rank: Integers, pattern: Pattern, filled: Integers) -> None:
    """Lists the entries by row, and then by column again, so that both lists rise."""
    row_starts = pattern.row_starts
    for node in range(len(rank)):
        for member in store[state.first[node] : state.first[node] + state.size[node]]:
            row_starts[rank[member] + 2] += 1
    for row in range(len(rank)):
        row_starts[row + 2] += row_starts[row + 1]
    for column in range(len(rank)):
        node = pattern.order[column]
        for member in store[state.first[node] : state.first[node] + state.size[node]]:
            pattern.row_columns[row_starts[rank[member] + 1]] = column
            row_starts[rank[member] + 1] += 1
    for row in range(len(rank)):
        for index in range(row_starts[row], row_starts[row + 1]):
            column = pattern.row_columns[index]
            pattern.rows[filled[column]], pattern.row_entries[index] = row, filled[column]
            filled[column] += 1
