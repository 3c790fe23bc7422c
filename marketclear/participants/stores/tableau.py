"""The simplex method on a small dense tableau, in which one variable has a concave piecewise-linear worth.

`state` has a row for each variable: first the basic ones, and then the others, which may rest anywhere
within their bounds. table[i, j] is the change of basic variable i with a unit of the j-th of the others.
The first of those is a parameter, which only `sweep` moves.
"""

from math import inf

from marketclear.linalg.jit import inner
from marketclear.model.arrays import Floats
from marketclear.participants.stores.polyline import FULL, append, first_from

# The columns of `state`. The two slopes differ only at a corner of the curve, between two of its pieces.
VALUE, LOW, HIGH, SLOPE_DOWN, SLOPE_UP, NAME, PIECE_DOWN, PIECE_UP, STATE_COLUMNS = range(9)
CURVED, CYCLING = -1.0, -2  # the name of that one variable; and a count that says the method has failed

_PIVOT = 1e-11
_MOST_STEPS = 1000  # beside those along the curve


@inner
def set_variable(row: Floats, name: float, value: float, low: float, high: float, slope: float) -> None:
    row[NAME], row[VALUE], row[LOW], row[HIGH] = name, value, low, high
    row[SLOPE_DOWN] = row[SLOPE_UP] = slope


@inner
def set_curved(row: Floats, curve: Floats, value: float) -> None:
    corner = min(first_from(curve, value), len(curve) - 1)
    row[NAME], row[VALUE] = CURVED, value
    _set_pieces(row, curve, corner - 1, corner if curve[corner, 0] == value else corner - 1)


@inner
def optimise(table: Floats, state: Floats, curve: Floats, least_gain: float) -> bool:
    """The primal method, from any feasible point. False if it cycles."""
    basics = len(table)
    for _ in range(_MOST_STEPS + 4 * len(curve)):
        column, way, best = 0, 0.0, least_gain
        for other in range(1, table.shape[1]):
            row, pull = state[basics + other], _pull(table, state, other)
            if row[VALUE] < row[HIGH] and pull + row[SLOPE_UP] > best:
                column, way, best = other, 1.0, pull + row[SLOPE_UP]
            if row[VALUE] > row[LOW] and -pull - row[SLOPE_DOWN] > best:
                column, way, best = other, -1.0, -pull - row[SLOPE_DOWN]
        if column == 0:
            return True
        _set_off(state[basics + column], curve, way)
        leaving, _ = _move(table, state, column, way)
        if leaving < 0:
            _land(state[basics + column], curve, way)
        else:
            _land(state[leaving], curve, way * table[leaving, column])
            _pivot(table, state, leaving, column)
    return False


@inner
def sweep(table: Floats, state: Floats, curve: Floats, worth: float, result: Floats, noise: float) -> int:
    """From an optimum of this `worth`, raises the parameter as far as it goes, by the dual method.

    Writes the best worth as a polyline over the parameter.
    """
    basics = len(table)
    count = append(result, 0, state[basics, VALUE], worth, noise)
    for _ in range(_MOST_STEPS + 4 * len(curve)):
        slope = _pull(table, state, 0)
        leaving, step = _move(table, state, 0, 1.0)
        if step > 0.0:
            worth += slope * step
            count = append(result, count, state[basics, VALUE], worth, noise)
        if leaving < 0 or count == FULL:
            return count
        stopped, push = state[leaving], 1.0 if table[leaving, 0] > 0.0 else -1.0
        column, way, loss = _cheapest_relief(table, state, leaving, push)
        slope = stopped[SLOPE_UP]
        _land(stopped, curve, push)
        goes_on = stopped[VALUE] < stopped[HIGH] if push > 0.0 else stopped[VALUE] > stopped[LOW]
        if goes_on and push * (slope - stopped[SLOPE_UP if push > 0.0 else SLOPE_DOWN]) < loss:
            _set_off(stopped, curve, push)
        elif column == 0:
            return count
        else:
            _set_off(state[basics + column], curve, way)
            _pivot(table, state, leaving, column)
    return CYCLING


