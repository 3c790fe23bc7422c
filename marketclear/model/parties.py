"""The parties of a market on a network, and where each kind of them delivers power."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from marketclear.model.arrays import Floats, Integers
from marketclear.model.awards import Awards
from marketclear.model.network import NetworkCase
from marketclear.model.pool import NetworkSchedule, Places, PoolSchedule
from marketclear.model.uc import UcCase

_IDLE = 1e-6  # MW at which a party that has no commitment counts as off


class _Kind(NamedTuple):
    names: Sequence[str]
    bus: Integers


class Parties:
    """All parties of a case in one list, in the order that `model/pool.py` gives."""

    def __init__(self, case: UcCase | NetworkCase) -> None:
        units, renewables = (case.units, case.renewables) if isinstance(case, UcCase) else ((), ())
        network = case.network if isinstance(case, UcCase) else case
        assert network is not None
        self.network = network
        kinds = {
            kind: _Kind([each.name for each in group], np.array([each.bus for each in group], dtype=np.int64))
            for kind, group in (("unit", units), ("renewable", renewables))
        } | {
            "supplier": _Kind(network.suppliers.name, network.suppliers.bus),
            "consumer": _Kind(network.consumers.name, network.consumers.bus),
            "contract": _Kind(network.contracts.name, network.contracts.seller_bus),
            "store": _Kind(network.stores.name, network.stores.bus),
            "link": _Kind(network.links.name, network.links.from_bus),
        }
        counts = [len(kind.names) for kind in kinds.values()]
        ends = np.cumsum(counts).tolist()
        self.rows = {
            kind: slice(end - count, end) for kind, count, end in zip(kinds, counts, ends, strict=True)
        }
        self.names = [name for kind in kinds.values() for name in kind.names]
        self.types: NDArray[np.object_] = np.repeat(np.array(list(kinds), dtype=object), counts)
        self.bus = np.concatenate([kind.bus for kind in kinds.values()])

    def no_awards(self) -> Awards:
        """With a row for every offer of a reserve product."""
        reserves, offers = self.network.reserves, self.network.reserve_offers
        offer = offers.rows_for(self.names, reserves)
        offer[~np.isin(self.types, ("unit", "supplier", "store"))] = -1
        party, product = np.nonzero(offer >= 0)
        price, most = (series[offer[party, product]] for series in (offers.price, offers.max))
        return Awards(
            reserves=reserves,
            party=party,
            product=product,
            offer_price=price,
            offer_max=most,
            megawatts=np.zeros(price.shape),
        )

    def place(self, schedule: NetworkSchedule, counterflow: Floats | float = 0.0) -> PoolSchedule:
        """The schedule as the settlement takes it.

        `counterflow` is the MW that links send each way on top of `power`, as only a convex market lets them.
        """
        network, power, links = self.network, schedule.power, self.network.links
        consumers, contracts, linked = (self.rows[kind] for kind in ("consumer", "contract", "link"))
        forward, back = (np.maximum(sign * power[linked], 0.0) + counterflow for sign in (1.0, -1.0))
        arrives = 1.0 - links.loss_fraction[:, None]
        delivered, on = power.copy(), np.abs(power) > _IDLE
        delivered[consumers] *= -1.0
        delivered[linked] = arrives * back - forward
        on[self.rows["unit"]], on[self.rows["supplier"]] = schedule.on[self.rows["unit"]], True
        shunts = np.broadcast_to(network.shunt[:, None], schedule.spilt.shape)
        common_load = {"shunts": shunts, "surplus": schedule.spilt}
        return PoolSchedule(
            names=self.names,
            period_hours=network.period_hours,
            demand=power[consumers].sum(axis=0) + network.shunt.sum(),
            on=on,
            power=power,
            reserve=schedule.reserve,
            fixed_cost=schedule.fixed_cost,
            variable_cost=schedule.variable_cost,
            awards=schedule.awards,
            places=Places(
                bus=self.bus,
                delivered=delivered,
                buys=self.types == "consumer",
                far_party=np.r_[contracts, linked],
                far_bus=np.concatenate([network.contracts.buyer_bus, links.to_bus]),
                far_delivered=np.vstack([-network.contracts.schedule, arrives * forward - back]),
                agreed=np.vstack([network.contracts.schedule, np.zeros_like(forward)]),
                common_load={name: load for name, load in common_load.items() if load.any()},
                requirement=network.reserve,
                from_bus=network.lines.from_bus,
                to_bus=network.lines.to_bus,
                flow=schedule.flow,
            ),
        )


def shed_cost(network: NetworkCase, schedule: NetworkSchedule) -> Floats:
    """$ by consumer."""
    price = 0.0 if network.shed_price is None else network.shed_price
    return _penalty(schedule.shed, price).sum(axis=1) * network.period_hours


def system_penalties(network: NetworkCase, schedule: NetworkSchedule) -> Floats:
    """$ for what is spilt and overloaded, or short of a reserve, which is in no party's cost."""
    spilling = _penalty(schedule.spilt, 0.0 if network.surplus_price is None else network.surplus_price)
    hourly = spilling if schedule.awards is None else np.vstack([spilling, schedule.awards.shortfall_cost])
    return np.append(hourly.sum(axis=1) * network.period_hours, overload_cost(network, schedule))


def overload_cost(network: NetworkCase, schedule: NetworkSchedule) -> Floats:
    """$ by line and interface."""
    prices = network.overload_prices
    return _penalty(schedule.overload[: len(prices)], prices[:, None]).sum(axis=1) * network.period_hours


def _penalty(megawatts: Floats, price: Floats | float) -> Floats:
    """A hard limit has no price, and is passed by rounding alone."""
    return megawatts * np.where(np.isfinite(price), price, 0.0)
