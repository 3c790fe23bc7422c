"""Columns of MATPOWER's matrices as those of a case."""

from typing import Any

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.readers.findings import Findings
from marketclear.readers.keys.table import Table
from marketclear.readers.markets.network_keys import NETWORK
from marketclear.readers.matpower.fields import Rows

REFERENCE, ISOLATED = 3, 4  # bus types
_UNLIMITED_RATING = 1e10

Columns = dict[str, tuple[str, list[Any]]]  # by our key: MATPOWER's name of the column, and its values


def in_service(rows: Rows, status: str, bus_columns: tuple[str, ...], bus: Rows, findings: Findings) -> Flags:
    rows.require(~np.isnan(rows[status]), status, "is not a status", "Give 1 or 0", findings)
    kept = rows[status] > 0
    for column in bus_columns:
        known = np.isin(rows[column], bus["BUS_I"])
        rows.require(known, column, "is an unknown bus", f"Use a number from {bus.name}", findings)
        kept &= np.isin(rows[column], bus["BUS_I"][bus["BUS_TYPE"] != ISOLATED])
    return kept


def names(numbers: Floats, prefix: str = "") -> list[str]:
    return [prefix + str(int(number)) for number in numbers.tolist()]


def table_of(name: str, rows: Rows, columns: Columns) -> Table:
    values = {key: column for key, (_, column) in columns.items()}
    origins = {key: origin for key, (origin, _) in columns.items()}
    return Table(
        NETWORK.lists[name].keys, len(rows), values, lambda row, key: rows.place(row, origins.get(key, key))
    )


def ratings(column: Floats) -> list[float]:
    return np.where((column == 0) | (column >= _UNLIMITED_RATING), np.inf, column).tolist()
