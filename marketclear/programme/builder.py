"""A model built from whole arrays of columns and rows, and cut down to what is left to decide."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Flags, Floats, Integers, sums_by

ABSENT = -1  # the index of a column or row that does not exist; its terms are skipped
_DUST = 1e-9
_NONE = np.zeros(0, dtype=np.int64)


class Columns(NamedTuple):
    lower: Floats
    upper: Floats
    cost: Floats
    bend: Floats
    integer: Floats
    owner: Floats


class Builder:
    def __init__(self) -> None:
        self._columns: list[Floats] = [np.zeros((len(Columns._fields), 0))]
        self._rows: list[Floats] = [np.zeros((2, 0))]
        self._terms: list[tuple[Integers, Integers, Floats]] = [present_terms(_NONE, _NONE, 0.0)]

    @property
    def size(self) -> int:
        """How many columns it has."""
        return sum(part.shape[1] for part in self._columns)

    @property
    def columns(self) -> Columns:
        """Writing to them changes the model."""
        if len(self._columns) > 1:
            self._columns = [np.concatenate(self._columns, axis=1)]
        return Columns(*self._columns[0])

    @property
    def row_bounds(self) -> Floats:
        """The lower and the upper."""
        return np.concatenate(self._rows, axis=1)

    @property
    def terms(self) -> list[np.ndarray]:
        """The row, column and coefficient of each."""
        return [np.concatenate(part) for part in zip(*self._terms, strict=True)]

    def add_columns(
        self,
        where: Flags,
        lower: ArrayLike,
        upper: ArrayLike,
        cost: ArrayLike = 0.0,
        *,
        bend: ArrayLike = 0.0,
        integer: bool = False,
        owner: Integers | None = None,
    ) -> Integers:
        """A column at each true entry of `where`, which costs cost x + bend x^2. Returns their indices.

        `owner` says whose each row of `where` is, and is by default the row's number.
        """
        owners = (np.arange(len(where)) if owner is None else owner).reshape(-1, *[1] * (where.ndim - 1))
        return _append(self._columns, where, lower, upper, cost, bend, integer, owners)

    def add_rows(self, where: Flags, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Integers:
        return _append(self._rows, where, lower, upper)

    def add_terms(self, rows: Integers, columns: Integers, coefficients: ArrayLike = 1.0) -> None:
        self._terms.append(present_terms(rows, columns, coefficients))

    def reduce(self, priced_rows: Integers | None = None) -> SparseModel:
        """The model to solve. `priced_rows` stay, whether or not they can bind."""
        lower, upper, cost, bend, integer, _ = self.columns
        row_lower, row_upper = self.row_bounds
        rows, columns, values = self.terms

        def row_sums(terms: Floats) -> Floats:
            return sums_by(rows, terms, len(row_lower))

        free = lower != upper
        fixed_values = np.where(free, 0.0, lower)
        constant = row_sums(values * fixed_values[columns])
        row_lower, row_upper = row_lower - constant, row_upper - constant
        rows, columns, values = (part[free[columns]] for part in (rows, columns, values))
        ends = values * lower[columns], values * upper[columns]
        binds = (row_sums(np.minimum(*ends)) < row_lower - _DUST) | (
            row_sums(np.maximum(*ends)) > row_upper + _DUST
        )
        if priced_rows is not None:
            binds[priced_rows] = True
        rows, columns, values = (part[binds[rows]] for part in (rows, columns, values))

        return SparseModel(
            cost[free],
            bend[free],
            float((cost + bend * fixed_values) @ fixed_values),
            lower[free],
            upper[free],
            integer[free] > 0.0,
            row_lower[binds],
            row_upper[binds],
            np.zeros(free.sum() + 1, dtype=np.int64),
            _NONE,
            np.zeros(0),
            np.flatnonzero(free),
            np.flatnonzero(binds),
            fixed_values,
        ).with_terms((np.cumsum(binds) - 1)[rows], (np.cumsum(free) - 1)[columns], values)


def _append(store: list[Floats], where: Flags, *attributes: ArrayLike) -> Integers:
    first = sum(part.shape[1] for part in store)
    store.append(
        np.array([np.broadcast_to(values, where.shape)[where] for values in attributes], dtype=float)
    )
    indices = np.full(where.shape, ABSENT)
    indices[where] = first + np.arange(store[-1].shape[1])
    return indices


def present_terms(
    rows: Integers, columns: Integers, coefficients: ArrayLike
) -> tuple[Integers, Integers, Floats]:
    """The three broadcast and flat, without the terms that are absent or zero."""
    rows, columns, values = np.broadcast_arrays(rows, columns, np.asarray(coefficients, dtype=float))
    present = (rows != ABSENT) & (columns != ABSENT) & (values != 0.0)
    return rows[present], columns[present], values[present]


def everywhere(like: ArrayLike) -> Flags:
    return np.ones(np.shape(like), dtype=bool)


def earlier(indices: Integers, lag: int) -> Integers:
    """Each period's entry is that of `lag` periods before it, or after it if `lag` is negative."""
    shifted = np.full_like(indices, ABSENT)
    kept = max(indices.shape[1] - abs(lag), 0)
    if lag >= 0:
        shifted[:, indices.shape[1] - kept :] = indices[:, :kept]
    else:
        shifted[:, :kept] = indices[:, indices.shape[1] - kept :]
    return shifted
