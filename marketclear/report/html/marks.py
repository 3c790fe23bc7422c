"""Ways of drawing that stay readable and small at any size of market."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from marketclear.model.arrays import Floats
from marketclear.model.clock import DAY_MINUTES, period_starts
from marketclear.model.result import Table
from marketclear.report.html.chart import DRAWN_CASE, canvas
from marketclear.report.layout import printable

MOST_NAMED = 110  # rows of a heat map that each get their name
_MOST_ROWS, _MOST_COLUMNS = 300, 700  # a larger heat map would be finer than the screen
_MOST_VECTOR_PERIODS = 400  # beyond them, a picture is smaller than a path
_LONGEST_NAME = 32
_TICK_MINUTES = (
    1,
    5,
    15,
    30,
    60,
    120,
    180,
    360,
    720,
    *(DAY_MINUTES * days for days in (1, 2, 7, 14, 28, 56)),
)


def by_period(table: Table, column: str) -> Floats:
    """A column of a table that runs period by period, as a [record, period] matrix."""
    values = np.round(np.asarray(table[column], dtype=float), 6)  # solver dust would be drawn as a signal
    return values.reshape(int(table["period"][-1]), -1).T


def label(name: str) -> str:
    text, half = printable(name), _LONGEST_NAME // 2
    return text if len(text) <= _LONGEST_NAME else f"{text[:half]}…{text[1 - half :]}"


def legend(axes: Axes, reverse: bool = False) -> None:
    """To the right of the axes, where it hides nothing."""
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=reverse)


def shared_legend(axes: Axes) -> None:
    """Below panels that all draw what `axes` does."""
    handles, names = axes.get_legend_handles_labels()
    axes.figure.legend(handles, names, loc="outside lower center", ncols=len(names))


def steps(axes: Axes, values: Floats, name: str = "", **style: Any) -> None:
    """A value for each period."""
    _stairs(axes, values, name, baseline=None, **{"linewidth": 1.6, **style})


def band(axes: Axes, low: Floats, high: Floats, name: str, **style: Any) -> None:
    _stairs(axes, high, name, baseline=low, fill=True, linewidth=0, **style)


def _stairs(axes: Axes, values: Floats, name: str, **style: Any) -> None:
    edges = np.arange(len(values) + 1) + 0.5
    # A legend would pass over a name that begins with an underscore.
    name = f" {name}" if name.startswith("_") else name
    axes.stairs(values, edges, label=name, rasterized=len(values) > _MOST_VECTOR_PERIODS, **style)
    period_axis(axes, len(values))


def period_axis(axes: Axes, periods: int) -> None:
    axes.set_xlim(0.5, periods + 0.5)
    axes.grid(False, axis="x")
    case = DRAWN_CASE.get()
    if case.start is None:
        axes.set_xlabel("period")
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 4, 6, 10]))
    else:
        times = list(period_starts(case.start, case.period_minutes, case.clock_changes, periods))
        _time_axis(axes, times, case.period_minutes)


def _time_axis(axes: Axes, times: list[datetime], minutes: float) -> None:
    """Ticks stand where periods begin, at round times if there are any. A date shows where it changes."""
    most = max(round(10 * axes.get_position().width), 2)
    spacing = next((m for m in _TICK_MINUTES if m >= minutes and len(times) * minutes / m <= most), None)
    ticks = []
    if spacing:
        readings = (DAY_MINUTES * time.toordinal() + 60 * time.hour + time.minute for time in times)
        ticks = [i for i, reading in enumerate(readings) if reading % spacing == 0 and not times[i].second]
    ticks = ticks or list(range(0, len(times), -(-len(times) // most)))
    labels, by_days = [], all(times[i].time() == datetime.min.time() for i in ticks) and len(ticks) > 1
    for before, tick in zip([None, *ticks], ticks, strict=False):
        day = times[tick].date().isoformat()
        is_new_day = before is None or times[before].date() != times[tick].date()
        labels.append(day if by_days else f"{times[tick]:%H:%M}" + f"\n{day}" * is_new_day)
    axes.set_xticks([tick + 0.5 for tick in ticks], labels)
    axes.set_xlabel("time")


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Row 0 at the top."""
    axes.set_yticks(range(len(names)), [label(name) for name in names], fontsize=8 if len(names) < 40 else 7)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False, axis="y")


def height_for(rows: int) -> float:
    return 1.0 + rows * (0.17 if rows < 40 else 0.11) if rows <= MOST_NAMED else 4.5


def heat_map(values: Floats, names: Sequence[str], rows_are: str, unit: str, **colouring: Any) -> Axes:
    """A [record, period] matrix. Many rows lose their names and are averaged with their neighbours."""
    rows, periods = values.shape
    axes = canvas(max(height_for(rows), 1.8))
    shown = _averaged(_averaged(values, _MOST_ROWS).T, _MOST_COLUMNS).T
    extent = (0.5, periods + 0.5, rows - 0.5, -0.5)
    image = axes.imshow(shown, aspect="auto", interpolation="none", extent=extent, **colouring)
    scale = axes.figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.018, 1)), label=unit)
    scale.outline.set_visible(False)
    period_axis(axes, periods)
    if rows <= MOST_NAMED:
        name_rows(axes, names)
        axes.hlines(np.arange(rows - 1) + 0.5, 0.5, periods + 0.5, color="white", linewidth=0.8)
    else:
        axes.set_ylabel(rows_are)
        axes.grid(False)
    return axes


def _averaged(values: Floats, most_rows: int) -> Floats:
    if len(values) <= most_rows:
        return values
    starts = np.arange(most_rows) * len(values) // most_rows
    return np.add.reduceat(values, starts) / np.diff(starts, append=len(values))[:, None]
