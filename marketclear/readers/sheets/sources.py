"""From the way in which a case names a table or a series, to the sheet that holds it."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from marketclear.readers.findings import Findings, Place
from marketclear.readers.keys.table import known_entries

if TYPE_CHECKING:
    from marketclear.readers.sheets.workbook import Workbook

_WORKBOOK = re.compile(r"(.*\.(?:xls[xmb]?|ods))(?:#(.*))?", re.IGNORECASE | re.DOTALL)
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


class Source(NamedTuple):
    path: Path
    sheet: str = ""
    column: str = ""

    @property
    def is_workbook(self) -> bool:
        return is_workbook(self.path)


def is_workbook(path: Path) -> bool:
    return bool(_WORKBOOK.fullmatch(path.name))


def names_a_file(cell: str) -> bool:
    return cell.strip().lower().removesuffix(".gz").endswith(_TEXT_SUFFIXES) or bool(
        _WORKBOOK.fullmatch(cell.strip())
    )


def source_of(reference: Any, of_series: bool, place: Place, findings: Findings) -> Source:
    """`FILE`, `FILE.xlsx#SHEET`, or a mapping of `file`, `sheet` and, for a series, `column`."""
    keys = ("file", "sheet", "column") if of_series else ("file", "sheet")
    entries = (
        {"file": reference} if isinstance(reference, str) else known_entries(reference, keys, place, findings)
    )
    name, sheet, column = entries.get("file"), entries.get("sheet"), entries.get("column")
    if not isinstance(name, str) or not all(isinstance(part, str | int | None) for part in (sheet, column)):
        if of_series:
            place.refuse("expected a series", "Give a number, a list, or {file: FILE.csv, column: NAME}")
        place.refuse("expected a table", "Name a file, or give {file: FILE.xlsx, sheet: NAME}")
    if book := _WORKBOOK.fullmatch(name.strip()):
        name, sheet = book[1], book[2] if sheet is None else sheet
    elif sheet is not None:
        place.refuse(f"{name} is no workbook, and has no sheets", "Leave `sheet` out")
    return Source(
        place.beside(name), *("" if part is None else str(part).strip() for part in (sheet, column))
    )


def open_workbook(path: Path, findings: Findings, named_at: Place | None = None) -> "Workbook":
    """Each workbook is opened once for a case."""
    if path not in findings.workbooks:
        from marketclear.readers.sheets.workbook import Workbook

        findings.workbooks[path] = Workbook(path, findings, named_at)
    return findings.workbooks[path]
