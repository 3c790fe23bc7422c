"""The Lagrangian dual in closed form: thesis sections 3.1.1 and 3.2.1.

    maximise over price:  price * demand - sum(best profit of each offer at that price)

An optional offer supplies nothing below its entry price, jumps there to its entry output and then
follows its marginal cost. These are two convex segments, so the optimal prices are those of an
economic dispatch.
"""

from typing import NamedTuple

import numpy as np

from marketclear.auction.offers import Offers, flexible_offers
from marketclear.dispatch.economic import Dispatch, pick_price
from marketclear.dispatch.tolerance import dust
from marketclear.model.summation import stable_sum


class Dual(NamedTuple):
    price: float  # the one to publish
    price_low: float
    price_high: float
    value: float  # $/h
    tolerance: float  # $/h: costs of this auction that differ by less are equal


def solve_dual(offers: Offers, demand: float) -> Dual:
    return dual_of_dispatch(offers, demand, _convex_hull(offers).dispatch(demand))


def dual_of_dispatch(offers: Offers, demand: float, hull_dispatch: Dispatch) -> Dual:
    """The dual, given the dispatch of the offers' convex hull."""
    _, low, high = hull_dispatch
    price = pick_price(low, high, otherwise=np.nan)
    if np.isnan(price):  # no output can change, so every price is optimal
        marginal_costs = offers.marginal_cost(offers.upper)[offers.upper > 0]
        price = float(marginal_costs.max()) if len(marginal_costs) else 0.0
    profit = offers.best_profit(price)
    value = price * demand - stable_sum(profit)
    return Dual(price, low, high, value, dust(abs(price * demand) + float(np.abs(profit).sum())))


def _convex_hull(offers: Offers) -> Offers:
    if not offers.optional.any():
        return offers
    optional = offers.take(offers.optional)
    price, output = optional.entry()
    zero = np.zeros(len(price))
    beyond_entry = optional._replace(
        lower=zero, upper=optional.upper - output, linear=optional.marginal_cost(output)
    )
    return offers.take(~offers.optional).join(flexible_offers(zero, output, price)).join(beyond_entry)
