"""`reserves` and `awards`, in any market. Rows go by period, then as in the case."""

from collections.abc import Mapping, Sequence

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.awards import Awards
from marketclear.model.reserves import Reserves
from marketclear.model.result import Table
from marketclear.report.columns import name_column
from marketclear.report.nodal_tables import by_period


def reserve_tables(
    awards: Awards | None, names: Sequence[str], shadow_prices: Floats | None
) -> dict[str, Table]:
    """Both, if the case has products. `names` are those of the parties."""
    if awards is None:
        return {}
    reserves, periods = awards.reserves, awards.megawatts.shape[1]
    held = {"awarded": by_period(awards.awarded), "shortfall": by_period(awards.shortfall)}
    return {
        "reserves": reserves_table(reserves, shadow_prices) | held,
        "awards": {
            "period": np.repeat(np.arange(1, periods + 1), len(awards.party)),
            "unit": np.tile(name_column(names)[awards.party], periods),
            "reserve": np.tile(name_column(reserves.name)[awards.product], periods),
            "award": by_period(awards.megawatts),
            "price": by_period(awards.prices(shadow_prices)[awards.product]),
        },
    }


def reserves_table(reserves: Reserves, shadow_prices: Floats | None) -> Table:
    """As it is without a schedule."""
    count, periods = reserves.requirement.shape
    shadow_prices = np.zeros((count, periods)) if shadow_prices is None else shadow_prices
    return {
        "period": np.repeat(np.arange(1, periods + 1), count),
        "reserve": np.tile(name_column(reserves.name), periods),
        "requirement": by_period(reserves.requirement),
        "awarded": np.full(count * periods, np.nan),
        "shortfall": np.full(count * periods, np.nan),
        "price": by_period(reserves.meets.T @ shadow_prices),
        "shadow_price": by_period(shadow_prices),
    }


def rule_reserves_table(reserves: Reserves, shadow_prices: Mapping[str, Floats | None]) -> Table:
    """The prices of the products under each rule."""
    tables = [reserves_table(reserves, prices) for prices in shadow_prices.values()]
    columns = ("period", "reserve", "price", "shadow_price")
    return {"rule": np.repeat(name_column(list(shadow_prices)), reserves.requirement.size)} | {
        column: np.concatenate([table[column] for table in tables]) for column in columns
    }
