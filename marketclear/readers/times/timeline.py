"""From the time columns of a sheet to its start and period length, with a message for rows out of step."""

from itertools import pairwise

import numpy as np

from marketclear.model.arrays import Integers
from marketclear.readers.findings import Findings
from marketclear.readers.keys.column import Timeline
from marketclear.readers.sheets.sheet import Sheet, as_text
from marketclear.readers.times.columns import TimeColumn
from marketclear.readers.times.counts import MEND_ROWS, check_counts, read_counts
from marketclear.readers.times.days import (
    run_lengths,
    seconds_a_period,
    seconds_by_hour,
    seconds_by_order,
)
from marketclear.readers.times.rows import TimeRows, interval
from marketclear.readers.times.sequence import Spacing, spacing_of
from marketclear.readers.times.stamps import DAY, Stamp, moment, offset_in, read_stamp
from marketclear.readers.times.undated import timeline_of_clock, timeline_of_counts

Days = list[tuple[int | None, int | None]]  # by row, read day first and month first


def read_timeline(sheet: Sheet, columns: list[TimeColumn], findings: Findings) -> Timeline | None:
    if not (columns and sheet.lines):
        return None
    rows = TimeRows(sheet, columns, findings)
    roles = rows.by_role
    dated, clock = roles.get("stamp") or roles.get("date"), roles.get("clock")
    if dated is None and not {"year", "month", "day"} <= roles.keys():
        return timeline_of_clock(rows, clock) if clock else timeline_of_counts(rows)
    stamps = rows.stamps(dated) if dated else _assembled_dates(rows)
    if stamps is None:
        return None
    days = [stamp.days for stamp in stamps if stamp.days]
    counter = roles.get("hour") or roles.get("period") or roles.get("count")
    counter = counter if counter and counter.title else None
    has_times = any(stamp.seconds for stamp in stamps)
    if dated and (has_times or (not clock and _needs_no_hours(dated, stamps, bool(counter)))):
        return _of_stamps(rows, days, stamps, dated)
    if clock:
        rows.shown = [*rows.shown, clock]
        times = rows.stamps(clock)
        return _of_stamps(rows, days, times, clock) if times else None
    return _of_numbered_days(rows, days, counter)


def _assembled_dates(rows: TimeRows) -> list[Stamp] | None:
    rows.shown = [rows.by_role["year"], rows.by_role["month"], rows.by_role["day"]]
    stamps = []
    for row, parts in enumerate(zip(*(column.cells for column in rows.shown), strict=True)):
        if not (stamp := read_stamp("-".join(map(as_text, parts)))):
            rows.findings.add(rows.place(row), f"{rows.quote(row)} is not a date", MEND_ROWS)
            return None
        stamps.append(stamp)
    return stamps


def _of_stamps(rows: TimeRows, days: Days, times: list[Stamp], column: TimeColumn) -> Timeline | None:
    seconds = np.array([time.seconds or 0 for time in times])
    stated, offsets = offset_in(" ".join(column.title for column in rows.shown)), None
    known = [time.offset if time.offset is not None else stated for time in times]
    if None not in known:
        offsets = np.array(known)
    elif any(offset is not None for offset in known):
        row = next(row for row, offset in enumerate(known) if (offset is None) != (known[0] is None))
        rows.findings.add(
            rows.place(row), f"{rows.quote(row)}: only some times have an offset", "Give all or none"
        )
        return None
    is_ending = column.is_ending or bool((seconds == DAY).any() and seconds.all())
    if is_ending and column.role == "clock":  # the day's last period may end at 00:00 of the same date
        same_day = np.array([False, *(one == other for one, other in pairwise(days))])
        seconds[same_day & (seconds == 0)] = DAY
    slack = 3600 * is_ending
    return _settle(
        rows, days, seconds, slack=slack, offsets=offsets, step=interval(times), is_ending=is_ending
    )


def _of_numbered_days(rows: TimeRows, days: Days, counter: TimeColumn | None) -> Timeline | None:
    """Dates that repeat, each row with its hour or period of the day, or else in its order."""
    lengths = run_lengths(days)
    if counter is None:
        seconds = seconds_by_order(lengths)
        return None if seconds is None else _settle(rows, days, seconds, slack=DAY)
    rows.shown = [*rows.shown, counter]
    if (counts := read_counts(rows.sheet, counter, rows.findings)) is None:
        return None
    if counter.role == "hour" and counts.max() <= 25:
        return _settle(rows, days, seconds_by_hour(counts, counter, rows.minutes()), slack=DAY)
    step, first = seconds_a_period(counts, lengths), min(counts.min(), 1)
    if step and (counts.max() - first) * step < DAY + 3600:
        return _settle(rows, days, (counts - first).astype(np.int64) * step, step=step, slack=DAY)
    check_counts(rows.sheet, counter, rows.findings, wraps=len(lengths) > 1)
    if step:  # numbered through
        return _of_numbered_days(rows, days, None)
    starts = tuple((moment(DAY * day, None), ()) for day in dict.fromkeys(days[0]) if day)
    return Timeline(rows.place(0), None, starts) if counts[0] == first and len(lengths) == 1 else None


def _settle(
    rows: TimeRows,
    days: Days,
    seconds: Integers,
    *,
    slack: int,
    offsets: Integers | None = None,
    step: int | None = None,
    is_ending: bool = False,
) -> Timeline | None:
    """Of the two orders of day and month, the one in which the rows follow best; both if they tie."""
    orders = dict.fromkeys(tuple([day[order] for day in days]) for order in (0, 1))
    walls = [DAY * np.array(order) + seconds for order in orders if None not in order]
    if not walls:
        row = max(order.index(None) for order in orders)
        problem = f"{rows.quote(row)} has day and month in another order than a date above it"
        rows.findings.add(rows.place(row), problem, "Write dates as 2026-01-31")
        return None
    readings = [(spacing_of(wall, offsets, step, slack, is_ending), int(wall[0])) for wall in walls]
    least = min(_untidiness(spacing) for spacing, _ in readings)
    readings = [reading for reading in readings if _untidiness(reading[0]) == least]
    spacing = readings[0][0]
    if (spacing.step or 0) >= 28 * DAY:
        problem = "these times are months apart, which is no length of a period, so they are passed over"
        rows.findings.warn(rows.place(0), problem, "`period_minutes` sets the length")
        return None
    if not rows.report(spacing):
        return None
    offset = None if offsets is None else int(offsets[0])
    starts = tuple(
        (
            moment(first - (spacing.step or 3600) * is_ending, offset),
            tuple((row + 1, shift // 60) for row, shift in spacing.shifts.items()),
        )
        for spacing, first in readings
    )
    return Timeline(rows.place(0), spacing.step and spacing.step / 60, starts)


def _needs_no_hours(column: TimeColumn, midnights: list[Stamp], has_counter: bool) -> bool:
    """Whether times that are all at midnight stand alone, or are just dates, as a workbook keeps them."""
    if len({stamp.days for stamp in midnights}) == len(midnights):
        return len(midnights) > 2 or not has_counter
    return not has_counter and ":" in column.cells[0] if isinstance(column.cells[0], str) else False


def _untidiness(spacing: Spacing) -> tuple[int, int, int]:
    return len(spacing.breaks), len(spacing.gaps), spacing.step or 0
