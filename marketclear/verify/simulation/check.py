"""Takes the stitched result apart into days, and checks each against the same periods of the whole case."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from marketclear.model.arrays import Integers
from marketclear.model.case import Case
from marketclear.model.periods import MarketCase
from marketclear.model.result import Result, Summary, Table
from marketclear.model.simulation import DAILY, PREFIX, aligned
from marketclear.verify.audit import Audit
from marketclear.verify.breach import Breach, MalformedResultError
from marketclear.verify.sheet import Sheet, as_numbers, column_of, open_summary, table_of
from marketclear.verify.simulation.day import as_a_run
from marketclear.verify.simulation.state import State, by_name, day_case, state_after, with_cycles_opened
from marketclear.verify.simulation.totals import check_accounts, check_days, check_windows, step_of
from marketclear.verify.simulation.two_settlement import check_two_settlement

RunCheck = Callable[[Case, Result], list[Breach]]

_AHEAD = "day_ahead_"
_LABELS = ("pricing", "dc_model")


def check_simulation(
    case: MarketCase, result: Result, summary: Sheet, real_time: MarketCase | None, check_run: RunCheck
) -> None:
    """Without the real-time case, that market's tables are taken as they are."""
    edges = check_days(case, result, summary)
    check_windows(case, result, summary, edges)
    check_accounts(case, result, summary)
    has_real_time, step = f"{PREFIX}schedule" in result.details, step_of(case, summary)
    if step == case.periods and not has_real_time:
        single = {key: value for key, value in result.summary.items() if key != "step_hours"}
        summary.breaches.extend(check_run(case, replace(result, summary=single)))
        return
    ratio = (
        round(case.period_minutes / float(summary.numbers(f"{PREFIX}period_minutes"))) if has_real_time else 1
    )
    if real_time is not None:
        real_time = aligned(case, real_time)[0]
        summary.expect(f"{PREFIX}period_minutes", real_time.period_minutes, "that of the real-time case")
    name = PREFIX * has_real_time + "storage"
    storage = by_name(result, name, edges[-1] * ratio) if name in result.details else None
    cycles = storage, case.period_hours / ratio, bool(edges[-1] == case.periods)
    case, real_time = with_cycles_opened(case, *cycles), real_time and with_cycles_opened(real_time, *cycles)

    planned: State = {}
    actual: State = {}
    for (begin, end), day in zip(
        zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True),
        _days(result, summary, edges, ratio),
        strict=True,
    ):
        planned = planned | actual if begin % step == 0 else planned
        ahead = _market(day, "day_ahead") if has_real_time else day
        with _noting(summary.breaches, begin, _AHEAD * has_real_time, day) as found:
            today = day_case(case, begin, end, planned, ahead)
            found += check_run(today, as_a_run(today, ahead))
            before, planned = planned, state_after(today, ahead, end - begin, planned)
        if has_real_time:
            real, before = _market(day, "real_time"), before | actual
            with _noting(summary.breaches, ratio * begin, PREFIX, day) as found:
                if real_time is None:
                    really = day_case(case, begin, end, before, ahead)
                else:
                    really = day_case(real_time, ratio * begin, ratio * end, before, real)
                    found += check_run(really, as_a_run(really, real))
                actual = state_after(really, real, ratio * (end - begin), before)
            with _noting(summary.breaches, begin, "", day) as found:
                check_two_settlement(today, ratio, day, ahead, real, open_summary(day, found))


def _days(result: Result, summary: Sheet, edges: Integers, ratio: int) -> Iterator[Result]:
    """Each with its own books, and its periods counted from 1."""
    parts = {}
    for name in result.details:
        table, scale = table_of(result, name), ratio if name.startswith(PREFIX) else 1
        if name.startswith(DAILY) or "period" in table:
            cells = column_of(name, table, "first_period" if name.startswith(DAILY) else "period")
            day = np.searchsorted(scale * edges, as_numbers(cells) - 1, "right") - 1
            strays = cells[(day < 0) | (day >= len(edges) - 1)]
            Audit(summary.breaches, name).forbid(
                len(strays) > 0,
                "period {} is not among those simulated",
                str(strays[:1].tolist()).strip("[]"),
            )
            order = np.argsort(day, kind="stable")
            parts[name] = table, scale, order, np.searchsorted(day[order], np.arange(len(edges)))
    days = table_of(result, "days")
    labels = {key: result.summary[key] for key in _LABELS if key in result.summary}
    for row, begin in enumerate(edges[:-1].tolist()):
        tables = {}
        for name, (table, scale, order, firsts) in parts.items():
            own = _rows(table, order[firsts[row] : firsts[row + 1]])
            if "period" in own:
                own["period"] = as_numbers(own["period"]).astype(np.int64) - scale * begin
            tables[name.removeprefix(DAILY)] = own
        yield Result({key: cells[row] for key, cells in days.items()} | labels, tables)


def _rows(table: Table, rows: Integers) -> Table:
    return {column: cells[rows] for column, cells in table.items()}


def _market(day: Result, market: str) -> Result:
    """One of the two, as if it stood alone."""
    markets, prefix = table_of(day, "markets"), f"{market}_"
    rows = np.flatnonzero(column_of("markets", markets, "market") == market)
    if len(rows) != 1:
        raise MalformedResultError(
            Breach(f"{DAILY}markets", f"day {day.summary['day']} has {len(rows)} rows for {market}")
        )
    own = {name.removeprefix(prefix): table for name, table in day.details.items() if name.startswith(prefix)}
    labels: Summary = {key: day.summary[key] for key in _LABELS if key in day.summary}
    if prefix == _AHEAD:
        own = {
            name: table for name, table in day.details.items() if not name.startswith((PREFIX, _AHEAD))
        } | own
    else:
        labels["pricing"] = "dual"  # one price at each bus, and no side payments
    figures = {
        key: cells[rows[0]] for key, cells in markets.items() if key not in ("market", "day", "first_period")
    }
    if "payments" not in own:
        figures.pop("congestion_rent", None)
    return Result(figures | labels, own)


@contextmanager
def _noting(breaches: list[Breach], offset: int, prefix: str, day: Result) -> Iterator[list[Breach]]:
    """Gives what a day's check finds its place in the whole result."""
    found: list[Breach] = []
    try:
        yield found
    except MalformedResultError as error:
        found += error.breaches or [
            Breach("schedule", "a row is missing or repeated, or a cell is no number")
        ]
        raise MalformedResultError from None
    finally:
        breaches += [_placed(breach, offset, prefix, day) for breach in dict.fromkeys(found)]


def _placed(breach: Breach, offset: int, prefix: str, day: Result) -> Breach:
    name, comma, rest = breach.table.partition(",")
    if name == "summary":
        name = f"{DAILY}markets, {prefix.rstrip('_')}" if prefix else "days"
    else:
        name = prefix + name if prefix + name in day.details else name
        name = name if "period" in day.details.get(name, ["period"]) else DAILY + name
    if breach.period is not None:
        return replace(breach, table=name + comma + rest, period=breach.period + offset)
    subject = ", ".join(filter(None, [f"day {day.summary['day']}", breach.subject]))
    return replace(breach, table=name + comma + rest, subject=subject)
