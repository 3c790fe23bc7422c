"""What the limits of the network add to the price at a bus."""

import numpy as np

from marketclear.explain.inquiry import Inquiry
from marketclear.explain.price_rows import PricedLimit
from marketclear.explain.words import folded, listing, size


def by_limit(inquiry: Inquiry, bus: int, period: int) -> list[str]:
    rows, words, prices = inquiry.rows, inquiry.words, inquiry.result.energy_price[:, period]
    if not rows.of(period).limits or not rows.account_for_prices(period):
        return []
    reference, island = rows.reference[bus], rows.island == rows.island[bus]
    limits = [limit for limit in rows.of(period).limits if np.abs(limit.effect[island]).max() > 1e-9]
    felt = [limit for limit in limits if abs(limit.price * limit.effect[bus]) >= words.least]
    if not felt:
        names = listing((limit_name(inquiry, each) for each in sorted(limits, key=lambda x: -x.price)), 3)
        return [f"Other buses differ from it because of {names}."] * bool(limits)
    terms = [
        (
            limit.price * limit.effect[bus],
            f"{limit_name(inquiry, limit)}, {_loading(limit)}: "
            f"{size(limit.effect[bus])} x its price of {words.price(limit.price)}",
        )
        for limit in sorted(felt, key=lambda limit: -abs(limit.price * limit.effect[bus]))
    ]
    base = float(prices[reference]), f"the price{words.at(reference)}, the reference"
    return [
        "By limit, the same price is:",
        *words.sum_of([base, *folded(terms, "other limits")], prices[bus]),
    ]


def limit_name(inquiry: Inquiry, limit: PricedLimit) -> str:
    noun = "interface" if limit.name in inquiry.result.network.interfaces.name else "line"
    return f"{noun} {limit.name}" + f" after the loss of {limit.outage}" * bool(limit.outage)


def _loading(limit: PricedLimit) -> str:
    bound = f"limit of {size(abs(limit.bound))} MW"
    if np.isnan(limit.flow):
        return f"with a {bound}"
    if abs(limit.flow - limit.bound) <= 1e-5 + 1e-7 * abs(limit.bound):
        return f"at its {bound}"
    return f"at {size(limit.flow * np.copysign(1.0, limit.bound))} MW against a {bound}"
