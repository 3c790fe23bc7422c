"""The short way through a long CSV file of plain numbers. Anything unusual is left to the full reader."""

import re
import struct
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import from_json

from marketclear.model.arrays import Floats
from marketclear.readers.sheets.sheet import ROWS_SEARCHED, Heading, Sheet

_NUMBER = re.compile(r"\s*[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?\s*")
_SURE_POINT = re.compile(r"\.(\d{1,2}|\d{4,})\b|(\b0|\d{4})\.")  # one that cannot group thousands
_CELLS_AT_ONCE = 20_000  # few enough to stay in the processor's cache
_MOST_CUT_ALONE = 8


class _Columns(Sequence[list[Any]]):
    """The cells as text. The first few columns that are asked for are cut out alone."""

    def __init__(self, rows: list[str], delimiter: str, width: int) -> None:
        self._rows, self._delimiter, self._width = rows, delimiter, width
        self._cut: dict[int, list[Any]] = {}
        self._all: list[tuple[str, ...]] = []

    def __len__(self) -> int:
        return self._width

    def __getitem__(self, index: Any) -> Any:
        if index not in self._cut:
            mark = self._delimiter
            if len(self._cut) < _MOST_CUT_ALONE:
                cells: Sequence[str] = [row.split(mark, index + 1)[index] for row in self._rows]
            else:
                self._all = self._all or list(zip(*(row.split(mark) for row in self._rows), strict=False))
                cells = self._all[index]
            self._cut[index] = [cell.strip() or None for cell in cells]
        return self._cut[index]


def read_block(text: str, first_line: int, heading: Heading, file: str, delimiter: str) -> Sheet | None:
    """None unless every row has every cell, and each column that starts with a number holds only numbers."""
    width = len(heading.titles)
    if (rows := _even_rows(text, first_line, delimiter, width)) is None:
        return None
    top = [row.split(delimiter) for row in rows[:ROWS_SEARCHED]]
    numeric = [index for index, cell in enumerate(top[0][:width]) if _NUMBER.fullmatch(cell)]
    mark = _decimal_mark([cells[index].strip() for cells in top for index in numeric], delimiter, width)
    if not numeric or mark is None:
        return None
    # A column of hours such as 01 is parted from the rest, which it would slow down.
    padded = {index for index in numeric if top[0][index][:1] == "0" and top[0][index].isdecimal()}
    by_index: dict[int, Floats] = {}
    for _, run in groupby(
        enumerate(numeric), lambda pair: (pair[1] - pair[0], pair[1] in padded and pair[1] < 6)
    ):
        indices = [index for _, index in run]
        try:
            block = _numbers(rows, indices[0], len(top[0]) - 1 - indices[-1], len(indices), delimiter, mark)
        except ValueError:
            return None
        by_index |= zip(indices, block, strict=True)
    lines, columns = range(first_line, first_line + len(rows)), _Columns(rows, delimiter, width)
    return Sheet(file, heading.titles, heading.line, columns, lines, heading.units, delimiter, by_index.get)


def _even_rows(text: str, first_line: int, delimiter: str, width: int) -> list[str] | None:
    """The lines without their quotes, if the delimiter parts each into the same cells."""
    rows = text.split("\n")[first_line - 1 :]
    while rows and not rows[-1].strip(f" {delimiter}"):
        rows.pop()
    for line, row in enumerate(rows) if '"' in text else ():
        if len(parts := row.split('"')) > 1:
            if len(parts) % 2 == 0 or "" in parts[1:-1] or delimiter in "".join(parts[1::2]):
                return None
            rows[line] = "".join(parts)
    counts = {row.count(delimiter) for row in rows}
    if len(counts) != 1 or (spare := counts.pop() + 1 - width) < 0:
        return None
    return rows if not spare or all(row.endswith(delimiter * spare) for row in rows) else None


def _decimal_mark(sample: list[str], delimiter: str, width: int) -> str | None:
    """None if the first rows have both marks, or one that may group thousands."""
    text, usual = " ".join(sample), "," if delimiter == ";" and width > 1 else "."
    marks = [mark for mark in ".," if mark in text]
    if len(marks) != 1:
        return None if marks else usual
    has_hundreds = any(len(cell) == 3 and cell.isdecimal() for cell in sample)
    is_sure = _SURE_POINT.search(text.replace(",", ".")) or (marks == [usual] and not has_hundreds)
    return marks[0] if is_sure else None


def _numbers(rows: list[str], before: int, after: int, count: int, delimiter: str, mark: str) -> Floats:
    """`count` neighbouring columns, by column and row. Raises ValueError unless all are plain numbers."""
    block, step = np.empty((count, len(rows))), _CELLS_AT_ONCE // count + 1
    for first in range(0, len(rows), step):
        part = rows[first : first + step]
        if after > count:
            part = [delimiter.join(row.split(delimiter, before + count)[before:-1]) for row in part]
        elif before or after:
            part = [row.split(delimiter, before)[-1].rsplit(delimiter, after)[0] for row in part]
        text = delimiter.join(part)
        if delimiter != ",":
            if ("." if mark == "," else ",") in text:
                raise ValueError("both decimal marks")
            text = text.replace(",", ".").replace(delimiter, ",")
        block[:, first : first + step] = _parse(text).reshape(len(part), count).T
    return block


def _parse(text: str) -> NDArray[Any]:
    """Decimals between commas are nearly always JSON, whose parser is twice as fast at them as numpy's."""
    with suppress(ValueError, struct.error):
        if text[:1].isdigit() and not any(letter in text for letter in ".eEnN"):
            return np.loadtxt([text], np.int64, delimiter=",", comments=None, ndmin=1)
        if "r" not in text and "l" not in text:  # true and false would pass as numbers
            numbers = from_json(f"[{text}]")
            return np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers))
    return np.array(text.split(","), dtype=float)
