"""The books that auctions and unit commitment share: prices, profits, summary and comparison."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure
from marketclear.verify.pool_sales import (
    DUAL_PRICED,
    MADE_WHOLE,
    OWN_PRICED,
    RULES,
    UNCOMPENSATED,
    Pricing,
    Sales,
)
from marketclear.verify.sheet import Sheet, column_of, open_sheet, table_of

_GAP_ERROR = 1e-12  # gaps are written with twelve decimals
_TOTALS = ("load_payment", "supplier_profit", "cost_not_recovered", "side_payments", "lost_opportunity")

# Gives the prices of each rule in `rule_prices`, and where to note what is wrong with them.
RuleReader = Callable[[list[str]], Iterable[tuple[Pricing, Audit]]]


def read_pricing(sales: Sales, rule: str, prices: Sheet, row: int | slice = slice(None)) -> Pricing:
    """The prices of `rule`, which are in the given row if the sheet holds several rules."""
    energy_price, consumer_price = prices.figure("energy_price")[row], prices.figure("consumer_price")[row]
    audit = (
        prices.by_period()
        if prices.names is None
        else replace(prices.by_period(), table=f"{prices.table}, {rule}")
    )
    reserve_price = None
    if sales.reserve is not None:
        reserve_price = prices.figure("reserve_price")[row]
        audit.at_least("reserve_price", reserve_price, 0.0, "its floor")
    elif "reserve_price" in prices.columns:
        audit.equal("reserve_price", prices.figure("reserve_price")[row], 0.0, "that of an auction")
    if rule in UNCOMPENSATED:
        audit.equal("consumer_price", consumer_price, energy_price, f"energy_price under {rule} pricing")
    return Pricing(sales, rule, energy_price, reserve_price, consumer_price)


def check_books(pricing: Pricing, schedule: Sheet, profits: Sheet, summary: Sheet) -> None:
    """`schedule` may have rows for buyers after those of the suppliers."""
    sales, rule = pricing.sales, pricing.rule
    price = schedule.figure("price")[: len(sales.on)]
    sellers = schedule.part(slice(len(sales.on)))
    sellers.equal(
        "price", price, pricing.own_price, "energy_price", ~sales.on if rule in OWN_PRICED else True
    )
    earned = pricing.revenue_at(price) if rule in OWN_PRICED else pricing.uniform_revenue

    profits.expect("energy", sales.energy.sum(axis=1), "the energy of the schedule")
    cost = profits.expect("cost", sales.cost.sum(axis=1), "the cost of the schedule")
    revenue = profits.expect("revenue", earned.sum(axis=1), "the schedule at its prices")
    side_payment = profits.figure("side_payment")
    profit = profits.expect("profit", revenue + side_payment - cost, "revenue + side_payment - cost")
    if rule in UNCOMPENSATED:
        profits.equal("side_payment", side_payment, 0.0, f"the side payment under {rule} pricing")
    elif rule in MADE_WHOLE:
        profits.equal("side_payment", side_payment, pricing.losses.sum(axis=1), "the loss to be made whole")
    else:
        profits.equal("profit", profit, pricing.own_priced_profit(), f"the profit under {rule} pricing")

    side_payments = summary.expect("side_payments", side_payment.sum(), "the sum in profits")
    paid = summary.expect("supplier_revenue", revenue.sum() + side_payments, "revenue plus side payments")
    summary.expect("supplier_profit", profit.sum(), "the sum in profits")
    rent = pricing.congestion_rent()
    summary.expect("load_payment", paid + rent, f"supplier_revenue{' plus the rent' if rent.value else ''}")
    summary.expect("load_payment", pricing.load_payment(), "demand at consumer_price, with reserve,")
    summary.expect("cost_not_recovered", pricing.losses.sum(), "the sum of losses at the rule's prices")


def check_bounds(summary: Sheet) -> None:
    summary.choice("status", ("optimal", "feasible"))
    cost, lower_bound = summary.figure("cost"), summary.figure("lower_bound")
    summary.at_most("lower_bound", lower_bound, cost, "the cost")
    summary.at_most("dual_bound", summary.figure("dual_bound"), lower_bound, "lower_bound")
    gap = Figure(summary.numbers("gap"), np.array(_GAP_ERROR))
    size = abs(cost) if cost.value else Figure(np.array(0.0), np.array(1.0))  # at no cost the gap is in $
    summary.equal("gap times cost", gap * size, cost - lower_bound, "cost less lower_bound")


def check_comparison(
    result: Result,
    chosen: Pricing,
    summary: Sheet,
    lost_opportunity: Callable[[Pricing], Figure] | None = None,
    read_rules: RuleReader | None = None,
) -> None:
    """Works out again what `--compare` says of each rule, from that rule's prices."""
    if not {"comparison", "rule_prices"} & result.details.keys():
        return
    listed = set(column_of("comparison", table_of(result, "comparison"), "rule").tolist())
    rules = [rule for rule in RULES if rule in listed or rule == chosen.rule]
    comparison = open_sheet(result, Audit(summary.breaches, "comparison", "rule", rules))
    priced = read_rules(rules) if read_rules else _read_uniform_rules(result, chosen.sales, rules, summary)
    comparison.expect("own_schedule", [rule == "price-min" for rule in rules], "the flag of this rule")
    for row, (pricing, prices) in enumerate(priced):
        rule, audit = pricing.rule, Audit(summary.breaches, f"comparison, {pricing.rule}")
        stated = {key: comparison.figure(key)[row] for key in _TOTALS}
        if "congestion_rent" in summary.columns:
            rent = comparison.figure("congestion_rent")[row]
            audit.equal("congestion_rent", rent, pricing.congestion_rent(), "what the flows earn")
        if rule == chosen.rule:
            for key in _TOTALS:
                audit.equal(key, stated[key], summary.figure(key), "that of the summary")
            _check_same_prices(prices, pricing, chosen)
        elif "price-min" not in (rule, chosen.rule):  # else its schedule is not in the result
            _check_row(audit, stated, pricing, summary)
            if lost_opportunity:
                why = "the sum at its prices"
                audit.equal("lost_opportunity", stated["lost_opportunity"], lost_opportunity(pricing), why)


