"""A chart of the page: its style, its canvas, and its way into repeatable inline SVG."""

import html
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

import matplotlib
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import ScalarFormatter

from marketclear.model.case import Case
from marketclear.report.console.figures import in_currency

# The first six can be told apart with the common kinds of colour blindness.
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"),
    *("#8c6d31", "#6a51a3", "#b5bd2b", "#17736f", "#9e2a4b", "#8d99a6"),
)
BLUE, ORANGE, GREEN, RED = COLOURS[:4]
INK, GREY = "#1f2933", "#8d99a6"

# The case whose times and currency the charts show.
DRAWN_CASE: ContextVar[Case] = ContextVar("case")

_WIDTH = 9.6  # inches
_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",  # names stay text that can be searched and copied
    "text.parse_math": False,
    "font.family": "DejaVu Sans",  # comes with matplotlib, so the layout is the same everywhere
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 10),
    "grid.color": "#e9edf1",
    "legend.frameon": False,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "ytick.minor.size": 0,
    "savefig.dpi": 150,
}


class Chart(NamedTuple):
    title: str
    caption: str
    svg: str
    table: Sequence[Sequence[str]] = ()  # shown below the chart; the first row is the header


@contextmanager
def house_style(case: Case) -> Iterator[None]:
    """Shuts out the user's own matplotlib settings, so that pages repeat, and lends the case's labels."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph|Matplotlib currently does not support"
        )  # the browser has them
        token = DRAWN_CASE.set(case)
        try:
            yield
        finally:
            DRAWN_CASE.reset(token)


def canvas(height: float = 3.0) -> Axes:
    return panels(1, 1, height)[0]


def panels(rows: int, columns: int, height: float, **sharing: Any) -> list[Axes]:
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    return list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)


def small_multiples(count: int, most_across: int, row_height: float, **sharing: Any) -> list[Axes]:
    columns = min(count, most_across)
    rows = -(-count // columns)
    grid = panels(rows, columns, 0.5 + row_height * rows, **sharing)
    for spare in grid[count:]:
        spare.set_visible(False)
    return grid[:count]


def finish(axes: Axes, title: str, caption: str) -> Chart:
    """The whole figure that `axes` belongs to. Titles must differ within a page."""
    figure, buffer = axes.get_figure(), io.StringIO()
    assert isinstance(figure, Figure)
    for panel in figure.axes:
        _group_thousands(panel.xaxis, panel.get_xlim())
        _group_thousands(panel.yaxis, panel.get_ylim())
    currency = DRAWN_CASE.get().currency
    for text in figure.findobj(Text) if currency != "$" else ():
        text.set_text(in_currency(text.get_text(), currency))
    with matplotlib.rc_context({"svg.hashsalt": title}):
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return Chart(title, in_currency(caption, currency), _inline(buffer.getvalue(), title))


def _group_thousands(axis: Axis, limits: tuple[float, float]) -> None:
    if isinstance(axis.get_major_formatter(), ScalarFormatter) and max(map(abs, limits)) >= 1e4:
        axis.set_major_formatter("{x:z,.12g}")


def _inline(document: str, title: str) -> str:
    """Drops what only a file of its own needs, ids that other charts would repeat, and idle digits."""
    opening = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>', document)
    assert opening is not None
    body = re.sub(r"<defs>\s*<style.*?</defs>", "", document[opening.end() :], count=1, flags=re.DOTALL)
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r"<(path|use) [^>]*>", lambda tag: re.sub(r"(\.\d\d)\d+|\s(?=\s)", r"\1", tag[0]), body)
    body = re.sub(r"^ +", "", body, flags=re.MULTILINE)
    return f'<svg {opening[1]} role="img" aria-label="{html.escape(title)}">{body.rstrip()}'
