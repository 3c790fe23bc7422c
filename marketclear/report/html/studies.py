"""The panels of the studies."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from marketclear.model.result import Table
from marketclear.report.console.figures import decimals_for, pick_rows
from marketclear.report.html.marks import BLUE, COLOURS, axis, bars, dots, log_axis, over_time, steps
from marketclear.report.html.panel import Measure, Panel, columns_of
from marketclear.report.html.solver import by_count, distances
from marketclear.report.html.subject import Subject, largest, shown_of
from marketclear.report.row_bytes import row_count

_MOST_UNITS = 20
_MOST_ROWS = 60


def study_panels(subject: Subject) -> Iterator[Panel]:
    tables = subject.tables
    name = "rules" if "rules" in tables else "methods"
    caption = subject.worded("Money is in $.") + shown_of(_MOST_ROWS, row_count(tables[name]), "first rows")
    yield Panel(name.capitalize(), caption, table=columns_of(pick_rows(tables[name], slice(_MOST_ROWS))))
    match subject.summary["study"]:
        case "convergence":
            yield from _rounds(tables["rounds"])
        case "stability":
            yield _prices_by_run(subject, tables["run_prices"])
        case "fairness":
            yield from _profits(subject, tables["unit_profits"])


def _split(table: Table, column: str) -> dict[str, Table]:
    return {name: pick_rows(table, table[column] == name) for name in dict.fromkeys(table[column])}


def _rounds(rounds: Table) -> Iterator[Panel]:
    best, gaps, work = rounds["dual_value"].max(), [], []
    for colour, (method, own) in zip(COLOURS, _split(rounds, "method").items(), strict=False):
        gaps.append(distances(method, own["round"], (best - own["dual_value"]) / (abs(best) or 1.0), colour))
        if (solved := own["newton_steps"] > 0).any():
            work.append(
                dots(method, own["round"][solved], own["newton_steps"][solved], Measure("steps", 0), colour)
            )
    caption = "How far each method's best value so far is below the best of all."
    yield Panel("Dual value", caption, {"": by_count("round", gaps, log_axis("relative distance"))})
    if work:
        chart = by_count("round", work, axis("Newton steps", rangemode="tozero"))
        yield Panel("Newton steps", "The work of the interior-point method in each round.", {"": chart})


def _prices_by_run(subject: Subject, prices: Table) -> Panel:
    measure, charts = Measure(subject.price.unit, decimals_for(prices["energy_price"]) + 2), {}
    for method, own in _split(prices, "method").items():
        runs, firsts = own["energy_price"].reshape(-1, subject.periods), slice(None, None, subject.periods)
        names = [
            f"start {start:g}" + f", box {box:g}" * bool(np.isfinite(box))
            for start, box in zip(own["start"][firsts], own["box"][firsts], strict=True)
        ]
        traces = [
            steps(name, subject.timeline.mean(run), measure, colour, width=1.3)
            for name, run, colour in zip(names, runs, cycle(COLOURS), strict=False)
        ]
        apart = f"{measure.text(np.ptp(runs, axis=0).max())} {measure.unit}"
        charts[f"{method}: up to {apart} apart"] = over_time(traces, measure)
    return Panel(
        "Energy prices", "A line for each start and box. Where runs agree, only one is seen.", charts
    )


def _profits(subject: Subject, profits: Table) -> Iterator[Panel]:
    rules, names = _split(profits, "rule"), list(dict.fromkeys(profits["unit"]))
    means, deviations = (
        np.array([own[name].reshape(-1, len(names)) for own in rules.values()])
        for name in ("mean", "deviation")
    )
    # The periods of an auction are chosen independently, so their variances add.
    deviation, mean = np.sqrt((deviations**2).sum(axis=1)), means.sum(axis=1)
    shown = largest(deviation.max(axis=0) + 1.0, _MOST_UNITS)
    money = Measure(subject.currency, decimals_for(mean), is_money=True)
    for title, what, values in (
        ("Spread of profits", "standard deviation", deviation),
        ("Mean profits", "mean", mean),
    ):
        charts = {
            rule: bars([names[unit] for unit in shown], row[shown], money, BLUE)
            for rule, row in zip(rules, values, strict=True)
        }
        caption = f"The {what} of each unit's profit over the schedules, for all periods together."
        yield Panel(title, caption + shown_of(len(shown), len(names), "that vary most"), charts, is_half=True)
