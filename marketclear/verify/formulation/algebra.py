"""Linear expressions, and a model whose columns and rows have names."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csc_array, sparray

from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Flags, Floats, Integers, sums_by

_NONE = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Linear:
    """A vector, mostly by period. Each entry is a constant plus the terms that name it."""

    constant: Floats
    entry: Integers
    column: Integers
    factor: Floats

    __array_ufunc__ = None  # makes `array * linear` call __rmul__

    @staticmethod
    def of(constant: ArrayLike, size: int) -> Linear:
        return Linear(np.zeros(size) + np.asarray(constant), _NONE, _NONE, np.zeros(0))

    @staticmethod
    def placed(parts: list[tuple[int, Linear]], size: int) -> Linear:
        """The sum of shorter vectors, each from a first entry on."""
        constant = np.zeros(size)
        for first, part in parts:
            constant[first : first + len(part)] += part.constant
        terms = [(first + part.entry, part.column, part.factor) for first, part in parts]
        return Linear(constant, *map(np.concatenate, zip((_NONE, _NONE, np.zeros(0)), *terms, strict=True)))

    def __len__(self) -> int:
        return len(self.constant)

    def __add__(self, other: Linear | ArrayLike) -> Linear:
        if isinstance(other, Linear):
            return Linear.placed([(0, self), (0, other)], len(self))
        return Linear(self.constant + np.asarray(other), self.entry, self.column, self.factor)

    def __mul__(self, other: ArrayLike) -> Linear:
        factor = np.zeros(len(self)) + np.asarray(other)
        return Linear(self.constant * factor, self.entry, self.column, self.factor * factor[self.entry])

    def __neg__(self) -> Linear:
        return self * -1.0

    def __sub__(self, other: Linear | ArrayLike) -> Linear:
        return self + (-other if isinstance(other, Linear) else -np.asarray(other, dtype=float))

    __radd__ = __add__
    __rmul__ = __mul__

    def lagged(self, lag: int = 1, initial: float = 0.0) -> Linear:
        """As it was `lag` periods earlier, or later if that is negative."""
        entry, before = self.entry + lag, np.arange(len(self)) - lag
        kept, is_inside = (entry >= 0) & (entry < len(self)), (before >= 0) & (before < len(self))
        constant = np.where(is_inside, self.constant[before % len(self)], initial)
        return Linear(constant, entry[kept], self.column[kept], self.factor[kept])

    def recent(self, periods: int) -> Linear:
        """The sum over so many periods, up to each."""
        return Linear.placed([(0, self.lagged(lag)) for lag in range(min(periods, len(self)))], len(self))

    def total(self) -> Linear:
        return Linear(self.constant.sum(keepdims=True), 0 * self.entry, self.column, self.factor)

    def mapped(self, matrix: sparray) -> Linear:
        shape = len(self), int(self.column.max(initial=0)) + 1
        terms = coo_array(matrix @ csc_array((self.factor, (self.entry, self.column)), shape))
        return Linear(matrix @ self.constant, terms.row.astype(np.int64), terms.col, terms.data)

    def at(self, values: Floats) -> Floats:
        return self.constant + sums_by(self.entry, self.factor * values[self.column], len(self))


class Index(NamedTuple):
    """The entries of a vector: each period of the first owner, and so on. Without periods, one each."""

    owners: tuple[str, ...]
    periods: int | None

    @property
    def size(self) -> int:
        return len(self.owners) * (self.periods or 1)


class Group(NamedTuple):
    """Columns or rows that say the same of some entries."""

    label: str
    entries_of: Index
    entries: Integers
    lower: Floats
    upper: Floats
    integer: bool = False
    is_money: bool = False


class Square(NamedTuple):
    """A cost of weight power^2. `power` is one column an entry, and zero unless `on`."""

    entries_of: Index
    weight: Floats
    power: Linear
    on: Linear
    lowest: Floats
    highest: Floats


class Model:
    """Minimise the costs and the squares."""

    def __init__(self) -> None:
        self.columns: list[Group] = []
        self.rows: list[Group] = []
        self.costs: list[Linear] = []
        self.squares: list[Square] = []
        self._terms: list[tuple[Integers, Integers, Floats]] = [(_NONE, _NONE, np.zeros(0))]
        self.width = self.height = 0

    def copy(self) -> Model:
        twin = copy(self)
        vars(twin).update({name: list(part) for name, part in vars(self).items() if isinstance(part, list)})
        return twin

    def decide(
        self,
        label: str,
        index: Index,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        *,
        integer: bool = False,
    ) -> Linear:
        """New columns. An entry that can only be zero gets none."""
        least, most = _spread(lower, index), _spread(upper, index)
        entries = np.flatnonzero((least != 0.0) | (most != 0.0))
        self.columns.append(Group(label, index, entries, least[entries], most[entries], integer))
        first, self.width = self.width, self.width + len(entries)
        return Linear(np.zeros(index.size), entries, np.arange(first, self.width), np.ones(len(entries)))

    def pay_at_least(self, label: str, index: Index, lines: list[Linear]) -> None:
        """Pays the largest of them in each entry."""
        cost = self.decide(f"{label}_cost", index, -np.inf)
        self.columns[-1] = self.columns[-1]._replace(is_money=True)
        self.pay(cost)
        for number, line in enumerate(lines, 1):
            self.require(f"{label}{number}", index, cost - line, 0.0)

    def require(
        self,
        label: str,
        index: Index,
        amount: Linear,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        where: Flags | bool = True,
    ) -> None:
        least, most = _spread(lower, index) - amount.constant, _spread(upper, index) - amount.constant
        is_term = amount.factor != 0.0
        has_terms = np.bincount(amount.entry[is_term], minlength=index.size) > 0
        binds = (
            np.where(has_terms, np.isfinite(least) | np.isfinite(most), (least > 0.0) | (most < 0.0)) & where
        )
        entries, kept = np.flatnonzero(binds), is_term & binds[amount.entry]
        self.rows.append(Group(label, index, entries, least[entries], most[entries]))
        row = self.height + np.cumsum(binds) - 1
        self._terms.append((row[amount.entry[kept]], amount.column[kept], amount.factor[kept]))
        self.height += len(entries)

    def pay(self, cost: Linear) -> None:
        self.costs.append(cost.total())

    def cost_at(self, values: Floats) -> float:
        squared = sum(square.weight @ square.power.at(values) ** 2 for square in self.squares)
        return float(sum(cost.at(values)[0] for cost in self.costs) + squared)

    def by_tangents(self, points: list[list[Floats]]) -> Model:
        """The linear model whose costs touch each square at its points, and are nowhere higher."""
        model = self.copy()
        model.squares = []
        for (index, weight, power, on, _, _), own in zip(self.squares, points, strict=True):
            model.pay_at_least(
                "tangent", index, [weight * point * (2.0 * power - point * on) for point in own]
            )
        return model

    def arrays(self) -> SparseModel:
        cost, bend = Linear.placed([(0, cost) for cost in self.costs], 1), np.zeros(self.width)
        for square in self.squares:
            bend[square.power.column] += square.weight[square.power.entry]
        row, column, factor = map(np.concatenate, zip(*self._terms, strict=True))
        matrix = csc_array((factor, (row, column)), (self.height, self.width))
        matrix.eliminate_zeros()
        return SparseModel(
            sums_by(cost.column, cost.factor, self.width),
            bend,
            float(cost.constant[0]),
            *_bounds(self.columns),
            np.repeat(
                [group.integer for group in self.columns], [len(group.entries) for group in self.columns]
            )
            > 0,
            *_bounds(self.rows),
            matrix.indptr.astype(np.int64),
            matrix.indices.astype(np.int64),
            matrix.data,
            np.arange(self.width),
            np.arange(self.height),
            np.zeros(self.width),
        )


def _spread(values: ArrayLike, index: Index) -> Floats:
    """From one number, a series, or [owner, period]."""
    given = np.asarray(values, dtype=float)
    if given.size == index.size:
        return given.ravel()
    return (np.zeros((len(index.owners), index.periods or 1)) + given).ravel()


def _bounds(groups: list[Group]) -> tuple[Floats, Floats]:
    return (
        np.concatenate([np.zeros(0), *(group.lower for group in groups)]),
        np.concatenate([np.zeros(0), *(group.upper for group in groups)]),
    )
