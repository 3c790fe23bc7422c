"""The sums of a simulation, and the rows that each day adds to its tables.

A table of a day that has a `period` goes on through the case. Any other is an *account*: it is listed by day
as `daily_NAME`, and summed as `NAME`.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from marketclear.model.case import Case
from marketclear.model.result import Result, Summary, Table
from marketclear.model.simulation import DAILY, PREFIX, amounts_in
from marketclear.report.columns import name_column
from marketclear.report.row_bytes import row_count

_BY_TAG = ("energy", "cost", "revenue", "side_payment", "profit", "day_ahead_revenue", "real_time_revenue")
_LISTS = ("units", "renewables", "suppliers", "consumers", "contracts", "stores", "links")


@dataclass(frozen=True, eq=False)
class Day:
    number: int
    begin: int  # its first period, from 0
    periods: int
    date: str  # empty if the case has no start
    result: Result
    warnings: list[str]
    ratio: int  # of real-time periods to its own

    @property
    def figures(self) -> dict[str, float]:
        return amounts_in(self.result.summary)

    @property
    def accounts(self) -> dict[str, Table]:
        return {name: table for name, table in self.result.details.items() if "period" not in table}

    def rows(self) -> dict[str, Table]:
        tables = {
            name: table
            | {"period": table["period"] + self.begin * (self.ratio if name.startswith(PREFIX) else 1)}
            for name, table in self.result.details.items()
            if "period" in table
        }
        when = {"day": self.number, "first_period": self.begin + 1}
        dated = {"date": self.date} if self.date else {}
        tables["days"] = one_row(when | {"periods": self.periods} | dated | self.figures)
        for name, table in self.accounts.items():
            tables[DAILY + name] = {
                key: np.full(row_count(table), value) for key, value in when.items()
            } | table
        return tables


@dataclass(frozen=True, eq=False)
class Totals:
    periods: int = 0
    figures: dict[str, float] = field(default_factory=dict)
    accounts: dict[str, Table] = field(default_factory=dict)

    def plus(self, day: Day) -> "Totals":
        added = day.accounts | (
            {"months": one_row({"month": day.date[:7]} | day.figures)} if day.date else {}
        )
        accounts = {name: _summed([self.accounts.get(name, {}), table]) for name, table in added.items()}
        if self.periods and "comparison" in accounts:  # a rule that failed on some day has no total
            rules = accounts["comparison"]["rule"]
            whole = np.isin(rules, self.accounts["comparison"]["rule"]) & np.isin(
                rules, added["comparison"]["rule"]
            )
            accounts["comparison"] = {name: column[whole] for name, column in accounts["comparison"].items()}
        figures = {key: self.figures.get(key, 0.0) + value for key, value in day.figures.items()}
        return Totals(self.periods + day.periods, figures, accounts)

    def tables(self, case: Case) -> dict[str, Table]:
        by_tag = _tag_totals(case, self.accounts)
        return self.accounts | ({"tag_totals": by_tag} if by_tag else {})


def one_row(cells: Mapping[str, Any]) -> Table:
    return {
        name: np.array([cell], dtype=object if isinstance(cell, str) else None)
        for name, cell in cells.items()
    }


def _summed(tables: Iterable[Table]) -> Table:
    """Amounts are added over rows that agree in all other columns."""
    tables = [table for table in tables if table]
    whole = {name: np.concatenate([table[name] for table in tables]) for name in tables[-1]}
    labels = zip(*(column.tolist() for column in whole.values() if column.dtype.kind != "f"), strict=True)
    places: dict[tuple[Any, ...], int] = {}
    place = np.array([places.setdefault(label, len(places)) for label in labels], dtype=np.int64)
    firsts = np.unique(place, return_index=True)[1]
    return {
        name: np.bincount(place, column, len(places)).astype(float)
        if column.dtype.kind == "f"
        else column[firsts]
        for name, column in whole.items()
    }


def _tag_totals(case: Case, accounts: Mapping[str, Table]) -> Table:
    """A consumer counts with its `payment` alone."""
    members: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, tags in (entry for listed in _LISTS for entry in case.tags.get(listed, {}).items()):
        for tag in tags.items():
            members[tag].append(name)
    if not members:
        return {}
    keys = sorted(members)
    table = {"tag": name_column([tag for tag, _ in keys]), "value": name_column([value for _, value in keys])}
    for account, columns in (("profits", _BY_TAG), ("payments", ("payment",))):
        books = accounts.get(account, {})
        for column in (column for column in columns if column in books):
            amounts = dict(zip(books["unit"].tolist(), books[column].tolist(), strict=True))
            table[column] = np.array([sum(amounts.get(name, 0.0) for name in members[key]) for key in keys])
    return table


def worst_of(so_far: Summary, window: Summary) -> Summary:
    """How well all windows were solved."""
    worst: Summary = {
        "status": "optimal"
        if {so_far.get("status", "optimal"), window["status"]} == {"optimal"}
        else "feasible"
    }
    for key in ("gap", "dual_gap"):
        worst[key] = float(np.max([so_far.get(key, 0.0), window[key]]))
    if "dual_converged" in window:
        worst["dual_converged"] = int(bool(so_far.get("dual_converged", 1) and window["dual_converged"]))
    return worst
