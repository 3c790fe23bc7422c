"""Rows and cells that can be read, but are probably not what their author meant: totals, and blank costs."""

import re
from contextlib import suppress
from typing import Any

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.wording import first_few
from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.keys.key import ListSpec
from marketclear.readers.keys.records import Records
from marketclear.readers.keys.table import Table

_WORDS = r"(sub|grand)?[ _-]?total[set]?|sums?|(zwischen)?summe|(ins)?gesamt|somme|s[uo]ma|totaal|合[计計]"
TOTAL = re.compile(rf"\W*({_WORDS}|all|all units|average|mean)\W*", re.IGNORECASE)
_HINT_OF_TOTAL = re.compile(
    rf"(?<![^\W_])({_WORDS}|all|overall|system|fleet|average|mean)(?![^\W_])|Σ", re.IGNORECASE
)
_MOST_ROWS = 10_000  # a longer table was not put together by hand, and can only end in a total
_SUMMED_UNITS = ("MW", "MWh")


def check_totals(table: Table, findings: Findings) -> None:
    """A row of sums would pass as a very large participant, and most often as a free one."""
    names = table.columns.get("name")
    if not names or table.size < 2:
        return
    if table.size > _MOST_ROWS and not _HINT_OF_TOTAL.search(str(names[-1])):
        return
    numbers = {key: _floats(cells) for key, cells in table.columns.items() if table.keys[key].is_numeric}
    sizes = [key for key in numbers if table.keys[key].unit in _SUMMED_UNITS and table.keys[key].required]
    sizes = sizes or list(numbers)
    costs = numbers.get("linear_cost", numbers.get("price"))
    blank = _blank(table, "linear_cost")
    parts = _Sums(numbers, table.size)
    for row in range(table.size) if table.size <= _MOST_ROWS else [table.size - 1]:
        name = str(names[row] or "")
        hinted = _HINT_OF_TOTAL.search(name)
        if not (hinted or blank[row] or row == table.size - 1):
            continue
        matching = parts.matching(row, of_one=bool(hinted))
        is_sum = bool(matching & set(sizes))
        is_all_sums = costs is not None and len(matching) > 1 and matching == parts.filled(row)
        if hinted and is_sum:
            mend = "Remove it, or rename it if it is a record"
            findings.add(table.place(row, "name"), "this row holds the totals of other rows", mend)
        elif TOTAL.fullmatch(name) or (is_sum and (blank[row] or is_all_sums)):
            problem = f"{describe(name)} looks like a row of totals, but is read as a record"
            findings.warn(table.place(row, "name"), problem, "Remove it if it is one")
        else:
            continue
        parts.leave_out(row)


class _Sums:
    """Sums of the rows above a row, of those since the last total, and of those below it."""

    def __init__(self, numbers: dict[str, Floats], size: int) -> None:
        self._values = {key: np.nan_to_num(values, posinf=0, neginf=0) for key, values in numbers.items()}
        self._running = {
            key: np.concatenate([[0], np.cumsum(values)]) for key, values in self._values.items()
        }
        self._size, self._group, self._totals = size, 0, dict.fromkeys(numbers, 0.0)

    def leave_out(self, row: int) -> None:
        self._group = row + 1
        for key, values in self._values.items():
            self._totals[key] += values[row]

    def filled(self, row: int) -> set[str]:
        return {key for key, values in self._values.items() if values[row]}

    def matching(self, row: int, of_one: bool) -> set[str]:
        """The keys in which the row is a sum. Only a telling name makes it the sum of a single row."""
        found, least = set(), 1 if of_one else 2
        for key in self.filled(row):
            running = self._running[key]
            sums = [
                (row - self._group, running[row] - running[self._group]),
                (row, running[row] - self._totals[key]),
                (self._size - row - 1 if row == 0 else 0, running[-1] - running[row + 1]),
            ]
            value = self._values[key][row]
            if any(rows >= least and abs(total - value) <= 1e-3 * abs(value) for rows, total in sums):
                found.add(key)
        return found


def check_blank_costs(table: Table, spec: ListSpec, in_frame: bool, findings: Findings) -> None:
    """An empty cell is the default of 0, which among filled costs is more often a slip than an offer.

    In a data frame NaN is how a default is asked for, so there only the cost of energy is doubted.
    """
    for key, cells in table.columns.items():
        if not key.endswith("linear_cost" if in_frame else "_cost") or table.keys[key].default != 0:
            continue
        is_needed = key == "linear_cost" and spec.required and "quadratic_cost" not in table.columns
        rows = np.flatnonzero(_blank(table, key)).tolist()
        if rows and (is_needed or cells.count(None) < len(cells)):
            names = [str(table.get(row, "name") or f"#{row + 1}") for row in rows[1:]]
            problem = "is blank, and so taken as 0" + f", as it is for {first_few(names, 5)}" * bool(names)
            findings.warn(table.place(rows[0], key), problem, "Write 0 if that is meant")


def _blank(table: Table, key: str) -> Flags:
    """The rows that leave a column empty, though they are active and give nothing in its stead."""
    blank = np.zeros(table.size, dtype=bool)
    if None in table.columns.get(key, ()):
        records = Records(table, Findings())
        blank = ~records.given(key) & (records.flags("active") if "active" in table.columns else True)
        for rival in table.keys[key].replaces:
            blank &= ~records.given(rival)
    return blank


def check_sum_below(values: Floats, place: Place, findings: Findings) -> None:
    """A sum under a series with no time beside it would be one more period."""
    above, last = values[:-1], values[-1]
    terms = np.count_nonzero(above > 0)
    if terms < 2 or (above < 0).any() or not abs(above.sum() - last) <= 1e-4 * last:
        return
    problem = f"{describe(float(last))} is the sum of the values above it"
    if terms >= 6:
        findings.add(place, problem, "Remove it, or number the rows in a column `period` if it is a period")
    elif len(above) > 2 or above[1] != 2 * above[0]:  # not 100, 200, 300
        findings.warn(place, f"{problem}, but is read as a period", "Remove it if it is a total")


def _floats(cells: list[Any]) -> Floats:
    """NaN for an empty cell, and 0 for one that is no single number."""
    with suppress(TypeError, ValueError, OverflowError):
        values = np.array([np.nan if cell is None else cell for cell in cells], dtype=float)
        if values.ndim == 1:
            return values
    values = np.array([np.nan if cell is None else 0.0 for cell in cells])
    for row, cell in enumerate(cells):
        with suppress(TypeError, ValueError, OverflowError):
            values[row] = float(cell)
    return values
