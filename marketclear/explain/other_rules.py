"""The prices of the rules that are no duals, and what consumers pay on top of a price."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from marketclear.explain.inquiry import Inquiry
from marketclear.explain.words import folded, listing, size
from marketclear.model.arrays import Floats
from marketclear.model.auction import AuctionCase


def consumer_price(inquiry: Inquiry, bus: int, period: int) -> list[str]:
    result, words = inquiry.result, inquiry.words
    if "consumer_price" not in result.tables["prices"]:
        return []
    paid = result.by_bus("consumer_price")[bus, period]
    if abs(extra := paid - result.energy_price[bus, period]) < words.least:
        return []
    return [f"Consumers pay {words.price(paid)}, of which {words.price(extra)} makes up suppliers' losses."]


class _Sales(NamedTuple):
    """By party: the MWh over which the rule settles, and what it is offered for."""

    energy: Floats
    cost: Floats


def _totals(inquiry: Inquiry, period: int) -> _Sales:
    """An auction is settled period by period."""
    result, case = inquiry.result, inquiry.result.case
    if isinstance(case, AuctionCase):
        power, bids = result.power[: len(case.bids.name), period], case.bids
        running = (bids.linear_cost + bids.quadratic_cost * power) * power * result.hours
        return _Sales(power * result.hours, running + bids.startup_cost * inquiry.on[: len(power), period])
    profits = result.tables["profits"]
    cost = dict(zip(profits["unit"].tolist(), profits["cost"].tolist(), strict=True))
    energy = np.maximum(result.power, 0.0).sum(axis=1) * result.hours * (result.types != "consumer")
    return _Sales(energy, np.array([cost.get(name, 0.0) for name in result.names]))


def _highest_average(inquiry: Inquiry, node: int, period: int) -> list[str]:
    result, words, (energy, cost) = inquiry.result, inquiry.words, _totals(inquiry, period)
    price, variable = inquiry.prices[node, period], inquiry.energy_cost()
    running = np.flatnonzero((result.power[: len(energy), period] > 0.0) & (energy > 0.0))
    offer = variable[running, period] / (result.power[running, period] * result.hours)
    settled = [period] if isinstance(result.case, AuctionCase) else slice(None)
    fixed = cost[running] - variable[running][:, settled].sum(axis=1)
    miss = np.abs(offer + fixed / energy[running] - price)
    if not len(running) or not miss.min() < 2.0 * words.least + 1e-6 * abs(price):
        return ["The cause cannot be told: it is not the average cost of any supplier that runs."]
    best = int(miss.argmin())
    party = running[best]
    spread = f"start-up and no-load costs: {words.money(fixed[best])} over its {size(energy[party])} MWh"
    terms = [(offer[best], "its energy offer"), (fixed[best] / energy[party], spread)]
    return [
        f"It is set by {result.names[party]}, whose average cost is the highest:",
        *words.sum_of(terms, price),
    ]


def _least_uplift(inquiry: Inquiry, node: int, period: int) -> list[str]:
    result = inquiry.result
    if isinstance(result.case, AuctionCase):
        lines = _highest_average(inquiry, node, period)
        return (
            lines
            if len(lines) > 1
            else ["It is the dual price, which covers the cost of every bid that runs."]
        )
    profits = result.tables["profits"]
    even = np.abs(profits["revenue"] - profits["cost"]) <= 1e-4 + 1e-7 * np.abs(profits["cost"])
    sells = {result.names[party] for party in np.flatnonzero(result.power[:, period] > 0.0).tolist()}
    names = listing(name for name in profits["unit"][even].tolist() if name in sells)
    return [
        "It cannot be split by cause: min-uplift moves the dual prices together until losses are least.",
        *[f"Of those that sell in this period, these just break even: {names}."] * bool(names),
    ]


def _mean_paid(inquiry: Inquiry, node: int, period: int) -> list[str]:
    result, words = inquiry.result, inquiry.words
    sold = np.maximum(result.power[:, period], 0.0) * (result.types != "consumer")
    if not sold.any():
        return ["Nothing is sold, so pay-as-bid takes the dual price."]
    paid, share = result.scheduled("price")[:, period], sold / sold.sum()
    terms = [
        (
            share[party] * paid[party],
            f"{result.names[party]}: {share[party]:.0%} at {words.price(paid[party])}",
        )
        for party in np.argsort(-sold, kind="stable")[: np.count_nonzero(sold)].tolist()
    ]
    terms = folded(terms, "others")
    return ["It is the mean of the offers that are paid:", *words.sum_of(terms, inquiry.prices[node, period])]


def _first_rejected(inquiry: Inquiry, node: int, period: int) -> list[str]:
    result, words, price = inquiry.result, inquiry.words, inquiry.prices[node, period]
    below, above = (inquiry.free.answer(inquiry.prices + step) for step in (-words.least, words.least))
    enters = (below.quantity[:, 0, period] == 0.0) & (above.quantity[:, 0, period] > 0.0)
    rejected = np.flatnonzero(enters & (result.power[:, period] == 0.0) & (result.types == "bid"))
    if not len(rejected):
        return ["No rejected bid enters at this price, so second-price has taken the dual price."]
    row = int(rejected[0])
    energy = above.quantity[row, 0, period] * result.hours
    start = above.fixed[row, period]
    opening = f"It is set by {result.names[row]}, the first bid that is rejected"
    terms = [(price - start / energy, "its energy offer")]
    terms.append((start / energy, f"start-up cost: {words.money(start)} over {size(energy)} MWh"))
    return [f"{opening}:", *words.sum_of(terms, price)] if start else [f"{opening}."]


RULES: dict[str, Callable[[Inquiry, int, int], list[str]]] = {
    "average": _highest_average,
    "price-min": _highest_average,
    "min-uplift": _least_uplift,
    "pay-as-bid": _mean_paid,
    "second-price": _first_rejected,
}
