"""Traces and charts in the house style, which stay readable and small at any size of market."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.report.html.panel import Chart, Chosen, Measure, Trace
from marketclear.report.html.timeline import Timeline
from marketclear.report.layout import printable

# The first six can be told apart with the common kinds of colour blindness.
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"),
    *("#8c6d31", "#6a51a3", "#b5bd2b", "#17736f", "#9e2a4b", "#8d99a6"),
)
BLUE, ORANGE, GREEN, RED, PINK = COLOURS[:5]
INK, GREY, PALE = "#1f2933", "#8d99a6", "#f4f6f8"
CHEAP_TO_DEAR = ("#313695", "#4575b4", "#74add1", "#abd9e9", "#fee090", "#fdae61", "#f46d43", "#c4251f")
_FUELS = {
    "wind|onwind|offwind": ("#56b4e9", "#a5d8f3"),
    "solar|pv\\b": ("#f5d327", "#fbe98a"),
    "hydro|water|run of river|ror\\b": ("#0072b2", "#17736f", "#4a63c9"),
    "nuclear": ("#6a51a3",),
    "lignite|brown coal": ("#8c6d31",),
    "coal": ("#4d545c", "#787f87"),
    "gas|ng\\b|ccgt|ocgt": ("#e69f00", "#d55e00"),
    "oil|diesel": ("#9e2a4b",),
    "bio|waste": ("#009e73", "#b5bd2b"),
}

# The pointer reads every trace at its nearest point, so a trace with gaps must keep out of it.
NEAREST_X = {"hovermode": "x unified", "hoverdistance": -1}

_MOST_COLUMNS = 1100  # a heat map with more would be finer than the screen
_LONGEST_NAME = 26
_BAR, _ROW, _LETTER = 25, 16, 8  # pixels


def colours_for(names: Sequence[str]) -> list[str]:
    """Each its own: the customary one where the name tells a fuel."""
    chosen: dict[str, str] = {}
    for name in names:
        fitting = (shades for words, shades in _FUELS.items() if re.search(rf"\b({words})", name.lower()))
        if free := [shade for shade in next(fitting, ()) if shade not in chosen.values()]:
            chosen[name] = free[0]
    rest = (colour for colour in cycle(COLOURS) if colour not in chosen.values())
    return [chosen.get(name) or next(rest) for name in names]


def label(name: str) -> str:
    """A name as plotly must get it, since it reads tags and templates in any text."""
    return html.escape(printable(name), quote=False).replace("%", "&#37;")


def short(name: str) -> str:
    half = _LONGEST_NAME // 2
    return label(name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}")


def scale(colours: Sequence[str]) -> list[tuple[float, str]]:
    return list(zip(np.linspace(0.0, 1.0, len(colours)).tolist(), colours, strict=True))


def spelt(field: str, measure: Measure) -> str:
    """For a template of plotly."""
    return f"%{{{field}:,.{measure.decimals}f}} {label(measure.unit)}"


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": label(title)}, "tickformat": ",~f", **more}


def log_axis(title: str) -> dict[str, Any]:
    return axis(title, type="log", tickformat=".0e", nticks=7)


def colour_bar(measure: Measure) -> dict[str, Any]:
    title = {"text": label(measure.unit), "side": "right"}
    return {"title": title, "thickness": 10, "outlinewidth": 0, "tickformat": ",~f", "xpad": 2, "ypad": 0}


def curve(name: str | Chosen, x: Any, y: Any, measure: Measure, colour: str, **line: Any) -> Trace:
    return {
        "name": label(name) if isinstance(name, str) else name,
        "x": x,
        "y": measure.rounded(y) if isinstance(y, np.ndarray) else y,
        "mode": "lines",
        "line": {"color": colour, "width": 2, **line},
        "hovertemplate": spelt("y", measure),
    }


def dots(name: str, x: Any, y: Any, measure: Measure, colour: str, **marker: Any) -> Trace:
    return curve(name, x, y, measure, colour) | {"mode": "markers", "marker": {"color": colour, **marker}}


def steps(name: str | Chosen, values: Any, measure: Measure, colour: str, **line: Any) -> Trace:
    """A value for each point of the timeline."""
    return curve(name, None, values, measure, colour, shape="hvh", **line)


def layer(name: str, values: Floats, measure: Measure, colour: str) -> Iterator[Trace]:
    """Stacked on the layers before it: what is positive above the axis, and what is negative below."""
    for side, part in (("above", np.maximum(values, 0.0)), ("below", np.minimum(values, 0.0))):
        if measure.rounded(part).any():
            yield steps(name, part, measure, colour, width=0) | {"stackgroup": side, "fillcolor": colour}


def over_time(traces: Sequence[Trace], measure: Measure, height: int = 300, **layout: Any) -> Chart:
    return Chart(traces, {"yaxis": axis(measure.unit), **NEAREST_X} | layout, height, True)


def over_two(upper: Sequence[Trace], above: Measure, lower: Sequence[Trace], below: Measure) -> Chart:
    """Two measures, one over the other, on one timeline."""
    return over_time(
        [*upper, *(trace | {"yaxis": "y2"} for trace in lower)],
        above,
        380,
        yaxis=axis(above.unit, domain=[0.46, 1.0], rangemode="tozero"),
        yaxis2=axis(below.unit, domain=[0.0, 0.4], rangemode="tozero"),
        xaxis={"anchor": "y2"},
        hoversubplots="axis",
    )


def bars(names: Sequence[str], values: Floats, measure: Measure, colour: str | Sequence[str]) -> Chart:
    """The first on top. The values stand in a column to the right, where no bar can push them onto a name."""
    values = measure.rounded(values)
    texts = [measure.with_unit(value) for value in values]
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": values,
        "marker": {"color": colour},
        "hovertext": [label(name) for name in names],
        "hovertemplate": f"%{{hovertext}}: {spelt('x', measure)}<extra></extra>",
    }
    width = _LETTER * max(map(len, texts), default=0)
    place = {"xref": "paper", "x": 1, "xanchor": "right", "xshift": width, "showarrow": False}
    layout = {
        "xaxis": {"showticklabels": False, "showgrid": False},
        "yaxis": _rows(names),
        "annotations": [place | {"y": row, "text": label(text)} for row, text in enumerate(texts)],
        "margin": {"l": 8, "r": width + 2, "t": 8, "b": 8, "pad": 3},
        "dragmode": False,
    }
    return Chart([trace], layout, 20 + _BAR * len(names))


def heat_map(
    timeline: Timeline, names: Sequence[str], values: Floats, measure: Measure, colours: Any, **more: Any
) -> Chart:
    """Of [row, period]."""
    columns = timeline.coarser(_MOST_COLUMNS)
    when = "%{x}" if timeline.is_dated else "period %{x}"
    mean = f", the mean of {columns.stride} periods" * (columns.stride > 1)
    trace = {
        "type": "heatmap",
        "x": columns.x,
        "z": measure.rounded(columns.mean(values)),
        "colorscale": colours,
        "colorbar": colour_bar(measure),
        "ygap": 1,
        "hovertemplate": f"%{{y}}<br>{when}<br>{spelt('z', measure)}{mean}<extra></extra>",
    }
    return Chart([trace | more], {"yaxis": _rows(names)}, max(70 + _ROW * len(names), 150), True)


def _rows(names: Sequence[str]) -> dict[str, Any]:
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [short(name) for name in names],
        "range": [len(names) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }
