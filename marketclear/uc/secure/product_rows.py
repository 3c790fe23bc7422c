"""Reserve products as rows. Each product has a node for its awards, and after those one for its shortfall.

A requirement weighs the awards of every product that meets it, so a product's node has the sum of
their prices.
"""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.participants.offers import NO_PARTY, Offers, offers_of
from marketclear.participants.setting import Setting
from marketclear.uc.rows import Rows


class Requirement(NamedTuple):
    """The name of a family of rows."""

    product: str


def product_nodes(setting: Setting) -> tuple[Integers, Integers]:
    """Of the awards, and of the shortfalls."""
    count = len(setting.reserves.name)
    return setting.reserve_node + 1 + np.arange(count), setting.reserve_node + 1 + count + np.arange(count)


def with_requirements(rows: Rows, setting: Setting) -> Rows:
    reserves, (awards, shortfalls) = setting.reserves, product_nodes(setting)
    weights = np.zeros((len(awards), rows.weights.shape[1]))
    weights[:, awards], weights[:, shortfalls] = reserves.meets, np.eye(len(awards))
    families = [
        (Requirement(name), own, np.flatnonzero(needed), setting.megawatt * needed[needed > 0.0])
        for name, own, needed in zip(reserves.name, weights, reserves.requirement, strict=True)
        if needed.any()
    ]
    return rows.extended(families, one_sided=True)


def shortfall_offers(setting: Setting) -> Offers:
    """For more than the requirement, so that its price stays at theirs where nobody holds any."""
    reserves, is_soft = setting.reserves, np.isfinite(setting.reserves.shortfall_price)
    most = 2.0 * setting.megawatt * reserves.requirement * is_soft
    price = setting.per_period(np.where(is_soft, reserves.shortfall_price, 0.0))
    return offers_of(NO_PARTY, product_nodes(setting)[1], 0.0, most, price, periods=setting.periods)


def shadow_prices(setting: Setting, node_prices: Floats) -> Floats:
    """[requirement, period], in $/MW per hour."""
    return setting.per_hour(node_prices[product_nodes(setting)[1]])
