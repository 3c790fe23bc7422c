"""The folder that `export_to_csv_folder` writes: `<list>.csv`, and `<list>-<attribute>.csv` for series."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place, describe, plain_name
from marketclear.readers.keys.cells import validate_cells
from marketclear.readers.pypsa.components import ANY_NUMBER
from marketclear.readers.pypsa.stored import DEFAULTS, Listing, Stored, Varying
from marketclear.readers.sheets.csv_block import read_block
from marketclear.readers.sheets.numbers import Numbers
from marketclear.readers.sheets.sheet import Heading, Row, Sheet, gather_rows
from marketclear.readers.text.decoding import read_text
from marketclear.readers.text.packing import without_gz

_HINT = re.compile(r'"?sep=[^\n]*', re.IGNORECASE)  # a first line that tells Excel the delimiter
_DELIMITERS = ",;\t|"
_LONE_TITLES = ("", "name", "snapshot", "Bus")  # of the tables that may have one column
_NUMBER = replace(ANY_NUMBER, name="a value in PyPSA")
_EMPTY = frozenset(("nan", "NaN", "NA", "N/A", "n/a", "None", "null"))  # as pandas reads a number


def read_folder(folder: Path, findings: Findings) -> Stored:
    files = _csv_files(folder)
    stored = Stored(Place(str(folder)), "", {}, [])
    if network := files.pop("network", None):
        sheet = _read_sheet(network, findings)
        if "name" in sheet.header and sheet.lines:
            stored.name = sheet.columns[sheet.header.index("name")][0] or ""
    for kind in DEFAULTS:
        if path := files.pop(kind, None):
            stored.lists[kind] = _read_listing(kind, path, findings)
    labels = stored.lists["snapshots"].names if "snapshots" in stored.lists else []
    if (snapshots := stored.lists.get("snapshots")) and "snapshot" in snapshots.static:
        snapshots.names = [name or "" for name in snapshots.static.pop("snapshot")]
    for stem, path in files.items():
        kind, _, attribute = stem.partition("-")
        if kind not in DEFAULTS:
            stored.unused.append(path.name)
            continue
        listing = stored.lists.setdefault(kind, Listing(Place(str(path))))
        if attribute.endswith("-pw"):
            listing.piecewise.append(attribute.removesuffix("-pw"))
        else:
            orders = [labels, snapshots.names] if snapshots else []
            listing.series[attribute] = partial(_read_series, path, listing.names, orders, findings)
    return stored


def _csv_files(folder: Path) -> dict[str, Path]:
    files: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        plain = without_gz(path)
        is_table = plain.suffix.lower() == ".csv" and not path.name.startswith(".")
        if is_table and (other := files.setdefault(plain.stem.lower(), path)) != path:
            Place(str(path)).refuse(f"holds the same table as {other.name}", "Keep one of the two")
    return files


def _read_sheet(path: Path, findings: Findings, in_bulk: bool = False) -> Sheet:
    """The first row is the header, and no row is one of units: W and E are fair names for buses."""
    text, file = read_text(path, findings), str(path)
    if hint := _HINT.match(text):
        text = text[hint.end() :]
    top = text.lstrip(" \n").partition("\n")[0]
    delimiter = max(_DELIMITERS, key=lambda mark: len(next(csv.reader([top], delimiter=mark), [])))
    rows = _rows(text, file, delimiter)
    line, header = next(rows, (1, [""]))
    titles = [plain_name(title) for title in header]
    while len(titles) > 1 and not titles[-1]:
        titles.pop()
    heading, first = Heading(0, 0, line, titles, []), next(rows, None)
    if (
        len(titles) == 1
        and first
        and any(mark in text for mark in _DELIMITERS)
        and titles[0] not in _LONE_TITLES
    ):
        Place.on_line(file, line).refuse(
            "the first row is not a header", "Remove what stands above the header"
        )
    if in_bulk and first and (sheet := read_block(text, first[0], heading, file, delimiter)):
        return sheet
    return gather_rows(chain([first] if first else [], rows), heading, file, delimiter, findings)


def _rows(text: str, file: str, delimiter: str) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))  # a cell may hold a whole shape
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            if any(map(str.strip, row)):
                yield line, row
            line = reader.line_num + 1
    except csv.Error:
        Place.on_line(file, line).refuse("a quote in this row is not closed where its cell ends", "Mend it")


def _read_listing(kind: str, path: Path, findings: Findings) -> Listing:
    sheet = _read_sheet(path, findings)
    header, place = sheet.header, sheet.header_place()
    for title, count in Counter(filter(None, header)).items():
        if count > 1:
            place.refuse(f"has {count} columns named {describe(title)}", "Keep one of them")
    is_name = [title.lower() == "name" for title in header]
    named_by = is_name.index(True) if any(is_name) else 0
    if header[named_by] in DEFAULTS[kind]:
        place.refuse(
            f"the first column must hold the names, not {header[0]}", "Add a column `name` before it"
        )
    numeric = [index for index, title in enumerate(header) if type(DEFAULTS[kind].get(title)) is float]
    numbers = Numbers(sheet, numeric, findings)
    static = {
        title or f"column {index + 1}": _cells(sheet, index, numbers)
        if index in numeric
        else sheet.columns[index]
        for index, title in enumerate(header)
        if index != named_by
    }
    names = [plain_name(name or "") for name in sheet.columns[named_by]]
    return Listing(place, names, static, lines=list(sheet.lines))


def _cells(sheet: Sheet, index: int, numbers: Numbers) -> list[Any]:
    cells = numbers.read(index, _NUMBER, Fraction(1), lambda row: sheet.place(row, sheet.header[index]))
    return [None if cell in _EMPTY else cell for cell in cells]


def _read_series(path: Path, names: list[str], orders: list[list[str]], findings: Findings) -> Varying:
    """`orders` are the numbers and the names of the snapshots, either of which may label the rows."""
    sheet = _read_sheet(path, findings, in_bulk=True)
    labels, place = [label or "" for label in sheet.columns[0]], sheet.header_place()
    if labels not in (*orders, [str(row) for row in range(len(labels))]):
        if sheet.header[0] in names:
            problem = (
                f"the first column must hold the snapshots, not the values of {describe(sheet.header[0])}"
            )
            place.refuse(problem, "Add a column before it")
        if any(sorted(labels) == sorted(order) for order in orders):
            place.refuse("the rows are in another order than the snapshots", "Sort them alike")
        problem = (
            "the first column does not name the snapshots, so, as in PyPSA, rows are taken in their order"
        )
        findings.warn(place, problem)
    indices = range(1, len(sheet.header))
    numbers = Numbers(sheet, indices, findings)

    def column(index: int) -> Floats:
        def report(row: int, problem: str, mend: str) -> None:
            findings.add(sheet.place(row, sheet.header[index]), problem, mend)

        if (plain := sheet.plain(index)) is not None:
            return plain
        return np.array(validate_cells(_cells(sheet, index, numbers), ANY_NUMBER, report), dtype=float)

    known = len(findings.faults)
    values = np.array([column(index) for index in indices]).reshape(len(indices), len(labels))
    if len(findings.faults) > known:  # else each would also count as an empty cell
        findings.raise_faults()
    return Varying(sheet.header[1:], values, place)
