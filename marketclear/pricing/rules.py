"""Settle a cleared pool under a rule, by name."""

from collections.abc import Callable

from marketclear.model.pool import Pool
from marketclear.model.settlement import Settlement
from marketclear.pricing import (
    aic,
    average,
    dual,
    marginal,
    min_uplift,
    nonuniform,
    pay_as_bid,
    relaxed,
    second_price,
)
from marketclear.pricing.names import resolve_rule
from marketclear.pricing.settlement import Terms, draw_up

_TERMS: dict[str, Callable[[Pool], Terms]] = {
    "dual": dual.terms,
    "nonuniform": nonuniform.terms,
    "average": average.terms,
    "marginal": marginal.terms,
    "relaxed": relaxed.terms,
    "aic": aic.terms,
    "min-uplift": min_uplift.terms,
    "pay-as-bid": pay_as_bid.terms,
    "second-price": second_price.terms,
    "price-min": average.terms,  # the same price, on the schedule that makes it least
}


def settle(pool: Pool, rule: str) -> Settlement:
    rule = resolve_rule(rule, tuple(_TERMS))
    return draw_up(pool.schedule, rule, _TERMS[rule](pool), pool.best_profit)
