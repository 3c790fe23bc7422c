"""The null space of sparse equations, by Gauss-Jordan elimination with the shortest equations first."""

from collections import defaultdict

import numpy as np
from scipy.sparse import csr_array

ROUNDING = 1e-9  # of the terms of a sum: what is left of them below this is nothing
_STABLE = 0.1  # of the largest coefficient: the least that may be a pivot

Sum = dict[int, float]  # coefficients by unknown


def null_space(equations: csr_array, hidden: int = 0) -> csr_array:
    """A basis [unknown, direction] of the solutions, without the first `hidden` unknowns.

    The others must be of one unit, so that their coefficients compare. Each direction has an unknown of its
    own, which it moves by 1.
    """
    shown, solved = equations.shape[1] - hidden, _Solved(hidden)
    starts, unknowns, factors = (
        part.tolist() for part in (equations.indptr, equations.indices, equations.data)
    )
    for row in np.argsort(np.diff(equations.indptr), kind="stable").tolist():
        terms = slice(starts[row], starts[row + 1])
        solved.take(dict(zip(unknowns[terms], factors[terms], strict=True)))
        if solved.count == shown:
            break
    every = range(hidden, hidden + shown)
    place = {free: column for column, free in enumerate(each for each in every if each not in solved.sums)}
    entries = [
        (unknown - hidden, place[free], factor)
        for unknown in every
        for free, factor in solved.sums.get(unknown, {unknown: 1.0}).items()
    ]
    rows, columns, values = np.array(entries).reshape(-1, 3).T
    return csr_array((values, (rows.astype(np.int64), columns.astype(np.int64))), (shown, len(place)))


def product(left: csr_array, right: csr_array) -> csr_array:
    """Without the entries that are only the rounding of terms which cancel."""
    exact = left @ right
    kept = csr_array(exact.multiply(abs(exact) > ROUNDING * (abs(left) @ abs(right))))
    kept.eliminate_zeros()
    return kept


class _Solved:
    """Some unknowns as sums of the free ones. Only the sum of a hidden unknown may hold hidden ones."""

    def __init__(self, hidden: int) -> None:
        self.sums: dict[int, Sum] = {}
        self.count = 0  # of those that are not hidden
        self._hidden, self._users = hidden, defaultdict[int, set[int]](set)

    def take(self, equation: Sum) -> None:
        if not (left := self._substituted(equation)):
            return
        choices = [unknown for unknown in left if unknown < self._hidden] or list(left)
        least = _STABLE * max(abs(left[unknown]) for unknown in choices)
        pivot = min(
            (unknown for unknown in choices if abs(left[unknown]) >= least),
            key=lambda unknown: len(self._users[unknown]),
        )
        divisor = -left.pop(pivot)
        self._set(pivot, {unknown: factor / divisor for unknown, factor in left.items()})
        self.count += pivot >= self._hidden
        for user in self._users.pop(pivot):
            self._set(user, self._substituted(self.sums[user]))

    def _set(self, unknown: int, value: Sum) -> None:
        self.sums[unknown] = value
        for free in value:
            self._users[free].add(unknown)

    def _substituted(self, terms: Sum) -> Sum:
        hidden, total, sizes, size = self._hidden, defaultdict[int, float](float), dict[int, float](), 0.0
        for unknown, factor in terms.items():
            size = size if unknown < hidden else max(size, abs(factor))
            for free, share in self.sums[unknown].items() if unknown in self.sums else ((unknown, 1.0),):
                total[free] += (term := factor * share)
                if free < hidden:
                    sizes[free] = max(sizes.get(free, 0.0), abs(term))
                else:
                    size = max(size, abs(term))
        return {free: value for free, value in total.items() if abs(value) > ROUNDING * sizes.get(free, size)}
