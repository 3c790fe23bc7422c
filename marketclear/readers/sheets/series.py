"""Series kept in the columns of CSV files, a row for each period."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from marketclear.model.errors import CaseError
from marketclear.readers.findings import Findings, Place, describe, plain_key
from marketclear.readers.keys.cells import validate_cells
from marketclear.readers.keys.key import Key
from marketclear.readers.keys.records import Unreadable
from marketclear.readers.keys.table import Table, known_entries
from marketclear.readers.sheets.csv_sheet import Sheet, read_sheet
from marketclear.readers.sheets.numbers import respell_numbers

_TIME_COLUMNS = ("period", "hour", "time", "date", "datetime", "timestamp", "t", "")
# A number or an attempt at one. Taking such a cell for the header would drop a period in silence.
_VALUE = re.compile(r"\s*([-+\N{MINUS SIGN}.,\d#?$].*|n/?a|nan|null|none|inf)\s*", re.IGNORECASE)


def _count_titles(row: list[str], below: list[str]) -> int:
    """A header has words, and values below them."""
    if not any(map(_VALUE.fullmatch, below)):
        return 0
    return sum(bool(title.strip()) and not _VALUE.fullmatch(title) for title in row[: len(below)])


def _check_times(sheet: Sheet, index: int, findings: Findings) -> None:
    """Catch a row of totals, and numbered periods that are missing or out of order."""
    title, times = sheet.header[index], [time or "" for time in sheet.columns[index]]
    for row, (before, time) in enumerate(pairwise(times), 1):
        if times[0][:1].isdigit() and time[:1].isalpha():
            findings.add(sheet.place(row, title), f"{describe(time)} is not a time", "Keep one row a period")
        elif (
            plain_key(title) == "period"
            and before.isdecimal()
            and time.isdecimal()
            and float(time) != float(before) + 1
        ):
            problem = f"period {time} follows period {before}"
            findings.add(sheet.place(row, title), problem, "List every period, in order")


def _warn_of_gaps(sheet: Sheet, findings: Findings) -> None:
    """With a single column, an empty line and an empty cell look the same."""
    gap = next((line + 1 for line, after in pairwise(sheet.lines) if after > line + 1), None)
    if gap and len(sheet.header) == 1:
        findings.warnings.append(
            f"{Path(sheet.file).name}:{gap}: the line is empty, and is not counted as a period"
        )


class _SeriesFile:
    def __init__(self, sheet: Sheet, findings: Findings) -> None:
        self.sheet = sheet
        self._findings = findings
        self._values: dict[tuple[int, Key], list[Any]] = {}  # many records may share a column
        self.indices: dict[str, list[int]] = {}
        for index, title in enumerate(sheet.header):
            self.indices.setdefault(plain_key(title), []).append(index)
            if plain_key(title) in _TIME_COLUMNS:
                _check_times(sheet, index, findings)
        _warn_of_gaps(sheet, findings)
        self.data = [index for key, at in self.indices.items() if key not in _TIME_COLUMNS for index in at]
        respell_numbers(sheet, self.data, findings)

    def find(self, titles: list[str], sole_will_do: bool, place: Place) -> int:
        """The column with the first of these titles that the file has."""
        header, file = self.sheet.header, Path(self.sheet.file).name
        for title in titles:
            found = self.indices.get(plain_key(title), [])
            if len(found) > 1:
                found = [index for index in found if header[index] == title] or found
            if len(found) > 1:
                self.sheet.header_place(title).refuse("repeated column", "Keep one of the two")
            if found:
                return found[0]
        if not sole_will_do or len(self.data) != 1:
            mend = self._findings.suggest(titles[0], header, f"Name one: {{file: {file}, column: NAME}}")
            place.refuse(f"{file} has no column {' or '.join(map(describe, titles))}", mend)
        return self.data[0]

    def values(self, index: int, key: Key) -> list[Any]:
        if (index, key) not in self._values:
            self._values[index, key] = self._validate(index, key)
        return self._values[index, key]

    def _validate(self, index: int, key: Key) -> list[Any]:
        def report(row: int, problem: str, mend: str) -> None:
            self._findings.add(self.sheet.place(row, self.sheet.header[index]), problem, mend)

        cells = self.sheet.columns[index]
        for row in (row for row, cell in enumerate(cells) if cell is None):
            report(row, "is empty", "Give a number for every period")
        values = validate_cells(cells, key, report)
        return Unreadable() if None in values else values


class SeriesFiles:
    """Reads each file once, however many series it holds."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._files: dict[Path, _SeriesFile | None] = {}

    def fill(self, table: Table, row: int, key: str) -> None:
        """Replace `FILE` or `{file: FILE, column: NAME}` in a cell by the numbers that it refers to."""
        reference, place = table.columns[key][row], table.place(row, key)
        table.set(row, key, Unreadable())
        try:
            name, column = self._file_and_column(reference, place)
            if file := self._open(place.beside(name), place):
                record = None if "load_scale" in table.keys else table.get(row, "name")  # not the case's name
                titles = [column] if column else [key] if record is None else [str(record).strip(), key]
                index = file.find(titles, sole_will_do=not column and record is None, place=place)
                table.set(row, key, file.values(index, table.keys[key]))
        except CaseError as error:
            self._findings.include(error)
            self._findings.stop_if_full(place)

    def _file_and_column(self, reference: Any, place: Place) -> tuple[str, str]:
        if isinstance(reference, str):
            return reference, ""
        entries = known_entries(reference, ("file", "column"), place, self._findings)
        name, column = entries.get("file"), entries.get("column")
        if not isinstance(name, str) or not isinstance(column, str | int | None):
            place.refuse("expected a series", "Give a number, a list, or {file: FILE.csv, column: NAME}")
        return name, "" if column is None else str(column).strip()

    def _open(self, path: Path, place: Place) -> _SeriesFile | None:
        if path not in self._files:
            self._files[path] = None  # a file that fails is reported once
            self._files[path] = _SeriesFile(
                read_sheet(path, place, _count_titles, self._findings), self._findings
            )
        return self._files[path]
