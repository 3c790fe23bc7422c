"""The sections of a unit commitment that has a network, or the parties of one."""

import numpy as np

from marketclear.model.result import Table
from marketclear.report.console.commitment import commitment_chart
from marketclear.report.console.congestion import congestion
from marketclear.report.console.figures import count, pick_rows, show_some
from marketclear.report.console.network import load_section, price_section
from marketclear.report.console.pool import comparison_section, uc_sections
from marketclear.report.console.profits import profits
from marketclear.report.console.reserves import reserve_section
from marketclear.report.console.storage import storage_section
from marketclear.report.layout import Line, heading, note
from marketclear.report.row_bytes import row_count

_MOST_LIMITS = 10


def uc_network_sizes(tables: dict[str, Table]) -> list[str]:
    periods, sizes = _periods(tables), []
    if "profits" in tables:
        sizes.append(count(tables["profits"]["type"].tolist().count("unit"), "unit"))
    if "bus" in tables["prices"]:
        sizes.append(count(row_count(tables["prices"]) // periods, "bus", "buses"))
    if "flows" in tables:
        sizes.append(count(row_count(tables["flows"]) // periods, "line"))
    return [*sizes, count(periods, "period")]


def uc_network_sections(tables: dict[str, Table], width: int) -> list[Line]:
    periods = _periods(tables)
    if "schedule" not in tables:
        return [*price_section(tables["prices"]), *_priced_limits(tables["limits"]), *reserve_section(tables)]
    if "bus" not in tables["prices"]:
        schedule = tables["schedule"]
        stored = -(schedule["power"] * (schedule["type"] == "store")).reshape(periods, -1).sum(axis=1)
        sections = uc_sections(tables | {"schedule": producers(schedule)}, width, stored)
        return [
            *sections,
            *reserve_section(tables),
            *storage_section(tables),
            *load_section(tables["payments"]),
        ]
    lines = [*price_section(tables["prices"]), *congestion(tables, periods)]
    units = pick_rows(tables["schedule"], tables["schedule"]["type"] == "unit")
    if row_count(units):
        lines += commitment_chart(units, periods, width)
    return [
        *lines,
        *reserve_section(tables),
        *storage_section(tables),
        *profits(tables["profits"]),
        *load_section(tables["payments"]),
        *comparison_section(tables),
    ]


def producers(table: Table) -> Table:
    """The rows of `schedule` or `profits` whose power is output."""
    if "type" not in table:
        return table
    return pick_rows(table, np.isin(table["type"], ("unit", "renewable", "supplier")))


def _periods(tables: dict[str, Table]) -> int:
    return int(tables["prices"]["period"][-1])


def _priced_limits(limits: Table) -> list[Line]:
    """Without a schedule there are no flows, and so no rent."""
    title = heading("Congestion", "in MW and $/MWh, the dearest limits and periods")
    if not row_count(limits):
        return [*title, note("No limit has a price")]
    table = {name: limits[name] for name in ("limit", "outage", "period", "bound", "shadow_price")}
    dearest = np.argsort(-limits["shadow_price"].round(6), kind="stable")[:_MOST_LIMITS]
    return [*title, *show_some(table, "limits", dearest, f"The {_MOST_LIMITS} dearest")]
