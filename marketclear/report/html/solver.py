"""How well the market was solved. It comes last."""

from collections.abc import Iterator

import numpy as np

from marketclear.model.result import Table
from marketclear.report.console.figures import amount, decimals_for, percent
from marketclear.report.html.marks import BLUE, ORANGE, axis, curve, log_axis
from marketclear.report.html.panel import Chart, Measure, Panel, Trace
from marketclear.report.html.subject import Subject
from marketclear.report.layout import printable

_CLOSEST = 1e-12  # a relative distance below this is rounding
_MOST_MARKED = 60


def solver_panels(subject: Subject) -> Iterator[Panel]:
    if (windows := subject.tables.get("windows")) is not None:
        traces = [
            distances(name, windows["window"], windows[column], colour)
            for name, column, colour in (
                ("gap of the schedule", "gap", BLUE),
                ("dual gap", "dual_gap", ORANGE),
            )
            if (windows[column] > _CLOSEST).any()
        ]
        if traces:
            chart = by_count("window", traces, log_axis("share of the cost"))
            yield Panel("Windows", "How far each window may be from its optimum.", {"": chart})
    elif len(subject.tables.get("convergence", {}).get("round", ())):
        yield from _convergence(subject.tables["convergence"])
    yield Panel("Summary", subject.worded("As in the table summary, with sums in $."))


def summary_figures(subject: Subject) -> list[tuple[str, str]]:
    return [
        (key.replace("_", " "), _shown(key, value))
        for key, value in subject.summary.items()
        if key not in ("kind", "name", "study")
    ]


def _shown(key: str, value: str | int | float) -> str:
    if not isinstance(value, float):
        return printable(str(value))
    return percent(value) if key.endswith("gap") else amount(value, decimals_for(np.array([value])))


def distances(name: str, x: np.ndarray, shares: np.ndarray, colour: str) -> Trace:
    """For a logarithmic axis."""
    trace = curve(name, x, np.maximum(shares, _CLOSEST), Measure("", 14), colour)
    return trace | {
        "hovertemplate": "%{y:.2e}",
        "mode": "lines+markers" if len(x) <= _MOST_MARKED else "lines",
    }


def by_count(noun: str, traces: list[Trace], down: dict[str, object]) -> Chart:
    across = axis(noun, **({"dtick": 1} if max(trace["x"].max() for trace in traces) <= 10 else {}))
    return Chart(traces, {"xaxis": across, "yaxis": down, "hovermode": "x unified"}, 260)


def _convergence(convergence: Table) -> Iterator[Panel]:
    best, upper = np.fmax.accumulate(convergence["dual_value"]), np.fmin.reduce(convergence["upper_bound"])
    # The bound is often proven only at the end, so earlier rounds are measured against the last one.
    optimum, what = (upper, "the last proven bound") if np.isfinite(upper) else (best[-1], "its last value")
    trace = distances("best dual value", convergence["round"], (optimum - best) / (abs(optimum) or 1.0), BLUE)
    if (trace["y"] > _CLOSEST).any():
        caption = f"The search for the dual prices: how far the dual is below {what}."
        yield Panel("Convergence", caption, {"": by_count("round", [trace], log_axis("relative distance"))})
