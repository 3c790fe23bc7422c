"""A CSV file as a spreadsheet saves it: any delimiter, a title above the header, empty rows and columns."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place
from marketclear.readers.sheets.csv_block import read_block
from marketclear.readers.sheets.sheet import (
    ROWS_SEARCHED,
    HeaderScore,
    Row,
    Sheet,
    find_heading,
    gather_rows,
    refuse_headless,
    warn_of_scale_above,
)
from marketclear.readers.text.decoding import read_text

_DELIMITERS = ",;\t|"
_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)  # a first line that tells Excel the delimiter
_RULE = re.compile(r"```\w*|[-=_|:+ ]{3,}")  # a line drawn across a pasted table


def read_csv(path: Path, named_at: Place, score: HeaderScore, findings: Findings, in_bulk: bool) -> Sheet:
    """`in_bulk` is for series, whose files may be long and are nearly all numbers."""
    text, file = read_text(path, findings, named_at), str(path)
    delimiters = _DELIMITERS
    if hint := _HINT.match(text):
        delimiters, text = hint.group(1).strip('"') or delimiters, text[hint.end() - 1 :]
    head = text[: 2**20 if text.count("\n", 0, 2**16) < 2 * ROWS_SEARCHED else 2**16]
    tops = {mark: list(islice(_rows(head, file, mark, strict=False), ROWS_SEARCHED)) for mark in delimiters}
    found = [(heading, mark) for mark, top in tops.items() if (heading := find_heading(top, score))]
    if not found:
        refuse_headless(file, named_at)
    heading, delimiter = max(found, key=lambda pair: (pair[0].score, -pair[0].position))
    top = tops[delimiter]
    warn_of_scale_above(top, heading, file, findings)
    sheet = None
    if in_bulk and len(top) == ROWS_SEARCHED > heading.rows:
        sheet = read_block(text, top[heading.rows][0], heading, file, delimiter)
    if sheet is None:
        rows = islice(_rows(text, file, delimiter), heading.rows, None)
        sheet = gather_rows(rows, heading, file, delimiter, findings)
    # A lone column has no delimiter, and so no hint of its decimal mark.
    return sheet if hint or delimiter in text else replace(sheet, delimiter="")


def _rows(text: str, file: str, delimiter: str, strict: bool = True) -> Iterator[Row]:
    """The rows that hold something, each with the line on which it starts."""
    if csv.field_size_limit() < limits.FILE_BYTES:
        csv.field_size_limit(limits.FILE_BYTES)  # a cell may hold a whole series
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for row in reader:
        if (row and row[0][:1].isalnum()) or _holds_something(row):
            yield line, row
        if strict and reader.line_num > line and _is_unclosed(row, text):
            Place.on_line(file, line).refuse("a quote opens here and is never closed", "Close or remove it")
        line = reader.line_num + 1


def _holds_something(row: list[str]) -> bool:
    filled = [cell for cell in map(str.strip, row) if cell]
    return not all(map(_RULE.fullmatch, filled))


def _is_unclosed(row: list[str], text: str) -> bool:
    """Whether the last cell ran on to the end of the file."""
    return "\n" in row[-1] and text.endswith(row[-1].replace('"', '""'))
