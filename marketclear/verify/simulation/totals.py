"""The tables of a simulation that only add up others: the summary, `windows`, `months`, and the accounts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from marketclear.model.arrays import Integers
from marketclear.model.periods import MarketCase, periods_in_a_day, start_of
from marketclear.model.result import Result
from marketclear.model.simulation import DAILY, INCOMPLETE, PREFIX
from marketclear.verify.audit import Audit
from marketclear.verify.breach import MalformedResultError
from marketclear.verify.figure import Figure
from marketclear.verify.sheet import Sheet, column_of, open_sheet, table_of

_WHEN = ("day", "first_period", "periods", "date")
_LABELS = ("unit", "type", "rule", "own_schedule", "right", "market", "month")  # all else is an amount


def by_row(result: Result, table: str, summary: Sheet) -> Sheet:
    columns = table_of(result, table)
    rows = range(1, len(next(iter(columns.values()), ())) + 1)
    return Sheet(summary.breaches, table, "row", rows, columns=columns)


def step_of(case: MarketCase, summary: Sheet) -> int:
    return int(np.clip(np.round(summary.numbers("step_hours") / case.period_hours), 1, case.periods))


def check_days(case: MarketCase, result: Result, summary: Sheet) -> Integers:
    """Returns the periods, from 0, at which the rows of `days` begin, and where the last one ends."""
    days, step, found = by_row(result, "days", summary), step_of(case, summary), len(summary.breaches)
    periods, length = int(summary.numbers("periods")), periods_in_a_day(case) if step < case.periods else step
    summary.forbid(
        not 0 < periods <= case.periods, "periods is {}, and the case has {}", periods, case.periods
    )
    stated = days.numbers("first_period").astype(np.int64) - 1
    may_part = stated[(stated % step == 0) & (stated >= 0) & (f"{PREFIX}schedule" in result.details)]
    edges = np.append(
        np.union1d(np.arange(0, min(periods, case.periods), length), may_part[may_part < periods]), periods
    )
    Audit(summary.breaches, "days").forbid(
        len(stated) != len(edges) - 1, "it has {} rows, but the periods make {}", len(stated), len(edges) - 1
    )
    if len(summary.breaches) > found:
        raise MalformedResultError
    days.expect("first_period", edges[:-1] + 1, "the first period of that day")
    days.expect("periods", np.diff(edges), "the length of that day")
    days.expect("day", edges[:-1] // length + 1, "the number of that day")
    for key in _amounts(days):
        summary.expect(key, days.figure(key).sum(), "the sum in days")
    if case.start is not None:
        dates = [str(start_of(case, middle))[:10] for middle in ((edges[:-1] + edges[1:]) // 2).tolist()]
        days.expect_text("date", dates)
        _check_sums(result, "months", days, [(date[:7],) for date in dates], ["month"])
    return edges


def check_windows(case: MarketCase, result: Result, summary: Sheet, edges: Integers) -> None:
    firsts = np.arange(0, edges[-1], step_of(case, summary))
    summary.expect("windows", len(firsts), "the number that the periods make")
    windows = open_sheet(result, Audit(summary.breaches, "windows", "window", range(1, len(firsts) + 1)))
    windows.expect("first_period", firsts + 1, "the first period of that window")
    shared = np.intersect1d(firsts, edges)  # from each of these to the next, windows and days cover the same
    costs = [
        sheet.figure("cost")[:, None].sum_by(np.searchsorted(shared, begins, "right") - 1, len(shared))[:, 0]
        for sheet, begins in ((windows, firsts), (by_row(result, "days", summary), edges[:-1]))
    ]
    from_there = Audit(summary.breaches, "windows", "from period", [str(first + 1) for first in shared])
    from_there.equal("cost", costs[0], costs[1], "that of the same periods in days")
    for key in ("gap", "dual_gap"):
        gaps = windows.numbers(key, blank=np.inf)
        windows.forbid(gaps < 0.0, f"{key} is negative")
        summary.forbid(
            summary.numbers(key, blank=np.inf) < gaps.max(), f"{key} is below the largest in windows"
        )
    statuses = {*windows.cells("status"), *windows.columns.get(f"{PREFIX}status", ())}
    due = INCOMPLETE if edges[-1] < case.periods else "optimal" if statuses == {"optimal"} else "feasible"
    summary.choice("status", [due])


def check_accounts(case: MarketCase, result: Result, summary: Sheet) -> None:
    for name in (name.removeprefix(DAILY) for name in result.details if name.startswith(DAILY)):
        daily = by_row(result, DAILY + name, summary)
        keys = [key for key in _LABELS if key in daily.columns]
        _check_sums(
            result, name, daily, list(zip(*(daily.cells(key).tolist() for key in keys), strict=True)), keys
        )
    if "tag_totals" in result.details:
        _check_tags(case, result, summary)


def _check_sums(result: Result, name: str, parts: Sheet, labels: Sequence[Any], keys: list[str]) -> None:
    table = table_of(result, name)
    stated = list(zip(*(column_of(name, table, key).tolist() for key in keys), strict=True))
    totals = Sheet(parts.breaches, name, keys[0], [str(label[0]) for label in stated], columns=table)
    place = {label: row for row, label in enumerate(stated)}
    totals.forbid([place[label] != row for row, label in enumerate(stated)], "the row appears more than once")
    lacking = {label for label in labels if label not in place}
    if lacking and name != "comparison":  # there, a rule that failed on some day has no total
        Audit(parts.breaches, name).forbid(True, "it has no row for {}", str(min(lacking)[0]))
    group = np.array([place.get(label, len(stated)) for label in labels], dtype=np.int64)
    for column in _amounts(parts):
        summed = parts.figure(column)[:, None].sum_by(group, len(stated) + 1)[:-1, 0]
        totals.expect(column, summed, f"the sum in {parts.table}")


def _amounts(sheet: Sheet) -> list[str]:
    return [column for column in sheet.columns if column not in (*_WHEN, *_LABELS)]


def _check_tags(case: MarketCase, result: Result, summary: Sheet) -> None:
    totals = by_row(result, "tag_totals", summary)
    rows = list(zip(totals.cells("tag").tolist(), totals.cells("value").tolist(), strict=True))
    for column in (column for column in totals.columns if column not in ("tag", "value")):
        books = by_row(result, "payments" if column == "payment" else "profits", summary)
        kinds = books.columns.get("type", [None] * len(books.cells("unit")))
        tags = [
            {
                tag: value
                for kind in ([kind] if kind else ["unit", "renewable"])
                for tag, value in case.tags.get(f"{kind}s", {}).get(name, {}).items()
            }
            for name, kind in zip(books.cells("unit"), kinds, strict=True)
        ]
        has = np.array([[own.get(tag) == value for own in tags] for tag, value in rows], dtype=float)
        amounts = books.figure(column)
        totals.expect(column, Figure(has @ amounts.value, has @ amounts.error), f"the sum in {books.table}")
