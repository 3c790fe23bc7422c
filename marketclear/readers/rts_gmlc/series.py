"""The time series of one simulation, over the span that all its files cover."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.model.clock import spell_time
from marketclear.readers.findings import Findings, Place
from marketclear.readers.foreign import Notes
from marketclear.readers.rts_gmlc.tables import Table

_DATE, _PERIOD = ("Year", "Month", "Day"), "Period"
_EPOCH = datetime(1970, 1, 1)
MINUTES_A_DAY = 24 * 60


class Span(NamedTuple):
    first: int  # counted in periods from 1970
    end: int


class SeriesFile:
    """A row a period and a column an object, or a row a day and a column a period."""

    def __init__(self, path: Path, named_at: Place, minutes: int, findings: Findings) -> None:
        self._table = table = Table(path, (*_DATE, _PERIOD), findings, named_at, in_bulk=True)
        self._minutes, a_day = minutes, MINUTES_A_DAY // minutes
        self._by_day = [] if table.has(_PERIOD) else [str(period + 1) for period in range(a_day)]
        if not table.sheet.lines:
            table.sheet.header_place().refuse("has no rows", "Give the series")
        if self._by_day:
            if table.has(str(a_day + 1)):
                problem = f"has more than the {a_day} periods of a day"
                table.sheet.header_place().refuse(problem, "Check the simulation's Period_Resolution")
            periods = (self._days()[:, None] * a_day + np.arange(a_day)).ravel()
        else:
            periods = self._days() * a_day + self._whole(_PERIOD, a_day) - 1
        self._order = np.argsort(periods, kind="stable")
        periods = periods[self._order]
        for step in np.flatnonzero(np.diff(periods) != 1)[:1].tolist():
            is_repeat = periods[step] == periods[step + 1]
            when = spell_time(start_of(int(periods[step]) + (not is_repeat), minutes))
            place = table.sheet.place(int(self._order[step + 1]) // max(len(self._by_day), 1), "")
            problem = f"the period from {when} {'is repeated' if is_repeat else 'is missing'}"
            place.refuse(problem, f"Give each period of {minutes} minutes once")
        self.span = Span(int(periods[0]), int(periods[-1]) + 1)

    def _whole(self, title: str, most: int) -> Integers:
        values = self._table.full(title)
        for row in np.flatnonzero((values < 1) | (values > most) | (values % 1 != 0))[:1].tolist():
            self._table.sheet.place(row, title).refuse(
                f"{values[row]:g} is out of range", f"Give 1 to {most}"
            )
        return values.astype(np.int64)

    def _days(self) -> Integers:
        year, month, day = (
            self._whole(title, most) for title, most in zip(_DATE, (9998, 12, 31), strict=True)
        )
        months = ((year - _EPOCH.year) * 12 + month - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + (day - 1)
        for row in np.flatnonzero(days.astype("datetime64[M]") != months)[:1].tolist():
            self._table.sheet.place(row, "Day").refuse(f"the month has no day {day[row]}", "Mend the date")
        return np.asarray(days.astype(np.int64))

    def values(self, name: str, span: Span) -> Floats:
        table = self._table
        values = np.column_stack([table.full(title) for title in self._by_day or [name]]).ravel()
        return values[self._order[span.first - self.span.first : span.end - self.span.first]]


def common_span(files: dict[Path, SeriesFile], minutes: int, pointers: Place, notes: Notes) -> Span:
    spans = {path.name: file.span for path, file in files.items()}
    span = Span(max(each.first for each in spans.values()), min(each.end for each in spans.values()))
    if span.first >= span.end:
        pointers.refuse("the files of the series have no period in common", "Give them the same dates")
    for name in (name for name, own in spans.items() if own != span):
        first, end = (spell_time(start_of(period, minutes)) for period in span)
        notes.add(name, f"cut to what all series cover, from {first} to {end}")
    return span


def start_of(period: int, minutes: int) -> datetime:
    return _EPOCH + timedelta(minutes=period * minutes)
