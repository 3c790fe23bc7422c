"""Concave piecewise-quadratic functions of output, on an interval.

A function is an array with a row (left, value, slope, bend) for each piece, and a last row for its
right end; a single row is a function of one point. Results are written to `out`, and their number
of rows is returned.
"""

from math import inf

from marketclear.linalg.jit import inner
from marketclear.model.arrays import Floats
from marketclear.participants.units.fleet import BEND, LEFT, SLOPE, VALUE

DUST = 1e-9  # MW; breakpoints closer than this are one


@inner
def set_row(out: Floats, row: int, left: float, value: float, slope: float, bend: float) -> None:
    out[row, LEFT] = left
    out[row, VALUE] = value
    out[row, SLOPE] = slope
    out[row, BEND] = bend


@inner
def value_at(function: Floats, row: int, output: float) -> float:
    beyond = output - function[row, LEFT]
    return function[row, VALUE] + beyond * (function[row, SLOPE] - function[row, BEND] * beyond)


@inner
def slope_at(function: Floats, row: int, output: float) -> float:
    return function[row, SLOPE] - 2.0 * function[row, BEND] * (output - function[row, LEFT])


@inner
def _piece_at(function: Floats, row: int, output: float) -> int:
    """The piece that starts at or holds `output`, searching from `row` on."""
    while row < len(function) - 2 and function[row + 1, LEFT] <= output + DUST:
        row += 1
    return row


@inner
def _piece_end(function: Floats, row: int, end: float) -> float:
    if row < len(function) - 2 and function[row + 1, LEFT] < end - DUST:
        return function[row + 1, LEFT]
    return end


@inner
def peak(function: Floats, tilt: float) -> tuple[int, float]:
    """The row and the lowest output at which function + tilt * output is largest."""
    last = len(function) - 1
    for row in range(last):
        slope = function[row, SLOPE] + tilt
        if slope <= 0.0:
            return row, function[row, LEFT]
        if slope < 2.0 * function[row, BEND] * (function[row + 1, LEFT] - function[row, LEFT]):
            return row, function[row, LEFT] + slope / (2.0 * function[row, BEND])
    return last, function[last, LEFT]


@inner
def evaluate(function: Floats, output: float) -> float:
    return value_at(function, _piece_at(function, 0, output), output)


@inner
def add(first: Floats, second: Floats, limit: float, out: Floats) -> int:
    """The sum where both are defined, up to `limit`. No rows if that is nowhere."""
    output = max(first[0, LEFT], second[0, LEFT])
    end = min(first[len(first) - 1, LEFT], second[len(second) - 1, LEFT], limit)
    if output > end + DUST:
        return 0
    one = two = rows = 0
    while True:
        one, two = _piece_at(first, one, output), _piece_at(second, two, output)
        value = value_at(first, one, output) + value_at(second, two, output)
        slope = slope_at(first, one, output) + slope_at(second, two, output)
        set_row(out, rows, output, value, slope, first[one, BEND] + second[two, BEND])
        rows += 1
        if output >= end:
            return rows
        output = _piece_end(second, two, _piece_end(first, one, end))


@inner
def widen(function: Floats, down: float, up: float, out: Floats) -> tuple[int, float]:
    """The best value from which each output is within one ramp. Also returns the peak's place.

    The part left of the peak moves down, the part right of it up, and the peak's value fills the gap.
    """
    top, place = peak(function, 0.0)
    rows = 0
    for row in range(top + (place > function[top, LEFT])):
        _copy_row(function, row, -down, out, rows)
        rows += 1
    best = value_at(function, top, place)
    set_row(out, rows, place - down, best, 0.0, 0.0)
    set_row(out, rows + 1, place + up, best, slope_at(function, top, place), function[top, BEND])
    rows += 2
    for row in range(top + 1, len(function)):
        _copy_row(function, row, up, out, rows)
        rows += 1
    return rows, place


@inner
def shifted(function: Floats, shift: float, cap: float, out: Floats) -> int:
    """function(min(x + shift, cap)) for all x >= 0, of one that is piecewise linear."""
    rows, place = 0, shift
    while place < cap:
        row = _piece_at(function, 0, place)
        set_row(out, rows, place - shift, value_at(function, row, place), function[row, SLOPE], 0.0)
        rows, place = rows + 1, _piece_end(function, row, cap)
    set_row(out, rows, max(cap - shift, 0.0), evaluate(function, cap), 0.0, 0.0)
    set_row(out, rows + 1, inf, 0.0, 0.0, 0.0)
    return rows + 2


@inner
def _copy_row(source: Floats, row: int, shift: float, out: Floats, to: int) -> None:
    set_row(out, to, source[row, LEFT] + shift, source[row, VALUE], source[row, SLOPE], source[row, BEND])


@inner
def lies_above(upper: Floats, lower: Floats) -> bool:
    """Whether `upper` is defined wherever `lower` is, and nowhere smaller by more than rounding."""
    output, end = lower[0, LEFT], lower[len(lower) - 1, LEFT]
    if upper[0, LEFT] > output + DUST or upper[len(upper) - 1, LEFT] < end - DUST:
        return False
    rounding = 1e-14 * abs(lower[0, VALUE])
    one = two = 0
    while True:
        one, two = _piece_at(upper, one, output), _piece_at(lower, two, output)
        lead = value_at(upper, one, output) - value_at(lower, two, output) + rounding
        if lead < 0.0 or output >= end:
            return lead >= 0.0
        following = _piece_end(lower, two, _piece_end(upper, one, end))
        # The lead can dip between the two ends of a piece.
        fall = slope_at(lower, two, output) - slope_at(upper, one, output)
        curve = lower[two, BEND] - upper[one, BEND]
        if 0.0 < fall < 2.0 * curve * (following - output) and fall * fall > 4.0 * curve * lead:
            return False
        output = following
