"""Array types, and ways to group them. Matrices are indexed [participant, period]."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

Table = TypeVar("Table", bound=tuple[Any, ...])

# Points (MW, total $/h) of a convex piecewise-linear cost, by rising MW.
CostCurve = tuple[tuple[float, float], ...]


def sums_by(groups: Integers, values: Floats, size: int) -> Floats:
    return np.bincount(groups, values, size).astype(float, copy=False)


def ranges(first: Integers, counts: Integers) -> Integers:
    """`counts[i]` rising numbers from each `first[i]`, end to end."""
    return np.arange(counts.sum()) + np.repeat(first + counts - np.cumsum(counts), counts)


def rows_of(table: Table, chosen: Integers | Flags) -> Table:
    """Some rows of a named tuple of arrays."""
    return type(table)(*(column[chosen] for column in table))


def joined(tables: Sequence[Table]) -> Table:
    """Named tuples of arrays, end to end."""
    return type(tables[0])(*(np.concatenate(column) for column in zip(*tables, strict=True)))
