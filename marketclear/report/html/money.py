"""Who pays, and who earns. Each panel picks the participants that matter for its own question."""

from collections.abc import Iterator

import numpy as np

from marketclear.model.arrays import Floats, sums_by
from marketclear.model.result import Table
from marketclear.report.arranged import places
from marketclear.report.columns import name_column
from marketclear.report.console.figures import pick_columns, pick_rows, without_zeros
from marketclear.report.html.marks import BLUE, GREEN, INK, ORANGE, RED, bars
from marketclear.report.html.panel import Chart, Panel, columns_of, text_column
from marketclear.report.html.subject import Subject, largest, shown_of
from marketclear.report.row_bytes import row_count

_MOST_BARS = 10
_MOST_GROUPS = 15
_MOST_ROWS = 31
_BOOKS = ("energy", "cost", "day_ahead_revenue", "real_time_revenue", "revenue", "side_payment", "profit")
_SUMS = ("cost", "load_payment", "supplier_profit", "side_payments", "congestion_rent", "shed_energy")


def money_panels(subject: Subject) -> Iterator[Panel]:
    if "profits" not in subject.tables:
        return
    profits = subject.tables["profits"]
    yield _who_pays(subject)
    yield from _payers(subject)
    for title, caption, amounts, colour in (
        ("Highest profits", "Revenue and side payments, less offered cost.", profits["profit"], BLUE),
        ("Losses", "Offered cost that is not paid for.", -profits["profit"], RED),
        ("Side payments", "Paid outside the prices.", profits["side_payment"], GREEN),
        (
            "Lost opportunity",
            "What following the prices instead of the schedule would add.",
            profits.get("lost_opportunity", np.zeros(0)),
            ORANGE,
        ),
    ):
        chart, left_out = _ranking(subject, profits["unit"], amounts, colour)
        if chart:
            yield Panel(title, caption + left_out, {"": chart}, is_half=True)
    yield from _books(subject)
    yield from _by_date(subject)


def _who_pays(subject: Subject) -> Panel:
    money, summary = subject.money, subject.summary
    paid, revenue, profit = (
        float(summary[key]) for key in ("load_payment", "supplier_revenue", "supplier_profit")
    )
    parts = {"consumers pay": paid, "suppliers' offered cost": revenue - profit, "suppliers' profit": profit}
    if money.rounded(paid - revenue):
        parts["congestion rent"] = paid - revenue
    chart = bars(list(parts), np.array(list(parts.values())), money, [INK, *[BLUE] * (len(parts) - 1)])
    caption = "All that consumers pay, for energy, reserve and side payments, and below it where that goes."
    return Panel("Who pays", caption, {"": chart}, is_half=True)


def _payers(subject: Subject) -> Iterator[Panel]:
    """Consumers, and charges that belong to none of them."""
    payments = subject.tables.get("payments")
    if payments is not None and np.count_nonzero(subject.money.rounded(payments["payment"])) > 1:
        chart, left_out = _ranking(subject, payments["unit"], payments["payment"], INK)
        if chart:
            caption = f"By consumer, and by charge that all of them share.{left_out}"
            yield Panel("Largest payments", caption, {"": chart}, is_half=True)


def _ranking(subject: Subject, names: Floats, amounts: Floats, colour: str) -> tuple[Chart | None, str]:
    amounts = subject.money.rounded(amounts)
    rows = largest(amounts, _MOST_BARS)
    chart = bars(names[rows].tolist(), amounts[rows], subject.money, colour) if len(rows) else None
    return chart, shown_of(len(rows), int((amounts > 0.0).sum()), "that are largest")


def _books(subject: Subject) -> Iterator[Panel]:
    """By each tag, and by participant."""
    profits = subject.tables["profits"]
    amounts, names = pick_columns(profits, _BOOKS), profits["unit"].tolist()
    for tag, value_of in subject.tags.items():
        if any(name in value_of for name in names):
            values = name_column([value_of.get(name, f"no {tag}") for name in names])
            groups = list(dict.fromkeys(values))
            group = places(values, groups)
            sums = {column: sums_by(group, cells, len(groups)) for column, cells in amounts.items()}
            yield _ledger(subject, tag, groups, sums, _MOST_GROUPS)
    if names:
        yield _ledger(subject, "participant", names, amounts, _MOST_BARS)


def _ledger(subject: Subject, noun: str, names: list[str], amounts: Table, most: int) -> Panel:
    rows = np.argsort(-np.abs(subject.money.rounded(amounts["revenue"])), kind="stable")[:most]
    shown = without_zeros(pick_rows(amounts, rows), "side_payment")
    columns = [
        (subject.energy if column == "energy" else subject.money).column(column.replace("_", " "), cells)
        for column, cells in shown.items()
    ]
    table = [text_column(noun, (names[row] for row in rows)), *columns]
    return Panel(f"Books by {noun}", shown_of(len(rows), len(names), "with most revenue"), table=table)


def _by_date(subject: Subject) -> Iterator[Panel]:
    if (days := subject.tables.get("days")) is None:
        return
    noun = "month" if row_count(days) > _MOST_ROWS and "months" in subject.tables else "day"
    table = subject.tables[f"{noun}s"]
    sums = pick_columns(table, ["month", "date" if "date" in table else "day", *_SUMS])
    rows = np.sort(np.argsort(-table["cost"], kind="stable")[: 2 * _MOST_ROWS])
    caption = subject.worded("Sums in $, and energy in MWh.")
    caption += shown_of(len(rows), row_count(table), "that cost most")
    yield Panel(f"By {noun}", caption, table=columns_of(pick_rows(without_zeros(sums, *_SUMS[3:]), rows)))
