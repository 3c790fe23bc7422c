"""A part of a long case. It is cut from the draft, so that every series of every list is cut alike."""

from dataclasses import replace
from datetime import date, datetime
from numbers import Integral, Real
from typing import Any, NamedTuple

from marketclear.model.clock import period_starts, spell_time
from marketclear.model.errors import OptionError
from marketclear.readers.findings import Findings
from marketclear.readers.keys.column import Column
from marketclear.readers.keys.draft import Draft
from marketclear.readers.keys.key import Holds
from marketclear.readers.keys.records import Records, is_pairs_by_period
from marketclear.readers.keys.table import Table
from marketclear.readers.times.case_clock import Clock
from marketclear.readers.times.stamps import read_moments, read_stamp

First = int | str | date | None


class Slice(NamedTuple):
    clock: Clock
    first: int  # counted from 1
    periods: int


def cut(
    draft: Draft, clock: Clock, periods: int, first: First, hours: float | None, findings: Findings
) -> Slice:
    """Raises OptionError unless the part is whole periods that the case has."""
    minutes, start, changes = clock
    times = list(period_starts(start, minutes, changes, periods)) if start else []
    begin = _first_period(first, times, periods) - 1
    count = periods - begin if hours is None else _periods_in(hours, minutes, periods - begin)
    for table in (draft.settings, *draft.lists.values()):
        for key, cells in table.columns.items():
            if table.keys[key].holds in (Holds.SERIES, Holds.PAIRS):
                is_series = table.keys[key].holds is Holds.SERIES
                cells[:] = [_part(cell, is_series, periods, slice(begin, begin + count)) for cell in cells]
        if "energy_limit" in table.columns and count < periods:
            _share_energy_limits(table, count / periods, findings)
    kept = tuple((period - begin, shift) for period, shift in changes if 1 < period - begin <= count)
    return Slice(Clock(minutes, times[begin] if times else None, kept), begin + 1, count)


def _part(cell: Any, is_series: bool, periods: int, part: slice) -> Any:
    if isinstance(cell, Column):
        return replace(cell, values=cell.values[part]) if len(cell) == periods else cell
    if not isinstance(cell, list) or len(cell) != periods:
        return cell
    return cell[part] if is_series or is_pairs_by_period(cell) else cell


def _share_energy_limits(table: Table, share: float, findings: Findings) -> None:
    """Left whole, the energy of a year could be spent in a day."""
    cells, limits = table.columns["energy_limit"], Records(table, findings).numbers("energy_limit")
    rows = [row for row, limit in enumerate(limits) if limit < float("inf")]
    for row in rows:
        cells[row] = float(limits[row]) * share
    if rows:
        problem = (
            f"holds for the whole horizon, so the slice gets {100 * share:.4g}% of it, as of every such limit"
        )
        findings.warn(table.place(rows[0], "energy_limit"), problem)


def _first_period(first: First, times: list[datetime], periods: int) -> int:
    if first is None:
        return 1
    if isinstance(first, Integral) or (
        isinstance(first, str) and first.strip().isdecimal() and len(first) < 8
    ):
        if not 1 <= int(first) <= periods:
            raise OptionError(f"cannot start from period {first}: the case has periods 1 to {periods}")
        return int(first)
    moments = read_moments(first)
    if len(moments) != 1:
        raise OptionError(f"cannot start from {first!r}: give a period, or a time such as '2026-01-31 06:00'")
    if not times:
        raise OptionError(f"cannot start from {first}: the case has no times. Give a period, or set `start`")
    wanted, stamp = moments[0], read_stamp(first)
    if wanted.tzinfo and not times[0].tzinfo:
        raise OptionError(f"cannot start from {first}: the times of the case have no offset, so give none")
    for period, time in enumerate(times, 1):
        if stamp and stamp.seconds is None and time.date() == wanted.date():
            return period
        if (time if wanted.tzinfo else time.replace(tzinfo=None)) == wanted:
            return period
    span = f"The first begins at {spell_time(times[0])} and the last at {spell_time(times[-1])}"
    raise OptionError(f"cannot start from {first}: no period begins then. {span}")


def _periods_in(hours: float, minutes: float, left: int) -> int:
    if not isinstance(hours, Real) or not 0 < hours < float("inf"):
        raise OptionError(f"hours must be a number above 0, not {hours!r}")
    count = round(hours * 60 / minutes)
    if count < 1 or abs(hours * 60 / minutes - count) > 1e-3:
        raise OptionError(f"{hours:g} hours are not a whole number of periods of {minutes:g} minutes")
    if count > left:
        raise OptionError(
            f"cannot take {hours:g} hours: the case has only {left * minutes / 60:g} from there"
        )
    return count