def _read_uniform_rules(
    result: Result, sales: Sales, rules: list[str], summary: Sheet
) -> Iterator[tuple[Pricing, Audit]]:
    prices = open_sheet(result, Audit(summary.breaches, "rule_prices", "rule", rules, sales.on.shape[1]))
    for row, rule in enumerate(rules):
        yield (
            read_pricing(sales, rule, prices, row),
            replace(prices.by_period(), table=f"rule_prices, {rule}"),
        )


def _check_same_prices(audit: Audit, pricing: Pricing, chosen: Pricing) -> None:
    for column in ("energy_price", "reserve_price", "consumer_price"):
        if getattr(chosen, column) is not None:
            audit.equal(column, getattr(pricing, column), getattr(chosen, column), "that in prices")


def _check_row(audit: Audit, stated: dict[str, Figure], pricing: Pricing, summary: Sheet) -> None:
    def expect(key: str, expected: Figure, why: str) -> None:
        audit.equal(key, stated[key], expected, why)

    losses, passed_on = pricing.losses.sum(), stated["load_payment"] - pricing.congestion_rent()
    expect("load_payment", pricing.load_payment(), "demand at its consumer_price, with reserve,")
    expect("supplier_profit", passed_on - pricing.sales.cost.sum(), "load_payment less cost")
    expect("cost_not_recovered", losses, "the sum of losses at its prices")
    if pricing.rule in OWN_PRICED:
        expect("supplier_profit", pricing.own_priced_profit().sum(), "the profit under this rule")
        if not pricing.sales.may_get_lump_sums():
            expect("side_payments", Figure.of(0.0), "the sum for units that run without output")
    else:
        expect("side_payments", losses * (pricing.rule in MADE_WHOLE), "what the rule pays")
        paid_out = pricing.uniform_revenue.sum() + stated["side_payments"] + pricing.congestion_rent()
        expect("load_payment", paid_out, "what suppliers get")
    if pricing.rule in DUAL_PRICED:
        expect(
            "lost_opportunity", summary.figure("cost") - summary.figure("dual_bound"), "cost less dual_bound"
        )
