"""Every choice in the market as an offer: a range of injection at a price.

Serving dispatchable load and decrementing a contract are negative injections, so their value counts
as a negative cost, and the thesis's benefit (6.1) is minus the cost of all offers.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from marketclear.grid.grid import Grid
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.network import NetworkCase
from marketclear.network.products import offered_awards, offered_shortfall
from marketclear.participants.suppliers.reach import power_range


class Offers(NamedTuple):
    injection: csr_array  # [offer, bus]: MW injected per MW taken
    lower: Floats  # [offer, period]
    upper: Floats
    price: Floats


class OfferGroups(NamedTuple):
    suppliers: Offers
    charging: Offers  # by store, as are the next three
    discharging: Offers
    levels: Offers  # these two inject nothing
    overflow: Offers  # the inflow that is spilt
    awards: Offers  # of reserve products; these two inject nothing either
    shortfall: Offers
    bids: Offers  # of the consumers with a dispatchable part
    increments: Offers
    decrements: Offers
    loop_ties: Offers
    forward: Offers  # by link; one that neither loses nor costs anything also runs in reverse here
    backward: Offers
    shedding: Offers  # of the consumers with a fixed part, if it may be shed
    spilling: Offers  # by bus, if output may be spilt

    def rows(self, *names: str) -> Flags:
        """Marks the offers of these groups among all."""
        return np.repeat(np.isin(self._fields, names), [len(group.lower) for group in self])


def at_buses(case: NetworkCase, buses: Integers) -> csr_array:
    return csr_array((np.ones(len(buses)), buses, np.arange(len(buses) + 1)), (len(buses), len(case.buses)))


def bidding_consumers(case: NetworkCase) -> Integers:
    return np.flatnonzero(case.consumers.dispatchable_fraction > 0.0)


def shedding_consumers(case: NetworkCase) -> Integers:
    return np.flatnonzero(case.consumers.sheddable.any(axis=1) if case.shed_price is not None else [])


def supplier_offers(case: NetworkCase) -> Offers:
    return Offers(at_buses(case, case.suppliers.bus), *power_range(case), case.suppliers.linear_cost)


def collect_offers(case: NetworkCase, grid: Grid) -> OfferGroups:
    consumers, contracts, bidding = case.consumers, case.contracts, bidding_consumers(case)
    dispatchable = case.consumers.dispatchable[bidding]
    most_increment = contracts.increment_fraction[:, None] * contracts.schedule  # (6.13)
    most_decrement = contracts.decrement_fraction[:, None] * contracts.schedule  # (6.14)
    sellers = at_buses(case, contracts.seller_bus)
    tie_limit = case.line_limits[grid.loop_ties]
    shedding = shedding_consumers(case)
    spilling = np.arange(0 if case.surplus_price is None else len(case.buses))
    endless = np.full((len(spilling), case.periods), np.inf)
    return OfferGroups(
        supplier_offers(case),
        *_store_offers(case),
        *_product_offers(case),
        up_to(at_buses(case, consumers.bus[bidding]), -dispatchable, consumers.price[bidding]),
        up_to(sellers, most_increment, contracts.increment_price),
        up_to(sellers, -most_decrement, contracts.decrement_price),
        Offers(-grid.incidence[grid.loop_ties], -tie_limit, tie_limit, np.zeros_like(tie_limit)),
        *_link_offers(case),
        _penalised(
            at_buses(case, consumers.bus[shedding]), case.consumers.sheddable[shedding], case.shed_price
        ),
        _penalised(-at_buses(case, spilling), endless, case.surplus_price),
    )


def _store_offers(case: NetworkCase) -> tuple[Offers, Offers, Offers, Offers]:
    stores, hours = case.stores, case.period_hours
    at_bus, free = at_buses(case, stores.bus), np.zeros(stores.inflow.shape)
    nowhere = csr_array(at_bus.shape)
    return (
        up_to(at_bus, -stores.charge_max, -stores.charge_cost),
        up_to(at_bus, stores.discharge_max, stores.discharge_cost),
        Offers(nowhere, stores.least_level / hours, stores.most_level / hours, free),
        up_to(nowhere, stores.inflow, free),
    )


def _product_offers(case: NetworkCase) -> tuple[Offers, Offers]:
    def held(most: Floats, price: Floats) -> Offers:
        return up_to(csr_array((len(most), len(case.buses))), most, price)

    awards = offered_awards(case)
    return held(awards.most, awards.price), held(*offered_shortfall(case))


def _link_offers(case: NetworkCase) -> tuple[Offers, Offers]:
    links = case.links
    starts, ends = at_buses(case, links.from_bus), at_buses(case, links.to_bus)
    arrives = diags_array(1.0 - links.loss_fraction)
    # Two offers for a free link could both be taken, by any amount and to no effect.
    is_free = (links.loss_fraction[:, None] == 0.0) & (links.linear_cost == 0.0)
    return (
        Offers(
            arrives @ ends - starts,
            np.where(is_free, -links.reverse_limit, 0.0),
            links.limit,
            links.linear_cost,
        ),
        up_to(arrives @ starts - ends, np.where(is_free, 0.0, links.reverse_limit), links.linear_cost),
    )


def _penalised(injection: csr_array, amount: Floats, price: Floats | None) -> Offers:
    return up_to(injection, amount, np.zeros(amount.shape) + (0.0 if price is None else price))


def up_to(injection: csr_array, amount: Floats, price: Floats) -> Offers:
    """Offers of anything from nothing to the amount, which may be negative."""
    return Offers(injection, np.minimum(amount, 0.0), np.maximum(amount, 0.0), price)


def fixed_injections(case: NetworkCase) -> Floats:
    """[bus, period]: contracts' schedules (6.12), less fixed demand (6.10) and shunts."""
    consumers, contracts = case.consumers, case.contracts
    fixed_demand = consumers.demand - case.consumers.dispatchable
    transfers = at_buses(case, contracts.seller_bus) - at_buses(case, contracts.buyer_bus)
    return (
        transfers.T @ contracts.schedule
        - at_buses(case, consumers.bus).T @ fixed_demand
        - case.shunt[:, None]
    )
