"""The charts of a network market."""

from collections.abc import Iterator

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.result import Result, Table
from marketclear.report.console.figures import count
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
    small_multiples,
)
from marketclear.report.html.limits import limits_chart, links_chart
from marketclear.report.html.marks import (
    MOST_NAMED,
    band,
    by_period,
    heat_map,
    height_for,
    label,
    legend,
    name_rows,
    shared_legend,
    steps,
)
from marketclear.report.html.storage import storage_charts

_MOST_LINES = 30
_MOST_CONTRACTS = 6
_AT_LIMIT = 99.999  # per cent
_LOADING = LinearSegmentedColormap.from_list("loading", ["#f4f6f8", "#9cc7e4", "#f2c14e"]).with_extremes(
    over=RED
)


def network_charts(case: NetworkCase, result: Result) -> Iterator[Chart]:
    tables = result.details
    price = by_period(tables["prices"], "energy_price")
    if case.periods > 1:
        yield _price_range(price, by_period(tables["prices"], "reserve_price")[0])
    yield _prices_by_bus(case, price)
    if "limits" in tables and len(tables["limits"]["limit"]):
        yield limits_chart(case, tables["limits"])
    if "schedule" in tables:
        if case.lines.name:
            yield _line_loading(case, tables["flows"])
        yield from load_charts(case, tables["schedule"])
        yield from storage_charts(tables)


def load_charts(case: NetworkCase, schedule: Table) -> Iterator[Chart]:
    """Of the consumers, contracts and links."""
    power, types = by_period(schedule, "power"), schedule["type"][schedule["period"] == 1]
    for kind, chart in (("consumer", _load_served), ("contract", _contracts), ("link", links_chart)):
        if (rows := types == kind).any():
            yield chart(case, power[rows])


def _price_range(price: Floats, reserve_price: Floats) -> Chart:
    axes = canvas(2.6)
    axes.use_sticky_edges = False  # else the lowest price would lie on the axis
    lowest, low, median, high, highest = np.percentile(price, [0, 10, 50, 90, 100], axis=0)
    if (highest > lowest).any():
        band(axes, lowest, highest, "all buses", color=BLUE, alpha=0.15)
        band(axes, low, high, "the middle 80%", color=BLUE, alpha=0.3)
    steps(axes, median, "median bus", color=BLUE)
    if reserve_price.any():
        steps(axes, reserve_price, "reserve", color=GREEN, linestyle="dashed")
    axes.set_ylabel("$/MWh")
    legend(axes)
    return finish(axes, "Prices by period", "Prices part where lines are congested, and between islands.")


def _prices_by_bus(case: NetworkCase, price: Floats) -> Chart:
    title, buses = "Prices by bus", len(case.buses)
    named = buses <= (MOST_NAMED if case.periods > 1 else _MOST_LINES)
    order = np.arange(buses) if named else np.argsort(-price.mean(axis=1), kind="stable")
    dearest, cheapest = (np.unravel_index(pick(price), price.shape) for pick in (np.argmax, np.argmin))
    caption = f"Every price is {price[dearest]:z,.6g} $/MWh."
    if price[dearest] > price[cheapest]:
        caption = " ".join(
            f"{word}: {price[cell]:z,.6g} $/MWh at bus {label(case.buses[cell[0]])} in period {cell[1] + 1}."
            for word, cell in (("Highest", dearest), ("Lowest", cheapest))
        )
    if case.periods > 1:
        low, high = np.percentile(price, [0, 100] if named else [1, 99])  # a few spikes would take all colour
        names, rows_are = [case.buses[bus] for bus in order], "buses, dearest first"
        axes = heat_map(price[order], names, rows_are, "$/MWh", cmap="viridis", vmin=low, vmax=high)
        caption += "" if named else " The colours span the middle 98% of prices."
    elif named:
        axes = canvas(height_for(buses))
        axes.barh(order, price[:, 0], color=BLUE)
        name_rows(axes, case.buses)
        axes.set_xlabel("$/MWh")
    else:
        axes = canvas()
        axes.plot(np.arange(1, buses + 1), price[order, 0], color=BLUE)
        axes.set(xlabel="buses, dearest first", ylabel="$/MWh")
    return finish(axes, title, caption)


