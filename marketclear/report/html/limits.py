"""The charts of the limits that bind on a network, and of its links."""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.result import Table
from marketclear.report.console.figures import amount, decimals_for
from marketclear.report.html.chart import BLUE, GREY, RED, Chart, canvas, finish, small_multiples
from marketclear.report.html.marks import band, heat_map, height_for, label, name_rows, shared_legend, steps
from marketclear.report.layout import printable

_MOST_LIMITS = 20
_MOST_LINKS = 6
_SPIKE = 10  # times a typical limit's highest price: a higher one would take all colour


def limits_chart(case: NetworkCase, limits: Table) -> Chart:
    """A row for each limit and outage. Without a schedule there is no rent."""
    numbers: dict[tuple[str, str], int] = {}
    row = [
        numbers.setdefault(pair, len(numbers)) for pair in zip(limits["limit"], limits["outage"], strict=True)
    ]
    price = np.zeros((len(numbers), case.periods))
    np.add.at(price, (np.array(row), limits["period"] - 1), limits["shadow_price"].round(6))
    figures = {"highest shadow price": price.max(axis=1)}
    if "rent" in limits:
        figures["overload, MWh"] = np.bincount(row, limits["overload"]) * case.period_hours
        figures["rent"] = np.bincount(row, limits["rent"])
    shown = np.argsort(-np.abs(figures.get("rent", price.sum(axis=1))).round(6), kind="stable")[:_MOST_LIMITS]
    pairs = list(numbers)
    names = [f"{limit} after {outage}" if outage else limit for limit, outage in (pairs[at] for at in shown)]
    caption = "What one more MW of room would save, before any outage or after the one that is named."
    if case.periods > 1:
        top = min(price.max(), _SPIKE * np.median(price[shown].max(axis=1))) or 1.0
        axes = heat_map(price[shown], names, "limits", "$/MWh", cmap="OrRd", vmin=0, vmax=top)
        caption += " The colours stop short of the highest prices." if top < price.max() else ""
    else:
        axes = canvas(height_for(len(shown)))
        axes.barh(range(len(shown)), price[shown, 0], color=RED)
        name_rows(axes, names)
        axes.set_xlabel("$/MWh")
    if len(shown) < len(pairs):
        caption += f" Shown: the {len(shown)} that are worth most, of {len(pairs):,}."
    texts = [[amount(value, decimals_for(cells)) for value in cells[shown]] for cells in figures.values()]
    rows = zip(map(printable, names), map(str, np.bincount(row)[shown]), *texts, strict=True)
    return finish(axes, "Binding limits", caption)._replace(table=[["limit", "periods", *figures], *rows])


def links_chart(case: NetworkCase, power: Floats) -> Chart:
    links = case.links
    shown = np.argsort(-np.abs(power).sum(axis=1).round(3), kind="stable")[:_MOST_LINKS]
    caption = "What each link sends, negative in reverse."
    if len(shown) < len(power):
        caption += f" Shown: the {len(shown)} of {len(power):,} that carry most."
    grid = small_multiples(len(shown), 2, 2.0)
    for axes, row in zip(grid, np.sort(shown), strict=True):
        band(axes, np.zeros(case.periods), power[row], "sent", color=BLUE, alpha=0.6)
        reach = 3 * np.abs(power[row]).max()  # a limit beyond it would flatten the picture
        for limit, name in ((links.limit[row], "limit"), (-links.reverse_limit[row], "")):
            steps(axes, np.where(np.abs(limit) <= reach, limit, np.nan), name, color=GREY, linestyle="dotted")
        ends = " to ".join(label(case.buses[bus[row]]) for bus in (links.from_bus, links.to_bus))
        axes.set_title(f"{label(links.name[row])}: {ends}", loc="left")
        axes.set_ylabel("MW")
    shared_legend(grid[0])
    return finish(grid[0], "Links", caption)
