"""The prices that `--ranges` has found open."""

import numpy as np

from marketclear.model.result import Table
from marketclear.report.console.figures import pick_columns, pick_rows, show_some
from marketclear.report.layout import Line, heading

_MOST_SHOWN = 12


def open_price_section(prices: Table) -> list[Line]:
    table = pick_columns(prices, ["period", "time", "bus", "energy_price", "price_low", "price_high"])
    table = pick_rows(table, prices["price_high"] > prices["price_low"])
    if not len(widths := table["price_high"] - table["price_low"]):
        return []
    widest = np.sort(np.argsort(-widths.round(6), kind="stable")[:_MOST_SHOWN])
    title = heading("Open prices", "in $/MWh; any dual price from low to high is optimal")
    return [*title, *show_some(table, "prices", widest, f"The {_MOST_SHOWN} widest")]
