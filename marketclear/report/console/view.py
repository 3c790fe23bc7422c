"""Puts the view together: the summary, the market's own sections, and where to find the rest."""

from marketclear.model.result import Result
from marketclear.model.simulation import DAILY, is_simulation
from marketclear.report.console.figures import in_currency, short_time, show_start, show_table
from marketclear.report.console.network import network_sections, network_sizes
from marketclear.report.console.pool import auction_sections, pool_sizes, uc_sections
from marketclear.report.console.ranges import open_price_section
from marketclear.report.console.reserves import reserve_section
from marketclear.report.console.simulation import simulation_sections, simulation_sizes
from marketclear.report.console.summary import key_figures, title
from marketclear.report.console.uc_network import uc_network_sections, uc_network_sizes
from marketclear.report.layout import HEADING_STYLE, Line, Span, heading

# For a terminal that cannot show the marks of the charts.
ASCII_MARKS = str.maketrans("■▪·━┄", "#+.=-")
_TO_SEE_MORE = (
    "Print one with --table NAME, or write them all with --out DIR.",
    "Each is a CSV file in the folder of --out.",
)


def overview(result: Result, width: int) -> list[Line]:
    """What matters in a result of any size, for a screen `width` characters wide."""
    sizes, sections = _market_view(result, width)
    if "open_prices" in result.summary:
        sections += open_price_section(result.details["prices"])
    if sizes and "time" in result.details.get("prices", {}):
        sizes[-1] += f" from {short_time(result.details['prices']['time'][0])}"
    return [
        title(result.summary, sizes),
        [],
        *key_figures(result.summary, result.currency),
        *(_in_currency(line, result.currency) for line in sections),
        [],
        [Span(f"Tables: {', '.join(_listed(result))}", "dim")],
        [Span(_TO_SEE_MORE[is_simulation(result.summary)], "dim")],
    ]


def _listed(result: Result) -> list[str]:
    names = [name for name in result.tables if not name.startswith(DAILY)]
    return names + [f"{DAILY}*"] * (len(names) < len(result.tables))


def whole_table(result: Result, name: str) -> list[Line]:
    if name == "summary":
        return [title(result.summary, []), [], *key_figures(result.summary, result.currency)]
    return show_table(result.details[name])


def _in_currency(line: Line, currency: str) -> Line:
    """Only the remark of a heading names money. Other lines hold the user's own names."""
    if line and line[0].style == HEADING_STYLE:
        return [Span(in_currency(span.text, currency), span.style) for span in line]
    return line


def _market_view(result: Result, width: int) -> tuple[list[str], list[Line]]:
    tables = result.details
    if is_simulation(result.summary):
        return simulation_sizes(result.summary), simulation_sections(tables)
    is_clearing = "study" not in result.summary and "prices" in tables
    match result.summary.get("kind") if is_clearing else None:
        case "auction":
            return pool_sizes(tables, "bid"), auction_sections(tables, width)
        case "uc" if "payments" in tables or "limits" in tables:
            return uc_network_sizes(tables), uc_network_sections(tables, width)
        case "uc":
            return pool_sizes(tables, "unit"), [*uc_sections(tables, width), *reserve_section(tables)]
        case "network":
            return network_sizes(tables), network_sections(tables)
    lines: list[Line] = []
    for name, table in tables.items():
        lines += [*heading(name.replace("_", " ").capitalize()), *show_start(table, name)]
    return [], lines
