"""The rules of an auction's offers, and their best answers to a price. Matrices are [bid, period]."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.auction import AuctionCase, Bids
from marketclear.verify.audit import Audit
from marketclear.verify.costs import polynomial_cost
from marketclear.verify.figure import Figure
from marketclear.verify.pool_sales import check_power

_ENDLESS_PRICE = 1e30  # stands in for the open end of an interval


class Answer(NamedTuple):
    power: Floats
    profit: Floats  # $


def check_offers(audit: Audit, bids: Bids, on: Flags, power: Figure) -> None:
    must_run = bids.must_run[:, None]
    audit.forbid(must_run & ~on, "is off, but must run")
    check_power(audit, on, power, bids.p_min[:, None], bids.p_max[:, None])


def offer_cost(case: AuctionCase, on: Flags, power: Figure) -> Figure:
    bids, hours = case.bids, case.period_hours
    cost = polynomial_cost(power, bids.linear_cost[:, None] * hours, bids.quadratic_cost[:, None] * hours)
    return cost + bids.startup_cost[:, None] * on if bids.startup_cost.any() else cost


def best_answer(case: AuctionCase, price: Floats) -> Answer:
    """What each offer would do on its own at these prices by period."""
    bids = case.bids
    p_min, p_max, quadratic = bids.p_min[:, None], bids.p_max[:, None], bids.quadratic_cost[:, None]
    margin = price - bids.linear_cost[:, None]
    power = np.where(margin > 0, p_max, p_min)
    if quadratic.any():
        power = np.where(quadratic > 0, np.clip(margin / (2 * quadratic), p_min, p_max), power)
        margin -= quadratic * power
    profit = margin * power * case.period_hours - bids.startup_cost[:, None]
    runs = (profit > 0) | bids.must_run[:, None]
    return Answer(power * runs, profit * runs)


def best_profit(case: AuctionCase, price: Figure) -> Figure:
    reach = (case.bids.p_max * case.period_hours)[:, None]
    return Figure(best_answer(case, price.value).profit, reach * price.error)


def best_surplus(case: AuctionCase, price: Figure) -> Figure:
    """The most that each demand bid could gain."""
    if case.demand_bids is None:
        return Figure.of(np.zeros((0, len(price.value))))
    energy = case.demand_bids.p_max[:, None] * case.period_hours
    return (case.demand_bids.price[:, None] - price).positive_part() * energy


def check_dual_interval(case: AuctionCase, audit: Audit, demand: Figure, low: Figure, high: Figure) -> None:
    """Supply must cross demand at each end, and some bid must change its mind there."""
    audit.at_most("price_low", low, high, "price_high")
    ends = [("price_low", low), ("price_high", high)]
    for column, end in ends[: 1 if np.array_equal(low.value, high.value) else 2]:
        price = np.clip(end.value, -_ENDLESS_PRICE, _ENDLESS_PRICE)
        below, above = _net_supply(case, price - end.error), _net_supply(case, price + end.error)
        audit.at_most(f"net supply just below {column}", below.sum(axis=0), demand, "the demand")
        audit.at_least(f"net supply just above {column}", above.sum(axis=0), demand, "the demand")
        inside = (below == above).all(axis=0) & np.isfinite(end.value)
        audit.forbid(inside, column + " is {}, but no bid changes its output at that price", end.value)


def _net_supply(case: AuctionCase, price: Floats) -> Floats:
    """By offer and then by demand bid."""
    supply = best_answer(case, price).power
    if case.demand_bids is None:
        return supply
    return np.vstack([supply, -case.demand_bids.p_max[:, None] * (case.demand_bids.price[:, None] > price)])
