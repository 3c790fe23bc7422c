"""All who decide something in a `uc` or `network` case, and what nobody decides."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import ONLY_BUS, NetworkCase
from marketclear.model.reserves import ReserveOffers, Reserves
from marketclear.model.uc import UcCase
from marketclear.verify.formulation import others
from marketclear.verify.formulation.algebra import Index, Model
from marketclear.verify.formulation.party import Frame, Offer
from marketclear.verify.formulation.units import write_unit

PLANNERS = ("unit", "supplier", "store")  # they may hold reserve, and their best answer has no closed form
_UNLIMITED = 1e3  # times the firm load: a larger limit says nothing of the size of the market


class Party(NamedTuple):
    type: str
    name: str
    equations: Callable[[Model, Index, Frame], Offer]

    def write(self, model: Model, frame: Frame) -> Offer:
        return self.equations(model, Index((self.name,), frame.periods), frame)


class Roster:
    def __init__(self, case: UcCase | NetworkCase) -> None:
        self.case, self.network = case, case.network if isinstance(case, UcCase) else case
        units, renewables = (case.units, case.renewables) if isinstance(case, UcCase) else ((), ())
        self.buses = self.network.buses if self.network else (ONLY_BUS,)
        self.parties = [Party("unit", unit.name, partial(write_unit, unit)) for unit in units]
        self.parties += [
            Party("renewable", each.name, partial(others.write_renewable, each)) for each in renewables
        ]
        self.reserves = self.network.reserves if self.network else Reserves.none(case.periods)
        self._offers = self.network.reserve_offers if self.network else ReserveOffers.none(case.periods)
        limits = [
            np.array([unit.size for unit in units]),
            *(source.p_max.max(keepdims=True) for source in renewables),
        ]
        if (network := self.network) is None:
            assert isinstance(case, UcCase)
            self.fixed_injections, load = -case.demand[None], np.abs(case.demand)
        else:
            self.parties += _parties_of(network)
            self.fixed_injections = _fixed_injections(network)
            load = np.abs(np.vstack([network.consumers.demand, network.contracts.schedule])).sum(axis=0)
            load += np.abs(network.shunt).sum()
            suppliers, stores = network.suppliers, network.stores
            series = suppliers.p_min, suppliers.p_max, stores.charge_max, stores.discharge_max
            limits += [np.abs(limit).max(axis=1) for limit in series]
        holders = [party.name for party in self.parties if party.type in PLANNERS]
        self.offers_of = {
            name: {product: row for product, row in enumerate(rows) if row >= 0}
            for name, rows in zip(
                holders, self._offers.rows_for(holders, self.reserves).tolist(), strict=True
            )
        }
        sizes, load = np.concatenate(limits), load + self.reserves.requirement.sum(axis=0)
        self.peak = float((load + case.reserve).max()) or float(sizes[sizes > 0.0].min(initial=np.inf))
        self.peak = self.peak if np.isfinite(self.peak) else 1.0
        self.unlimited = _UNLIMITED * self.peak
        # MW that nobody can pass, unless another who is unlimited trades with it.
        self.reach = self.peak + float(sizes[sizes < self.unlimited].sum())

    def frame(self, vast: float, ample: float) -> Frame:
        case, products = self.case, (self.reserves, self._offers, self.offers_of)
        return Frame(
            case.periods, case.period_hours, case.reserve, *products, isinstance(case, UcCase), vast, ample
        )


def _parties_of(case: NetworkCase) -> list[Party]:
    lists = {
        "supplier": (case.suppliers.name, others.write_supplier),
        "consumer": (case.consumers.name, others.write_consumer),
        "contract": (case.contracts.name, others.write_contract),
        "store": (case.stores.name, others.write_store),
        "link": (case.links.name, others.write_link),
        "surplus": (() if case.surplus_price is None else case.buses, others.write_surplus),
    }
    return [
        Party(kind, name, partial(write, case, row))
        for kind, (names, write) in lists.items()
        for row, name in enumerate(names)
    ]


def _fixed_injections(case: NetworkCase) -> Floats:
    """MW by [bus, period]."""
    injections = np.zeros((len(case.buses), case.periods)) - case.shunt[:, None]
    np.add.at(injections, case.consumers.bus, case.consumers.dispatchable - case.consumers.demand)
    np.add.at(injections, case.contracts.seller_bus, case.contracts.schedule)
    np.add.at(injections, case.contracts.buyer_bus, -case.contracts.schedule)
    return injections
