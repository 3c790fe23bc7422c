"""Every choice in the market as an offer: a range of injection at a price.

Serving dispatchable load and decrementing a contract are negative injections, so their value counts
as a negative cost, and the thesis's benefit (6.1) is minus the cost of all offers.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array

from marketclear.grid.grid import Grid
from marketclear.model.arrays import Floats, Integers
from marketclear.model.network import NetworkCase


class Offers(NamedTuple):
    injection: csr_array  # [offer, bus]: MW injected per MW taken
    lower: Floats  # [offer, period]
    upper: Floats
    price: Floats


class OfferGroups(NamedTuple):
    suppliers: Offers
    bids: Offers  # of the consumers with a dispatchable part
    increments: Offers
    decrements: Offers
    loop_ties: Offers


def at_buses(case: NetworkCase, buses: Integers) -> csr_array:
    return eye_array(len(case.buses), format="csr")[buses]


def bidding_consumers(case: NetworkCase) -> Integers:
    return np.flatnonzero(case.consumers.dispatchable_fraction > 0.0)


def dispatchable_demand(case: NetworkCase) -> Floats:
    """The bound of (6.9). Negative demand is an injection that the market cannot turn down."""
    return case.consumers.dispatchable_fraction[:, None] * np.maximum(case.consumers.demand, 0.0)


def collect_offers(case: NetworkCase, grid: Grid) -> OfferGroups:
    consumers, contracts, bidding = case.consumers, case.contracts, bidding_consumers(case)
    dispatchable = dispatchable_demand(case)[bidding]
    most_increment = contracts.increment_fraction[:, None] * contracts.schedule  # (6.13)
    most_decrement = contracts.decrement_fraction[:, None] * contracts.schedule  # (6.14)
    sellers = at_buses(case, contracts.seller_bus)
    tie_limit = np.repeat(case.lines.limit[grid.loop_ties, None], case.periods, axis=1)
    return OfferGroups(
        Offers(at_buses(case, case.suppliers.bus), *power_range(case), case.suppliers.linear_cost),
        up_to(at_buses(case, consumers.bus[bidding]), -dispatchable, consumers.price[bidding]),
        up_to(sellers, most_increment, contracts.increment_price),
        up_to(sellers, -most_decrement, contracts.decrement_price),
        Offers(-grid.incidence[grid.loop_ties], -tie_limit, tie_limit, np.zeros_like(tie_limit)),
    )


def up_to(injection: csr_array, amount: Floats, price: Floats) -> Offers:
    """Offers of anything from nothing to the amount, which may be negative."""
    return Offers(injection, np.minimum(amount, 0.0), np.maximum(amount, 0.0), price)


def power_range(case: NetworkCase) -> tuple[Floats, Floats]:
    """The suppliers' limits, narrowed in the first period by the ramp from their initial power."""
    suppliers = case.suppliers
    lower, upper = suppliers.p_min.copy(), suppliers.p_max.copy()
    lowest = np.fmax(lower[:, 0], suppliers.initial_power - suppliers.ramp_down * case.period_hours)
    highest = np.fmin(upper[:, 0], suppliers.initial_power + suppliers.ramp_up * case.period_hours)
    upper[:, 0] = np.maximum(highest, lower[:, 0])
    lower[:, 0] = np.minimum(lowest, upper[:, 0])
    return lower, upper


def fixed_injections(case: NetworkCase) -> Floats:
    """[bus, period]: contracts' schedules (6.12), less fixed demand (6.10) and shunts."""
    consumers, contracts = case.consumers, case.contracts
    fixed_demand = consumers.demand - dispatchable_demand(case)
    transfers = at_buses(case, contracts.seller_bus) - at_buses(case, contracts.buyer_bus)
    return (
        transfers.T @ contracts.schedule
        - at_buses(case, consumers.bus).T @ fixed_demand
        - case.shunt[:, None]
    )
