"""One self-contained page: the summary, then a chart after another."""

import os
from collections.abc import Callable, Iterable
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from marketclear.model.case import Case
from marketclear.model.result import Result
from marketclear.report.console.figures import amount, decimals_for, percent
from marketclear.report.files import replace_file
from marketclear.report.html.auction import auction_charts
from marketclear.report.html.chart import Chart, house_style
from marketclear.report.html.network import network_charts
from marketclear.report.html.studies import study_charts
from marketclear.report.html.uc import uc_charts
from marketclear.report.layout import printable

# Draws the charts of one kind of result. It is run under the house style.
ChartMaker = Callable[[Any, Result], Iterable[Chart]]

_CHARTS: dict[str, ChartMaker] = {"auction": auction_charts, "uc": uc_charts, "network": network_charts}
_MARKETS = {"auction": "Pool auction", "uc": "Unit commitment", "network": "Network market"}
_MOST_WARNINGS = 20


def write_report(
    case: Case, result: Result, path: str | os.PathLike[str], charts: ChartMaker | None = None
) -> None:
    """Write the page of `result`, with the charts of its market unless others are given."""
    charts = charts or (study_charts if "study" in result.summary else _CHARTS[case.kind])
    with house_style(case):
        drawn = list(charts(case, result))
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    template = environment.from_string(
        files("marketclear.report.html").joinpath("page.html").read_text("utf-8")
    )
    page = template.render(
        name=printable(case.name),
        market=_MARKETS[case.kind],
        description=case.description,
        currency=printable(case.currency),
        figures=[
            (key.replace("_", " "), _shown(key, value))
            for key, value in result.summary.items()
            if key not in ("kind", "name")
        ],
        warnings=[printable(warning) for warning in result.warnings[:_MOST_WARNINGS]],
        more_warnings=max(len(result.warnings) - _MOST_WARNINGS, 0),
        charts=drawn,
    )
    replace_file(Path(path), page.encode("utf-8", "replace"))


def _shown(key: str, value: str | int | float) -> str:
    if not isinstance(value, float):
        return str(value)
    return percent(value) if key.endswith("gap") else amount(value, decimals_for(np.array([value])))
