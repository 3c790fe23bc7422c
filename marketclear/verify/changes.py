"""What moved between two results. Rows are matched by period and name, never by position."""

from collections import Counter
from collections.abc import Iterator, Mapping
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from marketclear.model.cells import decimals_of
from marketclear.model.result import Table
from marketclear.model.simulation import PREFIX
from marketclear.verify.sheet import as_numbers

# The first of these that a table has names its rows, together with any of the counters.
_SUBJECTS = ("unit", "line", "bus", "rule", "case", "right", "market", "month", "tag")
_COUNTERS = ("period", "solution", "window", "day", "round")
_FURTHER_KEYS = {"limits": ("limit", "outage"), "rule_prices": ("rule",), "tag_totals": ("value",)}
_FURTHER_KEYS |= dict.fromkeys(("reserves", "awards", "rule_reserves"), ("reserve",))


class Tolerance(NamedTuple):
    """Two numbers agree if they differ by at most `absolute`, or by `relative` of the larger."""

    absolute: float
    relative: float = 0.0


class Change(NamedTuple):
    table: str
    row: str  # such as "period 3, unit G7"
    column: str
    old: Any
    new: Any
    size: float = inf  # infinite for text, and for what only one side has


def compare_tables(
    old: Mapping[str, Table], new: Mapping[str, Table], tolerance: Tolerance
) -> Iterator[Change]:
    for name in {**old, **new}:
        if name not in old or name not in new:
            yield Change(name, "", "", *presence(name in old))
        elif name == "summary":
            yield from _compare_table(name, _one_row(old[name]), _one_row(new[name]), tolerance)
        else:
            yield from _compare_table(name, old[name], new[name], tolerance)


def _compare_table(name: str, old: Table, new: Table, tolerance: Tolerance) -> Iterator[Change]:
    shared = [column for column in old if column in new]
    for column in old | new:
        if column not in shared:
            yield Change(name, "", column, *presence(column in old))
    keys = [key for key in _COUNTERS if key in shared] + [key for key in _SUBJECTS if key in shared][:1]
    keys += [
        key for key in _FURTHER_KEYS.get(name.removeprefix(PREFIX), ()) if key in shared and key not in keys
    ]
    old_rows, new_rows = _rows_by_key(old, keys), _rows_by_key(new, keys)
    matched = [key for key in old_rows if key in new_rows]
    for key in old_rows | new_rows:
        if key not in old_rows or key not in new_rows:
            yield Change(name, _label(keys, key), "", *presence(key in old_rows))
    old_order, new_order = (np.array([rows[key] for key in matched], int) for rows in (old_rows, new_rows))
    for column in shared:
        if column not in keys:
            before, after = old[column][old_order], new[column][new_order]
            for row, size in _moves(column, before, after, tolerance):
                yield Change(name, _label(keys, matched[row]), column, before[row], after[row], size)


def presence(in_old: bool) -> tuple[str, str]:
    """The old and new entries of something that only one side has."""
    return ("present", "absent") if in_old else ("absent", "present")


def _one_row(summary: Table) -> Table:
    return {key: summary["value"][row : row + 1] for row, key in enumerate(summary["key"])}


def _rows_by_key(table: Table, keys: list[str]) -> dict[tuple[Any, ...], int]:
    """Each key ends with a count, which keeps rows of equal names apart."""
    length = len(next(iter(table.values()), ()))
    labels = zip(*(table[key].tolist() for key in keys), strict=True) if keys else [()] * length
    seen: Counter[tuple[Any, ...]] = Counter()
    rows = {}
    for row, label in enumerate(labels):
        seen[label] += 1
        rows[*label, seen[label]] = row
    return rows


def _label(keys: list[str], key: tuple[Any, ...]) -> str:
    label = ", ".join(f"{name} {value}" for name, value in zip(keys, key, strict=False) if value != "")
    return label if key[-1] == 1 else f"{label} (row {key[-1]} of that name)".lstrip()


def _moves(
    column: str, old: NDArray[Any], new: NDArray[Any], tolerance: Tolerance
) -> Iterator[tuple[int, float]]:
    both_empty = (old != old) & (new != new)
    rows = np.flatnonzero((old != new) & ~both_empty)
    before, after = _numbers(old[rows]), _numbers(new[rows])
    with np.errstate(all="ignore"):
        # Rounding takes out the binary dust that would put a change of exactly the tolerance above it.
        size = np.nan_to_num(np.round(np.abs(after - before), decimals_of(column)), nan=inf, posinf=inf)
        allowed = np.fmax(tolerance.absolute, tolerance.relative * np.maximum(np.abs(before), np.abs(after)))
    moved = np.isinf(size) | (size > allowed)
    return zip(rows[moved].tolist(), size[moved].tolist(), strict=True)


def _numbers(cells: NDArray[Any]) -> NDArray[np.float64]:
    """NaN for text, even for a name that looks like a number."""
    if cells.dtype == object:
        return as_numbers([np.nan if isinstance(cell, str) else cell for cell in cells])
    return as_numbers(cells)
