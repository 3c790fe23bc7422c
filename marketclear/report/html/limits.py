"""The limits that bind on a network, the loading of its lines, its links and the rights on it."""

from collections.abc import Iterator

import numpy as np

from marketclear.model.arrays import sums_by
from marketclear.model.wording import first_few
from marketclear.report.console.figures import count, pick_rows
from marketclear.report.html.marks import (
    BLUE,
    GREY,
    PALE,
    RED,
    bars,
    heat_map,
    layer,
    over_time,
    scale,
    steps,
)
from marketclear.report.html.panel import Chosen, Column, Live, Measure, Panel, columns_of, text_column
from marketclear.report.html.subject import Subject, largest, shown_of
from marketclear.report.layout import printable

_MOST_ROWS = 20
_MOST_LINKS = 8
_SPIKE = 10  # times a typical limit's highest price: a higher one would take all colour
_AT_LIMIT = 99.95  # per cent, which is shown as 100.0
_LOADING = [(0.0, PALE), (0.6, "#9cc7e4"), (0.999, "#f2c14e"), (0.9995, RED), (1.0, RED)]


def network_panels(subject: Subject) -> Iterator[Panel]:
    if not subject.has_buses:
        return
    if len(subject.limits["limit"]):
        yield _binding_limits(subject)
    if subject.has_schedule and subject.network.lines.name:
        yield _line_loading(subject)
    if subject.has_schedule and subject.network.links.name:
        yield _links(subject)
    if (rights := subject.tables.get("rights")) is not None:
        rows = largest(np.abs(rights["due"]) + 1.0, _MOST_ROWS)
        caption = subject.worded("In $.") + shown_of(len(rows), len(rights["due"]), "that are largest")
        yield Panel("Transmission rights", caption, table=columns_of(pick_rows(rights, rows)))


def _binding_limits(subject: Subject) -> Panel:
    """A row for each limit and outage. Without a schedule there is no rent."""
    limits, price, timeline = subject.limits, subject.price, subject.timeline
    numbers: dict[tuple[str, str], int] = {}
    pairs = zip(limits["limit"], limits["outage"], strict=True)
    row = np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs])
    worth = sums_by(row, limits["shadow_price"] * np.maximum(np.abs(limits["bound"]), 1.0), len(numbers))
    shown = largest(worth + 1.0, _MOST_ROWS)
    prices = np.zeros((len(shown), subject.periods))
    for series, number in zip(prices, shown, strict=True):
        np.add.at(series, limits["period"][row == number] - 1, limits["shadow_price"][row == number])
    elements, outages = np.array(list(numbers), dtype=object)[shown].T.tolist()

    table = [
        text_column("limit", elements),
        text_column("buses", (_ends(subject, name) for name in elements)),
    ]
    table += [text_column("after the loss of", (_lost(subject, name) for name in outages))] * any(outages)
    table += [
        Column("periods", [f"{periods:,}" for periods in np.bincount(row)[shown]]),
        price.column("highest price", prices.max(axis=1)),
    ]
    if subject.periods > 1:
        now = [
            Live(Chosen("period", series), price.decimals) for series in price.rounded(timeline.mean(prices))
        ]
        table.append(Column("in the chosen period", now))
    if subject.has_schedule:
        if subject.energy.rounded(
            overload := np.bincount(row, limits["overload"])[shown] * subject.hours
        ).any():
            table.append(subject.energy.column("overload", overload))
        table.append(subject.money.column("rent", np.bincount(row, limits["rent"])[shown]))

    caption = "A limit's shadow price is what one more MW of room would save, before any outage or after one."
    caption += shown_of(len(shown), len(numbers), "that are worth most")
    if subject.periods == 1:
        return Panel("Binding limits", caption, table=table)
    top = min(prices.max(), _SPIKE * np.median(prices.max(axis=1))) or 1.0
    caption += " The colours stop short of the highest prices." * bool(top < prices.max())
    names = [
        f"{name} after {outage}" if outage else name for name, outage in zip(elements, outages, strict=True)
    ]
    chart = heat_map(timeline, names, prices, price, scale([PALE, "#fdae61", "#9e1b14"]), zmin=0, zmax=top)
    return Panel("Binding limits", caption, {"": chart}, table)


