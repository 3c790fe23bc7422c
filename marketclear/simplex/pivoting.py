"""The steps of the dual simplex method, with steepest edges."""

import numpy as np

from marketclear.linalg.jit import inlined, inner, kernel
from marketclear.model.arrays import Floats
from marketclear.simplex.elimination import Workspace, factorise
from marketclear.simplex.factors import Factors, Vector, add, clear, copy, exchange, solve, solve_transposed
from marketclear.simplex.lists import USED, Lists
from marketclear.simplex.ratios import choose_entering, pivot_row
from marketclear.simplex.tableau import (
    DUAL_TOLERANCE,
    FACTORED,
    PRIMAL_TOLERANCE,
    SUSPECTS,
    WORK,
    Scratch,
    Tableau,
)

OPTIMAL, INFEASIBLE, CUT_OFF, UNFINISHED, CRAMPED, _STALE = range(6)
_MOST_DISAGREEMENT = 1e-7  # between a pivot by its row and by its column
_LEAST_WEIGHT = 1e-4
_ROWS_COMPARED = 300


@kernel
def run(
    tableau: Tableau, factors: Factors, space: Workspace, scratch: Scratch, cutoff: float, work: int
) -> int:
    """From the basis that there is, until the cost passes `cutoff` or the count of WORK reaches `work`."""
    outcome, counts = _STALE, tableau.counts
    while outcome == _STALE:
        if not counts[FACTORED] and not factorise(factors, space, tableau.columns, tableau.basic):
            return CRAMPED
        counts[FACTORED] = 1
        cost = _settle(tableau, factors, scratch.other)
        outcome = _iterate(tableau, factors, scratch, cutoff - cost, work)
        for row in range(len(tableau.basic)):
            column = tableau.basic[row]
            tableau.value[column], tableau.edge[column] = tableau.level[row], tableau.weight[row]
        if outcome == _STALE:
            counts[FACTORED] = 0
    _find_duals(tableau, factors, scratch.other)
    return outcome


@kernel
def proven_bound(columns: Lists, cost: Floats, lower: Floats, upper: Floats, dual: Floats) -> float:
    """It holds for any duals, so no rounding in the method can make it wrong."""
    bound = 0.0
    for column in range(len(cost)):
        reduced = _reduced(columns, column, cost, dual)
        bound += min(reduced * lower[column], reduced * upper[column])
    return bound


@inlined
def _reduced(columns: Lists, column: int, cost: Floats, dual: Floats) -> float:
    reduced = cost[column]
    for at in range(columns.start[column], columns.end[column]):
        reduced -= columns.value[at] * dual[columns.key[at]]
    return float(reduced)


@inner
def _find_duals(tableau: Tableau, factors: Factors, vector: Vector) -> None:
    clear(vector)
    for row in range(len(tableau.basic)):
        cost = tableau.cost[tableau.basic[row]]
        if cost != 0.0:
            add(vector, row, cost)
    solve_transposed(factors, vector, np.False_)
    for row in range(len(tableau.basic)):
        tableau.dual[row] = vector.value[row]


@inlined
def _settle(tableau: Tableau, factors: Factors, vector: Vector) -> float:
    """Works out all that follows from the basis, and returns the cost."""
    lower, upper, way, value, cost = tableau.lower, tableau.upper, tableau.way, tableau.value, 0.0
    _find_duals(tableau, factors, vector)
    clear(vector)
    for column in range(len(way)):
        way[column] = -1.0 if value[column] > 0.5 * (lower[column] + upper[column]) else 1.0
    for row in range(len(tableau.basic)):
        way[tableau.basic[row]] = 0.0
    for column in range(len(way)):
        if way[column] == 0.0:
            continue
        if lower[column] == upper[column]:
            way[column] = 0.0
        else:
            margin = way[column] * _reduced(tableau.columns, column, tableau.cost, tableau.dual)
            if margin < -10.0 * DUAL_TOLERANCE:
                way[column], margin = -way[column], -margin
            tableau.margin[column] = max(margin, 0.0)
        value[column] = upper[column] if way[column] < 0.0 else lower[column]
        if value[column] != 0.0:
            cost += tableau.cost[column] * value[column]
            _add_column(vector, tableau.columns, column, -value[column])
    solve(factors, vector, np.False_)
    tableau.counts[SUSPECTS] = 0
    for row in range(len(tableau.basic)):
        column = tableau.basic[row]
        tableau.least[row], tableau.most[row] = lower[column], upper[column]
        tableau.weight[row], tableau.is_suspect[row] = tableau.edge[column], False
        _set_level(tableau, row, vector.value[row])
        cost += tableau.cost[column] * vector.value[row]
    tableau.counts[WORK] += 4 * len(way) + len(tableau.columns.key)
    return float(cost)


