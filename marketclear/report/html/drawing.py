"""The network, with each bus coloured by its price."""

from typing import Any

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.report.arranged import places
from marketclear.report.html.marks import CHEAP_TO_DEAR, GREEN, INK, colour_bar, label, scale, short, spelt
from marketclear.report.html.panel import Chart, Chosen, Panel, Trace
from marketclear.report.html.subject import Subject, largest

_MOST_NAMED = 60
_MOST_MARKED = 40  # binding lines in a period
_LINE, _BINDING = "#b8c2cc", "#c0007a"


def network_drawing(subject: Subject) -> Panel:
    timeline, price = subject.timeline, subject.price
    prices, binding = price.rounded(timeline.mean(subject.energy_price).T), _binding_lines(subject)
    mean = price.rounded(subject.energy_price.mean(axis=1))
    ever = np.unique(np.concatenate(binding))
    caption = "Unless the buses have coordinates, the places follow only from the lines."
    kept = np.arange(len(prices))
    if len(subject.listed_buses) < len(subject.buses):
        kept = np.sort(
            np.argsort(-prices.std(axis=1), kind="stable")[: subject.most_prices // len(mean) // 2]
        )
        caption += (
            f" Only the {len(kept):,} periods in which buses differ most are drawn; in others they are grey."
        )
        prices = np.vstack([prices[kept], np.full(len(mean), np.nan)])
    index = places(np.arange(len(binding)), kept.tolist()) % len(prices)
    sets: dict[tuple[int, ...], int] = {}
    set_of = np.array([sets.setdefault(tuple(lines.tolist()), len(sets)) for lines in binding])
    paths = [_path(subject, subject.network.lines, np.array(lines, dtype=int)) for lines in sets]
    now = _chart(
        subject,
        Chosen("period", prices, index),
        [Chosen("period", ends, index) for ends in _colour_range(subject, prices)],
        {key: Chosen("period", [path[key] for path in paths], set_of) for key in "xy"} if len(ever) else {},
    )
    charts = {"In the chosen period": now}
    if subject.periods > 1:
        path = _path(subject, subject.network.lines, ever) if len(ever) else {}
        charts["Mean of all periods"] = _chart(subject, mean, list(_colour_range(subject, mean)), path)
    if len(mean) > _MOST_NAMED:
        caption += " The colours span the middle 96% of the buses."
    return Panel("Prices on the network", caption, charts)


def _colour_range(subject: Subject, prices: Floats) -> Floats:
    """Among many buses, a few spikes would take all colour."""
    prices, cut = np.nan_to_num(prices), 2 * (len(subject.buses) > _MOST_NAMED)
    middle, whole = (np.percentile(prices, [end, 100 - end], axis=-1) for end in (cut, 0))
    low, high = subject.price.rounded(np.where(middle[0] < middle[1], middle, whole))
    margin = (low == high) * 10.0 ** (2 - subject.price.decimals)
    return np.array([low - margin, high + margin])


def _binding_lines(subject: Subject) -> list[Integers]:
    """By point of the timeline, those with the highest shadow prices."""
    limits, timeline = subject.limits, subject.timeline
    line = places(limits["limit"], subject.network.lines.name)
    worth: list[dict[int, float]] = [{} for _ in timeline.firsts]
    for row in np.flatnonzero(line >= 0).tolist():
        own = worth[(limits["period"][row] - 1) // timeline.stride]
        own[line[row]] = own.get(line[row], 0.0) + limits["shadow_price"][row]
    return [
        np.sort(np.array([*own], dtype=int)[largest(np.array([*own.values()]), _MOST_MARKED)])
        for own in worth
    ]


def _path(subject: Subject, records: Any, rows: Integers | slice = slice(None)) -> dict[str, Floats]:
    """Of lines or links, with a gap after each."""
    ends = [subject.positions[bus[rows]] for bus in (records.from_bus, records.to_bus)]
    x, y = np.stack([*ends, np.full(ends[0].shape, np.nan)], axis=1).reshape(-1, 2).T
    return {"x": x, "y": y}


def _stroke(name: str, path: dict[str, Any], colour: str, width: float, **more: Any) -> list[Trace]:
    line = {"color": colour, "width": width, **more}
    return [{"name": name, "mode": "lines", "line": line, "hoverinfo": "skip"} | path] if path else []


def _chart(subject: Subject, prices: Any, ends: list[Any], binding: dict[str, Any]) -> Chart:
    network, count, (x, y) = subject.network, len(subject.buses), subject.positions.T
    size = float(np.clip(260 / np.sqrt(count), 4, 20))
    buses = {
        "x": x,
        "y": y,
        "mode": "markers",
        "marker": {
            "size": size,
            "color": prices,
            "cmin": ends[0],
            "cmax": ends[1],
            "colorscale": scale(CHEAP_TO_DEAR),
            "colorbar": colour_bar(subject.price),
        },
        "hovertext": [label(bus) for bus in subject.buses],
        "hovertemplate": f"bus %{{hovertext}}: {spelt('marker.color', subject.price)}<extra></extra>",
        "meta": {"buses": places(np.arange(count), subject.listed_buses.tolist())},
    }
    if count <= _MOST_NAMED:
        names = [short(bus) for bus in subject.buses]
        buses |= {"mode": "markers+text", "text": names, "textposition": "top center", "cliponaxis": False}
    ring = {key: Chosen("bus", at[subject.listed_buses, None]) for key, at in (("x", x), ("y", y))}
    ring_style = {"size": size + 8, "symbol": "circle-open", "color": INK, "line": {"width": 2}}
    under = [
        *_stroke("line", _path(subject, network.lines) if network.lines.name else {}, _LINE, size / 10 + 0.2),
        *_stroke(
            "link", _path(subject, network.links) if network.links.name else {}, GREEN, 1.5, dash="dash"
        ),
    ]
    marked = _stroke("line with a shadow price", binding, _BINDING, 4)
    traces = [*under, *([*marked, buses] if count <= _MOST_NAMED else [buses, *marked])]
    traces.append(ring | {"mode": "markers", "marker": ring_style, "hoverinfo": "skip"})
    layout = {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "hovermode": "closest",
    }
    return Chart(traces, layout | {"margin": {"l": 8, "r": 8, "t": 20, "b": 8}}, min(260 + 8 * count, 600))
