"""Periods in which reserve needs no columns.

Where all who offer reserve offer all their headroom at one price, it does not matter who holds it.
The requirement is then one limit on their total power: sum(power) <= sum(p_max) - requirement.
"""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.network import NetworkCase


class ReservePool(NamedTuple):
    members: Flags  # [supplier, period]; none in a period that is not pooled
    price: Floats  # by period, of the members' offers; 0 where not pooled
    most_power: Floats  # by period

    @property
    def periods(self) -> Flags:
        return np.any(self.members, axis=0)


def pool_reserve(case: NetworkCase, lowest_power: Floats, allowed: bool) -> ReservePool:
    suppliers = case.suppliers
    headroom = suppliers.p_max - lowest_power
    offered = (headroom > 0.0) & (suppliers.reserve_max > 0.0) & (case.reserve > 0.0) & allowed
    cheapest = np.min(suppliers.reserve_cost, axis=0, where=offered, initial=np.inf)
    is_alike = (suppliers.reserve_max >= headroom) & (suppliers.reserve_cost == cheapest)
    members = offered & np.all(is_alike, axis=0, where=offered)
    price = np.where(members.any(axis=0), cheapest, 0.0)
    return ReservePool(members, price, suppliers.p_max.sum(axis=0, where=members) - case.reserve)
