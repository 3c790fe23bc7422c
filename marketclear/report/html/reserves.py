"""The price of each reserve, and who holds it."""

from collections.abc import Iterator

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.report.console.figures import count
from marketclear.report.html.marks import COLOURS, GREY, INK, RED, layer, over_time, steps
from marketclear.report.html.panel import Chart, Chosen, Column, Live, Panel, text_column
from marketclear.report.html.subject import Subject, largest, shown_of
from marketclear.report.layout import printable

_MOST_HOLDERS = 6
_HOLDER_COLOURS = [colour for colour in COLOURS if colour != RED]


def reserve_panels(subject: Subject) -> Iterator[Panel]:
    required, measure, mean = subject.requirements, subject.reserve_measure, subject.timeline.mean
    prices = subject.reserve_price
    used = np.flatnonzero(required.any(axis=1) | measure.rounded(prices).any(axis=1))
    if not len(used):
        return
    worth = (prices * required).sum(axis=1)
    shown = np.sort(used[largest(np.abs(worth[used]) + 1.0, len(COLOURS))])
    names = [subject.products[product] for product in shown.tolist()]
    traces = [
        steps(name, mean(values), measure, colour)
        for name, values, colour in zip(names, prices[shown], COLOURS, strict=False)
    ]
    now = [
        Live(Chosen("period", measure.rounded(mean(values))), measure.decimals) for values in prices[shown]
    ]
    table = [
        text_column("reserve", names),
        subject.megawatts.column("mean requirement", required[shown].mean(axis=1)),
        Column("mean price", [measure.text(price) for price in prices[shown].mean(axis=1)]),
        Column("highest price", [measure.text(price) for price in prices[shown].max(axis=1)]),
        Column("in the chosen period", now),
    ]
    if subject.has_schedule:
        paid = (subject.awards[shown].sum(axis=1) * prices[shown]).sum(axis=1) * subject.hours
        table.append(subject.money.column("paid", paid))
    caption = f"In {measure.unit}." + shown_of(len(shown), len(used), "that are worth most")
    yield Panel("Reserve prices", caption, {"": over_time(traces, measure, 240)}, table)
    if subject.has_schedule:
        charts = {
            printable(subject.products[product]): _holders(subject, product) for product in shown.tolist()
        }
        yield Panel("Who holds reserve", "Those who hold most, against the requirement.", charts)


def _holders(subject: Subject, product: int) -> Chart:
    awards, megawatts, mean = subject.awards[product], subject.megawatts, subject.timeline.mean
    holders = largest(awards.sum(axis=1), len(awards))
    layers: list[tuple[str, Floats, str]] = [
        (subject.names[party], awards[party], colour)
        for party, colour in zip(holders[:_MOST_HOLDERS].tolist(), _HOLDER_COLOURS, strict=False)
    ]
    others = holders[_MOST_HOLDERS:]
    layers.append((count(len(others), "other"), awards[others].sum(axis=0), GREY))
    if product:
        met, short = (subject.by_product(column)[product - 1] for column in ("awarded", "shortfall"))
        layers += [
            ("reserves that count toward it", met - awards.sum(axis=0), "#d5dbe1"),
            ("shortfall", short, RED),
        ]
    traces = [
        trace for name, values, colour in layers for trace in layer(name, mean(values), megawatts, colour)
    ]
    required = steps("requirement", mean(subject.requirements[product]), megawatts, INK, width=1.5)
    return over_time([*traces, required], megawatts, 260)
