"""What the reserve products cost, and who holds them."""

import numpy as np

from marketclear.model.result import Table
from marketclear.model.wording import first_few
from marketclear.report.console.figures import DUST, show_start, without_zeros
from marketclear.report.layout import Line, heading

_MOST_HOLDERS = 2


def reserve_section(tables: dict[str, Table]) -> list[Line]:
    if "reserves" not in tables:
        return []
    reserves, periods = tables["reserves"], int(tables["reserves"]["period"][-1])
    requirement, shortfall, price = (
        reserves[name].reshape(periods, -1) for name in ("requirement", "shortfall", "price")
    )
    names = reserves["reserve"][: price.shape[1]]
    table: Table = {
        "reserve": names,
        "most_required": requirement.max(axis=0),
        "most_short": shortfall.max(axis=0),
        "mean_price": price.mean(axis=0),
        "highest_price": price.max(axis=0),
    }
    if "awards" in tables:
        table["held_by"] = np.array(
            [_holders(tables["awards"], name, periods) for name in names], dtype=object
        )
    shown = show_start(without_zeros(table, "most_short"), "reserves")
    return [*heading("Reserves", "in MW and $/MW per hour"), *shown]


def _holders(awards: Table, reserve: str, periods: int) -> str:
    """The largest first."""
    offers = len(awards["award"]) // periods
    held = awards["award"].reshape(periods, offers).sum(axis=0) * (awards["reserve"][:offers] == reserve)
    largest = np.argsort(-held.round(6), kind="stable")[: np.count_nonzero(held > DUST)]
    return first_few(awards["unit"][largest].tolist(), _MOST_HOLDERS)
