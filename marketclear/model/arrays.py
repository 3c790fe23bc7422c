"""Array types, and two ways to group them. Matrices are indexed [participant, period]."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

# Points (MW, total $/h) of a convex piecewise-linear cost, by rising MW.
CostCurve = tuple[tuple[float, float], ...]


def sums_by(groups: Integers, values: Floats, size: int) -> Floats:
    return np.bincount(groups, values, size).astype(float, copy=False)


def ranges(first: Integers, counts: Integers) -> Integers:
    """`counts[i]` rising numbers from each `first[i]`, end to end."""
    return np.arange(counts.sum()) + np.repeat(first + counts - np.cumsum(counts), counts)
