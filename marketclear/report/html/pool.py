"""The charts that auctions and unit commitment share."""

from collections.abc import Iterator

import numpy as np

from marketclear.model.result import Result, Table
from marketclear.report.console.figures import amount, decimals_for, pick_rows
from marketclear.report.html.chart import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    Chart,
    canvas,
    finish,
    panels,
    small_multiples,
)
from marketclear.report.html.marks import band, by_period, height_for, legend, name_rows, steps

_AT_EACH_END = 16


def price_charts(result: Result) -> Iterator[Chart]:
    yield _prices(result)
    if "comparison" in result.details:
        yield prices_by_rule(result.details["rule_prices"], result.details["comparison"])


def _prices(result: Result) -> Chart:
    prices, rule = result.details["prices"], result.summary.get("pricing", "dual")
    axes, energy = canvas(2.6), by_period(prices, "energy_price")[0]
    steps(axes, energy, "energy", color=BLUE)
    for column, name, colour, usual in (
        ("consumer_price", "paid by consumers", ORANGE, energy),
        ("reserve_price", "reserve", GREEN, 0.0),
    ):
        if column in prices and ((values := by_period(prices, column)[0]) != usual).any():
            steps(axes, values, name, color=colour, linestyle="dashed")
    axes.set_ylabel("$/MWh")
    legend(axes)
    can_compare = "schedule" in result.details and "comparison" not in result.details
    hint = " Add --compare to see the prices of every rule." if can_compare else ""
    return finish(axes, "Prices", f"Under the {rule} rule.{hint}")


def prices_by_rule(prices: Table, comparison: Table) -> Chart:
    rules = comparison["rule"].tolist()
    series = [by_period(pick_rows(prices, prices["rule"] == rule), "consumer_price")[0] for rule in rules]
    caption = "What consumers pay for energy, with their share of side payments."
    if len(series[0]) == 1:
        axes = canvas(height_for(len(rules)))
        axes.barh(range(len(rules)), np.ravel(series), color=BLUE)
        name_rows(axes, rules)
        axes.set_xlabel("$/MWh")
    else:  # a panel each, since rules often agree and would hide each other
        grid = small_multiples(len(rules), 5 if len(rules) > 8 else 4, 1.6, sharey=True)
        for axes, rule, values in zip(grid, rules, series, strict=True):
            band(axes, np.zeros(len(values)), series[0], "", color=GREY, alpha=0.3)
            steps(axes, values, color=BLUE, linewidth=1.3)
            axes.set_title(rule, loc="left")
            axes.set_xlabel("")
        grid[0].set_ylabel("$/MWh")
        caption += f" By period, with the {rules[0]} price in grey."
    totals = {name.replace("_", " "): cells for name, cells in comparison.items() if cells.dtype.kind == "f"}
    texts = [[amount(value, decimals_for(cells)) for value in cells] for cells in totals.values()]
    chart = finish(axes, "Prices by rule", caption)
    return chart._replace(table=[["rule", *totals], *zip(rules, *texts, strict=True)])


def profit_chart(profits: Table) -> Chart:
    profit, lost = (np.round(profits[column], 6) for column in ("profit", "lost_opportunity"))
    rows = np.flatnonzero((profits["energy"] > 0) | (profit != 0) | (lost > 0))
    rows = rows[np.lexsort((lost[rows], -profit[rows]))]
    caption = "Profit counts side payments. Lost opportunity is what following the prices alone would add."
    if len(rows) > 2 * _AT_EACH_END:
        caption += (
            f" Shown: the {_AT_EACH_END} highest and the {_AT_EACH_END} lowest profits of {len(rows):,}."
        )
        rows = np.concatenate([rows[:_AT_EACH_END], rows[-_AT_EACH_END:]])
    if not len(rows):
        rows = np.arange(min(len(profit), _AT_EACH_END))
    # Losses get a scale of their own, since beside the profits they would often be too small to see.
    columns = (
        ("profit, $", np.maximum(profit, 0), BLUE),
        ("loss, $", np.maximum(-profit, 0), RED),
        ("side payment, $", np.round(profits["side_payment"], 6), GREEN),
        ("lost opportunity, $", lost, ORANGE),
    )
    negligible = 1e-7 * np.abs(profit).max()
    shown = [column for column in columns if np.abs(column[1][rows]).max() > negligible] or [columns[0]]
    row_of_axes = panels(1, len(shown), height_for(len(rows)), sharey=True)
    for axes, (title, values, colour) in zip(row_of_axes, shown, strict=True):
        drawn = np.flatnonzero(values[rows])
        axes.barh(drawn, values[rows][drawn], color=colour)
        axes.set_title(title, color=INK, loc="left")
        axes.locator_params(axis="x", nbins=4)
        axes.grid(False, axis="y")
    name_rows(row_of_axes[0], profits["unit"][rows].tolist())
    return finish(row_of_axes[0], "Profits", caption)