@inner
def _iterate(tableau: Tableau, factors: Factors, scratch: Scratch, room: float, work: int) -> int:
    """Until the cost has risen by `room`, or the factors should be made afresh."""
    inverse, entering_column, other, counts = scratch.row, scratch.column, scratch.other, tableau.counts
    while room > 0.0:
        row = _leaving_row(tableau)
        if row < 0:
            return OPTIMAL
        if counts[WORK] >= work:
            return UNFINISHED
        excess = _excess(tableau, row)
        side = 1.0 if excess > 0.0 else -1.0
        clear(inverse)
        add(inverse, row, 1.0)
        solve_transposed(factors, inverse, np.True_)
        length = pivot_row(tableau, scratch, side)
        place, passed = choose_entering(tableau, scratch, length, abs(excess))
        if place < 0:
            return _STALE if factors.exchanges[0] else INFEASIBLE
        entering, leaving = scratch.touched[place], tableau.basic[row]
        clear(entering_column)
        _add_column(entering_column, tableau.columns, entering, 1.0)
        solve(factors, entering_column, np.True_)
        pivot, expected = entering_column.value[row], side * tableau.way[entering] * scratch.entries[place]
        counts[WORK] += length + 3 * (inverse.length[0] + entering_column.length[0]) + len(factors.due) // 2
        if abs(pivot - expected) > _MOST_DISAGREEMENT * abs(pivot):
            if factors.exchanges[0]:
                return _STALE
            if abs(pivot - expected) > 0.5 * abs(pivot):
                return UNFINISHED

        step = tableau.margin[entering] / scratch.entries[place]
        room -= _pass_bounds(tableau, factors, scratch, passed)
        move = (tableau.level[row] - (tableau.most[row] if excess > 0.0 else tableau.least[row])) / pivot
        room -= tableau.margin[entering] * tableau.way[entering] * move
        for at in range(length):
            column = scratch.touched[at]
            tableau.margin[column] = tableau.margin[column] - step * scratch.entries[at]
        for at in range(passed):
            column = scratch.touched[scratch.ratios[at]]
            tableau.margin[column] = -tableau.margin[column]

        copy(inverse, other)
        solve(factors, other, np.False_)
        counts[WORK] += 2 * other.length[0] + factors.eliminations.store[USED]
        _move(tableau, scratch, row, move, pivot)
        tableau.value[leaving] = tableau.most[row] if excess > 0.0 else tableau.least[row]
        tableau.way[leaving] = -side if tableau.least[row] < tableau.most[row] else 0.0
        tableau.margin[leaving], tableau.way[entering], tableau.basic[row] = step, 0.0, entering
        tableau.least[row], tableau.most[row] = tableau.lower[entering], tableau.upper[entering]
        _set_level(tableau, row, tableau.value[entering] + move)
        # Each solve reads all eliminations, and by now they have cost as much as new factors would.
        read = factors.exchanges[0] * (factors.eliminations.store[USED] + factors.exchanges[0])
        if not exchange(factors, row, pivot) or read > 10 * len(tableau.columns.key):
            return _STALE
    return CUT_OFF


@inlined
def _add_column(vector: Vector, columns: Lists, column: int, multiple: float) -> None:
    for at in range(columns.start[column], columns.end[column]):
        add(vector, columns.key[at], multiple * columns.value[at])


@inlined
def _excess(tableau: Tableau, row: int) -> float:
    level = tableau.level[row]
    return float(level - min(max(level, tableau.least[row]), tableau.most[row]))


@inlined
def _set_level(tableau: Tableau, row: int, level: float) -> None:
    tableau.level[row] = level
    if abs(_excess(tableau, row)) > PRIMAL_TOLERANCE and not tableau.is_suspect[row]:
        tableau.is_suspect[row], tableau.suspects[tableau.counts[SUSPECTS]] = True, row
        tableau.counts[SUSPECTS] += 1


@inlined
def _leaving_row(tableau: Tableau) -> int:
    """The one that is farthest out of bounds for its weight, of the latest suspects."""
    chosen, best, compared, count = -1, 0.0, 0, tableau.counts[SUSPECTS]
    for at in range(count - 1, -1, -1):
        row = tableau.suspects[at]
        excess = _excess(tableau, row)
        if abs(excess) <= PRIMAL_TOLERANCE:
            count -= 1
            tableau.is_suspect[row], tableau.suspects[at] = False, tableau.suspects[count]
            continue
        if excess * excess > best * tableau.weight[row]:
            chosen, best = int(row), excess * excess / tableau.weight[row]
        compared += 1
        if compared == _ROWS_COMPARED:
            break
    tableau.counts[SUSPECTS] = count
    return chosen


@inlined
def _pass_bounds(tableau: Tableau, factors: Factors, scratch: Scratch, passed: int) -> float:
    """Returns what it costs."""
    change, cost = scratch.other, 0.0
    if passed:
        clear(change)
        for at in range(passed):
            column = scratch.touched[scratch.ratios[at]]
            way, width = tableau.way[column], tableau.upper[column] - tableau.lower[column]
            _add_column(change, tableau.columns, column, way * width)
            tableau.value[column] = tableau.upper[column] if way > 0.0 else tableau.lower[column]
            tableau.way[column], cost = -way, cost + tableau.margin[column] * width
        solve(factors, change, np.False_)
        for at in range(change.length[0]):
            row = change.nonzero[at]
            _set_level(tableau, row, tableau.level[row] - change.value[row])
    return float(cost)


@inlined
def _move(tableau: Tableau, scratch: Scratch, leaving_row: int, move: float, pivot: float) -> None:
    """The levels and the weights of the rows, as the entering column moves."""
    inverse, column, products, weight = scratch.row, scratch.column, scratch.other.value, 0.0
    for at in range(inverse.length[0]):
        weight += inverse.value[inverse.nonzero[at]] ** 2
    tableau.edge[tableau.basic[leaving_row]] = weight
    for at in range(column.length[0]):
        row = column.nonzero[at]
        share = column.value[row] / pivot
        changed = tableau.weight[row] + share * (share * weight - 2.0 * products[row])
        tableau.weight[row] = max(changed, _LEAST_WEIGHT)
        _set_level(tableau, row, tableau.level[row] - move * column.value[row])
    tableau.weight[leaving_row] = max(weight / pivot**2, _LEAST_WEIGHT)
