"""The panels of energy prices: by period, on the network, by bus, over a long horizon and by rule."""

from collections.abc import Iterator

import numpy as np

from marketclear.model.simulation import is_simulation
from marketclear.report.arranged import places
from marketclear.report.console.figures import pick_rows, without_zeros
from marketclear.report.html.drawing import network_drawing
from marketclear.report.html.durations import duration_curves, hours_and_days
from marketclear.report.html.marks import (
    BLUE,
    CHEAP_TO_DEAR,
    COLOURS,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    bars,
    dots,
    heat_map,
    label,
    over_time,
    scale,
    steps,
)
from marketclear.report.html.panel import Chosen, Column, Live, Panel, Trace, columns_of
from marketclear.report.html.subject import Subject, shown_of

_MOST_BUSES = 30
_MANY_PRICES = 500  # among which a few spikes would take all colour
_LONG_HOURS = 72
_BAND = "#cfe3f1"


def price_panels(subject: Subject) -> Iterator[Panel]:
    if subject.periods > 1:
        yield _by_period(subject)
    if subject.has_buses:
        yield network_drawing(subject)
        yield _by_bus(subject)
    if is_simulation(subject.summary) or subject.periods * subject.hours >= _LONG_HOURS:
        yield duration_curves(subject)
        yield hours_and_days(subject)
    if len(subject.tables.get("comparison", {}).get("rule", ())):
        yield _by_rule(subject)


def _by_period(subject: Subject) -> Panel:
    price, timeline, prices = subject.price, subject.timeline, subject.energy_price
    traces, caption = [], f"Under the {subject.summary.get('pricing', 'dual')} rule."
    if np.ptp(price.rounded(prices), axis=0).any():
        names = Chosen("bus", [label(f"bus {subject.buses[bus]}") for bus in subject.listed_buses.tolist()])
        traces += [
            steps("cheapest bus", timeline.least(prices.min(axis=0)), price, "#9cc7e4", width=1),
            steps("dearest bus", timeline.most(prices.max(axis=0)), price, "#9cc7e4", width=1)
            | {"fill": "tonexty", "fillcolor": _BAND},
            steps(names, subject.chosen_price, price, ORANGE),
            steps("mean, weighted by load", timeline.mean(subject.mean_price), price, BLUE),
        ]
        caption += " Prices part where a limit binds, and between islands."
        caption += shown_of(
            len(subject.listed_buses), len(prices), "buses that the list of buses has room for"
        )
    else:
        traces.append(steps("energy price", timeline.mean(subject.mean_price), price, BLUE))
    if "consumer_price" in subject.tables["prices"]:
        paid = subject.over_load(subject.by_bus("consumer_price"))
        if price.rounded(paid - subject.mean_price).any():
            traces.append(steps("paid by consumers", timeline.mean(paid), price, PINK, dash="dot", width=1.5))
            caption += " Consumers also pay their share of side payments and adjustments."
    if (real_time := subject.real_time_price) is not None:
        traces.append(steps("real time", timeline.mean(real_time.mean(axis=1)), price, GREEN, width=1.2))
        caption += " The real-time price is its mean over the period and the load."
    if ends := _open_ends(subject):
        caption += " Triangles mark the ends of the range of dual prices, where several are optimal"
        caption += " at the chosen bus." if subject.has_buses else "."
    table = [
        Column(f"{end['name']} in the chosen period", [Live(Chosen("period", end["y"]), price.decimals)])
        for end in ends
    ]
    return Panel("Energy price", caption, {"": over_time(traces + ends, price)}, table)


def _open_ends(subject: Subject) -> list[Trace]:
    if "price_low" not in subject.tables["prices"]:
        return []
    price, timeline = subject.price, subject.timeline
    low, high = (price.rounded(subject.by_bus(end)) for end in ("price_low", "price_high"))
    traces = []
    for name, end, widest, symbol, colour in (
        ("lowest optimal price", low, timeline.least, "triangle-up", GREY),
        ("highest optimal price", high, timeline.most, "triangle-down", INK),
    ):
        if (is_open := (high > low) & np.isfinite(end)).any():
            values = subject.at_chosen_bus(widest(np.where(is_open, end, np.nan)))
            marks = dots(name, None, values, price, colour, symbol=symbol, size=9)
            traces.append(marks | {"hovertemplate": "", "hoverinfo": "skip"})
    return traces


def _by_bus(subject: Subject) -> Panel:
    price, shown = subject.price, subject.telling_buses(_MOST_BUSES)
    shown = shown[np.argsort(-price.rounded(subject.energy_price[shown].mean(axis=1)), kind="stable")]
    prices, names = subject.energy_price[shown], [subject.buses[bus] for bus in shown.tolist()]
    caption = "The dearest first." + shown_of(
        len(shown), len(subject.buses), "buses that span the range evenly"
    )
    if subject.periods == 1:
        return Panel("Prices by bus", caption, {"": bars(names, prices[:, 0], price, BLUE)})
    cut = 2 * (prices.size > _MANY_PRICES)
    low, high = np.percentile(price.rounded(prices), [cut, 100 - cut])
    if low < high and (low > price.rounded(prices.min()) or high < price.rounded(prices.max())):
        caption += " The colours span the middle 96% of these prices."
    listed = {"buses": places(shown, subject.listed_buses.tolist())}
    chart = heat_map(
        subject.timeline, names, prices, price, scale(CHEAP_TO_DEAR), zmin=low, zmax=high, meta=listed
    )
    return Panel("Prices by bus", caption, {"": chart})


def _by_rule(subject: Subject) -> Panel:
    comparison, table, price = subject.tables["comparison"], subject.tables["rule_prices"], subject.price
    rules, paid = comparison["rule"].tolist(), []
    for rule in rules:
        own, by_bus = pick_rows(table, table["rule"] == rule), np.zeros_like(subject.energy_price)
        bus = places(own["bus"], subject.buses) if "bus" in own else 0
        by_bus[bus, own["period"] - 1] = own["consumer_price"]
        paid.append(subject.timeline.mean(subject.over_load(by_bus)))
    caption = "What consumers pay for energy, with their share of side payments."
    if subject.periods == 1:
        charts = {"": bars(rules, np.ravel(paid), price, BLUE)}
    else:
        traces = [
            steps(rule, values, price, colour, width=1.5)
            for rule, values, colour in zip(rules, paid, COLOURS, strict=False)
        ]
        first = steps(rules[0], paid[0], price, _BAND, width=6)
        charts = {"All rules": over_time([first, *traces[1:]], price)}
        charts |= {
            rule: over_time([first, own], price) for rule, own in zip(rules[1:], traces[1:], strict=True)
        }
        caption += " Rules that agree hide each other: the list shows one at a time."
    totals = {name: cells for name, cells in comparison.items() if name != "own_schedule"}
    totals = without_zeros(totals, "congestion_rent")
    return Panel("Prices by rule", caption + subject.worded(" Sums are in $."), charts, columns_of(totals))