def _line_loading(case: NetworkCase, flows: Table) -> Chart:
    lines, flow = case.lines, np.abs(by_period(flows, "flow"))
    limit = np.where(case.line_limits > 0, case.line_limits, np.inf)
    rows = np.flatnonzero(np.isfinite(limit).any(axis=1))
    if rated := len(rows):
        values, unit, top = (
            100 * flow / limit,
            "% of limit",
            _AT_LIMIT,
        )
        congested = (values >= _AT_LIMIT).any(axis=1).sum()
        caption = f"Red marks a line at its limit, which {congested:,} of {count(rated, 'rated line')} reach."
    else:
        rows, values, unit, top = np.arange(len(flow)), flow, "MW", flow.max() + 1
        caption = "No line has a limit, so these are the flows, in either direction."
    worth = by_period(flows, "shadow_price").sum(axis=1)
    rows = rows[np.lexsort((-values[rows].mean(axis=1), -worth[rows], -values[rows].max(axis=1).round(3)))]
    if len(rows) > _MOST_LINES:
        rows, caption = rows[:_MOST_LINES], f"{caption} Shown: the {_MOST_LINES} most loaded."
    names = [lines.name[row] for row in rows]
    if case.periods > 1:
        axes = heat_map(values[rows], names, "lines", unit, cmap=_LOADING, vmin=0, vmax=top)
    else:
        axes = canvas(height_for(len(rows)))
        axes.barh(range(len(rows)), values[rows, 0], color=np.where(values[rows, 0] >= top, RED, BLUE))
        name_rows(axes, names)
        axes.set_xlabel(unit)
    return finish(axes, "Line loading", caption)


def _load_served(case: NetworkCase, power: Floats) -> Chart:
    consumers, axes = case.consumers, canvas(2.6 if case.periods > 1 else 1.8)
    demand, served = consumers.demand.sum(axis=0), power.sum(axis=0)
    fixed = demand - consumers.dispatchable_fraction @ np.maximum(consumers.demand, 0.0)
    fixed = np.minimum(fixed, served)  # some may be shed
    band(axes, np.zeros(case.periods), fixed, "fixed", color=BLUE, alpha=0.45)
    if consumers.dispatchable_fraction.any():
        band(axes, fixed, served, "dispatchable, served", color=BLUE)
    if consumers.dispatchable_fraction.any() or case.shed_price is not None:
        band(axes, served, demand, "not served", color=RED)
    axes.set_ylabel("MW")
    legend(axes, reverse=True)
    totals = (f"{megawatts.sum() * case.period_hours:z,.1f}" for megawatts in (served, demand))
    return finish(axes, "Load served", "{} of {} MWh, not counting contracts.".format(*totals))


def _contracts(case: NetworkCase, power: Floats) -> Chart:
    contracts = case.contracts
    shown = np.argsort(-np.abs(power - contracts.schedule).sum(axis=1).round(3), kind="stable")
    caption = "The seller's output against the agreed schedule, which the buyer always receives."
    if len(shown) > _MOST_CONTRACTS:
        shown = shown[:_MOST_CONTRACTS]
        caption += f" Shown: the {len(shown)} of {len(power):,} that the market changes most."
    grid = small_multiples(len(shown), 2, 2.0)
    for axes, row in zip(grid, np.sort(shown), strict=True):
        agreed = contracts.schedule[row]
        band(axes, np.zeros(case.periods), np.minimum(power[row], agreed), "produced", color=GREY, alpha=0.35)
        band(axes, agreed, np.maximum(power[row], agreed), "increment", color=GREEN)
        band(axes, np.minimum(power[row], agreed), agreed, "decrement", color=ORANGE)
        steps(axes, agreed, "schedule", color=INK, linewidth=1.2)
        axes.set_title(label(contracts.name[row]), loc="left")
        axes.set_ylabel("MW")
    shared_legend(grid[0])
    return finish(grid[0], "Contracts", caption)
