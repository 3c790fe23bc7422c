"""A list of records kept in a CSV file, whose header holds the keys."""

from contextlib import suppress
from math import isclose
from typing import Any

from marketclear.model.errors import CaseError
from marketclear.readers.findings import Findings, Place, describe, plain_key
from marketclear.readers.keys.key import Holds, ListSpec
from marketclear.readers.keys.table import Table, known_entries, require_size
from marketclear.readers.sheets.csv_sheet import Sheet, read_sheet
from marketclear.readers.sheets.numbers import respell_numbers

_TOTALS = ("total", "totals", "grand_total", "sum", "summe", "gesamt", "somme", "suma", "totale")


def read_csv_table(name: str, spec: ListSpec, place: Place, findings: Findings) -> Table:
    def count_keys(row: list[str], below: list[str]) -> int:
        return sum(plain_key(cell) in spec.keys for cell in row)

    sheet = read_sheet(place.beside(name), place, count_keys, findings)
    require_size(len(sheet.lines), spec, place)
    if not sheet.lines and spec.required:
        sheet.header_place(spec.name).refuse("there are no rows below the header", "List at least one")
    indices = _columns_by_key(sheet, spec, findings)
    respell_numbers(sheet, (index for key, index in indices.items() if spec.keys[key].is_numeric), findings)
    columns: dict[str, list[Any]] = {key: sheet.columns[index] for key, index in indices.items()}
    names = list(columns.get("name", ()))

    def locate(row: int, key: str) -> Place:
        return sheet.place(
            row, Place(label=spec.name).item(row, names[row] if names else None).key(key).label
        )

    table = Table(spec.keys, len(sheet.lines), columns, locate)
    for key in columns:
        if spec.keys[key].holds in (Holds.SERIES, Holds.PAIRS, Holds.NAMES, Holds.WEIGHTS):
            _parse_lists(table, key, findings)
    _refuse_totals(table, findings)
    return table


def _refuse_totals(table: Table, findings: Findings) -> None:
    """A spreadsheet's last row of sums would pass as a very large participant."""
    last = table.size - 1
    if last < 2 or plain_key(table.get(last, "name")).strip(":") not in _TOTALS:
        return
    for key in table.columns:
        with suppress(TypeError, ValueError):
            *values, total = (float(cell or 0) for cell in table.columns[key])
            if total and isclose(total, sum(values), rel_tol=1e-3):
                problem = "this row holds the totals of those above it"
                findings.add(table.place(last, "name"), problem, "Remove it, or rename it if it is a record")


def _columns_by_key(sheet: Sheet, spec: ListSpec, findings: Findings) -> dict[str, int]:
    titled: dict[str, int] = {}
    for index, title in enumerate(sheet.header):
        if title in titled:
            findings.add(sheet.header_place(title), "repeated column", "Keep one of the two")
        elif title:
            titled[title] = index
        elif any(sheet.columns[index]):
            problem = f"column {index + 1} has values but no name"
            findings.add(sheet.header_place(), problem, "Name it or remove it")
    return known_entries(titled, spec.keys, sheet.header_place(), findings)


def _parse_lists(table: Table, key: str, findings: Findings) -> None:
    """A cell may hold a series or a curve, written as in YAML."""
    for row, cell in enumerate(table.columns[key]):
        if cell and cell[0] in "[{":
            from marketclear.readers.text.yaml_tree import parse_yaml

            try:
                within = Findings()
                table.columns[key][row] = parse_yaml(cell, "", within)[0]
                within.raise_faults()
            except CaseError as error:
                mend = "Write it as in YAML, such as [1, 2.5], in one cell"
                findings.add(table.place(row, key), f"{describe(cell)}: {error.faults[0].problem}", mend)
                table.columns[key][row] = None
