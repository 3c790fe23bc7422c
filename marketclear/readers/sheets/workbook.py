"""The sheets of an .xlsx workbook. Formulas are not worked out: their saved values are read."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any

from marketclear.model.errors import CaseError
from marketclear.model.wording import first_few
from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.sheets.sheet import (
    ROWS_SEARCHED,
    HeaderScore,
    Heading,
    Percentage,
    Row,
    Sheet,
    find_heading,
    gather_rows,
    refuse_headless,
    warn_of_scale_above,
)
from marketclear.readers.sheets.titles import squash
from marketclear.readers.text.decoding import read_bytes

_SAVE_AGAIN = "Save it again as an Excel workbook (.xlsx), without a password"
# The library's streaming reader tells none of these, so they are looked for in the sheet's own XML.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*hidden="(?:1|true)")[^<>]*?\br="(\d+)"')
_FORMULA = (
    rb'<c r="([A-Z]+)(\d+)"(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v>%b</v>)?</c>'
)
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F)_")  # how a workbook keeps control characters
_LITERALS = re.compile(r'"[^"]*"|\\.')


class Workbook:
    def __init__(self, path: Path, findings: Findings, named_at: Place | None = None) -> None:
        self.path, self._findings, self._place = path, findings, Place(str(path))
        self.used: set[str] = set()
        if path.suffix.lower() not in (".xlsx", ".xlsm"):
            self._place.refuse(f"{path.suffix} workbooks are not read", "Save it as .xlsx, or as CSV")
        findings.files[path] = None
        content = io.BytesIO(read_bytes(path, named_at))
        try:
            from openpyxl import load_workbook
        except ImportError:
            mend = "Install it with: pip install 'marketclear[formats]'"
            self._place.refuse("reading a workbook needs the extra 'formats'", mend)
        with self._reading():
            self._archive = zipfile.ZipFile(content)
            self._check_archive()
            book = load_workbook(content, read_only=True, data_only=True, keep_links=False)
            # A program that works out no formulas saves 0 for each, and asks for this.
            asks = b'fullCalcOnLoad="1"' in self._archive.read("xl/workbook.xml")
        self._placeholder = b"0?" if asks else b""
        self._sheets = {sheet.title: sheet for sheet in book.worksheets}
        self.names = list(self._sheets)

    def find(self, name: str) -> str | None:
        """The sheet of this name, in whatever letter case."""
        return (
            name if name in self._sheets else next((n for n in self.names if squash(n) == squash(name)), None)
        )

    def choose(self, asked: str, usual: list[str], score: HeaderScore, place: Place) -> str:
        """The sheet asked for, else one with a usual name, else the only one that has such a table."""
        if found := next(filter(None, map(self.find, [asked] if asked else usual)), None):
            return found
        if asked:
            mend = self._findings.suggest(asked, self.names, f"Use one of: {first_few(self.names, 20)}")
            place.refuse(f"{self.path.name} has no sheet {describe(asked)}", mend)
        fitting = [name for name in self.names if self.titles(name, score)] or self.names[:1]
        shown = [name for name in fitting if self._sheets[name].sheet_state == "visible"]
        fitting = shown or fitting
        if len(fitting) != 1:
            problem = f"{self.path.name} has no sheet {describe(usual[0])}, and several that could be meant"
            example = f"{{file: {self.path.name}, sheet: NAME}}"
            place.refuse(f"{problem}: {first_few(fitting, 20)}", f"Name one: {example}")
        return fitting[0]

    def sheet(self, name: str, score: HeaderScore, named_at: Place) -> Sheet:
        file, rows = self.file_of(name), self.rows(name)
        top = list(islice(rows, ROWS_SEARCHED))
        if not (heading := find_heading(top, score)):
            refuse_headless(file, named_at)
        warn_of_scale_above(top, heading, file, self._findings)
        return gather_rows(chain(top[heading.rows :], rows), heading, file, "", self._findings)

    def link(self, cell: Any) -> Any:
        """A cell that holds a sheet's name, or a mapping without a file, refers to this workbook."""
        if isinstance(cell, dict) and "sheet" in cell:
            return {"file": self.path.name} | cell
        if isinstance(cell, str) and re.search(r"[^\W\de]", cell) and (name := self.find(cell)):
            return {"file": self.path.name, "sheet": name}
        return cell

    def file_of(self, name: str) -> str:
        return f"{self.path}#{name}"

    def titles(self, name: str, score: HeaderScore) -> list[str]:
        heading = self._top(name, score)[1]
        return heading.titles if heading else []

    def has_rows(self, name: str, score: HeaderScore) -> bool:
        """False for a sheet that is empty, or holds only a header."""
        top, heading = self._top(name, score)
        return len(top) > (heading.rows if heading else 0)

    def is_empty(self, name: str) -> bool:
        return next(self._values(name), None) is None

    def rows(self, name: str) -> Iterator[Row]:
        """The rows that hold something. A cell that is merged downwards counts in each of its rows."""
        from openpyxl.utils import range_boundaries

        self.used.add(name)
        with self._reading():
            xml = self._archive.read(self._sheets[name]._worksheet_path)
        lasts: dict[int, dict[int, int]] = {}  # by first row and column
        for merged in _MERGED.findall(xml):
            column, first, _, last = range_boundaries(merged.decode())
            lasts.setdefault(first, {})[column - 1] = last
        if hidden := _HIDDEN_ROW.search(xml):
            place = Place.on_line(self.file_of(name), int(hidden[1]))
            self._findings.warn(place, "this row is hidden or filtered out, and is read like any other")
        if unsaved := re.search(_FORMULA % self._placeholder, xml):
            problem = f"the formula in {(unsaved[1] + unsaved[2]).decode()} has no saved value"
            mend = "Open the workbook in a spreadsheet program, and save it"
            Place.on_line(self.file_of(name), int(unsaved[2])).refuse(problem, mend)
        running: dict[int, tuple[int, Any]] = {}
        for line, cells in self._values(name):
            running = {column: held for column, held in running.items() if held[0] >= line}
            for column, (_, value) in running.items():
                cells += [None] * (column + 1 - len(cells))
                cells[column] = value
            running |= {at: (last, cells[at]) for at, last in lasts.get(line, {}).items() if at < len(cells)}
            yield line, cells

    def _values(self, name: str) -> Iterator[Row]:
        sheet, seen = self._sheets[name], 0
        sheet.reset_dimensions()  # the stated size is often wrong
        with self._reading():
            for line, row in enumerate(sheet.iter_rows(), 1):
                seen += len(row) or 1
                if seen > limits.SHEET_CELLS or line > limits.SHEET_ROWS:
                    problem = (
                        f"the sheet is beyond {limits.SHEET_CELLS:,} cells or {limits.SHEET_ROWS:,} rows"
                    )
                    Place(self.file_of(name)).refuse(problem, "Save it as CSV")
                cells = [_value(cell) for cell in row]
                while cells and cells[-1] is None:
                    cells.pop()
                if cells:
                    yield line, cells

    def _top(self, name: str, score: HeaderScore) -> tuple[list[Row], Heading | None]:
        top = list(islice(self._values(name), ROWS_SEARCHED))
        return top, find_heading(top, score)

    def _check_archive(self) -> None:
        """A member is never unpacked beyond the size that it states, so the sum of those is a true bound."""
        members = self._archive.infolist()
        if sum(member.file_size for member in members) > limits.UNPACKED_BYTES:
            problem = f"the workbook unpacks to more than the limit of {limits.UNPACKED_BYTES >> 20} MiB"
            self._place.refuse(problem, "Keep long series in CSV files")
        for member in members:
            with self._archive.open(member) as stream:
                if b"<!DOCTYPE" in stream.read(4096).replace(b"\0", b""):  # its entities could swell it
                    self._place.refuse(f"{member.filename} declares a document type", _SAVE_AGAIN)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """A damaged file can make the library raise nearly anything. Its warnings are about styles."""
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            yield
        except CaseError:
            raise
        except Exception as error:
            self._place.refuse(f"this is not a readable workbook ({describe(str(error))})", _SAVE_AGAIN)


def _value(cell: Any) -> Any:
    value = cell.value
    if type(value) is str:
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value).strip() or None
    if type(value) in (int, float) and (shown := cell.number_format) != "General":
        if "%" in shown and "%" in _LITERALS.sub("", shown):
            return Percentage(value)
        if type(value) is int and shown.startswith("00") and not shown.strip("0"):
            return f"{value:0{len(shown)}}"  # bus 007
    return value
