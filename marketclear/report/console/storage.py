"""What the stores do."""

import numpy as np

from marketclear.model.result import Table
from marketclear.report.console.figures import show_some
from marketclear.report.layout import Line, heading
from marketclear.report.row_bytes import row_count

_MOST_STORES = 12


def storage_section(tables: dict[str, Table]) -> list[Line]:
    if "storage" not in tables or not row_count(storage := tables["storage"]):
        return []
    periods = int(storage["period"][-1])
    charge, discharge, level = (
        storage[name].reshape(periods, -1) for name in ("charge", "discharge", "level")
    )
    table = {
        "unit": storage["unit"][: level.shape[1]],
        "most_charge": charge.max(axis=0),
        "most_discharge": discharge.max(axis=0),
        "lowest_level": level.min(axis=0),
        "highest_level": level.max(axis=0),
        "last_level": level[-1],
    }
    busiest = np.sort(np.argsort(-(charge + discharge).sum(axis=0).round(6), kind="stable")[:_MOST_STORES])
    shown = show_some(table, "storage", busiest, f"The {_MOST_STORES} busiest")
    return [*heading("Stores", "power in MW, levels in MWh"), *shown]
