"""Continuous piecewise-linear functions, as rows (x, value) by rising x in arrays that the caller owns.

Each function returns the number of points that it leaves, or FULL if the array is too short.
`noise` is the difference in value below which a point counts as lying on a line.
"""

import numpy as np

from marketclear.linalg.jit import inner
from marketclear.model.arrays import Floats

FULL = -1


@inner
def append(points: Floats, count: int, x: float, value: float, noise: float) -> int:
    """Drops the points before it that are no longer corners."""
    if count == FULL or count == len(points):
        return FULL
    if count > 0 and x <= points[count - 1, 0]:
        if abs(value - points[count - 1, 1]) <= noise:
            return count
        x = points[count - 1, 0] + 3e-16 * abs(points[count - 1, 0]) + 1e-100  # a step, to the last bit
    while count > 1 and abs(_bulge(points, count - 1, x, value)) <= noise:
        count -= 1
    points[count, 0], points[count, 1] = x, value
    return count + 1


@inner
def _bulge(points: Floats, middle: int, x: float, value: float) -> float:
    """How far a point lies above the line from the one before it to (x, value)."""
    start, base = points[middle - 1, 0], points[middle - 1, 1]
    return points[middle, 1] - base - (value - base) * ((points[middle, 0] - start) / (x - start))


@inner
def _before(points: Floats, after: int, x: float) -> float:
    """The value at x, given the first point that is not left of it. Minus infinity outside the function."""
    if after == len(points) or (after == 0 and x < points[0, 0]):
        return -np.inf
    if x == points[after, 0]:
        return points[after, 1]
    start, base = points[after - 1, 0], points[after - 1, 1]
    return base + (points[after, 1] - base) * ((x - start) / (points[after, 0] - start))


@inner
def first_from(points: Floats, x: float) -> int:
    low, high = 0, len(points)
    while low < high:
        middle = (low + high) // 2
        if points[middle, 0] < x:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def value_at(points: Floats, x: float) -> float:
    return _before(points, first_from(points, x), x)


@inner
def raise_to(points: Floats, count: int, other: Floats, spare: Floats, noise: float) -> int:
    """Makes it the larger of itself and `other`, on both their ranges. The result must be continuous."""
    if count == FULL:
        return FULL
    kept = max(first_from(points[:count], other[0, 0]) - 1, 0)
    own = spare[: count - kept]
    for index in range(len(own)):
        own[index, 0], own[index, 1] = points[kept + index, 0], points[kept + index, 1]
    count, mine, theirs = kept, 0, 0
    last_x, last_value, last_lead = 0.0, 0.0, np.inf
    while mine < len(own) or theirs < len(other):
        x = min(
            own[mine, 0] if mine < len(own) else np.inf, other[theirs, 0] if theirs < len(other) else np.inf
        )
        value, rival = _before(own, mine, x), _before(other, theirs, x)
        lead = value - rival
        if -np.inf < lead * last_lead < 0.0:
            share = last_lead / (last_lead - lead)
            crossing = last_x + share * (x - last_x)
            count = append(points, count, crossing, last_value + share * (value - last_value), noise)
        count = append(points, count, x, max(value, rival), noise)
        last_x, last_value, last_lead = x, value, lead
        mine += mine < len(own) and own[mine, 0] == x
        theirs += theirs < len(other) and other[theirs, 0] == x
    return count


@inner
def convolve(points: Floats, concave: Floats, result: Floats, spare: Floats, noise: float) -> int:
    """result(x) = max over y of points(y) + concave(x - y). `spare` holds two arrays as long as `result`."""
    count, first = 0, 0
    while True:
        last = concave_until(points, first)
        size = _merge_slopes(points[first : last + 1], concave, spare[0] if first else result, noise)
        if size == FULL:
            return FULL
        count = raise_to(result, count, spare[0, :size], spare[1], noise) if first else size
        if last == len(points) - 1:
            return count
        first = last


@inner
def concave_until(points: Floats, first: int) -> int:
    """The last point of the concave part that begins at `first`."""
    last = min(first + 1, len(points) - 1)
    while last + 1 < len(points) and _bulge(points, last, points[last + 1, 0], points[last + 1, 1]) > 0.0:
        last += 1
    return last


@inner
def _merge_slopes(one: Floats, other: Floats, result: Floats, noise: float) -> int:
    """The same for two concave functions: their segments, steepest first."""
    count, mine, theirs = 0, 0, 0
    while True:
        count = append(result, count, one[mine, 0] + other[theirs, 0], one[mine, 1] + other[theirs, 1], noise)
        if mine + 1 < len(one) and (theirs + 1 == len(other) or _slope(one, mine) >= _slope(other, theirs)):
            mine += 1
        elif theirs + 1 < len(other):
            theirs += 1
        else:
            return count


@inner
def _slope(points: Floats, first: int) -> float:
    return (points[first + 1, 1] - points[first, 1]) / (points[first + 1, 0] - points[first, 0])
