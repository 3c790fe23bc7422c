"""A list of records kept as a table: a CSV file, a sheet of a workbook, or a data frame."""

from collections.abc import Callable
from datetime import date, time
from functools import partial
from typing import Any

from marketclear.model.errors import CaseError
from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.keys.column import Frame
from marketclear.readers.keys.key import Holds, Key, ListSpec
from marketclear.readers.keys.table import Table, require_size
from marketclear.readers.sheets.csv_file import read_csv
from marketclear.readers.sheets.frames import frame_sheet
from marketclear.readers.sheets.header import Layout, key_counter, read_header
from marketclear.readers.sheets.numbers import Numbers, scale_cells
from marketclear.readers.sheets.sheet import Sheet, as_text
from marketclear.readers.sheets.sources import open_workbook, source_of
from marketclear.readers.sheets.suspects import check_blank_costs, check_totals

_FLAGS = {
    **dict.fromkeys(
        ("wahr", "vrai", "verdadero", "vero", "waar", "ja", "oui", "sí", "x", "1.0", "1,0"), True
    ),
    **dict.fromkeys(("falsch", "faux", "falso", "onwaar", "nein", "nee", "non", "0.0", "0,0"), False),
}
_DASHES = ("-", "\N{EN DASH}", "\N{EM DASH}")

# Turns a cell that names another sheet of its workbook into a reference to that sheet.
Linker = Callable[[Any], Any]


def read_records(reference: Any, spec: ListSpec, place: Place, findings: Findings) -> Table:
    link = None
    if isinstance(reference, Frame):
        sheet = frame_sheet(reference, spec.name)
    elif (source := source_of(reference, False, place, findings)).is_workbook:
        book, score = open_workbook(source.path, findings, place), key_counter(spec)
        name = book.choose(source.sheet, [spec.name], score, place)
        sheet, link = book.sheet(name, score, place), book.link
    else:
        sheet = read_csv(source.path, place, key_counter(spec), findings, in_bulk=False)
    require_size(len(sheet.lines), spec, place)
    if not sheet.lines and spec.required:
        sheet.header_place(spec.name).refuse("there are no rows below the header", "List at least one")
    table = sheet_to_table(sheet, spec, link, findings)
    check_totals(table, findings)
    check_blank_costs(table, spec, not sheet.file, findings)
    return table


def sheet_to_table(sheet: Sheet, spec: ListSpec, link: Linker | None, findings: Findings) -> Table:
    layout = read_header(sheet, spec, findings)
    names = sheet.columns[layout.keys["name"]] if "name" in layout.keys else None

    def locate(row: int, key: str) -> Place:
        if not sheet.lines:
            return sheet.header_place(spec.name)
        return sheet.place(
            row, Place(label=spec.name).item(row, names and as_text(names[row])).key(key).label
        )

    table = Table(spec.keys, len(sheet.lines), {}, locate)
    numbers = Numbers(sheet, (layout.keys[key] for key in layout.factors), findings)
    for key, index in layout.keys.items():
        cells, holds = sheet.columns[index], spec.keys[key].holds
        if key in layout.factors:
            cells = numbers.read(index, spec.keys[key], layout.factors[key], partial(locate, key=key))
        table.columns[key] = _typed(cells, spec.keys[key], is_text=bool(sheet.delimiter))
        if holds not in (Holds.NAME, Holds.TEXT, Holds.FLAG, Holds.NUMBER):
            _parse_lists(table, key, layout, findings)
        if holds is Holds.SERIES and link:
            table.columns[key] = list(map(link, table.columns[key]))
    _add_tags(table, sheet, layout)
    return table


def _typed(cells: list[Any], key: Key, is_text: bool) -> list[Any]:
    """A new list, since a column may serve two keys and a table is edited in place."""
    if key.holds is Holds.FLAG:
        return [_FLAGS.get(cell.lower(), cell) if isinstance(cell, str) else cell for cell in cells]
    if key.holds in (Holds.NAME, Holds.TEXT) and not is_text:
        return [as_text(cell) if isinstance(cell, int | float | date | time) else cell for cell in cells]
    if key.default == 0 and any(dash in cells for dash in _DASHES):  # as zero or as nothing, it is 0
        return [0.0 if cell in _DASHES else cell for cell in cells]
    return list(cells)


def _parse_lists(table: Table, key: str, layout: Layout, findings: Findings) -> None:
    """A cell may hold a series, a curve or a mapping, written as in YAML."""
    cells, factor = table.columns[key], layout.factors.get(key, 1)
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and cell[0] in "[{":
            from marketclear.readers.text.yaml_tree import parse_yaml

            try:
                within = Findings()
                cells[row] = parse_yaml(cell, "", within)[0]
                within.raise_faults()
            except CaseError as error:
                mend = "Write it as in YAML, such as [1, 2.5], in one cell"
                findings.add(table.place(row, key), f"{describe(cell)}: {error.faults[0].problem}", mend)
                cells[row] = None
        if factor != 1 and isinstance(cells[row], list):
            cells[row] = scale_cells(cells[row], [layout.factors[key]] * len(cells[row]))
        elif factor != 1 and table.keys[key].holds is Holds.SERIES and _is_reference(cells[row]):
            problem = "the header's unit cannot hold for a series that is kept elsewhere"
            findings.add(table.place(row, key), problem, "Put the unit in the header of that series")


def _is_reference(cell: Any) -> bool:
    return isinstance(cell, dict | Frame) or (isinstance(cell, str) and not cell[0].isdigit())


def _add_tags(table: Table, sheet: Sheet, layout: Layout) -> None:
    if layout.tags:
        given = table.columns.setdefault("tags", [None] * table.size)
        columns = {tag: sheet.columns[index] for tag, index in layout.tags.items()}
        for row, own in enumerate(given):
            if isinstance(own, dict | None):
                extra = {tag: as_text(cells[row]) for tag, cells in columns.items() if cells[row] is not None}
                given[row] = extra | (own or {})