def _ends(subject: Subject, name: str) -> str:
    """Of a line, or of the lines of an interface."""
    lines, interfaces = subject.network.lines, subject.network.interfaces
    if name in interfaces.name:
        return _spans(subject, [line for line, _ in interfaces.lines[interfaces.name.index(name)]])
    return _spans(subject, [lines.name.index(name if name in lines.name else name.removesuffix(" angle"))])


def _lost(subject: Subject, outage: str) -> str:
    outages = subject.network.contingencies
    if outage not in outages.name:
        return outage
    return f"{outage} ({_spans(subject, list(outages.lines[outages.name.index(outage)]))})"


def _spans(subject: Subject, rows: list[int]) -> str:
    lines, buses = subject.network.lines, subject.buses
    return first_few([f"{buses[lines.from_bus[row]]} to {buses[lines.to_bus[row]]}" for row in rows], 2)


def _line_loading(subject: Subject) -> Panel:
    lines, limits = subject.network.lines, subject.network.line_limits
    flow = np.abs(subject.matrix("flows", "flow", "line", lines.name))
    limit = np.where(limits > 0, limits, np.inf)
    rows = np.flatnonzero(np.isfinite(limit).any(axis=1))
    if len(rows):
        values, measure, top, colours = 100.0 * flow / limit, Measure("% of limit", 1), 100.0, _LOADING
        full = np.count_nonzero((values >= _AT_LIMIT).any(axis=1))
        caption = f"Before any outage. Red marks a line at its limit, which {full:,} of "
        caption += f"{count(len(rows), 'rated line')} reach."
    else:
        rows, values, measure = np.arange(len(flow)), flow, subject.megawatts
        top, colours = flow.max() + 1.0, scale([PALE, BLUE])
        caption = "No line has a limit, so these are the flows, in either direction."
    shown = rows[np.lexsort((-values[rows].mean(axis=1).round(3), -values[rows].max(axis=1).round(3)))][
        :_MOST_ROWS
    ]
    caption += shown_of(len(shown), len(rows), "that are most loaded")
    names, values = [lines.name[row] for row in shown.tolist()], values[shown]
    if subject.periods == 1:
        is_full = (values[:, 0] >= _AT_LIMIT) & (colours is _LOADING)
        chart = bars(names, values[:, 0], measure, np.where(is_full, RED, BLUE).tolist())
    else:
        chart = heat_map(subject.timeline, names, values, measure, colours, zmin=0, zmax=top)
    return Panel("Line loading", caption, {"": chart})


def _links(subject: Subject) -> Panel:
    links, megawatts, mean = subject.network.links, subject.megawatts, subject.timeline.mean
    power, charts = subject.power[subject.types == "link"], {}
    for row in largest(np.abs(power).sum(axis=1) + 1.0, _MOST_LINKS).tolist():
        ends = " to ".join(subject.buses[bus[row]] for bus in (links.from_bus, links.to_bus))
        traces = list(layer(f"sent from {ends}", mean(power[row]), megawatts, "#56b4e9"))
        reach = 3.0 * np.abs(power[row]).max() or np.inf  # a limit beyond it would flatten the picture
        for name, limit in (("limit", links.limit[row]), ("limit in reverse", -links.reverse_limit[row])):
            if np.abs(limit).max() < reach:
                traces.append(steps(name, mean(limit), megawatts, GREY, dash="dot"))
        traces = traces or [steps(f"sent from {ends}", mean(power[row]), megawatts, BLUE)]
        charts[printable(links.name[row])] = over_time(traces, megawatts, 240)
    caption = "What a link sends, negative in reverse." + shown_of(len(charts), len(power), "that carry most")
    return Panel("Links", caption, charts)
