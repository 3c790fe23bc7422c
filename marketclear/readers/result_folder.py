"""Reads back the folder of CSV tables that `--out` writes."""

import csv
import re
import sys
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from marketclear.model.cells import FORMAT_KEY, RESULT_FORMAT, TABLES_KEY, unescape_text
from marketclear.model.errors import CaseError, Fault
from marketclear.model.result import Result, Summary, Table
from marketclear.verify.breach import Breach

# Columns and summary keys that hold names, so that a bus called 007 stays text.
_NAMES = frozenset({"bus", "case", "from", "key", "line", "name", "rule", "time", "to", "unit", "value"})
_NAMES_IN_TABLE = frozenset(
    {("rights", "right"), ("tag_totals", "tag"), ("limits", "limit"), ("limits", "outage")}
    | {(table, "reserve") for table in ("reserves", "awards", "rule_reserves")}
)
_ROWS_AT_ONCE = 20_000  # as text, the rows of a year would take gigabytes
_PREFIXES = re.compile(r"^(daily_)?(day_ahead_|real_time_)?")  # of a simulation's tables
_TABLE_NAME = re.compile(r"[\w-]+")


class ResultFolder(NamedTuple):
    result: Result
    damage: list[Breach]  # tables that the summary lists in vain, and rows that could not be read


def read_result_folder(folder: Path, only: Collection[str] | None = None) -> ResultFolder:
    """Raises CaseError if `folder` holds no result. Files that its summary does not list are ignored.

    With `only`, the other tables are named in the result, but have no columns.
    """
    if cases := batch_cases(folder):
        _refuse(folder, "it holds a batch", f"Give the folder of one case, such as {folder / cases[0]}")
    if not (folder / "summary.csv").is_file():
        problem = "it has no summary.csv" if folder.is_dir() else "there is no such folder"
        _refuse(folder, problem, "Give a folder that --out wrote")
    damage: list[Breach] = []
    summary = _read_summary(folder / "summary.csv", damage)
    if (version := summary.pop(FORMAT_KEY, RESULT_FORMAT)) != RESULT_FORMAT:
        _refuse(folder / "summary.csv", f"result format {version} is unknown", "A later release may read it")
    if TABLES_KEY in summary:
        names = str(summary.pop(TABLES_KEY)).split()
    else:
        names = sorted(path.stem for path in folder.glob("*.csv") if path.stem != "summary")
    details: dict[str, Table] = {}
    for name in filter(_TABLE_NAME.fullmatch, names):
        if only is not None and name not in only:
            details[name] = {}
        elif (path := folder / f"{name}.csv").is_file():
            details[name] = read_table(path, damage)
        else:
            damage.append(Breach(name, "the table is missing"))
    return ResultFolder(Result(summary, details), damage)


def batch_cases(folder: Path) -> list[str] | None:
    """The result folders of a batch by name, or None if `folder` is no batch."""
    if (folder / "summary.csv").is_file() or not (folder / "batch.csv").is_file():
        return None
    return sorted(path.parent.name for path in folder.glob("*/summary.csv"))


def read_table(path: Path, damage: list[Breach]) -> Table:
    """Names stay text and empty cells become NaN. What should be a number but is none stays as written."""
    rows = _read_rows(path)
    header = next(rows, [])
    for column in sorted({column for column in header if header.count(column) > 1}):
        damage.append(Breach(path.stem, f"the column {column} appears more than once"))
    parts: list[list[NDArray[Any]]] = []
    while (batch := list(islice(rows, _ROWS_AT_ONCE))) or not parts:
        for number, row in enumerate(batch, start=1 + _ROWS_AT_ONCE * len(parts)):
            if len(row) != len(header):
                damage.append(
                    Breach(path.stem, f"row {number} has {len(row)} cells under {len(header)} headings")
                )
        whole = [row for row in batch if len(row) == len(header)]
        parts.append(
            [_column(path.stem, name, [row[place] for row in whole]) for place, name in enumerate(header)]
        )
    return {name: np.concatenate([part[place] for part in parts]) for place, name in enumerate(header)}


def _read_summary(path: Path, damage: list[Breach]) -> Summary:
    table = read_table(path, damage)
    if list(table) != ["key", "value"]:
        _refuse(path, "its header is not key,value", "Give a folder that --out wrote")
    summary: Summary = {}
    for key, value in zip(table["key"], table["value"], strict=True):
        if key in summary:
            damage.append(Breach("summary", f"{key} appears more than once"))
        summary[key] = value if key in (*_NAMES, TABLES_KEY) else _cell(value)
    return summary


def _read_rows(path: Path) -> Iterator[list[str]]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            yield from filter(None, csv.reader(file))
    except OSError as error:
        _refuse(path, f"it cannot be read ({error.strerror})")
    except (UnicodeDecodeError, csv.Error):
        _refuse(path, "it is not CSV in UTF-8", "Write the result again with --out")


def _column(table: str, name: str, cells: Sequence[str]) -> NDArray[Any]:
    if name in _NAMES or (_PREFIXES.sub("", table), name) in _NAMES_IN_TABLE:
        return np.array([sys.intern(unescape_text(cell)) for cell in cells], dtype=object)
    try:
        return np.array(cells, dtype=np.int64)
    except (ValueError, OverflowError):
        pass
    try:
        return np.array([cell or "nan" for cell in cells], dtype=float)
    except ValueError:
        return np.array([_cell(sys.intern(unescape_text(cell))) for cell in cells], dtype=object)


def _cell(text: str) -> str | int | float:
    try:
        number = float(text or "nan")
    except ValueError:
        return text
    return int(number) if text.isdecimal() and number.is_integer() else number


def _refuse(path: Path, problem: str, mend: str = "") -> NoReturn:
    raise CaseError([Fault(problem, file=str(path), mend=mend)])
