"""Rows and columns under a header, whether from a CSV file, a workbook or a data frame."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NoReturn

from marketclear.model.arrays import Floats
from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.sheets.measures import parse_measure
from marketclear.readers.sheets.titles import is_unit, unit_in

ROWS_SEARCHED = 30  # for the header

# How much a row looks like the header, given the row below it. The first of the best is taken.
HeaderScore = Callable[[list[str], list[str]], int]
Row = tuple[int, list[Any]]  # its line, and its cells

_OTHER_SCALE = re.compile(r"\b([kGT]Wh?|thousands?|millions?)\b")


class Percentage(float):
    """A number that a workbook shows with a percent sign. Its value is the fraction."""


@dataclass(frozen=True)
class Sheet:
    file: str
    header: list[str]
    header_line: int | None
    columns: Sequence[list[Any]]  # None is an empty cell. Text is stripped; only CSV has nothing else
    lines: Sequence[int]  # of each row
    units: list[str] = field(default_factory=list)  # from a row of units under the header
    delimiter: str = ""
    plain: Callable[[int], Floats | None] = lambda index: None  # a column of plain numbers, read in bulk
    label: str = ""  # of a data frame, which has no file

    def place(self, row: int, label: str) -> Place:
        if self.file:
            return Place.on_line(self.file, self.lines[row], label)
        label = label if label.startswith(f"{self.label}[") else f"{self.label} {label}".strip()
        return Place(label=f"{label}, row {self.lines[row]}")

    def header_place(self, label: str = "") -> Place:
        return Place.on_line(self.file, self.header_line, f"{self.label} {label}".strip())


@dataclass(frozen=True)
class Heading:
    """The header among the first rows of a sheet."""

    score: int
    position: int
    line: int
    titles: list[str]
    units: list[str]  # empty without a row of units

    @property
    def rows(self) -> int:
        """How many rows come before the values."""
        return self.position + 1 + bool(self.units)


def as_text(cell: Any) -> str:
    """A cell as it would be typed: bus 7 is not bus 7.0."""
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    return "" if cell is None else str(cell).strip()


def find_heading(top: list[Row], score: HeaderScore) -> Heading | None:
    rows = [[as_text(cell) for cell in cells] for _, cells in top]
    best = None
    for position, (line, _) in enumerate(top):
        row, below, further = [*rows, [], []][position : position + 3]
        if position + 1 < len(rows) and any(map(is_unit, filter(None, below[:50]))):
            # A title that is merged down over the row of units stands in both.
            below = ["" if cell == title else cell for cell, title in zip_longest(below, row[: len(below)])]
        has_units = _is_row_of_units(below, row) and top[position + 1][0] == line + 1
        if not (points := score(row, further if has_units else below)):
            continue
        fits = all(len(later) <= len(row) for later in rows[position:])
        if best is None or 2 * points + fits > best.score:
            titles = list(row)
            while not titles[-1]:
                titles.pop()
            units = [unit_in(cell) for cell in (below + [""] * len(row))[: len(titles)]] if has_units else []
            best = Heading(2 * points + fits, position, line, titles, units)
    return best


def _is_row_of_units(row: list[str], header: list[str]) -> bool:
    """Its first cell may be a caption, or say how times are written. Nothing in it is a number."""
    first = next((index for index, title in enumerate(header) if title), 0)
    filled = [(index, cell) for index, cell in enumerate(row) if cell]
    if any(index > first and cell[0].isdigit() and cell[:2] != "1/" for index, cell in filled):
        return False
    units = [cell for _, cell in filled if is_unit(cell)]
    return (
        bool(units)
        and all(index < len(header) and (header[index] or index < first) for index, _ in filled)
        and all(is_unit(cell) or (index <= first and not re.search(r"\d", cell)) for index, cell in filled)
        and (len(units) == len(filled) or any(map(parse_measure, units)))
        and (len(header) > 1 or bool(unit_in(units[0])))
    )


def refuse_headless(file: str, named_at: Place) -> NoReturn:
    mend = f"Name the columns of {named_at.label}"
    Place.on_line(file, 1).refuse("found no header with rows below it", mend)


def warn_of_scale_above(top: list[Row], heading: Heading, file: str, findings: Findings) -> None:
    """A title such as "All figures in GW" says nothing of which columns it means."""
    for line, cells in top[: heading.position]:
        found = _OTHER_SCALE.search(" ".join(map(as_text, cells)))
        if found and found[0] not in " ".join([*heading.titles, *heading.units]):
            problem = f"this title mentions {found[0]}, but only units in the header count"
            findings.warn(Place.on_line(file, line), problem, "Put the unit there, as in 'p_max (GW)'")


def gather_rows(
    rows: Iterable[Row], heading: Heading, file: str, delimiter: str, findings: Findings
) -> Sheet:
    """The sheet of the rows below a heading."""
    lines, cells, width = [], [], len(heading.titles)
    for line, row in rows:
        if len(row) != width:
            if extra := next(filter(None, map(as_text, row[width:])), None):
                quotes = f", or put quotes round a value that holds {delimiter!r}" if delimiter else ""
                problem = f"{describe(extra)} lies beyond the last column"
                findings.add(Place.on_line(file, line), problem, f"Name its column{quotes}")
            row = row[:width] + [""] * (width - len(row))
        lines.append(line)
        cells += row
    columns = [
        [cell.strip() or None if type(cell) is str else cell for cell in cells[index::width]]
        for index in range(width)
    ]
    return Sheet(file, heading.titles, heading.line, columns, lines, heading.units, delimiter)
