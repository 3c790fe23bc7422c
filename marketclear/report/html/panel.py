"""What a page is made of. Any part of a chart may be a value that follows the reader's controls."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite
from typing import Any, Literal

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.model.result import Table
from marketclear.report.console.figures import amount, decimals_for, in_currency, percent
from marketclear.report.layout import printable

Trace = dict[str, Any]  # as plotly.js takes it


@dataclass(frozen=True, eq=False)
class Chosen:
    """One of the `options`, for the period or the bus that the reader has chosen."""

    control: Literal["period", "bus"]
    options: Any
    index: Integers | None = None  # the option for each state of the control, if not its own number
    across: bool = False  # the options are the columns of a matrix


@dataclass(frozen=True, eq=False)
class Linear:
    """`base` + `slope` x a chosen number: a curve for each period at the size of one."""

    base: Floats
    slope: Floats
    times: Chosen


@dataclass(frozen=True, eq=False)
class Falling:
    """A chosen series, sorted."""

    series: Chosen


@dataclass(frozen=True, eq=False)
class Live:
    """A chosen number or text, in a table or beside the controls."""

    value: Chosen
    decimals: int = 0


@dataclass(frozen=True, eq=False)
class Chart:
    traces: Sequence[Trace]
    layout: Mapping[str, Any]
    height: int = 300  # pixels
    by_period: bool = False  # it lies along the timeline, which a trace without `x` then takes for it


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    cells: Sequence[str | Live]
    is_text: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    caption: str = ""
    charts: Mapping[str, Chart] = field(default_factory=dict)  # of several, the reader picks one by its name
    table: Sequence[Column] = ()
    is_half: bool = False  # on a wide screen, two stand side by side


@dataclass(frozen=True)
class Measure:
    unit: str
    decimals: int
    is_money: bool = False

    def rounded(self, values: Any) -> Floats:
        """To what is shown, which also keeps a solver's dust from being drawn as a signal."""
        return np.round(np.asarray(values, dtype=float), self.decimals) + 0.0

    def text(self, value: float) -> str:
        return amount(value, self.decimals)

    def with_unit(self, value: float) -> str:
        if not self.is_money:
            return f"{self.text(value)} {self.unit}"
        return "-" * bool(self.rounded(value) < 0.0) + in_currency(f"${self.text(abs(value))}", self.unit)

    def column(self, title: str, values: Iterable[float]) -> Column:
        return Column(f"{title}, {self.unit}", [self.text(value) for value in values])


def text_column(title: str, texts: Iterable[str]) -> Column:
    return Column(title, [printable(text) for text in texts], is_text=True)


def columns_of(table: Table) -> list[Column]:
    """A table of a result as it is."""
    columns = []
    for name, cells in table.items():
        title = name.replace("_", " ")
        if cells.dtype.kind in "OU":
            columns.append(text_column(title, map(str, cells)))
        elif name in ("gap", "dual_gap"):
            columns.append(Column(title, [percent(cell) if isfinite(cell) else "" for cell in cells]))
        else:
            decimals = decimals_for(cells) if cells.dtype.kind == "f" else 0
            columns.append(Column(title, [amount(cell, decimals) for cell in cells.tolist()]))
    return columns
