"""The on/off chart: a row for each unit, a mark for each period."""

from itertools import groupby

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.result import Table
from marketclear.report.console.figures import count
from marketclear.report.layout import Line, Span, grid, heading, note

_MOST_UNITS = 32
_MOST_SWITCHING = 20
_OFF, _PARTLY, _ON = "·", "▪", "■"


def commitment_chart(schedule: Table, periods: int, width: int) -> list[Line]:
    """`schedule` lists the same units in every period."""
    on = schedule["on"].reshape(periods, -1).T.astype(bool)
    output = schedule["power"].reshape(periods, -1).sum(axis=0)
    units, remarks = _units_to_show(on, output)
    if not len(units):
        return [*heading("Commitment"), *remarks]
    scale, ticks = _scale(schedule, periods)
    labels = grid((), [[scale], *([name] for name in schedule["unit"][units])])
    room = max(width - len(labels[0][0].text) - 2, 12)
    periods_a_mark = -(-periods // room)
    mark_width = 2 if 2 * periods <= room else 1
    starts = np.arange(0, periods, periods_a_mark)
    rows = [
        [Span(_ruler(ticks, starts, mark_width), "dim")],
        *(_marks(on[unit], starts, mark_width) for unit in units),
    ]
    legend = f"{_ON} on, {_OFF} off"
    if periods_a_mark > 1:
        legend += f", {_PARTLY} both; {periods_a_mark} periods to a mark"
    labels[0] = [Span(labels[0][0].text, "dim")]
    chart = [[*label, Span("  "), *row] for label, row in zip(labels, rows, strict=True)]
    return [*heading("Commitment", legend), *chart, *remarks]


def _units_to_show(on: Flags, output: Floats) -> tuple[Integers, list[Line]]:
    """In a large market, the story is in the largest of the units that start or stop."""
    if len(on) <= _MOST_UNITS:
        return np.arange(len(on)), []
    always, ever = on.all(axis=1), on.any(axis=1)
    switching = np.flatnonzero(ever & ~always)
    largest = switching[np.argsort(-output[switching], kind="stable")[:_MOST_SWITCHING]]
    census = f"{always.sum():,} always on, {(~ever).sum():,} never on, {len(switching):,} switching"
    which = f"The {len(largest)} largest that switch are drawn; for" if len(largest) else "For"
    return np.sort(largest), [
        note(f"{count(len(on), 'unit')}: {census}"),
        note(f"{which} all, add --table schedule"),
    ]


def _scale(schedule: Table, periods: int) -> tuple[str, list[str]]:
    """What the ruler shows for each period: its number, its time or, beyond two days, its date."""
    if "time" not in schedule:
        return "period", [str(period + 1) for period in range(periods)]
    times = schedule["time"][:: len(schedule["time"]) // periods].tolist()
    if len({time[:10] for time in times}) > 2:
        return "date", [time[5:10] for time in times]
    return "time", [time[11:16] for time in times]


def _ruler(ticks: list[str], starts: Integers, mark_width: int) -> str:
    marks_a_label = 6 // mark_width
    return "".join(f"{ticks[start]:<6}" for start in starts[::marks_a_label])


def _marks(on: Flags, starts: Integers, mark_width: int) -> Line:
    level = np.logical_or.reduceat(on, starts).astype(int) + np.logical_and.reduceat(on, starts)
    return [
        Span((_OFF, _PARTLY, _ON)[value].ljust(mark_width) * len(list(run)), "green" if value else "dim")
        for value, run in groupby(level)
    ]
