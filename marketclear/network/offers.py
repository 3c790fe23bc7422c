"""Every choice in the market as an offer: a range of injection at a price.

Serving dispatchable load and decrementing a contract are negative injections, so their value counts
as a negative cost, and the thesis's benefit (6.1) is minus the cost of all offers.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from marketclear.grid.grid import Grid
from marketclear.linalg.picking import picking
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
    return picking(buses, len(case.buses))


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
    ends, arrives = (links.from_bus, links.to_bus), 1.0 - links.loss_fraction
    # Two offers for a free link could both be taken, by any amount and to no effect.
    is_free = (links.loss_fraction[:, None] == 0.0) & (links.linear_cost == 0.0)
    return (
        Offers(
            _transfers(case, *ends, arrives),
            np.where(is_free, -links.reverse_limit, 0.0),
            links.limit,
            links.linear_cost,
        ),
        up_to(
            _transfers(case, *ends[::-1], arrives),
            np.where(is_free, 0.0, links.reverse_limit),
            links.linear_cost,
        ),
    )


def _transfers(case: NetworkCase, starts: Integers, ends: Integers, arrives: Floats | float) -> csr_array:
    """[transfer, bus]: each takes a MW at its start, and delivers a share of it at its end."""
    shares = np.column_stack(np.broadcast_arrays(-np.ones(len(starts)), arrives)).ravel()
    layout = np.column_stack([starts, ends]).ravel(), 2 * np.arange(len(starts) + 1)
    transfers = csr_array((shares, *layout), (len(starts), len(case.buses)))
    transfers.sum_duplicates()
    transfers.eliminate_zeros()
    return transfers


def _penalised(injection: csr_array, amount: Floats, price: Floats | None) -> Offers:
    return up_to(injection, amount, np.zeros(amount.shape) + (0.0 if price is None else price))


def up_to(injection: csr_array, amount: Floats, price: Floats) -> Offers:
    """Offers of anything from nothing to the amount, which may be negative."""
    return Offers(injection, np.minimum(amount, 0.0), np.maximum(amount, 0.0), price)


def fixed_injections(case: NetworkCase) -> Floats:
    """[bus, period]: contracts' schedules (6.12), less fixed demand (6.10) and shunts."""
    consumers, contracts = case.consumers, case.contracts
    fixed = (
        at_buses(case, consumers.bus).T @ (consumers.dispatchable - consumers.demand) - case.shunt[:, None]
    )
    if contracts.name:
        fixed += _transfers(case, contracts.buyer_bus, contracts.seller_bus, 1.0).T @ contracts.schedule
    return np.asarray(fixed)
