"""What each requirement that a reserve product meets adds to its price."""

import numpy as np

from marketclear.explain.inquiry import Inquiry
from marketclear.explain.words import folded, size


def by_requirement(inquiry: Inquiry, product: int, period: int) -> list[str]:
    """`product` is among those of the case. Nothing if its own requirement makes the whole price."""
    result, words = inquiry.result, inquiry.words
    reserves, prices = result.reserves, result.by_product("shadow_price")[:, period]
    met = np.flatnonzero(reserves.meets[:, product] & (prices >= words.least)).tolist()
    if met in ([], [product]):
        return []
    terms = []
    for row in sorted(met, key=lambda row: row != product):
        needed = f"requirement of {size(reserves.requirement[row, period])} MW"
        text = (
            f"its own {needed}"
            if row == product
            else f"the {needed} of {reserves.name[row]}, which it also meets"
        )
        terms.append((float(prices[row]), text))
    total = result.reserve_price[1 + product, period]
    return ["By requirement, the same price is:", *words.sum_of(folded(terms, "other requirements"), total)]
