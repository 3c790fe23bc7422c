"""Time columns without a date, which can give a period length but no start."""

import numpy as np

from marketclear.readers.findings import Findings
from marketclear.readers.keys.column import Timeline
from marketclear.readers.times.columns import TimeColumn
from marketclear.readers.times.counts import check_counts, read_counts
from marketclear.readers.times.days import (
    seconds_past_hour,
)
from marketclear.readers.times.rows import TimeRows, interval
from marketclear.readers.times.sequence import spacing_of
from marketclear.readers.times.stamps import DAY


def timeline_of_clock(rows: TimeRows, column: TimeColumn) -> Timeline | None:
    rows.shown = [column]
    if (times := rows.stamps(column)) is None:
        return None
    seconds = np.array([time.seconds or 0 for time in times])
    falls, rises = np.diff(seconds) < -DAY // 2, np.diff(seconds) > 0
    if falls.any() or rises.any():
        seconds[1:] += DAY * np.cumsum(falls | (np.diff(seconds) == -DAY // 2))
    spacing = spacing_of(seconds, None, interval(times), None)
    leaps = [(row, how) for row, how in spacing.breaks if abs(spacing.shifts.get(row, 0)) == 3600]
    if len(spacing.breaks) == len(leaps) == 1 and 0 < seconds[leaps[0][0] - 1] % DAY <= 3 * 3600:
        problem = f"{rows.quote(leaps[0][0])} {leaps[0][1]}, which is taken for a change of clock"
        rows.findings.warn(rows.place(leaps[0][0]), problem, "Add the dates, so that this can be checked")
    elif not rows.report(spacing):
        return None
    return Timeline(rows.place(0), spacing.step and spacing.step / 60)


def timeline_of_counts(rows: TimeRows) -> Timeline | None:
    roles = rows.by_role
    if (hour := roles.get("hour")) and (counts := read_counts(rows.sheet, hour, Findings())) is not None:
        within = seconds_past_hour(counts, rows.minutes())
        if within.any():
            rows.shown = [hour]
            seconds = np.rint(3600 * counts).astype(np.int64) + within
            seconds[1:] += DAY * np.cumsum(np.diff(seconds) < -DAY // 2)
            spacing = spacing_of(seconds, None, None, None)
            return Timeline(rows.place(0), (spacing.step or 3600) / 60) if rows.report(spacing) else None
    counter = roles.get("hour") or roles.get("period") or roles.get("minute") or roles.get("count")
    return check_counts(rows.sheet, counter, rows.findings, wraps="day" in roles) if counter else None
