"""Checks the result of an auction."""

import numpy as np

from marketclear.model.auction import AuctionCase, DemandBids
from marketclear.model.result import Result
from marketclear.verify.auction_bids import (
    best_profit,
    best_surplus,
    check_dual_interval,
    check_offers,
    offer_cost,
)
from marketclear.verify.auction_solutions import check_solutions
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure
from marketclear.verify.pool_books import check_books, check_bounds, check_comparison, read_pricing
from marketclear.verify.pool_sales import DUAL_PRICED, RULES, Pricing, Sales, check_power
from marketclear.verify.sheet import Sheet, column_of, open_sheet, table_of

_FLOAT_DUST = 1e-14


def check_auction(case: AuctionCase, result: Result, summary: Sheet) -> None:
    periods = _open_periods(case, result, summary)
    count = periods.periods
    prices = open_sheet(result, Audit(summary.breaches, "prices", periods=count))
    buyers = case.demand_bids
    names = case.bids.name if buyers is None else [*case.bids.name, *buyers.name]
    schedule = open_sheet(result, Audit(summary.breaches, "schedule", "unit", names, count))
    sales, bought = _check_schedule(case, schedule, periods)

    profits = open_sheet(result, Audit(summary.breaches, "profits", "unit", case.bids.name))
    pricing = read_pricing(sales, summary.choice("pricing", RULES), prices)
    check_books(pricing, schedule, profits, summary)
    periods.expect("cost_not_recovered", pricing.losses.sum(axis=0), "the sum of losses at the rule's prices")
    cost = periods.expect("cost", sales.cost.sum(axis=0) - _value(case, bought), "the cost of the schedule")
    summary.expect("cost", cost.sum(), "the sum in periods")

    best = best_profit(case, pricing.energy_price)
    why = "the best profit less the scheduled one"
    lost = profits.expect("lost_opportunity", (best - pricing.uniform_profit).sum(axis=1), why).sum()
    if buyers is not None:
        layout = Audit(summary.breaches, "demand_bids", "unit", buyers.name, count)
        lost += _check_buyers(buyers, open_sheet(result, layout), bought, pricing, summary)
        price = schedule.figure("price")[len(sales.on) :]
        schedule.part(slice(len(sales.on), None)).equal(
            "price", price, pricing.consumer_price, "consumer_price"
        )
    summary.expect("lost_opportunity", lost, "the sum over all bids")

    _check_idle_bids(case, schedule, _check_dual(case, pricing, best, prices, periods))
    summary.expect("dual_bound", periods.figure("dual_bound").sum(), "the sum in periods")
    check_bounds(summary)

    def lost_opportunity(other: Pricing) -> Figure:
        price = other.energy_price
        return cost.sum() - _dual_value(case, periods, price, best_profit(case, price)).sum()

    check_comparison(result, pricing, summary, lost_opportunity)
    if "solutions" in result.details or "cut_off" in periods.columns:
        check_solutions(case, table_of(result, "solutions"), pricing, periods)


def _open_periods(case: AuctionCase, result: Result, summary: Sheet) -> Sheet:
    """Under `--demand`, this table is the only record of the demand."""
    if summary.choice("demand_from", ("case", "option")) == "option":
        count = max(len(column_of("periods", table_of(result, "periods"), "period")), 1)
        return open_sheet(result, Audit(summary.breaches, "periods", periods=count))
    periods = open_sheet(result, Audit(summary.breaches, "periods", periods=case.periods))
    periods.expect("demand", case.demand, "that of the case")
    return periods


def _check_schedule(case: AuctionCase, schedule: Sheet, periods: Sheet) -> tuple[Sales, Figure]:
    """Returns the sales, and the MW bought by demand bid and period."""
    sellers, buyers = slice(len(case.bids.name)), slice(len(case.bids.name), None)
    on, power = schedule.flags("on"), schedule.figure("power")
    check_offers(schedule.part(sellers), case.bids, on[sellers], power[sellers])
    served = periods.figure("demand") + power[buyers].sum(axis=0)
    if case.demand_bids is not None:
        audit, p_max = schedule.part(buyers), case.demand_bids.p_max[:, None]
        check_power(audit, on[buyers], power[buyers], np.zeros(1), p_max)
        schedule.expect_text("type", ["supplier"] * len(case.bids.name) + ["consumer"] * len(p_max))
        served = periods.expect("served", served, "demand plus accepted bids")
    schedule.by_period().equal("total power", power[sellers].sum(axis=0), served, "demand")
    cost = offer_cost(case, on[sellers], power[sellers])
    sales = Sales(hours=case.period_hours, on=on[sellers], power=power[sellers], cost=cost, served=served)
    return sales, power[buyers]


