"""The sections of a network market."""

import numpy as np

from marketclear.model.result import Table
from marketclear.report.console.congestion import congestion
from marketclear.report.console.figures import (
    DUST,
    bars,
    both_ends,
    count,
    pick_columns,
    pick_rows,
    show_periods,
    show_some,
    show_table,
    without_zeros,
)
from marketclear.report.console.profits import profits
from marketclear.report.console.reserves import reserve_section
from marketclear.report.console.storage import storage_section
from marketclear.report.layout import Line, heading, note
from marketclear.report.row_bytes import row_count

_MOST_BUSES = 30
_MOST_BUSES_ACROSS = 6
_AT_EACH_END = 5
_MOST_CONSUMERS = 16


def network_sizes(tables: dict[str, Table]) -> list[str]:
    periods = _periods(tables)
    return [
        count(row_count(tables["prices"]) // periods, "bus", "buses"),
        count(row_count(tables["flows"]) // periods, "line"),
        count(periods, "period"),
    ]


def network_sections(tables: dict[str, Table]) -> list[Line]:
    grid = [*price_section(tables["prices"]), *congestion(tables, _periods(tables)), *reserve_section(tables)]
    return [*grid, *storage_section(tables), *profits(tables["profits"]), *load_section(tables["payments"])]


def price_section(prices: Table) -> list[Line]:
    """The nodal prices of any market on a network."""
    periods = int(prices["period"][-1])
    if periods == 1:
        return [*heading("Prices", "$/MWh"), *_prices_by_bus(prices)]
    return [
        *heading("Prices", "$/MWh"),
        *_prices_by_period(prices, periods),
        *_extreme_buses(prices, periods),
    ]


def _extreme_buses(prices: Table, periods: int) -> list[Line]:
    price = prices["energy_price"].reshape(periods, -1)
    if price.shape[1] <= _MOST_BUSES_ACROSS or np.ptp(price, axis=1).max() <= DUST:
        return []
    table = {
        "bus": prices["bus"][: price.shape[1]],
        "mean_price": price.mean(axis=0),
        "lowest_price": price.min(axis=0),
        "highest_price": price.max(axis=0),
    }
    lines = show_table(pick_rows(table, both_ends(table["mean_price"].round(6), _MOST_BUSES_ACROSS // 2)))
    lines.insert(-(_MOST_BUSES_ACROSS // 2), note("..."))
    return [*heading("Dearest and cheapest buses", "$/MWh over all periods"), *lines]


def _periods(tables: dict[str, Table]) -> int:
    return int(tables["prices"]["period"][-1])


def _prices_by_bus(prices: Table) -> list[Line]:
    table = pick_columns(prices, ["bus", "energy_price", "system_part", "congestion_part", "reserve_price"])
    table = {**without_zeros(table, "reserve_price"), "": bars(prices["energy_price"])}
    if row_count(table) <= _MOST_BUSES:
        return show_table(table)
    buses = both_ends(prices["energy_price"], _AT_EACH_END)
    lines = show_some(table, "prices", buses, f"The {_AT_EACH_END} dearest and cheapest buses")
    lines.insert(-_AT_EACH_END - 1, note("..."))
    return lines


def _prices_by_period(prices: Table, periods: int) -> list[Line]:
    """A column for each bus of a small network; of a large one, the range of prices."""
    price = prices["energy_price"].reshape(periods, -1)
    buses = prices["bus"][: price.shape[1]]
    lowest, highest = price.min(axis=1), price.max(axis=1)
    table: Table = {"period": np.arange(1, periods + 1)}
    if len(buses) <= _MOST_BUSES_ACROSS:
        table |= {f"bus {name}": price[:, index] for index, name in enumerate(buses)}
    else:
        uneven = highest - lowest > DUST
        table |= {
            "lowest_price": lowest,
            "cheapest_bus": np.where(uneven, buses[price.round(6).argmin(axis=1)], ""),
            "median_price": np.median(price, axis=1),
            "highest_price": highest,
            "dearest_bus": np.where(uneven, buses[price.round(6).argmax(axis=1)], ""),
        }
        if not uneven.any():
            table = {"period": table["period"], "every_bus": highest}
    table |= without_zeros({"reserve_price": prices["reserve_price"][:: len(buses)]}, "reserve_price")
    return show_periods({**table, "": bars(highest)}, prices, lowest, highest)


def load_section(payments: Table) -> list[Line]:
    """Each payer; in a large market, the sums by type."""
    table = without_zeros(pick_columns(payments, ["unit", "energy", "unserved", "payment"]), "unserved")
    remarks = []
    if row_count(table) > _MOST_CONSUMERS:
        members = {kind: payments["type"] == kind for kind in dict.fromkeys(payments["type"].tolist())}
        labels = [count(rows.sum(), kind) if kind == "consumer" else kind for kind, rows in members.items()]
        sums = {
            name: np.array([table[name][rows].sum() for rows in members.values()]) for name in list(table)[1:]
        }
        table = {"unit": np.array(labels), **sums}
        remarks = [note("For each one, add --table payments")]
    return [*heading("Load", "energy in MWh, payment in $"), *show_table(table), *remarks]
