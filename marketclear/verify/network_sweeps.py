"""Solves with many right sides: a *level* of rows that do not need each other takes them all at once."""

from itertools import pairwise

import numpy as np
from scipy.linalg import lu_solve
from scipy.sparse import csr_array, tril, triu
from scipy.sparse.linalg import SuperLU

from marketclear.model.arrays import Floats, Integers

_DENSE_ROWS = 150  # the last of the factors, where a level has very few
_ROWS_IN_A_LEVEL = 30  # with fewer in the mean, SuperLU is quicker


class Sweeps:
    """For the factors of A, `readers @ states(chosen)` is rows inv(A) rows[chosen]'."""

    def __init__(self, factors: SuperLU, rows: csr_array) -> None:
        lower, upper = csr_array(tril(factors.L, -1)), csr_array(triu(factors.U, 1))
        self._factors, self._steps = factors, []
        self._sides = self.readers = rows
        if (level := _levels(csr_array(abs(lower) + abs(upper).T))) is None:
            return
        order, first = np.argsort(level, kind="stable"), len(level) - _DENSE_ROWS
        lower, upper, pivots = lower[order][:, order], upper[order][:, order], factors.U.diagonal()[order]
        starts = [0, *(np.flatnonzero(np.diff(level[order[:first]])) + 1).tolist(), first]
        for part in (slice(*ends) for ends in pairwise(starts)):
            self._steps.append((part, lower[part], upper[part], 1 / pivots[part, None]))
        self._into_last = lower[first:, :first]
        corner = (lower + upper)[first:, first:].toarray(order="F") + np.diag(pivots[first:])
        self._corner = np.asfortranarray(corner), np.arange(_DENSE_ROWS, dtype=np.int32)
        self._sides, self.readers = (
            rows[:, np.argsort(at)[order]] for at in (factors.perm_r, factors.perm_c)
        )

    def states(self, chosen: Integers) -> Floats:
        states = self._sides[chosen].T.toarray(order="C")
        if not self._steps:
            return self._factors.solve(states)
        for rows, lower, _, _ in self._steps[1:]:
            states[rows] -= lower @ states
        side = states[-_DENSE_ROWS:] - self._into_last @ states[:-_DENSE_ROWS]
        states[-_DENSE_ROWS:] = lu_solve(self._corner, side, check_finite=False)
        for rows, _, upper, inverse_pivots in reversed(self._steps):
            states[rows] -= upper @ states
            states[rows] *= inverse_pivots
        return states


def _levels(needs: csr_array) -> Integers | None:
    """Each row comes after those that it needs, but for the last few. None if levels would not pay."""
    level, waiting = np.zeros(needs.shape[0], dtype=np.int64), np.ones(needs.shape[0], dtype=bool)
    for _ in range((len(level) - _DENSE_ROWS) // _ROWS_IN_A_LEVEL):
        waiting = needs @ (1.0 * waiting) > 0.0
        level += waiting
        if waiting.sum() <= _DENSE_ROWS:
            return level
    return None
