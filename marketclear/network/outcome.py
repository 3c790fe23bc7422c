"""What a network clearing decides, by participant, bus and line."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from marketclear.grid.grid import Grid
from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.network.forms import Optimum
from marketclear.network.market import Market
from marketclear.network.offers import bidding_consumers, dispatchable_demand
from marketclear.network.records import Order
from marketclear.network.tie_rule import award_reserve


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """Each is [record, period], in MW, $/MWh or radians."""

    power: Floats  # suppliers
    reserve: Floats
    unserved: Floats  # consumers
    increment: Floats  # contracts
    decrement: Floats
    price: Floats  # buses
    system_price: Floats
    angle: Floats
    flow: Floats  # lines
    shadow_price: Floats
    reserve_price: Floats  # [period]

    def reordered(self, order: Order) -> "Outcome":
        return Outcome(
            power=self.power[order.suppliers],
            reserve=self.reserve[order.suppliers],
            unserved=self.unserved[order.consumers],
            increment=self.increment[order.contracts],
            decrement=self.decrement[order.contracts],
            price=self.price[order.buses],
            system_price=self.system_price[order.buses],
            angle=self.angle[order.buses],
            flow=self.flow[order.lines],
            shadow_price=self.shadow_price[order.lines],
            reserve_price=self.reserve_price,
        )


def join_periods(parts: Sequence[Outcome]) -> Outcome:
    names = [field.name for field in fields(Outcome)]
    return Outcome(
        **{name: np.concatenate([getattr(part, name) for part in parts], axis=-1) for name in names}
    )


def read_outcome(case: NetworkCase, grid: Grid, market: Market, optimum: Optimum) -> Outcome:
    bidding, contracts = bidding_consumers(case), case.contracts
    ends = np.cumsum([len(case.suppliers.name), len(bidding), len(contracts.name), len(contracts.name)])
    power, bids, increment, decrement, tie_flows = np.split(market.layout.sum_segments(optimum.values), ends)
    unserved = dispatchable_demand(case)
    unserved[bidding] += bids
    # At one price for both, a contract would otherwise sell to itself.
    offsetting = np.minimum(increment, -decrement) * (contracts.increment_price >= contracts.decrement_price)

    injections = market.injections(optimum.values)
    system_price = optimum.system_prices[grid.island]
    price = system_price + grid.congestion_prices(optimum.line_duals)
    flow, shadow_price = grid.flows(injections), np.abs(optimum.line_duals)
    shadow_price[grid.is_dead] = 0.0  # its angle limit may bind, but it has no MW to price
    flow[grid.loop_ties] = tie_flows
    shadow_price[grid.loop_ties] = np.abs(grid.incidence[grid.loop_ties] @ price)
    return Outcome(
        power=power,
        reserve=award_reserve(case, power),
        unserved=unserved,
        increment=increment - offsetting,
        decrement=-decrement - offsetting,
        price=price,
        system_price=system_price,
        angle=grid.angles(injections),
        flow=flow,
        shadow_price=shadow_price,
        reserve_price=market.reserve_prices(optimum.market_duals),
    )
