"""Tables of a result, arranged in the order of the case whatever the order of their rows."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.result import Result, Table
from marketclear.verify.audit import Audit
from marketclear.verify.breach import Breach, MalformedResultError
from marketclear.verify.figure import Amount, Figure


@dataclass(frozen=True, eq=False, kw_only=True)
class Sheet(Audit):
    """A table with exactly one row for each name and period."""

    columns: Table
    rows: Integers | None = None  # the order that sorts the rows by period and name; None if they are so

    def cells(self, column: str) -> NDArray[Any]:
        cells = column_of(self.table, self.columns, column)
        # The rows run period by period, so the reversed shape is the one that needs no copy.
        return (cells if self.rows is None else cells[self.rows]).reshape(self.shape[::-1]).T

    def only(self, chosen: Flags) -> "Sheet":
        """The rows of some of the names."""
        assert self.names is not None
        names = [str(self.names[row]) for row in np.flatnonzero(chosen).tolist()]
        kept = np.flatnonzero(np.tile(chosen, self.periods or 1))
        return replace(self, names=names, rows=kept if self.rows is None else self.rows[kept])

    def numbers(self, column: str, blank: ArrayLike | None = None) -> Floats:
        """A column of finite numbers or, given what an empty cell stands for, of any numbers."""
        cells = self.cells(column)
        numbers = as_numbers(cells)
        if blank is None:
            self._refuse(~np.isfinite(numbers), cells, column, "a number")
            return numbers
        if cells.dtype == object:
            self._refuse(np.isnan(numbers) & (cells == cells) & (cells != ""), cells, column, "a number")
        return np.where(np.isnan(numbers), blank, numbers)

    def figure(self, column: str, blank: ArrayLike | None = None) -> Figure:
        return Figure.from_cells(self.numbers(column, blank))

    def flags(self, column: str) -> Flags:
        numbers = self.numbers(column)
        self._refuse((numbers != 0) & (numbers != 1), numbers, column, "0 or 1")
        return numbers == 1

    def choice(self, key: str, allowed: Collection[str]) -> str:
        """A word of the summary."""
        word = self.cells(key).item()
        if word not in allowed:
            _give_up(Breach(self.table, f"{key} is '{word}', not {' or '.join(allowed)}"))
        return str(word)

    def expect(self, column: str, expected: Amount, why: str, where: ArrayLike = True) -> Figure:
        """Checks a column against what it should be, and returns it as stated."""
        stated = self.figure(column)
        self.equal(column, stated, expected, why, where)
        return stated

    def expect_text(self, column: str, by_name: Sequence[str] | NDArray[Any]) -> None:
        stated, expected = self.cells(column), np.asarray(by_name, dtype=object)
        if self.periods is not None:
            expected = expected[:, None]
        self.forbid(stated != expected, column + " is {}, but the case has {}", stated, expected)

    def _refuse(self, unusable: Flags, cells: NDArray[Any], column: str, wanted: str) -> None:
        if unusable.any():
            self.forbid(unusable, f"{column} is '{{}}', not {wanted}", cells)
            raise MalformedResultError


def open_summary(result: Result, breaches: list[Breach]) -> Sheet:
    """The summary as a table of one row."""
    columns = {key: np.array([value], dtype=object) for key, value in result.summary.items()}
    return Sheet(breaches, "summary", columns=columns)


def open_sheet(result: Result, layout: Audit) -> Sheet:
    """The table that `layout` describes. Its names are in the column called `layout.noun`."""
    columns = table_of(result, layout.table)
    cell = _locate_rows(columns, layout)
    size = prod(layout.shape)
    if np.array_equal(cell, np.arange(size)):
        return Sheet(**vars(layout), columns=columns)
    count = np.bincount(cell, minlength=size).reshape(layout.shape[::-1]).T
    if (count != 1).any():
        layout.forbid(count == 0, "the row is missing")
        layout.forbid(count > 1, "the row appears {} times", count)
        raise MalformedResultError
    return Sheet(**vars(layout), columns=columns, rows=np.argsort(cell))


def _locate_rows(columns: Table, layout: Audit) -> Integers:
    """For each row, its place in a table that is sorted by period and then as the names are."""
    cell: Any = 0
    if layout.periods is not None:
        cells = column_of(layout.table, columns, "period")
        period = cells if cells.dtype.kind == "i" else as_numbers(cells)
        known = (period >= 1) & (period <= layout.periods) & (period == period.astype(np.int64, copy=False))
        _refuse_rows(layout.table, ~known, "period", cells)
        cell = period.astype(np.int64, copy=False) - 1
    if layout.names is not None:
        names = column_of(layout.table, columns, layout.noun)
        place = _name_indices(names, layout.names)
        _refuse_rows(layout.table, place < 0, layout.noun, names)
        cell = cell * len(layout.names) + place
    return cell


def table_of(result: Result, name: str) -> Table:
    if name not in result.details:
        _give_up(Breach(name, "the table is missing"))
    columns = result.details[name]
    if len({len(cells) for cells in columns.values()}) > 1:
        _give_up(Breach(name, "its columns differ in length"))
    return columns


def column_of(table: str, columns: Table, column: str) -> NDArray[Any]:
    if column not in columns:
        _give_up(Breach(table, f"{column} is missing"))
    return np.asarray(columns[column])


def as_numbers(cells: Any) -> Floats:
    """NaN where a cell is no number."""
    try:
        return np.asarray(cells, dtype=float)
    except (TypeError, ValueError):
        if np.ndim(cells) == 0:
            return np.array(np.nan)
        return np.array([as_numbers(cell) for cell in cells])


def _name_indices(cells: NDArray[Any], names: Sequence[str] | range) -> Integers:
    """The place of each cell among the names, or -1."""
    if not len(names):
        return np.full(len(cells), -1)
    repeats, rest = divmod(len(cells), len(names))
    # Results repeat one list of names period after period, which spares most of the look-ups.
    if repeats > 1 and not rest and (cells[len(names) :] == cells[: -len(names)]).all():
        return np.tile(_name_indices(cells[: len(names)], names), repeats)
    stated = cells.tolist()
    if stated == list(names):
        return np.arange(len(names))
    place = {name: index for index, name in enumerate(names)}
    return np.array([place.get(name, -1) for name in stated], dtype=np.int64)


def _refuse_rows(table: str, unknown: Flags, noun: str, cells: NDArray[Any]) -> None:
    if unknown.any():
        strangers = dict.fromkeys(map(str, cells[unknown]))
        _give_up(*(Breach(table, f"{noun} {name} does not belong to this case") for name in strangers))


def _give_up(*breaches: Breach) -> NoReturn:
    raise MalformedResultError(*breaches)
