"""Why a price is what it is."""

import numpy as np

from marketclear.explain.cause import Cause, Equation, find_cause
from marketclear.explain.congestion import by_limit
from marketclear.explain.inquiry import Inquiry
from marketclear.explain.other_rules import RULES, consumer_price
from marketclear.explain.price_rows import PRICED, Penalty
from marketclear.explain.requirements import by_requirement
from marketclear.explain.setter import Setter
from marketclear.explain.shares import shared
from marketclear.explain.ties import Tie
from marketclear.explain.words import listing

_UNKNOWN = "The cause cannot be told"
_DUAL_RULES = ("dual", "nonuniform")
_MOST_BEHIND = 3


def explain_period(inquiry: Inquiry, period: int, bus: int | None) -> list[str]:
    """Without a bus: the dearest and the cheapest, and then each reserve that has a price."""
    result, prices = inquiry.result, inquiry.result.energy_price[:, period]
    if bus is not None:
        remarks = {bus: ""}
    elif np.ptp(prices) < inquiry.words.least:
        remarks = {0: ", as at every bus" * (len(prices) > 1)}
    else:
        remarks = {int(prices.argmax()): ", the highest", int(prices.argmin()): ", the lowest"}
    lines = []
    for node, remark in remarks.items():
        lines += ["", heading(inquiry, node, period) + remark, *causes(inquiry, node, period)]
        for more in (by_limit, _range, consumer_price):
            lines += more(inquiry, node, period)
    if bus is None:
        for product in np.flatnonzero(result.reserve_price[:, period] >= PRICED).tolist():
            node = len(prices) + product
            lines += ["", heading(inquiry, node, period), *causes(inquiry, node, period)]
            lines += by_requirement(inquiry, product - 1, period) if product else []
    return lines[1:]


def heading(inquiry: Inquiry, node: int, period: int) -> str:
    result, words = inquiry.result, inquiry.words
    price, when = words.price(inquiry.prices[node, period]), words.period(period)
    if node < len(result.buses):
        return f"Energy in {when}{words.at(node)}: {price} {words.per_energy}"
    product = node - len(result.buses)
    return f"Reserve{f' {result.products[product]}' * bool(product)} in {when}: {price} {words.per_reserve}"


def causes(inquiry: Inquiry, node: int, period: int) -> list[str]:
    """The first line names the cause, or says that there is none to name."""
    if inquiry.rule in RULES:
        return RULES[inquiry.rule](inquiry, node, period)
    if not inquiry.result.summary.get("dual_converged", 1) and inquiry.rule in _DUAL_RULES:
        return [f"{_UNKNOWN}: the dual did not converge, so this is only where its method stopped."]
    if not inquiry.rows.account_for_prices(period):
        return [f"{_UNKNOWN}: the limits that the result lists do not account for the spread between buses."]
    cause = find_cause(inquiry, node, period)
    if not cause.setters:
        return _unset(inquiry, cause)
    first = cause.setters[0][0].source
    if len(cause.setters) == 1 and isinstance(first, Tie) and first.moved_at(node, period):
        lines = Setter(inquiry, first, node, period).account().lines("It is set by")
    else:
        lines = shared(inquiry, cause.setters, node, period)
    return lines + _behind(inquiry, cause) + _also(inquiry, cause)


def _behind(inquiry: Inquiry, cause: Cause) -> list[str]:
    """What sets the prices of other periods and products that the setters' sums hold."""
    ties = [each.source for each, _ in cause.setters if isinstance(each.source, Tie)]
    setters = [Setter(inquiry, tie, *tie.centre(inquiry.prices)) for tie in ties]
    if not any(each.account().has_other_prices for each in setters if each.role not in ("link", "loop")):
        return []
    if cause.state == "open" and inquiry.answers_are_exact:
        return ["No offer holds these prices: they could move together, and nobody would act otherwise."]
    if cause.state != "pinned":
        return ["What sets the other prices in this sum cannot be told."]
    briefs = list(dict.fromkeys(_brief(inquiry, equation) for equation in cause.behind[:_MOST_BEHIND]))
    briefs += [f"and {len(cause.behind) - _MOST_BEHIND:,} more"] * (len(cause.behind) > _MOST_BEHIND)
    return [f"The other prices in this sum are set by {'; '.join(briefs)}."] * bool(briefs)


def _also(inquiry: Inquiry, cause: Cause) -> list[str]:
    named = _names(inquiry, [equation for equation, _ in cause.setters] + cause.behind)
    also = listing(name for name in _names(inquiry, cause.also) if name not in named)
    return [f"Also indifferent at this price: {also}."] * bool(also)


def _brief(inquiry: Inquiry, equation: Equation) -> str:
    source, when, words = equation.source, inquiry.words.periods(equation.by_period), inquiry.words
    if isinstance(source, Penalty):
        return f"the {source.role} of {source.name} in {when}, at {words.price(source.price)}"
    setter = Setter(inquiry, source, *source.centre(inquiry.prices))
    if not setter.account().is_plain:
        how = "breaking even" if source.change("fixed").any() else "at the margin"
        return f"{setter.who}, {how} in {when}"
    of_reserve = "the reserve offer of " * (setter.node >= len(inquiry.result.buses))
    return f"{of_reserve}{setter.who} in {when}, at {words.price(setter.price)}"


def _names(inquiry: Inquiry, equations: list[Equation]) -> list[str]:
    parties = (
        inquiry.bound.rows.party[each.source.row] for each in equations if isinstance(each.source, Tie)
    )
    return [inquiry.result.names[party] for party in parties if party >= 0]


def _unset(inquiry: Inquiry, cause: Cause) -> list[str]:
    if cause.state != "open" or not inquiry.answers_are_exact:
        return [f"{_UNKNOWN}: nobody was found whose indifference fixes this price."]
    return [
        "No offer sets it: it could be a little higher or lower, and nobody would act otherwise.",
        "Several prices clear the market here, and the rule for choosing among them took this one.",
    ]


def _range(inquiry: Inquiry, bus: int, period: int) -> list[str]:
    result, words = inquiry.result, inquiry.words
    if "price_low" not in result.tables["prices"] or inquiry.rule not in _DUAL_RULES:
        return []
    low, high = (result.by_bus(end)[bus, period] for end in ("price_low", "price_high"))
    if not high - low >= 2.0 * words.least:
        return []
    ends = f" from {words.price(low)}" * bool(low > -np.inf) + " up" * bool(high < np.inf or low > -np.inf)
    return [f"Any price{ends}{f' to {words.price(high)}' * bool(high < np.inf)} is just as optimal."]