@inner
def _cheapest_relief(table: Floats, state: Floats, leaving: int, push: float) -> tuple[int, float, float]:
    """The column and way that hold a basic variable back at the least loss for each unit of it."""
    column, way, least = 0, 0.0, inf
    for other in range(1, table.shape[1]):
        row, effect = state[len(table) + other], push * table[leaving, other]
        if effect < -_PIVOT and row[VALUE] < row[HIGH]:
            loss = (_pull(table, state, other) + row[SLOPE_UP]) / effect
        elif effect > _PIVOT and row[VALUE] > row[LOW]:
            loss = (_pull(table, state, other) + row[SLOPE_DOWN]) / effect
        else:
            continue
        if loss < least:
            column, way, least = other, 1.0 if effect < 0.0 else -1.0, loss
    return column, way, least


@inner
def _pull(table: Floats, state: Floats, column: int) -> float:
    pull = 0.0
    for basic in range(len(table)):
        pull += state[basic, SLOPE_UP] * table[basic, column]
    return pull


@inner
def _move(table: Floats, state: Floats, column: int, way: float) -> tuple[int, float]:
    """Up to the first bound. Returns the basic variable that meets it, or -1, and the step."""
    own = len(table) + column
    leaving, step = -1, way * (state[own, HIGH if way > 0.0 else LOW] - state[own, VALUE])
    for basic in range(len(table)):
        rate = way * table[basic, column]
        if abs(rate) > _PIVOT:
            room = max((state[basic, HIGH if rate > 0.0 else LOW] - state[basic, VALUE]) / rate, 0.0)
            if room < step:
                leaving, step = basic, room
    state[own, VALUE] += way * step
    for basic in range(len(table)):
        state[basic, VALUE] += way * step * table[basic, column]
    return leaving, step


@inner
def _pivot(table: Floats, state: Floats, leaving: int, column: int) -> None:
    inverse = 1.0 / table[leaving, column]
    for other in range(table.shape[1]):
        table[leaving, other] *= -inverse
    table[leaving, column] = inverse
    for basic in range(len(table)):
        factor = table[basic, column]
        if basic != leaving and factor != 0.0:
            table[basic, column] = 0.0
            for other in range(table.shape[1]):
                table[basic, other] += factor * table[leaving, other]
    entering = len(table) + column
    for field in range(STATE_COLUMNS):
        state[leaving, field], state[entering, field] = state[entering, field], state[leaving, field]


@inner
def _set_off(row: Floats, curve: Floats, way: float) -> None:
    if row[NAME] == CURVED:
        piece = int(row[PIECE_UP if way > 0.0 else PIECE_DOWN])
        _set_pieces(row, curve, piece, piece)


@inner
def _land(row: Floats, curve: Floats, way: float) -> None:
    row[VALUE] = row[HIGH if way > 0.0 else LOW]
    if row[NAME] == CURVED:
        corner = int(row[PIECE_UP]) + int(way > 0.0)
        _set_pieces(row, curve, corner - 1, corner)


@inner
def _set_pieces(row: Floats, curve: Floats, down: int, up: int) -> None:
    row[PIECE_DOWN], row[PIECE_UP] = down, up
    row[LOW], row[HIGH] = curve[max(down, 0), 0], curve[min(up + 1, len(curve) - 1), 0]
    row[SLOPE_DOWN], row[SLOPE_UP] = _slope_of(curve, down), _slope_of(curve, up)


@inner
def _slope_of(curve: Floats, piece: int) -> float:
    if piece < 0 or piece + 1 >= len(curve):
        return 0.0
    return (curve[piece + 1, 1] - curve[piece, 1]) / (curve[piece + 1, 0] - curve[piece, 0])
