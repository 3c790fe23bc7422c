"""A price that several ties set together: what each of them does for one more MW."""

from typing import NamedTuple

import numpy as np

from marketclear.explain.cause import Equation
from marketclear.explain.inquiry import Inquiry
from marketclear.explain.price_rows import Penalty
from marketclear.explain.setter import Setter
from marketclear.explain.words import MOST_TERMS, Term, folded, listing, more_or_less, size


class _Share(NamedTuple):
    name: str
    megawatts: float
    term: Term
    setter: Setter | None = None  # if it has a price of its own to account for


def shared(inquiry: Inquiry, setters: list[tuple[Equation, float]], node: int, period: int) -> list[str]:
    words, is_energy = inquiry.words, node < len(inquiry.result.buses)
    shares = [_share(inquiry, equation, weight, is_energy, period) for equation, weight in setters]
    shares.sort(key=lambda share: (share.setter is None, -round(abs(share.megawatts), 6)))
    names, sellers = listing(share.name for share in shares), [each.setter for each in shares if each.setter]
    prices = [inquiry.prices[node, period], *(seller.price for seller in sellers)]
    if len(sellers) == len(shares) and np.ptp(prices) < words.least:
        if len(sellers) == 1 and abs(shares[0].megawatts - 1.0) < 1e-6:
            return sellers[0].account().lines("It is set by")
        if all(equation.slope for equation, _ in setters) and all(x.account().is_plain for x in sellers):
            return [f"It is the marginal cost of {names}, which would share one more MW."]
    if not sellers and not is_energy and len(shares) == 1 and abs(shares[0].megawatts - 1.0) < 1e-6:
        return [f"It is set by the penalty for {names}."]
    lines = [f"It is set by {names}. One more {'MWh' if is_energy else 'MW'} here means:"]
    lines += words.sum_of(folded([share.term for share in shares], "others"), inquiry.prices[node, period])
    for seller in sellers[:MOST_TERMS]:
        if not (account := seller.account()).is_plain:
            lines += account.lines(f"The {words.price(seller.price)} is set by")
    return lines


def _share(inquiry: Inquiry, equation: Equation, weight: float, is_energy: bool, period: int) -> _Share:
    words, tie, buses = inquiry.words, equation.source, inquiry.result.buses
    if isinstance(tie, Penalty):
        what = f"{tie.role} of {tie.name}"
        text = f"{more_or_less(weight, 'MW')} {what}, at {words.price(tie.price)}"
        return _Share(f"the {what}", weight, (weight * tie.price, text))
    nodes = [node for node in tie.nodes.tolist() if (node < len(buses)) == is_energy]
    nodes = [node for node in nodes if is_energy or inquiry.prices[node, period]]
    moved = {node: weight * tie.moved_at(node, period) for node in nodes}
    value = float(sum(amount * inquiry.prices[node, period] for node, amount in moved.items()))
    if inquiry.bound.rows.role[tie.row] in ("link", "loop"):
        node, lost = max(moved, key=moved.__getitem__), -sum(moved.values())
        link = Setter(inquiry, tie, node, period)
        text = f"{size(moved[node])} MWh more to bus {buses[node]} by {link.who}"
        text += f", with {more_or_less(lost, 'MWh')} lost" * (abs(lost) > 1e-6)
        text += ", which would earn the same by sending either way" * link.turns_round
        return _Share(link.who, moved[node], (value, text))
    node = max(moved, key=lambda node: (round(abs(moved[node]), 6), moved[node]))
    setter = Setter(inquiry, tie, node, period)
    if is_energy:
        source = {"demand": "left unserved by", "surplus": "from less"}.get(setter.role, "from")
        text = (
            f"{more_or_less(moved[node], 'MWh')} {source} {setter.who}, at {words.price(value / moved[node])}"
        )
    else:
        parts = (
            f"{more_or_less(amount, 'MW')} of {inquiry.result.products[each - len(buses)]} "
            f"at {words.price(inquiry.prices[each, period])}"
            for each, amount in moved.items()
            if abs(amount) > 1e-6
        )
        text = f"{' and '.join(parts)}, from {setter.who}"
    return _Share(setter.name or setter.who, moved[node], (value, text), setter)
