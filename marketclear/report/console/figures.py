"""Numbers and tables as a reader wants them: rounded, grouped in thousands, losses in red."""

import math
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from marketclear.model.arrays import Floats, Integers
from marketclear.model.cells import decimals_of
from marketclear.model.clock import spell_time
from marketclear.model.result import Table
from marketclear.report.layout import Cell, Line, Span, grid, note
from marketclear.report.row_bytes import row_count

DUST = 5e-7  # less than the written tables can show
MOST_ROWS = 48
_DOLLAR = re.compile(r"(?<![\w$])\$(?=(-?\d)|[/,. ]|$)")
_BAR_WIDTH = 14
_SCREEN_WIDTH = 80


def amount(value: float, decimals: int = 2) -> str:
    return "" if math.isnan(value) else f"{value:z,.{decimals}f}"


def decimals_for(values: Floats) -> int:
    """Cents, unless the case is scaled so that cents would hide the figures."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0.0)
    return 2 if largest >= 1 or largest < DUST else 4 if largest >= 0.01 else 6


def percent(fraction: float) -> str:
    """A tiny gap stays a fraction, as `--dual-gap` takes it."""
    fraction = round(fraction, decimals_of("gap"))
    if 0 < abs(fraction) < 1e-5:
        return f"{fraction:.1e}"
    return "" if math.isnan(fraction) else f"{100 * fraction:z.3g}%"


def short_time(text: str) -> str:
    return spell_time(datetime.fromisoformat(text))


def in_currency(text: str, currency: str) -> str:
    """Views are worded in $. A code such as EUR stands apart from its number."""
    spaced = currency + " " * currency[-1:].isalpha()
    return _DOLLAR.sub(lambda sign: spaced if sign[1] else currency, text)


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def pick_rows(table: Table, rows: NDArray[Any] | slice) -> Table:
    return {name: column[rows] for name, column in table.items()}


def pick_columns(table: Table, names: Sequence[str]) -> Table:
    """Those of the columns that the table has."""
    return {name: table[name] for name in names if name in table}


def without_zeros(table: Table, *names: str) -> Table:
    """Drop each of these columns if it holds nothing but zeros."""
    return {
        name: column for name, column in table.items() if name not in names or (np.abs(column) > DUST).any()
    }


def both_ends(values: Floats, number: int) -> Integers:
    """The rows of the highest and of the lowest values, falling."""
    ranking = np.argsort(-values, kind="stable")
    return np.concatenate([ranking[:number], ranking[-number:]])


def bars(values: Floats) -> NDArray[np.object_]:
    """A bar for each value, to the scale of the largest magnitude. Negative values are dotted."""
    sizes = np.abs(np.nan_to_num(values, posinf=0.0, neginf=0.0))
    lengths = np.rint(_BAR_WIDTH * sizes / max(sizes.max(initial=0.0), DUST)).astype(int)
    column = np.empty(len(values), object)
    for row, (value, length) in enumerate(zip(values, lengths, strict=True)):
        column[row] = Span("━" * length, "cyan") if value >= 0 else Span("┄" * length, "red")
    return column


def show_table(table: Table) -> list[Line]:
    """Every row. If the table would be too wide, titles of several words take two lines."""
    titles = [name.replace("_", " ") if name.isidentifier() else name for name in table]
    rows = list(zip(*(_cells(name, column) for name, column in table.items()), strict=True))
    left = [index for index, column in enumerate(table.values()) if column.dtype.kind in "OU"]
    if sum(len(span.text) for span in grid(titles, rows[:MOST_ROWS], left)[0]) <= _SCREEN_WIDTH:
        return grid(titles, rows, left)
    upper, _, lower = zip(*(title.rpartition(" ") for title in titles), strict=True)
    first_line = [[Span(word, "bold") for word in upper]] if any(upper) else []
    return grid((), [*first_line, [Span(word, "bold") for word in lower], *rows], left)


def show_some(table: Table, name: str, rows: Integers, which: str) -> list[Line]:
    """These rows, and if others are left out, `which` were chosen and how to see the rest."""
    lines = show_table(pick_rows(table, rows))
    if len(rows) < row_count(table):
        lines.append(note(f"{which}, of {row_count(table):,}; for all, add --table {name}"))
    return lines


def show_start(table: Table, name: str) -> list[Line]:
    return show_some(table, name, np.arange(min(row_count(table), MOST_ROWS)), f"The first {MOST_ROWS} rows")


def show_periods(table: Table, prices: Table, lowest: Floats, highest: Floats) -> list[Line]:
    """A row a period; over a long horizon, the first ones and those with the extreme prices."""
    periods = np.arange(row_count(table))
    if "time" in prices:
        table = {
            "period": table["period"],
            "time": prices["time"][:: row_count(prices) // len(periods)],
        } | table
    first = MOST_ROWS // 2
    if len(periods) > MOST_ROWS:
        periods = np.union1d(periods[:first], [np.argmin(lowest), np.argmax(highest)])
    return show_some(table, "prices", periods, f"The first {first}, cheapest and dearest periods")


def _cells(name: str, column: NDArray[Any]) -> list[Cell]:
    if name == "time":
        return [short_time(text) for text in column.tolist()]
    if column.dtype.kind != "f":
        return [_any_cell(value) for value in column.tolist()]
    if name in ("gap", "dual_gap"):
        return [percent(value) for value in column.tolist()]
    decimals = decimals_for(column)
    texts = [amount(value, decimals) for value in column.tolist()]
    return [Span(text, "red" if name == "profit" and text.startswith("-") else "") for text in texts]


def _any_cell(value: Any) -> Cell:
    if isinstance(value, Span | str):
        return value
    if isinstance(value, float):
        return amount(value)
    return "" if value is None else str(int(value))
