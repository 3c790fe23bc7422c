"""The limits that bind on a network, and what its links carry."""

import numpy as np

from marketclear.model.result import Table
from marketclear.report.console.figures import (
    DUST,
    pick_columns,
    pick_rows,
    show_some,
    without_zeros,
)
from marketclear.report.layout import Line, heading, note
from marketclear.report.row_bytes import row_count

_MOST_LINES = 10


def congestion(tables: dict[str, Table], periods: int) -> list[Line]:
    if "limits" not in tables:
        remark = "in MW and $/MWh, each line in its dearest period"
        return [*heading("Congestion", remark), *_congested_lines(tables["flows"], periods)]
    links = _links(tables, periods)
    if not row_count(tables["flows"]):
        return links
    remark = "in MW and $/MWh" + (", each limit in its dearest period" if periods > 1 else "") + "; rent in $"
    return [*heading("Congestion", remark), *_binding_limits(tables["limits"], periods), *links]


def _binding_limits(limits: Table, periods: int) -> list[Line]:
    """A row for each limit and outage, by falling rent."""
    if not row_count(limits):
        return [note("No limit binds")]
    numbers: dict[tuple[str, str], int] = {}
    names = zip(limits["limit"], limits["outage"], strict=True)
    group = np.array([numbers.setdefault(pair, len(numbers)) for pair in names])
    by_price = np.lexsort((-limits["overload"], -limits["shadow_price"].round(6), group))
    dearest = by_price[np.unique(group[by_price], return_index=True)[1]]
    table = pick_rows(
        pick_columns(limits, ["limit", "outage", "flow", "bound", "shadow_price", "overload"]), dearest
    )
    if not any(table["outage"]):
        del table["outage"]
    if periods > 1:
        table |= {"in_period": limits["period"][dearest], "periods": np.bincount(group)}
    table["rent"] = np.bincount(group, limits["rent"])
    shown = np.lexsort((-table["overload"], -np.abs(table["rent"]).round(6)))[:_MOST_LINES]
    return show_some(without_zeros(table, "overload"), "limits", shown, f"The {_MOST_LINES} with most rent")


def _links(tables: dict[str, Table], periods: int) -> list[Line]:
    schedule, profits = tables["schedule"], tables["profits"]
    is_link = profits["type"] == "link"
    if not is_link.any():
        return []
    sent = schedule["power"][schedule["type"] == "link"].reshape(periods, -1)
    flows = (
        {"sent": sent[0]} if periods == 1 else {"least_sent": sent.min(axis=0), "most_sent": sent.max(axis=0)}
    )
    table = {"link": profits["unit"][is_link], **flows, "rent": profits["profit"][is_link]}
    shown = np.argsort(-table["rent"].round(6), kind="stable")[:_MOST_LINES]
    return [
        *heading("Links", "in MW, negative in reverse; rent in $"),
        *show_some(table, "schedule", shown, f"The {_MOST_LINES} with most rent"),
    ]


def _congested_lines(flows: Table, periods: int) -> list[Line]:
    shadow_price = flows["shadow_price"].reshape(periods, row_count(flows) // periods)
    binding = (shadow_price > DUST).sum(axis=0)
    lines = np.flatnonzero(binding)
    if not len(lines):
        return [note("No line limit binds")]
    lines = lines[np.argsort(-shadow_price[:, lines].sum(axis=0), kind="stable")]
    dearest = shadow_price[:, lines].argmax(axis=0) * shadow_price.shape[1] + lines
    table = pick_rows(pick_columns(flows, ["line", "from", "to", "flow", "limit", "shadow_price"]), dearest)
    if periods > 1:
        table |= {"in_period": flows["period"][dearest], "periods_binding": binding[lines]}
    shown = np.arange(min(len(lines), _MOST_LINES))
    return show_some(table, "flows", shown, f"The {_MOST_LINES} dearest binding lines")
