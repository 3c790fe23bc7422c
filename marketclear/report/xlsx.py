"""Rows of plain values as an .xlsx file. Text is never a formula, and the same rows give the same bytes."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain, islice
from math import isfinite
from pathlib import Path
from typing import Any

from marketclear.model.errors import MarketClearError

MOST_COLUMNS = 16_384
_MOST_ROWS = 2**20
_LONGEST_TEXT = 32_767
_NO_DATE = datetime(1980, 1, 1)
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

Sheets = Iterable[tuple[str, Iterable[Sequence[Any]]]]  # by name; the first row of each is its header


def workbook_bytes(sheets: Sheets, creator: str) -> bytes:
    """A sheet that is too long for a spreadsheet program goes on as `NAME 2`."""
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    book = Workbook(write_only=True)
    book.properties.creator, book.properties.created, book.properties.modified = creator, _NO_DATE, _NO_DATE
    for name, rows in sheets:
        header, *top = islice(rest := iter(rows), 50)
        for number, part in enumerate(_parts(chain(top, rest)), 1):
            sheet = book.create_sheet(name if number == 1 else f"{name[:27]} {number}")
            _fill(sheet, header, top, part)
    stamped = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(stamped, "w")).save()
    undated = io.BytesIO()
    with zipfile.ZipFile(stamped) as source, zipfile.ZipFile(undated, "w") as target:
        for member in source.namelist():
            target.writestr(zipfile.ZipInfo(member), source.read(member), zipfile.ZIP_DEFLATED)
    return undated.getvalue()


def is_untouched(path: Path, creator: str) -> bool:
    """Whether we wrote this workbook, and no other program has saved it since."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as stream:
            properties = stream.read(4096).decode("utf-8", "replace")
    except (OSError, KeyError, RuntimeError, zipfile.BadZipFile):
        return False
    return f">{creator}<" in properties and properties.count(_NO_DATE.date().isoformat()) == 2


def _parts(rows: Iterator[Sequence[Any]]) -> Iterator[Iterable[Sequence[Any]]]:
    yield islice(rows, _MOST_ROWS - 1)
    for first in rows:
        yield chain([first], islice(rows, _MOST_ROWS - 2))


def _fill(sheet: Any, header: Sequence[Any], top: list[Sequence[Any]], rows: Iterable[Sequence[Any]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def typed(text: str, data_type: str) -> Any:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = data_type
        return cell

    def as_cell(value: Any) -> Any:
        if isinstance(value, float):
            if not isfinite(value):
                return None if value != value else str(value)
            # The library keeps 16 digits, and some numbers need 17.
            return value if float(f"{value:.16g}") == value else typed(repr(value), "n")
        if isinstance(value, str):
            text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
            if len(text) > _LONGEST_TEXT:
                raise MarketClearError(f"{text[:30]!r}... is too long for a cell of the sheet {sheet.title}")
            return typed(text, "s") if text.startswith(("=", "#")) else text or None
        return value

    sheet.freeze_panes = "B2"
    for column, cells in enumerate(zip(header, *top, strict=False), 1):
        longest = max(len(str(cell)) for cell in cells)
        sheet.column_dimensions[get_column_letter(column)].width = min(max(longest, 8) + 2, 70)
    titles = [cell if hasattr(cell, "font") else WriteOnlyCell(sheet, cell) for cell in map(as_cell, header)]
    for title in titles:
        title.font = Font(bold=True)
    sheet.append(titles)
    for row in rows:
        sheet.append([as_cell(value) for value in row])
