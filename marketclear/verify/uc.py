"""Checks the result of a unit commitment."""

import numpy as np

from marketclear.model.network import NetworkCase
from marketclear.model.result import Result
from marketclear.model.uc import UcCase
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure
from marketclear.verify.pool_books import check_books, check_bounds, check_comparison, read_pricing
from marketclear.verify.pool_sales import RULES, Sales
from marketclear.verify.reserves import check_prices
from marketclear.verify.sheet import Sheet, column_of, open_sheet, table_of
from marketclear.verify.uc_fleet import check_fleet
from marketclear.verify.uc_opportunity import check_opportunity


def check_uc(case: UcCase, result: Result, summary: Sheet) -> None:
    summary.at_least("dual_gap", summary.figure("dual_gap", blank=np.inf), 0.0, "its floor")
    if summary.choice("status", ("optimal", "feasible", "priced")) == "priced":
        _check_prices_only(case, result, summary)
        return
    if case.network is None:
        _check_one_bus(case, result, summary)
    else:
        from marketclear.verify.uc_network import (
            check_uc_network,
        )  # it needs scipy, which an auction does not

        check_uc_network(case, case.network, result, summary)
    check_bounds(summary)
    if "convergence" in result.details:
        _check_convergence(result, summary)


def _check_one_bus(case: UcCase, result: Result, summary: Sheet) -> None:
    prices = open_sheet(result, Audit(summary.breaches, "prices", periods=case.periods))
    names = [unit.name for unit in case.units] + [source.name for source in case.renewables]
    schedule = open_sheet(result, Audit(summary.breaches, "schedule", "unit", names, case.periods))
    sales = _check_schedule(case, schedule)

    profits = open_sheet(result, Audit(summary.breaches, "profits", "unit", names))
    pricing = read_pricing(sales, summary.choice("pricing", RULES), prices)
    check_books(pricing, schedule, profits, summary)
    summary.expect("cost", profits.figure("cost").sum(), "the sum in profits")
    check_opportunity(case, pricing, profits, summary)
    check_comparison(result, pricing, summary)


def _check_prices_only(case: UcCase, result: Result, summary: Sheet) -> None:
    if case.network is not None and case.network.has_buses:
        prices = _check_nodal_prices_only(case.network, result, summary)
    else:
        prices = open_sheet(result, Audit(summary.breaches, "prices", periods=case.periods))
    if case.network is not None and (reserves := case.network.reserves).name:
        layout = Audit(summary.breaches, "reserves", "reserve", reserves.name, case.periods)
        check_prices(reserves, open_sheet(result, layout))
    summary.forbid("schedule" in result.details, "status is priced, but there is a schedule")
    energy_price = prices.figure("energy_price")
    prices.at_least("reserve_price", prices.figure("reserve_price"), 0.0, "its floor")
    dual_bound = summary.figure("dual_bound")
    if "consumer_price" in prices.columns:
        prices.equal("consumer_price", prices.figure("consumer_price"), energy_price, "energy_price")
    if "lower_bound" in summary.columns:
        summary.expect("lower_bound", dual_bound, "dual_bound")


def _check_nodal_prices_only(network: NetworkCase, result: Result, summary: Sheet) -> Sheet:
    """Checks the form of `prices` and `limits`, and returns the first."""
    prices = open_sheet(result, Audit(summary.breaches, "prices", "bus", network.buses, network.periods))
    parts = prices.figure("system_part") + prices.figure("congestion_part")
    prices.expect("energy_price", parts, "system_part plus congestion_part")
    prices.expect("reserve_price", prices.figure("reserve_price")[0], "that of the first bus")
    columns = table_of(result, "limits")
    rows = range(1, len(column_of("limits", columns, "limit")) + 1)
    limits = Sheet(summary.breaches, "limits", "row", rows, columns=columns)
    limits.at_least("shadow_price", limits.figure("shadow_price"), 0.0, "its floor")
    return prices


def _check_convergence(result: Result, summary: Sheet) -> None:
    count = len(column_of("convergence", table_of(result, "convergence"), "round"))
    rounds = open_sheet(result, Audit(summary.breaches, "convergence", "round", range(1, max(count, 1) + 1)))
    values, uppers = rounds.figure("dual_value"), rounds.figure("upper_bound", blank=np.inf)
    dual_bound = summary.figure("dual_bound")
    unproven = abs(dual_bound) * summary.numbers("dual_gap", blank=0.0)
    best = values[np.argmax(values.value)].widened(unproven.value)  # tidying the prices may cost this much
    summary.equal("dual_bound", dual_bound, best, "the best dual_value in convergence")
    summary.at_most(
        "dual_gap times dual_bound",
        unproven,
        (uppers[-1] - dual_bound).positive_part(),
        "the last round's gap",
    )


def _check_schedule(case: UcCase, schedule: Sheet) -> Sales:
    on, power, reserve = schedule.flags("on"), schedule.figure("power"), schedule.figure("reserve")
    cost = check_fleet(case, schedule, on, power, reserve)
    schedule.by_period().equal("total power", power.sum(axis=0), case.demand, "demand")
    schedule.by_period().equal("total reserve", reserve.sum(axis=0), case.reserve, "the requirement")
    return Sales(
        hours=case.period_hours,
        on=on,
        power=power,
        cost=cost,
        served=Figure.of(case.demand),
        reserve=reserve,
        requirement=Figure.of(case.reserve),
    )
