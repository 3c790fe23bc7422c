"""One self-contained page: the key figures, the controls, and then the panels section by section."""

import os
from collections.abc import Callable, Iterable, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from marketclear.model.result import Result
from marketclear.report.arranged import MarketCase
from marketclear.report.files import replace_file
from marketclear.report.html.auction import auction_panels
from marketclear.report.html.dispatch import dispatch_panels
from marketclear.report.html.limits import network_panels
from marketclear.report.html.marks import label
from marketclear.report.html.money import money_panels
from marketclear.report.html.opening import description, key_figures, readings
from marketclear.report.html.panel import Live, Panel
from marketclear.report.html.payload import packed_content, packed_library
from marketclear.report.html.prices import price_panels
from marketclear.report.html.reserves import reserve_panels
from marketclear.report.html.solver import solver_panels, summary_figures
from marketclear.report.html.storage import storage_panels
from marketclear.report.html.studies import study_panels
from marketclear.report.html.subject import Subject
from marketclear.report.layout import printable

Section = tuple[str, Callable[[Subject], Iterable[Panel]]]  # left out if it yields no panel

SECTIONS: tuple[Section, ...] = (
    ("Prices", price_panels),
    ("Money", money_panels),
    ("Offers", auction_panels),
    ("Dispatch", dispatch_panels),
    ("Stores", storage_panels),
    ("Reserves", reserve_panels),
    ("Network", network_panels),
    ("Solver", solver_panels),
)
MOST_BYTES = 5_000_000
_MOST_THINNING = 6
_MOST_WARNINGS = 20


def write_report(
    case: MarketCase, result: Result, path: str | os.PathLike[str], sections: Sequence[Section] = SECTIONS
) -> None:
    subject = Subject(case, result)
    if "study" in result.summary:
        sections = [("Study", study_panels)]
    for thinning in range(_MOST_THINNING + 1):
        subject.thin(thinning)
        if len(page := _page(subject, sections)) < MOST_BYTES:
            break
    replace_file(Path(path), page)


def _page(subject: Subject, sections: Sequence[Section]) -> bytes:
    filled = {title: panels for title, make in sections if (panels := list(make(subject)))}
    panels = [panel for own in filled.values() for panel in own]
    has_prices, warnings = "prices" in subject.tables, subject.result.warnings
    beside_controls = list(readings(subject)) if has_prices else []
    cells = [cell for panel in panels for column in panel.table for cell in column.cells]
    live = [cell for cell in (*(cell for _, cell, _ in beside_controls), *cells) if isinstance(cell, Live)]
    content = {
        "timeline": subject.timeline.for_script(),
        "buses": [label(subject.buses[bus]) for bus in subject.listed_buses.tolist()],
        "chosen": _first_choice(subject) if has_prices else {},
        "charts": [list(panel.charts.values()) for panel in panels],
        "live": live,
    }
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    page = environment.from_string(_source("page.html")).render(
        subject=subject,
        name=printable(subject.case.name),
        description=description(subject),
        figures=list(key_figures(subject)) if has_prices else [],
        warnings=[printable(warning) for warning in warnings[:_MOST_WARNINGS]],
        more_warnings=max(len(warnings) - _MOST_WARNINGS, 0),
        readings=beside_controls,
        sections=filled,
        panels=panels,
        live=live,
        summary=summary_figures(subject),
        style=_source("page.css"),
        script=_source("page.js"),
        content=packed_content(content),
        library=packed_library(),
    )
    return page.encode("utf-8", "replace")


def _first_choice(subject: Subject) -> dict[str, Any]:
    """The dearest bus, when buses differ most or else when the price is highest."""
    prices = subject.price.rounded(subject.timeline.mean(subject.energy_price))
    period = np.lexsort((-prices.max(axis=0), -np.ptp(prices, axis=0)))[0]
    return {"period": period, "bus": prices[subject.listed_buses, period].argmax()}


def _source(name: str) -> str:
    return files("marketclear.report.html").joinpath(name).read_text("utf-8")
