"""Checks the result of a unit commitment."""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.result import Result
from marketclear.model.uc import UcCase
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure, stack
from marketclear.verify.pool_books import check_books, check_bounds, check_comparison, read_pricing
from marketclear.verify.pool_sales import DUAL_PRICED, RULES, Pricing, Sales, check_power
from marketclear.verify.sheet import Sheet, column_of, open_sheet, table_of
from marketclear.verify.uc_units import UnitSchedule


def check_uc(case: UcCase, result: Result, summary: Sheet) -> None:
    prices = open_sheet(result, Audit(summary.breaches, "prices", periods=case.periods))
    summary.at_least("dual_gap", summary.figure("dual_gap", blank=np.inf), 0.0, "its floor")
    if summary.choice("status", ("optimal", "feasible", "priced")) == "priced":
        _check_prices_only(result, prices, summary)
        return
    names = [unit.name for unit in case.units] + [source.name for source in case.renewables]
    schedule = open_sheet(result, Audit(summary.breaches, "schedule", "unit", names, case.periods))
    sales = _check_schedule(case, schedule)

    profits = open_sheet(result, Audit(summary.breaches, "profits", "unit", names))
    pricing = read_pricing(sales, summary.choice("pricing", RULES), prices)
    check_books(pricing, schedule, profits, summary)
    summary.expect("cost", profits.figure("cost").sum(), "the sum in profits")
    check_bounds(summary)
    if "convergence" in result.details:
        _check_convergence(result, summary)
    _check_lost_opportunity(case, pricing, profits, summary)
    check_comparison(result, pricing, summary)


def _check_prices_only(result: Result, prices: Sheet, summary: Sheet) -> None:
    summary.forbid("schedule" in result.details, "status is priced, but there is a schedule")
    energy_price = prices.figure("energy_price")
    prices.at_least("reserve_price", prices.figure("reserve_price"), 0.0, "its floor")
    dual_bound = summary.figure("dual_bound")
    if "consumer_price" in prices.columns:
        prices.equal("consumer_price", prices.figure("consumer_price"), energy_price, "energy_price")
    if "lower_bound" in summary.columns:
        summary.expect("lower_bound", dual_bound, "dual_bound")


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
    thermal, renewable = slice(len(case.units)), slice(len(case.units), None)
    schedule.at_least("reserve", reserve, 0.0, "its floor")

    units = UnitSchedule(case.units, case.period_hours, on[thermal], power[thermal])
    units.check_commitment(schedule.part(thermal))
    units.check_output(schedule.part(thermal), reserve[thermal])

    audit, (p_min, p_max, linear_cost) = schedule.part(renewable), _renewables(case)
    check_power(audit, on[renewable], power[renewable], p_min, p_max)
    audit.at_least("power", power[renewable], p_min, "p_min", ~on[renewable])
    audit.equal("reserve", reserve[renewable], 0.0, "the reserve of a renewable")

    schedule.by_period().equal("total power", power.sum(axis=0), case.demand, "demand")
    schedule.by_period().equal("total reserve", reserve.sum(axis=0), case.reserve, "the requirement")
    return Sales(
        hours=case.period_hours,
        on=on,
        power=power,
        cost=stack(units.cost(), power[renewable] * (linear_cost * case.period_hours)),
        served=Figure.of(case.demand),
        reserve=reserve,
        requirement=Figure.of(case.reserve),
    )


def _check_lost_opportunity(case: UcCase, pricing: Pricing, profits: Sheet, summary: Sheet) -> None:
    """Exact for renewables. A thermal unit's best plan is a solver's work, so it is only bounded."""
    lost = profits.figure("lost_opportunity")
    earned = pricing.uniform_profit[:, 0]
    thermal, renewable = slice(len(case.units)), slice(len(case.units), None)
    profits.at_least("lost_opportunity", lost, 0.0, "its floor")
    may_stay_off = [unit.initial_hours <= 0 and not unit.must_run for unit in case.units]
    why = "the loss that staying off would avoid"
    profits.part(thermal).at_least("lost_opportunity", lost[thermal], -earned[thermal], why, may_stay_off)

    p_min, p_max, linear_cost = _renewables(case)
    margin = (pricing.energy_price - linear_cost) * case.period_hours
    best = (margin * p_min + margin.positive_part() * (p_max - p_min)).sum(axis=1)
    why = "the best profit less the scheduled one"
    profits.part(renewable).equal("lost_opportunity", lost[renewable], best - earned[renewable], why)

    summary.expect("lost_opportunity", lost.sum(), "the sum in profits")
    if pricing.rule in DUAL_PRICED:
        duality_gap = summary.figure("cost") - summary.figure("dual_bound")
        summary.expect("lost_opportunity", duality_gap, "cost less dual_bound")


def _renewables(case: UcCase) -> tuple[Floats, Floats, Floats]:
    """p_min and p_max by source and period, and linear_cost as a column."""
    sources = case.renewables
    return (
        np.array([source.p_min for source in sources], dtype=float).reshape(-1, case.periods),
        np.array([source.p_max for source in sources], dtype=float).reshape(-1, case.periods),
        np.array([source.linear_cost for source in sources], dtype=float)[:, None],
    )
