"""The columns of `--ranges`, as far as they can be checked without solving."""

import numpy as np

from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.pool_sales import DUAL_PRICED
from marketclear.verify.sheet import Sheet, open_sheet


def check_ranges(result: Result, summary: Sheet, periods: int) -> None:
    table = result.details["prices"]
    if "open_prices" not in result.summary and not table.keys() & {"price_low", "price_high"}:
        return
    buses = list(dict.fromkeys(table["bus"].tolist())) if "bus" in table else None
    prices = open_sheet(result, Audit(summary.breaches, "prices", "bus", buses, periods))
    low, high = prices.figure("price_low", blank=np.nan), prices.figure("price_high", blank=np.nan)
    is_known = ~np.isnan(low.value) & ~np.isnan(high.value)
    prices.at_most("price_low", low, high, "price_high", is_known)
    stated = result.summary
    if stated.get("pricing") in DUAL_PRICED and stated.get("method", "ipcp") == "ipcp":
        price = prices.figure("energy_price")
        prices.at_least("energy_price", price, low, "price_low", is_known)
        prices.at_most("energy_price", price, high, "price_high", is_known)
    if is_known.all():
        # Ends that are written alike may differ in later digits.
        count = summary.figure("open_prices")
        summary.at_least("open_prices", count, (high.value > low.value + 2 * low.error).sum(), "the count")
        summary.at_most("open_prices", count, is_known.size, "the number of prices")