def _value(case: AuctionCase, bought: Figure) -> Figure:
    """What the accepted demand bids are worth, in $ by period."""
    price = 0.0 if case.demand_bids is None else case.demand_bids.price[:, None]
    return (bought * price).sum(axis=0) * case.period_hours


def _check_buyers(
    buyers: DemandBids, sheet: Sheet, bought: Figure, pricing: Pricing, summary: Sheet
) -> Figure:
    """Returns their lost opportunity."""
    bid, hours = buyers.price[:, None], pricing.sales.hours
    sheet.expect("power", bought, "that in schedule")
    sheet.expect("bid_price", bid, "the price in the case")
    sheet.expect("price", pricing.consumer_price, "consumer_price")
    payment = sheet.expect("payment", pricing.consumer_price * bought * hours, "power at its price")
    surplus = sheet.expect("surplus", bought * (bid * hours) - payment, "its value less its payment")
    overpayment = sheet.expect("overpayment", (-surplus).positive_part(), "the payment above its bid")
    summary.expect("overpayment", overpayment.sum(), "the sum in demand_bids")
    margin = (bid - pricing.energy_price) * hours
    lost = margin.positive_part() * buyers.p_max[:, None] - margin * bought
    return sheet.expect("lost_opportunity", lost, "the best surplus less the scheduled one").sum()


def _check_dual(case: AuctionCase, pricing: Pricing, best: Figure, prices: Sheet, periods: Sheet) -> Figure:
    """Returns the dual price. `best` is each offer's best profit at the rule's price."""
    low, high = prices.figure("price_low", blank=-np.inf), prices.figure("price_high", blank=np.inf)
    check_dual_interval(case, prices, periods.figure("demand"), low, high)
    bounded = np.isfinite(low.value) | np.isfinite(high.value)
    price = Figure.from_cells(np.where(bounded, np.where(np.isfinite(low.value), low.value, high.value), 0))
    if pricing.rule in DUAL_PRICED:
        prices.equal("energy_price", pricing.energy_price, price, "the end of the dual's interval", bounded)
    if not np.array_equal(price.value, pricing.energy_price.value):
        best = best_profit(case, price)
    bound = periods.expect("dual_bound", _dual_value(case, periods, price, best), "the dual function")

    cost, equilibrium = periods.figure("cost"), periods.flags("equilibrium")
    periods.expect("duality_gap", cost - bound, "cost less dual_bound")
    periods.forbid(
        ~equilibrium & (periods.numbers("duality_gap") <= _FLOAT_DUST * np.abs(cost.value)),
        "equilibrium is 0, but there is no gap",
    )
    if pricing.rule != "price-min":  # whose schedule need not be the cheapest
        periods.equal("the cost of an equilibrium", cost, bound, "dual_bound", equilibrium)
    return price


def _check_idle_bids(case: AuctionCase, schedule: Sheet, dual_price: Figure) -> None:
    """Only a bid that must run is on without power, unless it is marginal and rounding hides its power."""
    idle = schedule.flags("on") & (schedule.numbers("power") == 0)
    bids = case.bids
    idle[: len(bids.name)] &= (~bids.must_run & (bids.startup_cost == 0))[:, None]  # else its cost tells
    if idle.any():
        price = np.append(bids.linear_cost, () if case.demand_bids is None else case.demand_bids.price)
        schedule.forbid(idle & ~(price[:, None] - dual_price).is_zero(), "is on, but has no power")


def _dual_value(case: AuctionCase, periods: Sheet, price: Figure, best: Figure) -> Figure:
    payment = price * periods.figure("demand") * case.period_hours
    return payment - best.sum(axis=0) - best_surplus(case, price).sum(axis=0)
