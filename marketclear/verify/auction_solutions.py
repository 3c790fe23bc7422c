"""Checks the tied optima that `--all-solutions` lists."""

from dataclasses import replace

import numpy as np

from marketclear.model.auction import AuctionCase
from marketclear.model.result import Result, Table
from marketclear.verify.auction_bids import check_offers, offer_cost
from marketclear.verify.audit import Audit
from marketclear.verify.breach import Breach, MalformedResultError
from marketclear.verify.pool_sales import MADE_WHOLE, OWN_PRICED, Pricing
from marketclear.verify.sheet import Sheet, as_numbers, column_of, open_sheet

_EXACT_COUNT = 2.0**53  # larger counts are written with a few digits only


def check_solutions(case: AuctionCase, table: Table, pricing: Pricing, periods: Sheet) -> None:
    period, number = (as_numbers(column_of("solutions", table, key)) for key in ("period", "solution"))
    counted, listed = np.zeros(periods.shape), 0
    for index in range(len(counted)):
        rows = np.flatnonzero(period == index + 1)
        rows = rows[np.argsort(number[rows], kind="stable")]
        listed += len(rows)
        groups = np.split(rows, np.flatnonzero(np.diff(number[rows])) + 1)
        for expected, group in enumerate(groups, start=1):
            columns = {key: cells[group] for key, cells in table.items()}
            found: list[Breach] = []
            audit = Audit(found, "solutions", "unit", case.bids.name, 1)
            try:
                sheet = open_sheet(
                    Result({}, {"solutions": columns | {"period": np.ones(len(group))}}), audit
                )
                sheet.by_period().forbid(number[group[0]] != expected, "it is out of sequence")
                counted[index] += _check_solution(case, sheet, pricing, periods, index)
            except MalformedResultError as error:
                found.extend(error.breaches)
            table_name = f"solutions, solution {expected}"
            periods.breaches.extend(replace(breach, table=table_name, period=index + 1) for breach in found)
    Audit(periods.breaches, "solutions").forbid(listed < len(period), "it has rows of unknown periods")

    stated = as_numbers(periods.cells("optimal_commitments"))
    complete = ~periods.flags("cut_off") & ~(stated >= _EXACT_COUNT)
    periods.equal("optimal_commitments", stated, counted, "the count in solutions", complete)


def _check_solution(case: AuctionCase, sheet: Sheet, pricing: Pricing, periods: Sheet, index: int) -> float:
    """Returns the number of commitments that it stands for."""
    on, power, price = sheet.flags("on"), sheet.figure("power"), sheet.figure("price")
    check_offers(sheet, case.bids, on, power)
    cost, whole = offer_cost(case, on, power), sheet.by_period()
    if case.demand_bids is None:  # else it may serve other demand bids than the schedule does
        whole.equal("total power", power.sum(axis=0), pricing.sales.served[index], "demand")
        if pricing.rule != "price-min":
            whole.equal("its cost", cost.sum(axis=0), periods.figure("cost")[index], "that of the period")
    if pricing.rule == "dual":
        sheet.equal("price", price, pricing.energy_price[index], "energy_price")
    elif pricing.rule not in OWN_PRICED:
        sheet.equal("price", price, price[0], "that of the first offer")
    profit = price * power * case.period_hours - cost
    if pricing.rule in MADE_WHOLE:
        profit = profit.positive_part()
    settled_by_price = pricing.rule not in OWN_PRICED or ~on | (power.value > 0)
    sheet.expect("profit", profit, "its revenue less its cost", settled_by_price)
    for column, values in (
        ("continuum", sheet.flags("continuum")),
        ("stands_for", sheet.cells("stands_for")),
    ):
        sheet.forbid(values != values[0], f"{column} differs from that of the other rows")
    return float(as_numbers(sheet.cells("stands_for")[0, 0]))
