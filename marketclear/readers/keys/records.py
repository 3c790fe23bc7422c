"""Typed columns out of a table. A bad value is reported and becomes NaN, which fails no later comparison."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from marketclear.model.arrays import CostCurve, Flags, Floats
from marketclear.readers import limits
from marketclear.readers.findings import Findings, describe, plain_key, plain_name
from marketclear.readers.keys.cells import validate_cells
from marketclear.readers.keys.column import Column
from marketclear.readers.keys.key import Holds, Key
from marketclear.readers.keys.table import Table

_ONE_NAME = Key("name", Holds.NAME, "One of a list of names")


class Records:
    def __init__(self, table: Table, findings: Findings, periods: int = 1) -> None:
        self.table = table
        self.size = table.size
        self.periods = periods
        self.findings = findings

    def given(self, key: str) -> Flags:
        cells = self.table.columns.get(key)
        if cells is None:
            return np.zeros(self.size, dtype=bool)
        return np.array([cell is not None for cell in cells], dtype=bool)

    def varies(self, key: str) -> bool:
        """Whether any record gives a value for each period, as a list or from a sheet."""
        return any(isinstance(cell, list | Column) for cell in self.table.columns.get(key, ()))

    def texts(self, key: str) -> list[str]:
        """Empty where absent or bad."""
        texts = [text or "" for text in self._validate(self._cells(key), key)]
        return texts if "".join(texts).isascii() else list(map(plain_name, texts))

    def choice(self, key: str) -> str:
        return self.choices(key)[0]

    def choices(self, key: str) -> list[str]:
        """By default the first on offer."""
        choices, written = self.table.keys[key].choices, self.texts(key)
        known = {plain_key(choice): choice for choice in choices}
        for row, word in enumerate(written):
            if word and plain_key(word) not in known:
                mend = self.findings.suggest(word, choices, f"Use one of: {', '.join(choices)}")
                self.fault(row, key, f"{describe(word)} is not a choice", mend)
        return [known.get(plain_key(word), choices[0]) for word in written]

    def names(self, row: int, key: str, noun: str) -> list[str | None]:
        """One name, a list of them, or the keys of a mapping to weights. None for one that is at fault."""
        cell, own = self.table.get(row, key), self.table.keys[key]
        if isinstance(cell, dict) and own.holds is not Holds.WEIGHTS:
            self.fault(row, key, f"expected a list of {noun}s, found {describe(cell)}", "Write [A-B, A-C]")
            return []
        cells = [] if cell is None else list(cell) if isinstance(cell, list | dict) else [cell]
        if None in cells:
            self.fault(row, key, f"lacks the name of a {noun}", "Name at least one, and leave no gap")
        written = validate_cells(cells, _ONE_NAME, lambda _, *words: self.fault(row, key, *words))
        names = [name and plain_name(name) for name in written]
        for name, count in Counter(filter(None, names)).items():
            if count > 1:
                self.fault(row, key, f"names the {noun} {describe(name)} twice", "Name it once")
        return names

    def flags(self, key: str) -> Flags:
        flags, default = self._validate(self._cells(key), key), self.table.keys[key].default
        return np.array([flag is not False for flag in flags] if default else flags, dtype=bool)

    def numbers(self, key: str) -> Floats:
        """NaN where the value is absent and has no default."""
        return self._numbers(self._cells(key), key)

    def series(self, key: str) -> Floats:
        """Values by record and period."""
        cells = self._cells(key)
        listed = [row for row, cell in enumerate(cells) if isinstance(cell, list | Column)]
        constants = self._numbers([None if isinstance(cell, list | Column) else cell for cell in cells], key)
        constants[listed] = 0.0
        values = np.zeros((self.size, self.periods))  # zeros cost nothing until they are written to
        values[constants != 0] = constants[constants != 0, None]
        for row in listed:
            values[row] = self._one_series(row, key, cells[row])
        return values

    def pairs(self, key: str) -> list[CostCurve]:
        """Empty where absent or bad."""
        return self._pairs(self._cells(key), range(self.size), key)

    def pairs_by_period(self, key: str) -> list[tuple[CostCurve, ...]]:
        """For each record one list of pairs, or one for each period."""
        groups = [cell if is_pairs_by_period(cell) else [cell] for cell in self._cells(key)]
        for row, group in enumerate(groups):
            if len(group) not in (1, self.periods):
                problem = f"has {len(group)} curves, but the case has {self.periods} periods"
                self._bad_value(row, key, problem, "Give one curve for each period, or one for all")
                groups[row] = [None]
            elif len(group) > 1 and not all(group):
                problem = f"is empty in period {[bool(cell) for cell in group].index(False) + 1}"
                self._bad_value(row, key, problem, "Give a curve for every period")
        records = [row for row, group in enumerate(groups) for _ in group]
        curves = iter(self._pairs(list(chain.from_iterable(groups)), records, key))
        return [tuple(islice(curves, len(group))) for group in groups]

    def _pairs(self, cells: list[Any], records: Sequence[int], key: str) -> list[CostCurve]:
        """`records` says whose each cell is."""
        rows = [
            row
            for row, cell in enumerate(cells)
            if cell is not None and self._is_pairs(records[row], key, cell)
        ]
        flat = [number for row in rows for pair in cells[row] for number in pair]
        owners = [records[row] for row in rows for _ in range(2 * len(cells[row]))]
        numbers = validate_cells(
            flat, self.table.keys[key], lambda at, *words: self._bad_value(owners[at], key, *words)
        )
        stream = iter(numbers)
        pairs = zip(stream, stream, strict=True)
        curves: list[CostCurve] = [()] * len(cells)
        for row in rows:
            curve = tuple(islice(pairs, len(cells[row])))
            curves[row] = () if None in chain.from_iterable(curve) else curve
        return curves

    def rows(self, faulty: Flags) -> list[int]:
        """The rows in which a check failed, as many as can be reported."""
        return np.flatnonzero(faulty)[: limits.FAULTS].tolist()

    def first_periods(self, faulty: Flags) -> Iterator[tuple[int, int]]:
        """The same for series, each row with its first period at fault."""
        return ((row, int(faulty[row].argmax())) for row in self.rows(np.asarray(faulty.any(axis=1))))

    def fault(self, row: int, key: str, problem: str, mend: str, against: str = "") -> None:
        """Report a record, at the line of an edit that caused it, to `key` or to what it clashes with."""
        own = self.table.locate(row, key)
        edit = self.table.edited_at(row, key) or self.table.edited_at(row, against)
        self.findings.add(replace(edit, label=own.label) if edit else own, problem, mend)

    def refuse_both(self, key: str, rivals: tuple[str, ...]) -> None:
        given = self.given(key)
        for rival in rivals:
            for row in self.rows(given & self.given(rival)):
                self.fault(row, key, f"cannot be given together with {rival}", "Keep one of the two", rival)

    def require_order(self, low_key: str, low: Floats, high_key: str, high: Floats) -> None:
        """Check numbers or series against each other."""
        if low.ndim == 1:
            low, high = low[:, None], high[:, None]
        for row, period in self.first_periods(low > high):
            when = f" in period {period + 1}" if low.shape[1] > 1 else ""
            problem = f"{describe(low[row, period])} is above {high_key} {describe(high[row, period])}{when}"
            self.fault(row, low_key, problem, f"Lower {low_key} or raise {high_key}", high_key)

    def require(self, key: str) -> None:
        meaning = self.table.keys[key].meaning
        mend = f"Add it ({meaning[0].lower()}{meaning[1:]})"
        if self.size > 1 and key not in self.table.columns:
            self.fault(0, key, "is missing, here and in every other record", mend)
        else:
            for row in self.rows(~self.given(key)):
                self.fault(row, key, "is missing", mend)

    def _cells(self, key: str) -> list[Any]:
        cells = self.table.columns.get(key) or [None] * self.size
        if self.table.keys[key].required and None in cells:
            self.require(key)
        return cells

    def _bad_value(self, row: int, key: str, problem: str, mend: str) -> None:
        self.findings.add(self.table.place(row, key), problem, mend)

    def _validate(self, cells: list[Any], key: str) -> list[Any]:
        if key not in self.table.columns:
            return cells
        return validate_cells(
            cells, self.table.keys[key], lambda row, *words: self._bad_value(row, key, *words)
        )

    def _numbers(self, cells: list[Any], key: str) -> Floats:
        default = self.table.keys[key].default
        if key not in self.table.columns:
            return np.full(self.size, np.nan if default is None else float(default))
        if default is not None and None in cells:
            cells = [default if cell is None else cell for cell in cells]
        return np.array(self._validate(cells, key), dtype=float)

    def _one_series(self, row: int, key: str, cells: list[Any] | Column) -> Floats | float:
        def report(period: int, problem: str, mend: str) -> None:
            self.findings.add(self.table.place(row, key).item(period, f"period {period + 1}"), problem, mend)

        if isinstance(cells, Unreadable):
            return np.nan
        if len(cells) != self.periods:
            problem = f"has {len(cells)} values, but the case has {self.periods} periods"
            self._bad_value(row, key, problem, "Give one value for each period, or one number for all")
            return np.nan
        if isinstance(cells, Column):
            return cells.values
        if None in cells and not self.table.keys[key].gaps:
            report(cells.index(None), "is empty", "Give a number for every period")
        return np.array(validate_cells(cells, self.table.keys[key], report), dtype=float)

    def _is_pairs(self, row: int, key: str, cell: Any) -> bool:
        if isinstance(cell, list) and all(
            isinstance(p, list) and len(p) == 2 and None not in p for p in cell
        ):
            return True
        self._bad_value(row, key, "expected a list of pairs of numbers", "Write [[1, 10], [2, 25], ...]")
        return False


def is_pairs_by_period(cell: Any) -> bool:
    first = cell[0] if isinstance(cell, list) and cell else None
    return isinstance(first, list) and any(isinstance(point, list) for point in first)


class Unreadable(list[Any]):
    """Stands for a series whose file could not be read, which is already reported."""
