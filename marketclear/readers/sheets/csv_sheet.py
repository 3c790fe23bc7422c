"""A CSV file as a spreadsheet saves it: any delimiter, a title above the header, empty rows and columns."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.text.decoding import read_text

_DELIMITERS = ",;\t|"
_ROWS_SEARCHED = 30  # for the header
_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)  # a first line that tells Excel the delimiter

# How much a row looks like the header, given the row below it. The first of the best is taken.
HeaderScore = Callable[[list[str], list[str]], int]


@dataclass(frozen=True)
class Sheet:
    file: str
    delimiter: str
    header: list[str]
    header_line: int
    columns: list[list[str | None]]  # None is an empty cell
    lines: list[int]  # of each row

    def place(self, row: int, label: str) -> Place:
        return Place.on_line(self.file, self.lines[row], label)

    def header_place(self, label: str = "") -> Place:
        return Place.on_line(self.file, self.header_line, label)


def read_sheet(path: Path, named_at: Place, score: HeaderScore, findings: Findings) -> Sheet:
    text, file = read_text(path, findings, named_at), str(path)
    delimiters = _DELIMITERS
    if hint := _HINT.match(text):
        delimiters, text = hint.group(1).strip('"') or delimiters, text[hint.end() - 1 :]
    best, _, position, delimiter = max(
        _header_candidates(text, file, delimiters, score), default=(0, (), 0, "")
    )
    if best <= 0:
        Place.on_line(file, 1).refuse(
            "found no header with rows below it", f"Name the columns of {named_at.label}"
        )
    rows = islice(_rows(text, file, delimiter), position, None)
    header_line, header = next(rows)
    header = [title.strip() for title in header]
    while not header[-1]:
        header.pop()

    lines, cells, width = [], [], len(header)
    for line, row in rows:
        if len(row) != width:
            if extra := next((cell for cell in row[width:] if cell.strip()), None):
                mend = f"Name its column, or put quotes round a value that holds {delimiter!r}"
                findings.add(
                    Place.on_line(file, line), f"{describe(extra)} lies beyond the last column", mend
                )
            row = row[:width] + [""] * (width - len(row))
        lines.append(line)
        cells += row
    columns = [[cell.strip() or None for cell in cells[index::width]] for index in range(width)]
    return Sheet(file, delimiter, header, header_line, columns, lines)


def _header_candidates(
    text: str, file: str, delimiters: str, score: HeaderScore
) -> Iterator[tuple[int, tuple[int, int], int, str]]:
    """Score, tie-breaker, position and delimiter of each row that might be the header."""
    for order, delimiter in enumerate(delimiters):
        rows = [row for _, row in islice(_rows(text[: 2**20], file, delimiter, strict=False), _ROWS_SEARCHED)]
        for position, (row, below) in enumerate(zip(rows, [*rows[1:], []], strict=False)):
            fits = all(len(later) <= len(row) for later in rows[position:])
            yield 2 * score(row, below) + fits - 1, (-position, -order), position, delimiter


def _rows(text: str, file: str, delimiter: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold something, each with the line on which it starts."""
    if csv.field_size_limit() < limits.FILE_BYTES:
        csv.field_size_limit(limits.FILE_BYTES)  # a cell may hold a whole series
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for row in reader:
        if (row and row[0].strip()) or "".join(row).strip():
            yield line, row
        if strict and reader.line_num > line and _is_unclosed(row, text):
            Place.on_line(file, line).refuse("a quote opens here and is never closed", "Close or remove it")
        line = reader.line_num + 1


def _is_unclosed(row: list[str], text: str) -> bool:
    """Whether the last cell ran on to the end of the file."""
    return "\n" in row[-1] and text.endswith(row[-1].replace('"', '""'))
