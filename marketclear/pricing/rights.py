"""What transmission rights are due, and how much of it the congestion rent pays."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.rights import Rights
from marketclear.model.summation import stable_sum


class RightsBooks(NamedTuple):
    """$ by right, over all periods. Negative where the holder pays."""

    due: Floats
    paid: Floats


def settle_rights(rights: Rights, energy_price: Floats, hours: float, rent: float) -> RightsBooks:
    """Holders who owe pay in full. Those who are owed share that and the rent pro rata."""
    spread = energy_price[rights.to_bus] - energy_price[rights.from_bus]
    spread = np.where(rights.option[:, None], np.maximum(spread, 0.0), spread)
    due = (spread * rights.megawatts).sum(axis=1) * hours
    owed, funds = stable_sum(due[due > 0.0]), max(rent - stable_sum(due[due < 0.0]), 0.0)
    return RightsBooks(due, np.where(due > 0.0, due * (funds / owed if funds < owed else 1.0), due))
