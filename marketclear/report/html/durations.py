"""Prices over a long horizon: sorted, and by hour and day."""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.clock import DAY_MINUTES
from marketclear.report.html.marks import (
    BLUE,
    CHEAP_TO_DEAR,
    GREEN,
    INK,
    NEAREST_X,
    ORANGE,
    axis,
    colour_bar,
    curve,
    label,
    scale,
    spelt,
)
from marketclear.report.html.panel import Chart, Chosen, Falling, Measure, Panel, Trace
from marketclear.report.html.subject import Subject, evenly

_MOST_POINTS = 1500
_AT_EACH_END = 100  # all of which are drawn, since the spikes are there


def duration_curves(subject: Subject) -> Panel:
    price, hours = subject.price, subject.hours
    name = "mean, weighted by load" if subject.has_buses else "energy price"
    prices = [_sorted(name, subject.mean_price, hours, price, BLUE)]
    if subject.has_buses and subject.timeline.stride == 1:
        names = Chosen("bus", [label(f"bus {subject.buses[bus]}") for bus in subject.listed_buses.tolist()])
        lengths = np.round(hours * np.arange(1, subject.periods + 1), 4)
        prices.insert(0, curve(names, lengths, Falling(subject.chosen_price), price, ORANGE, shape="vh"))
    if (real_time := subject.real_time_price) is not None:
        prices.append(_sorted("real time", real_time.ravel(), hours / real_time.shape[1], price, GREEN))
    load = [_sorted("load", subject.load, hours, subject.megawatts, INK)]
    charts = {
        name: Chart(
            traces,
            {
                "xaxis": axis("hours", rangemode="tozero"),
                "yaxis": axis(measure.unit),
                **NEAREST_X,
            },
        )
        for name, traces, measure in (("Price", prices, price), ("Load", load, subject.megawatts))
    }
    return Panel(
        "Duration curves", "For how many hours each level is reached or passed.", charts, is_half=True
    )


def _sorted(name: str, values: Floats, hours: float, measure: Measure, colour: str) -> Trace:
    ranks = np.arange(len(values))
    ranks = np.unique(
        np.concatenate([ranks[:_AT_EACH_END], evenly(ranks, _MOST_POINTS), ranks[-_AT_EACH_END:]])
    )
    return curve(
        name, np.round(hours * (ranks + 1), 4), -np.sort(-values)[ranks], measure, colour, shape="vh"
    )


def hours_and_days(subject: Subject) -> Panel:
    series = {"Day-ahead": subject.mean_price}
    if (real_time := subject.real_time_price) is not None:
        series["Real time"] = real_time.mean(axis=1)
    caption = "The mean of each hour" + ", weighted by the load of the buses" * subject.has_buses
    charts = {name: _calendar(subject, values) for name, values in series.items()}
    return Panel(
        "Prices by hour and day", f"{caption}. The colours span the middle 96%.", charts, is_half=True
    )


def _calendar(subject: Subject, prices: Floats) -> Chart:
    if times := subject.times:
        days, day = np.unique([time.date().isoformat() for time in times], return_inverse=True)
        hours, hour = np.unique([time.hour for time in times], return_inverse=True)
        noun, across = "", {"type": "date", "hoverformat": "%a %Y-%m-%d", "tickformat": "%e %b"}
    else:
        minutes = np.round(np.arange(subject.periods) * subject.case.period_minutes, 6)
        days, day = np.unique(minutes // DAY_MINUTES + 1, return_inverse=True)
        hours, hour = np.unique(minutes % DAY_MINUTES // 60, return_inverse=True)
        noun, across = "day ", axis("day")
    sums, counts = np.zeros((2, len(hours), len(days)))
    np.add.at(sums, (hour, day), prices)
    np.add.at(counts, (hour, day), 1.0)
    means = subject.price.rounded(sums / np.where(counts > 0, counts, np.nan))
    low, high = np.nanpercentile(means, [2, 98])
    trace = {
        "type": "heatmap",
        "x": days.tolist(),
        "y": hours,
        "z": means,
        "zmin": low,
        "zmax": high,
        "colorscale": scale(CHEAP_TO_DEAR),
        "colorbar": colour_bar(subject.price),
        "hoverongaps": False,
        "hovertemplate": f"{noun}%{{x}}, %{{y}}<br>{spelt('z', subject.price)}<extra></extra>",
    }
    ticks = {"tickvals": days.tolist()} if len(days) <= 8 else {}
    down = axis(
        "hour of the day", tickformat="02d", ticksuffix=":00", dtick=3, zeroline=False, showgrid=False
    )
    return Chart([trace], {"xaxis": across | ticks | {"showgrid": False}, "yaxis": down}, 325)
