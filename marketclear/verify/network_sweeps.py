"""Solves with very many right sides. SuperLU takes them one by one, and here a level of rows takes all at once."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, diags_array, tril, triu
from scipy.sparse.linalg import SuperLU

from marketclear.model.arrays import Floats, Integers

_DENSE_ROWS = 250  # the last of the factors, where a level has very few
_ROWS_IN_A_LEVEL = 30  # with fewer in the mean, SuperLU is quicker


class Sweeps:
    """Solves A x = rows[chosen]' for the symmetric A, and gives rows @ x."""

    def __init__(self, factors: SuperLU, rows: csr_array) -> None:
        pivots = factors.U.diagonal()
        lower = csr_array(tril(factors.L, -1))
        upper = csr_array(diags_array(1 / pivots) @ triu(factors.U, 1))
        level = _levels(csr_array(abs(lower) + abs(upper).T))
        self._factors, self._steps = factors, None
        self._sides = self.readers = rows
        if level is None:
            return
        order = np.argsort(level, kind="stable")
        starts = np.searchsorted(level[order], np.arange(level.max() + 1)).tolist()
        lower, upper, self._pivots = lower[order][:, order], upper[order][:, order], pivots[order, None]
        self._steps = [(slice(*ends), lower[slice(*ends)], upper[slice(*ends)]) for ends in pairwise(starts)]
        self._last = last = slice(starts[-1], None)
        one = np.eye(len(order) - last.start)
        corner = (lower[last, last] + one) @ (self._pivots[last] * (upper[last, last] + one))
        self._into_last, self._inverse = lower[last, : last.start], np.linalg.inv(corner)
        self._sides, self.readers = (rows[:, np.argsort(at)[order]] for at in (factors.perm_r, factors.perm_c))

    def states(self, chosen: Integers) -> Floats:
        """In the order of the columns of `readers`."""
        states = self._sides[chosen].T.toarray(order="C")
        if self._steps is None:
            return self._factors.solve(states)
        for rows, lower, _ in self._steps[1:]:
            states[rows] -= lower @ states
        last = self._last
        states[last] = self._inverse @ (states[last] - self._into_last @ states[: last.start])
        for rows, _, upper in reversed(self._steps):
            states[rows] /= self._pivots[rows]
            states[rows] -= upper @ states
        return states


def _levels(needs: csr_array) -> Integers | None:
    """Each row comes after those that it needs, and the last level holds all that is left. None if the
    levels are too thin to pay."""
    level = np.zeros(needs.shape[0], dtype=np.int64)
    waiting = np.ones(needs.shape[0], dtype=bool)
    for _ in range(needs.shape[0] // _ROWS_IN_A_LEVEL):
        waiting = needs @ (1.0 * waiting) > 0.0
        level += waiting
        if waiting.sum() <= _DENSE_ROWS:
            return level
    return None
