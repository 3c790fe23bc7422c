"""Rows that are numbered, as hours or periods, and have no date."""

import re

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.readers.findings import Findings, describe
from marketclear.readers.keys.column import Timeline
from marketclear.readers.sheets.sheet import Sheet, as_text
from marketclear.readers.sheets.suspects import TOTAL
from marketclear.readers.times.columns import TimeColumn, count_in

MEND_ROWS = "List every period once and in order, or remove this column to take the rows as they stand"
_MOST_SHOWN = 5
_PERIODS_A_DAY = (24, 48, 96, 288)


def report_strays(sheet: Sheet, column: TimeColumn, rows: list[int], findings: Findings) -> None:
    """Rows without a time, among others that have one, are mostly totals and notes."""
    for row in rows[:_MOST_SHOWN]:
        cell = column.cells[row]
        problem = "this row has no time" if cell is None else f"{describe(as_text(cell))} is not a time"
        findings.add(sheet.place(row, column.title), problem, "Keep one row a period, each with its time")


def read_counts(sheet: Sheet, column: TimeColumn, findings: Findings) -> Floats | None:
    """None if the column holds labels, such as weekdays, or has a fault."""
    counts = [count_in(cell) for cell in column.cells]
    strays = [row for row, count in enumerate(counts) if count is None]
    if not strays:
        return np.array(counts, dtype=float)
    if counts[0] is None or 2 * len(strays) > len(counts):
        strays = [row for row in strays if TOTAL.fullmatch(as_text(column.cells[row]))]
        if column.title and re.search(r"\d[:./-]\d", first := as_text(column.cells[0])):
            problem = f"{describe(first)} is not understood as a time, so the rows are taken as they stand"
            findings.warn(sheet.place(0, column.title), problem, "Write times as 2026-01-31 00:15")
    report_strays(sheet, column, strays, findings)
    return None


def check_counts(sheet: Sheet, column: TimeColumn, findings: Findings, wraps: bool) -> Timeline | None:
    """Counts rise by one step, and may begin again each day. With `wraps`, a day may have any length."""
    counts = read_counts(sheet, column, findings)
    if counts is None or len(counts) < 2:
        return None
    rises, hours = np.diff(counts), column.hours_a_count()
    step = 1.0
    if column.role != "period" and (rises > 0).any() and not (rises == 1).any():
        step = float(np.median(rises[rises > 0]))
    a_day = np.array([24 / hours] if hours else _PERIODS_A_DAY)
    ends_day = np.isclose((step - rises)[:, None], a_day, atol=0.02 * step).any(axis=1)
    ends_day = (rises < 0) & (ends_day | (wraps & (counts[1:] == counts.min())))
    odd = np.flatnonzero((np.abs(rises - step) > 0.15 * step) & ~ends_day) + 1
    noun = column.role if column.role in ("hour", "period") else "the number"
    for row in odd[:_MOST_SHOWN].tolist():
        place = sheet.place(row, column.title)
        problem = f"{noun} {counts[row]:g} follows {noun} {counts[row - 1]:g}"
        if not column.title or column.title.lower().startswith(("unnamed", "index")):
            findings.warn(place, f"{problem} in the index", "The rows are taken in the order of the file")
            return None
        if hours == 1 and len(odd) <= 2 and _is_clock_change(counts, row):
            findings.warn(place, f"{problem}, which is taken for a change of clock", "Add dates to be sure")
        else:
            findings.add(place, problem, MEND_ROWS)
    if len(odd) or (step == 1 and hours in (None, 1)):  # rows numbered 1, 2, 3 say nothing of their length
        return None
    if hours is None:
        return Timeline(sheet.place(1, column.title), bare_step=step)
    mean = float(rises[~ends_day].mean()) * hours * 60  # hours such as 0.083 are rounded
    return Timeline(
        sheet.place(0, column.title), round(mean) if abs(mean - round(mean)) < 0.05 * mean else mean
    )


def _is_clock_change(counts: Floats, row: int) -> bool:
    """An hour lost or doubled in the small hours, of a day that is listed whole."""
    return len(counts) >= 23 and counts[row] - counts[row - 1] in (0, 2) and 1 <= counts[row] <= 4
