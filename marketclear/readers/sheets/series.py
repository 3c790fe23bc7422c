"""Series that are kept outside the case: in a CSV file, a sheet of a workbook, or a data frame."""

from dataclasses import replace
from typing import Any

from marketclear.model.errors import CaseError
from marketclear.readers.findings import Findings, Place
from marketclear.readers.keys.column import Column, Frame, Timeline
from marketclear.readers.keys.records import Unreadable
from marketclear.readers.keys.table import Table
from marketclear.readers.sheets.csv_file import read_csv
from marketclear.readers.sheets.frames import frame_sheet
from marketclear.readers.sheets.measures import scaled
from marketclear.readers.sheets.series_sheet import SeriesSheet, count_titles
from marketclear.readers.sheets.sheet import Sheet, as_text
from marketclear.readers.sheets.sources import Source, open_workbook, source_of
from marketclear.readers.times.columns import TimeColumn, time_columns
from marketclear.readers.times.timeline import read_timeline


class SeriesSources:
    """Reads each sheet once, however many series it holds."""

    def __init__(self, settings: Table, claimed: set[str], findings: Findings) -> None:
        """`claimed` has the names by which columns will be asked for."""
        self._claimed = claimed
        self._settings, self._findings = settings, findings
        self._sheets: dict[object, SeriesSheet | None] = {}
        self._indexes: list[tuple[Any, list[TimeColumn], Timeline | None]] = []  # of pandas series

    def fill(self, table: Table, row: int, key: str) -> None:
        """Replace the reference in a cell by the numbers that it refers to."""
        reference, place = table.columns[key][row], table.place(row, key)
        record = None if table is self._settings else as_text(table.get(row, "name"))
        table.set(row, key, Unreadable())
        try:
            if isinstance(reference, Frame):
                sheet, asked = self._frame(reference, place), ""
            else:
                source = source_of(reference, True, place, self._findings)
                sheet, asked = self._open(source, [key, "series"], place), source.column
            if sheet is None:
                return
            if isinstance(reference, Frame) and reference.is_series:
                index: int | None = len(sheet.sheet.header) - 1
            else:
                index = sheet.find(asked) if asked else sheet.find_for(table.keys[key], record, place)
            if index is None:
                raise sheet.missing([asked], place)
            if (column := sheet.column(index, table.keys[key], record)) is not None:
                table.set(row, key, self._scaled_once(column, place) if key == "demand" else column)
        except CaseError as error:
            self._findings.include(error)
            self._findings.stop_if_full(place)

    def _scaled_once(self, column: Column, place: Place) -> Column:
        """A case may already turn kW into MW by its `load_scale`."""
        try:
            scale = float(self._settings.get(0, "load_scale"))
        except (TypeError, ValueError, OverflowError):
            return column
        if column.factor == 1 or not 0.5 <= scale / column.factor <= 2:
            return column
        problem = (
            f"the unit in its header is not applied, since a load_scale of {scale:g} seems to convert it"
        )
        self._findings.warn(place, problem, "Leave the conversion out of load_scale")
        return replace(column, values=scaled(column.values, 1 / column.factor))

    def _open(self, source: Source, usual_sheets: list[str], place: Place) -> SeriesSheet | None:
        """None if the sheet has already failed, so that it is reported once."""
        book = open_workbook(source.path, self._findings, place) if source.is_workbook else None
        name = book.choose(source.sheet, usual_sheets, count_titles, place) if book else ""
        if (source.path, name) not in self._sheets:
            self._sheets[source.path, name] = None
            if book:
                sheet = book.sheet(name, count_titles, place)
            else:
                sheet = read_csv(source.path, place, count_titles, self._findings, in_bulk=True)
            self._sheets[source.path, name] = self._timed(sheet)
        return self._sheets[source.path, name]

    def _timed(self, sheet: Sheet) -> SeriesSheet:
        times = time_columns(sheet, self._claimed)
        return SeriesSheet(sheet, times, read_timeline(sheet, times, self._findings), self._findings)

    def _frame(self, frame: Frame, place: Place) -> SeriesSheet | None:
        sheet = frame_sheet(frame, place.label)
        if not frame.is_series:
            if id(frame.data) not in self._sheets:
                self._sheets[id(frame.data)] = self._timed(sheet)
            return self._sheets[id(frame.data)]
        index = frame.data.index  # the series of one frame share it, and it is slow to read
        for seen, times, timeline in self._indexes:
            if seen.dtype == index.dtype and seen.identical(index):
                return SeriesSheet(sheet, times, timeline, self._findings)
        times = time_columns(replace(sheet, header=sheet.header[:-1]))
        self._indexes.append((index, times, read_timeline(sheet, times, self._findings)))
        return SeriesSheet(sheet, *self._indexes[-1][1:], self._findings)
