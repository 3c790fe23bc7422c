"""A result as a workbook: a sheet for each table, and prices and dispatch also laid out period by name."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from marketclear.model.cells import decimals_of
from marketclear.model.frames import pivot
from marketclear.model.result import Result, Table
from marketclear.report.files import replace_file, replace_with_backup
from marketclear.report.xlsx import MOST_COLUMNS, Sheets, is_untouched, workbook_bytes

_CREATOR = "marketclear results"
_BY_PERIOD = {"prices by period": ("prices", "energy_price"), "dispatch by period": ("schedule", "power")}


def write_workbook(result: Result, path: Path) -> Path | None:
    """A workbook that someone has worked in is kept as a backup, which is returned."""
    content = workbook_bytes(_sheets(result), _CREATOR)
    if not is_untouched(path, _CREATOR):
        return replace_with_backup(path, content)
    replace_file(path, content)
    return None


def _sheets(result: Result) -> Sheets:
    summary = result.summary | ({} if result.currency == "$" else {"currency": result.currency})
    rounded = [(key, round(v, decimals_of(key)) if isinstance(v, float) else v) for key, v in summary.items()]
    yield "summary", [("key", "value"), *rounded]
    if result.warnings:
        yield "warnings", [("warning",), *((warning[:32_000],) for warning in result.warnings)]
    for name, (table, column) in _BY_PERIOD.items():
        if {"period", column} <= result.details.get(table, {}).keys():
            yield from _by_period(name, result.details[table], column)
    for name, columns in result.details.items():
        yield name[:31], _rows(list(columns), [_cells(*column) for column in columns.items()])


def _by_period(sheet: str, table: Table, column: str) -> Sheets:
    when, _, names, values = pivot(table, column)
    times, room = [_cells(*entry) for entry in when.items()], MOST_COLUMNS - len(when)
    for first in range(0, len(names), room):
        header = [*when, *(" ".join(map(str, name)) for name in names[first : first + room])]
        columns = [_cells(column, cells) for cells in values.T[first : first + room]]
        yield f"{sheet} ({first // room + 1})" if first else sheet, _rows(header, times + columns)


def _rows(header: list[str], columns: list[list[Any]]) -> Iterator[Sequence[Any]]:
    return chain([header], zip(*columns, strict=True))


def _cells(name: str, column: NDArray[Any]) -> list[Any]:
    """Numbers have the decimals of CSV. A cell cannot hold an offset, so a time with one stays text."""
    if column.dtype.kind == "f":
        return (np.where(np.abs(column) < 1e9, np.round(column, decimals_of(name)), column) + 0.0).tolist()
    if name == "time":
        times = {text: datetime.fromisoformat(text) for text in set(column.tolist())}
        return [text if times[text].tzinfo else times[text] for text in column.tolist()]
    return column.tolist()
