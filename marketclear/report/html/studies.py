"""The charts of the studies."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from marketclear.model.case import Case
from marketclear.model.result import Result, Table
from marketclear.report.console.figures import pick_rows
from marketclear.report.html.chart import BLUE, COLOURS, Chart, canvas, finish, small_multiples
from marketclear.report.html.marks import height_for, legend, name_rows, steps

_MOST_UNITS = 20
_CLOSEST = 1e-12  # a relative distance below this is rounding


def study_charts(case: Case, result: Result) -> Iterator[Chart]:
    tables = result.details
    match result.summary["study"]:
        case "convergence":
            yield _distance(tables["rounds"])
            if tables["rounds"]["newton_steps"].any():
                yield _newton_steps(tables["rounds"])
        case "stability":
            yield _prices_by_run(tables["run_prices"])
        case "fairness":
            yield _profits(tables["unit_profits"], "deviation", "Spread of profits", "standard deviation")
            yield _profits(tables["unit_profits"], "mean", "Mean profits", "mean")


def _split(table: Table, column: str) -> dict[str, Table]:
    return {name: pick_rows(table, table[column] == name) for name in dict.fromkeys(table[column])}


def _by_round(axes: Axes, label: str) -> None:
    axes.set(xlabel="round", ylabel=label)
    axes.locator_params(axis="x", integer=True)
    legend(axes)


def _distance(rounds: Table) -> Chart:
    axes, best = canvas(3.4), rounds["dual_value"].max()
    for colour, (method, own) in zip(COLOURS, _split(rounds, "method").items(), strict=False):
        distance = (best - own["dual_value"]) / (abs(best) or 1.0)
        axes.semilogy(own["round"], np.maximum(distance, _CLOSEST), color=colour, label=method)
    axes.yaxis.set_major_formatter("{x:.0e}")
    axes.minorticks_off()
    _by_round(axes, "relative distance")
    return finish(axes, "Dual value", "How far each method's best value so far is below the best of all.")


def _newton_steps(rounds: Table) -> Chart:
    axes = canvas()
    for colour, (method, own) in zip(COLOURS, _split(rounds, "method").items(), strict=False):
        if (solved := own["newton_steps"] > 0).any():
            axes.plot(own["round"][solved], own["newton_steps"][solved], ".", color=colour, label=method)
    axes.set_ylim(bottom=0)
    _by_round(axes, "Newton steps")
    return finish(axes, "Newton steps", "The work of the interior-point method in each round.")


def _prices_by_run(prices: Table) -> Chart:
    methods = _split(prices, "method")
    grid = small_multiples(len(methods), 2, 2.4, sharey=True)
    for axes, (method, own) in zip(grid, methods.items(), strict=True):
        runs = own["energy_price"].reshape(-1, own["period"].max())
        for number, run in enumerate(runs):
            steps(axes, run, color=COLOURS[number % len(COLOURS)], linewidth=1.1)
        axes.set(title=f"{method}: up to {np.ptp(runs, axis=0).max():.2g} $/MWh apart", ylabel="$/MWh")
    return finish(
        grid[0], "Energy prices", "A line for each start and box. Where runs agree, only one is seen."
    )


def _profits(profits: Table, column: str, title: str, measure: str) -> Chart:
    rules = _split(profits, "rule")
    names = list(dict.fromkeys(profits["unit"]))
    means, deviations = (
        np.array([own[name].reshape(-1, len(names)) for own in rules.values()])
        for name in ("mean", "deviation")
    )
    # The periods of an auction are chosen independently, so their variances add.
    deviation = np.sqrt((deviations**2).sum(axis=1)).round(6)
    values = deviation if column == "deviation" else means.sum(axis=1).round(6)
    shown = np.sort(np.argsort(-deviation.max(axis=0), kind="stable")[:_MOST_UNITS])
    grid = small_multiples(
        len(rules), 5 if len(rules) > 8 else 4, height_for(len(shown)) - 0.4, sharex=True, sharey=True
    )
    for axes, rule, row in zip(grid, rules, values, strict=True):
        axes.barh(np.arange(len(shown)), row[shown], color=BLUE)
        axes.set_title(rule)
        axes.locator_params(axis="x", nbins=3)
        name_rows(axes, [names[unit] for unit in shown])
    caption = f"The {measure} of each unit's profit over the schedules, in $ for all periods together."
    if len(shown) < len(names):
        caption += f" Only the {len(shown)} units whose profits vary most are shown."
    return finish(grid[0], title, caption)
