"""The series of a case: those kept in sheets, and the number of periods that they imply."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from marketclear.readers import limits
from marketclear.readers.findings import Findings
from marketclear.readers.keys.column import Column, Frame
from marketclear.readers.keys.draft import Draft
from marketclear.readers.keys.key import Holds
from marketclear.readers.keys.table import Table
from marketclear.readers.sheets.sources import names_a_file


class _Cell(NamedTuple):
    table: Table
    row: int
    key: str

    @property
    def length(self) -> int:
        return len(self.table.columns[self.key][self.row])

    @property
    def title(self) -> str:
        """Of the column that a reference asks for."""
        reference = self.table.get(self.row, self.key)
        asked = reference.get("column") if isinstance(reference, dict) else None
        return str(asked or self.table.get(self.row, "name") or "")


def series_columns(draft: Draft) -> Iterator[tuple[Table, str]]:
    for table in (draft.settings, *draft.lists.values()):
        yield from ((table, key) for key in table.columns if table.keys[key].holds is Holds.SERIES)


def read_series_files(draft: Draft, findings: Findings) -> None:
    """Replace each reference to a column by the column."""
    references = [
        _Cell(table, row, key)
        for table, key in series_columns(draft)
        for row, cell in enumerate(table.columns[key])
        if isinstance(cell, dict | Frame) or (isinstance(cell, str) and names_a_file(cell))
    ]
    if references:
        from marketclear.readers.sheets.series import SeriesSources

        files = SeriesSources(draft.settings, {cell.title for cell in references} - {""}, findings)
        for table, row, key in references:
            files.fill(table, row, key)


def settle_periods(draft: Draft) -> int:
    """The length of `demand`; failing that, the length that most series have."""
    lists = [
        _Cell(table, row, key)
        for table, key in series_columns(draft)
        for row, cell in enumerate(table.columns[key])
        if isinstance(cell, list | Column) and len(cell)
    ]
    if not lists:
        return 1
    top = {cell.key: cell for cell in lists if cell.table is draft.settings}
    others = [cell for cell in lists if cell.key != "load_scale"]
    if "load_scale" in top and all(cell.length == 1 for cell in others):
        for table, row, key in others:  # a one-period case takes the horizon of its load_scale
            cell = table.columns[key][row]
            table.columns[key][row] = float(cell.values[0]) if isinstance(cell, Column) else cell[0]
        leader = top["load_scale"]
    elif "demand" in top:
        leader = top["demand"]
    else:
        counts = Counter(cell.length for cell in lists)
        leader = max(lists, key=lambda cell: (counts[cell.length], cell.length))
    _require_size(draft, leader)
    return leader.length


def _require_size(draft: Draft, leader: _Cell) -> None:
    periods, place = leader.length, leader.table.place(leader.row, leader.key)
    if periods > limits.PERIODS:
        place.refuse(f"{periods:,} periods are beyond the limit of {limits.PERIODS:,}", "Split the horizon")
    for name, table in draft.lists.items():
        if table.size * periods > limits.RECORD_PERIODS:
            problem = f"{table.size:,} {name} times {periods:,} periods are beyond the limit of "
            place.refuse(f"{problem}{limits.RECORD_PERIODS:,}", "Split the horizon")
