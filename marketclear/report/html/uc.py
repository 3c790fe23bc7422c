"""The charts of a unit commitment."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LinearSegmentedColormap

from marketclear.model.arrays import Floats
from marketclear.model.result import Result, Table
from marketclear.model.uc import UcCase
from marketclear.report.console.figures import amount, count, decimals_for
from marketclear.report.console.uc_network import producers
from marketclear.report.html.chart import BLUE, COLOURS, GREEN, INK, ORANGE, Chart, canvas, finish, panels
from marketclear.report.html.marks import MOST_NAMED, band, by_period, heat_map, label, legend, steps
from marketclear.report.html.pool import price_charts, profit_chart
from marketclear.report.html.uc_network import uc_network_charts

_COST_BANDS = 8
_LOADING = LinearSegmentedColormap.from_list("loading", ["#b9d9ee", "#063f66"]).with_extremes(under="#f4f6f8")


class _Layer(NamedTuple):
    name: str
    power: Floats
    colour: Any


def uc_charts(case: UcCase, result: Result) -> Iterator[Chart]:
    tables = result.details
    if "schedule" in tables:
        if len((profits := producers(tables["profits"]))["unit"]):
            yield _dispatch(case, producers(tables["schedule"]), profits)
        if case.units:
            yield _commitment(case, tables["schedule"])
    yield from price_charts(result) if case.network is None else uc_network_charts(case.network, result)
    if "profits" in tables:
        yield profit_chart(tables["profits"])
    if len(tables.get("convergence", {}).get("round", ())):
        yield _convergence(tables["convergence"])


def _dispatch(case: UcCase, schedule: Table, profits: Table) -> Chart:
    power, axes = by_period(schedule, "power"), canvas(3.4)
    running = np.flatnonzero(power.any(axis=1))
    average_cost = profits["cost"] / np.where(profits["energy"] > 0, profits["energy"], np.inf)
    running = running[np.argsort(average_cost[running], kind="stable")]
    if len(running) <= len(COLOURS):
        layers = [
            _Layer(label(profits["unit"][row]), power[row], colour)
            for row, colour in zip(running, COLOURS, strict=False)
        ]
        caption = "Output by unit, the lowest average cost at the bottom."
    else:
        is_renewable = (running >= len(case.units)) & (running < len(case.units) + len(case.renewables))
        thermal = running[~is_renewable]
        layers = _cost_bands(power[thermal], average_cost[thermal])
        if renewables := len(running) - len(thermal):
            layers.insert(
                0,
                _Layer(
                    count(renewables, "renewable"), power[np.sort(running[is_renewable])].sum(axis=0), GREEN
                ),
            )
        caption = "Output of units grouped by their average cost over the horizon, start-ups included."
    level = np.zeros(case.periods)
    for layer in layers:
        band(axes, level, level + layer.power, layer.name, color=layer.colour)
        level = level + layer.power
    steps(axes, case.demand, "demand", color=INK, linewidth=1.2)
    if case.reserve.any():
        steps(axes, case.demand + case.reserve, "with reserve", color=INK, linewidth=1, linestyle="dotted")
    axes.set_ylabel("MW")
    legend(axes, reverse=True)
    return finish(axes, "Dispatch", caption)


def _cost_bands(power: Floats, average_cost: Floats) -> list[_Layer]:
    """Splits units, sorted by cost, into bands. The dear ones are thinner, since they follow the load."""
    energy = power.sum(axis=1)
    above = 1 - (np.cumsum(energy) - energy) / max(energy.sum(), 1e-9)
    bands = np.minimum((1 - np.sqrt(np.maximum(above, 0))) * _COST_BANDS, _COST_BANDS - 1).astype(int)
    layers = []
    for number in np.unique(bands):
        costs = average_cost[bands == number]
        ends = dict.fromkeys(amount(cost, decimals_for(costs)) for cost in (costs[0], costs[-1]))
        name = f"{' to '.join(ends)} $/MWh, {count(len(costs), 'unit')}"
        colour = colormaps["RdYlBu_r"](0.04 + 0.92 * number / (_COST_BANDS - 1))
        layers.append(_Layer(name, power[bands == number].sum(axis=0), colour))
    return layers


def _commitment(case: UcCase, schedule: Table) -> Chart:
    units = len(case.units)
    on, power = by_period(schedule, "on")[:units] > 0, by_period(schedule, "power")[:units]
    capacity = np.array([unit.size or 1.0 for unit in case.units])[:, None]
    loading = np.where(on, 100 * np.abs(power) / capacity, -1.0)
    rows = np.lexsort((-loading.mean(axis=1), on.argmax(axis=1), -on.sum(axis=1)))
    caption = "Output as a share of capacity; pale grey is off."
    periods_on = on.sum(axis=1)
    always, never = periods_on == case.periods, periods_on == 0
    switching = ~always & ~never
    if units > MOST_NAMED and switching.any():
        rows = rows[switching[rows]]
        steady = f"{always.sum():,} that are always on and the {never.sum():,} that never are"
        caption += f" Only the {len(rows):,} that start or stop are shown, not the {steady}."
    names = [case.units[row].name for row in rows]
    axes = heat_map(loading[rows], names, "units, by hours on", "% of p_max", cmap=_LOADING, vmin=0, vmax=100)
    return finish(axes, "Commitment", caption)


def _convergence(convergence: Table) -> Chart:
    rounds = convergence["round"]
    best, upper = (
        np.fmax.accumulate(convergence["dual_value"]),
        np.fmin.accumulate(convergence["upper_bound"]),
    )
    upper = np.where(np.isfinite(upper), upper, np.nan)
    values, gaps = panels(1, 2, 2.8)
    dots: dict[str, Any] = {"marker": "." if len(rounds) <= 100 else "", "linewidth": 1.4}
    values.plot(rounds, best, color=BLUE, label="best dual value", **dots)
    values.plot(rounds, upper, color=ORANGE, label="proven upper bound", **dots)
    values.set_ylabel("$")
    values.legend(loc="lower right")
    # The bound is often proven only at the end, so earlier rounds are measured against the last one.
    optimum = upper[-1] if np.isfinite(upper[-1]) else best[-1]
    gaps.semilogy(rounds, np.maximum((optimum - best) / (abs(optimum) or 1.0), 1e-12), color=BLUE, **dots)
    gaps.yaxis.set_major_formatter("{x:.0e}")
    gaps.minorticks_off()
    gaps.set_ylabel("relative gap to the last bound")
    for axes in (values, gaps):
        axes.set_xlabel("round")
        axes.locator_params(axis="x", integer=True)
    return finish(values, "Convergence", "The search for the dual prices.")
