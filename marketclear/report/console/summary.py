"""The top of the view: what was cleared, how well, and who pays."""

from itertools import zip_longest

import numpy as np

from marketclear.model.result import Summary
from marketclear.report.console.figures import amount, decimals_for, in_currency, percent
from marketclear.report.layout import Cell, Line, Span, grid

_MARKETS = {"auction": "pool auction", "uc": "unit commitment", "network": "network market"}
_PAYMENTS = (
    "pricing",
    "load_payment",
    "supplier_revenue",
    "real_time_revenue",
    "supplier_profit",
    "cost_not_recovered",
    "side_payments",
    "lost_opportunity",
    "system_lost_opportunity",
    "congestion_rent",
    "rights_due",
    "rights_shortfall",
    "overpayment",
)
_NOT_LISTED = ("kind", "name", "demand_from", "periods", "windows")
_MONEY = ("cost", "dual_bound", "lower_bound", "penalty_cost", "day_ahead_cost", *_PAYMENTS)


def title(summary: Summary, sizes: list[str]) -> Line:
    kind = str(summary.get("kind", ""))
    about = ", ".join(filter(None, [_MARKETS.get(kind, kind), *sizes]))
    name = str(summary.get("name", ""))
    return [Span(name, "bold"), Span(f"  {about}", "dim")] if name else [Span(about, "bold")]


def key_figures(summary: Summary, currency: str) -> list[Line]:
    """The solution on the left, the payments on the right."""
    solution = [_entry(key, summary, currency) for key in summary if key not in (*_NOT_LISTED, *_PAYMENTS)]
    payments = [_entry(key, summary, currency) for key in _PAYMENTS if key in summary]
    pairs = zip_longest(solution, payments, fillvalue=("", ""))
    return grid((), [[*left, "  ", *right] for left, right in pairs], left=(0, 3))


def _entry(key: str, summary: Summary, currency: str) -> tuple[Cell, Cell]:
    label, value = key.replace("_", " "), summary[key]
    if key == "status":
        return label, Span(str(value), "bold yellow" if value == "feasible" else "bold green")
    if key == "dual_converged":
        return label, "yes" if value else Span("no", "bold yellow")
    if not isinstance(value, float):
        return label, str(value)
    if key.endswith("gap"):
        return label, percent(value)
    text = amount(value, decimals_for(np.array([value])))
    if key in _MONEY and text:
        text = in_currency(f"-${text[1:]}" if text.startswith("-") else f"${text}", currency)
    return label, Span(text, "bold" if key == "cost" else "")
