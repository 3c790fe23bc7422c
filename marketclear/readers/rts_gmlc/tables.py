"""The CSV files of the folder, by the titles of their columns."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import isnan
from pathlib import Path
from typing import Any

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.readers.findings import Findings, Place, describe, plain_key
from marketclear.readers.keys.cells import validate_cells
from marketclear.readers.keys.key import Holds, Key
from marketclear.readers.sheets.csv_file import read_csv
from marketclear.readers.sheets.numbers import Numbers

_NUMBER = Key("a value of RTS-GMLC", Holds.NUMBER, "")
_NUMBER_WITH_POINT = re.compile(r"\d+([.,]0+|([.,]\d+)?[eE]\+\d\d)")
_EMPTY = frozenset(("NA", "N/A", "NaN", "nan"))


class Table:
    def __init__(
        self,
        path: Path,
        titles: Collection[str],
        findings: Findings,
        named_at: Place | None = None,
        in_bulk: bool = False,
    ) -> None:
        """`titles` tell the header from any rows above it."""
        wanted = set(map(plain_key, titles))

        def score(row: list[str], below: list[str]) -> int:
            return len(wanted.intersection(map(plain_key, row)))

        self.path, self.findings = path, findings
        self.sheet = read_csv(path, named_at or Place(str(path), label=path.name), score, findings, in_bulk)
        self._titles = [plain_key(title) for title in self.sheet.header]
        self._read: dict[str, Floats] = {}
        self._numbers: Numbers | None = None

    def has(self, title: str) -> bool:
        return plain_key(title) in self._titles

    def _index(self, title: str) -> int:
        if (count := self._titles.count(plain_key(title))) != 1:
            problem = f"has {count or 'no'} column{'s' * bool(count)} named {describe(title)}"
            self.sheet.header_place().refuse(problem, "Keep one of them" if count else "Add it")
        return self._titles.index(plain_key(title))

    def cells(self, title: str) -> list[Any]:
        return self.sheet.columns[self._index(title)]

    def numbers(self, title: str) -> Floats:
        """NaN where a cell is empty, or at fault and so reported."""
        if title not in self._read:
            index = self._index(title)
            plain = self.sheet.plain(index)
            self._read[title] = self._spelt_numbers(index, title) if plain is None else plain
        return self._read[title]

    def _spelt_numbers(self, index: int, title: str) -> Floats:
        def place(row: int) -> Place:
            return self.sheet.place(row, title)

        self._numbers = self._numbers or Numbers(self.sheet, range(len(self._titles)), self.findings)
        written = self._numbers.read(index, _NUMBER, Fraction(1), place)
        cells = [None if cell in _EMPTY else cell for cell in written]
        values = validate_cells(cells, _NUMBER, lambda row, *words: self.findings.add(place(row), *words))
        return np.array(values, dtype=float)

    def full(self, title: str) -> Floats:
        """A column that may have no gap."""
        values = self.numbers(title)
        self.findings.raise_faults()
        if not (is_given := np.isfinite(values)).all():
            self.sheet.place(int(is_given.argmin()), title).refuse("is missing", "Give a number")
        return values

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, row) for row in range(len(self.sheet.lines)))


@dataclass(frozen=True)
class Row:
    table: Table
    index: int

    def place(self, title: str = "") -> Place:
        return self.table.sheet.place(self.index, title)

    def text(self, title: str, default: str | None = None) -> str:
        cell = self.table.cells(title)[self.index] if default is None or self.table.has(title) else None
        if cell is None and default is None:
            self.place(title).refuse("is missing", "Fill it in")
        return str(cell or default)

    def label(self, title: str, default: str | None = None) -> str:
        """Of a bus, an area or a zone: 11.0 is 11."""
        text = self.text(title, default)
        is_number = _NUMBER_WITH_POINT.fullmatch(text)
        return f"{float(text.replace(',', '.')):.15g}" if is_number else text

    def optional(self, title: str) -> float | None:
        value = float(self.table.numbers(title)[self.index]) if self.table.has(title) else float("nan")
        return None if isnan(value) else value

    def number(self, title: str) -> float:
        if isnan(value := float(self.table.numbers(title)[self.index])):
            self.table.findings.raise_faults()
            self.place(title).refuse("is missing", "Give a number")
        return value

    def choice(self, title: str, choices: Mapping[str, Any], mend: str) -> Any:
        if (label := self.label(title)) not in choices:
            self.place(title).refuse(f"{describe(label)} is not known", mend)
        return choices[label]
