"""Series kept in the columns of CSV files, a row for each period."""

import re
from pathlib import Path
from typing import Any

from marketclear.model.errors import CaseError
from marketclear.readers.cells import validate_cells
from marketclear.readers.csv_numbers import respell_numbers
from marketclear.readers.csv_sheet import Sheet, read_sheet
from marketclear.readers.findings import Findings, Place, describe, plain_key, suggest
from marketclear.readers.keys import Key
from marketclear.readers.records import Unreadable
from marketclear.readers.table import Table, known_entries

_TIME_COLUMNS = ("period", "hour", "time", "date", "datetime", "timestamp", "t", "")
_NUMBER = re.compile(r"\s*[-+\N{MINUS SIGN}]?[.,]?\d[\d.,'\s]*([eE][-+]?\d+)?\s*")


def _count_titles(row: list[str], below: list[str]) -> int:
    """A header names the cells below it, of which some are numbers."""
    if not any(map(_NUMBER.fullmatch, below)) or all(_NUMBER.fullmatch(cell) for cell in row if cell.strip()):
        return 0
    return sum(bool(title.strip()) for title in row[: len(below)])


class _SeriesFile:
    def __init__(self, sheet: Sheet, findings: Findings) -> None:
        self.sheet = sheet
        self.indices: dict[str, list[int]] = {}
        for index, title in enumerate(sheet.header):
            self.indices.setdefault(plain_key(title), []).append(index)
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
            mend = suggest(titles[0], header, f"Name one: {{file: {file}, column: NAME}}")
            place.refuse(f"{file} has no column {' or '.join(map(describe, titles))}", mend)
        return self.data[0]

    def values(self, index: int, key: Key, findings: Findings) -> list[Any]:
        def report(row: int, problem: str, mend: str) -> None:
            findings.add(self.sheet.place(row, self.sheet.header[index]), problem, mend)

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
                table.set(row, key, file.values(index, table.keys[key], self._findings))
        except CaseError as error:
            self._findings.include(error)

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
