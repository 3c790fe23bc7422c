"""Tables laid out period by name, and as data frames. pandas is needed only for the frames."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from marketclear.model.errors import OptionError
from marketclear.model.result import Table

# Columns of names that can tell the rows of one period apart, in the order in which they are tried.
_SUBJECTS = ("unit", "line", "bus", "rule", "limit", "reserve", "outage", "solution")


class Pivot(NamedTuple):
    when: Table  # `period`, and `time` if there is one
    subjects: list[str]  # the columns that the names come from
    names: list[tuple[Any, ...]]
    values: NDArray[Any]  # [period, name]; NaN where the table has no row


def pivot(table: Table, column: str) -> Pivot:
    if "period" not in table:
        raise OptionError("this table has no periods, so it cannot be laid out by period")
    if column not in table:
        raise OptionError(f"the table has no column {column!r}. Choose from {', '.join(table)}")
    periods, first_rows, rows = np.unique(table["period"], return_index=True, return_inverse=True)
    when: Table = {name: table[name][first_rows] for name in ("period", "time") if name in table}
    subjects: list[str] = []
    names: dict[tuple[Any, ...], int] = {(column,): 0}
    places = np.zeros(len(rows), dtype=np.int64)
    for subject in (name for name in _SUBJECTS if name in table and table[name].dtype.kind != "f"):
        subjects.append(subject)
        names = {}
        labels = zip(*(table[name].tolist() for name in subjects), strict=True)
        places = np.fromiter((names.setdefault(label, len(names)) for label in labels), np.int64, len(rows))
        if np.bincount(rows * len(names) + places).max(initial=0) <= 1:
            break
    cells = table[column]
    is_full = len(cells) == len(periods) * len(names)
    values = np.empty((len(periods), len(names)), cells.dtype if is_full else np.result_type(cells, float))
    if not is_full:
        values[:] = np.nan
    values[rows, places] = cells
    return Pivot(when, subjects, list(names), values)


def table_frame(table: Table) -> Any:
    return _pandas().DataFrame({**table, "time": _times(table["time"])} if "time" in table else table)


def pivot_frame(table: Table, column: str) -> Any:
    pandas, (when, subjects, names, values) = _pandas(), pivot(table, column)
    index = _times(when["time"]) if "time" in when else pandas.Index(when["period"], name="period")
    if len(subjects) > 1:
        columns = pandas.MultiIndex.from_tuples(names, names=subjects)
    else:
        columns = pandas.Index([name for (name,) in names], name=subjects[0] if subjects else None)
    return pandas.DataFrame(values, index=index, columns=columns)


def _times(texts: NDArray[Any]) -> Any:
    """A column holds one offset, so times across a change of clock are given in UTC."""
    offsets = {text[-6:] for text in set(texts.tolist()) if text[-6] in "+-"}
    return _pandas().to_datetime(texts, format="ISO8601", utc=len(offsets) > 1).rename("time")


def _pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise OptionError("a data frame needs pandas. Install it with: pip install pandas") from None
    return pandas
