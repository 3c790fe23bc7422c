"""What a network clearing decides, by participant, bus and line."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from marketclear.grid.limits import NO_OUTAGE, Limits
from marketclear.model.arrays import Floats, Integers
from marketclear.model.network import NetworkCase
from marketclear.model.pool import LimitPrices
from marketclear.model.records import Order
from marketclear.network.forms import Optimum
from marketclear.network.market import Market
from marketclear.network.offers import OfferGroups, bidding_consumers, shedding_consumers
from marketclear.network.products import offered_awards
from marketclear.network.rows import OVERLOAD
from marketclear.network.tie_rule import award_reserve
from marketclear.network.units import Units
from marketclear.participants.stores.reach import backed_levels, levels_of

# The matrices of an outcome, by the list of `Order` that their rows follow.
_MATRICES = {
    "suppliers": ("power", "reserve", "supplier_awards"),
    "consumers": ("bought", "shed"),
    "contracts": ("increment", "decrement"),
    "stores": ("charge", "discharge", "level", "store_awards"),
    "reserves": ("requirement_prices",),
    "links": ("sent", "counterflow"),
    "buses": ("spilt", "price", "system_price", "angle"),
    "lines": ("flow", "shadow_price"),
    "elements": ("overload",),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """Matrices are [record, period], in MW or $/MWh."""

    power: Floats
    reserve: Floats
    bought: Floats  # of the dispatchable part
    shed: Floats  # of the fixed part
    increment: Floats
    decrement: Floats
    charge: Floats
    discharge: Floats
    level: Floats  # MWh
    sent: Floats  # negative in reverse
    counterflow: Floats  # sent each way on top of that
    spilt: Floats
    price: Floats
    system_price: Floats
    angle: Floats  # radians
    flow: Floats
    shadow_price: Floats  # before any outage
    overload: Floats
    reserve_price: Floats  # by period
    supplier_awards: Floats  # [supplier, product, period]
    store_awards: Floats
    requirement_prices: Floats
    limit_prices: LimitPrices

    def restored(self, order: Order, units: Units, element_line: Integers) -> "Outcome":
        """In the order and the units of the case that `order` and `units` were applied to."""
        back = order.inverse()
        prices = "price", "system_price", "shadow_price", "requirement_prices"
        unit = dict.fromkeys(prices, units.price) | {"angle": 1.0}
        matrices = {
            name: getattr(self, name).take(getattr(back, records), axis=0)
            for records, names in _MATRICES.items()
            for name in names
        }
        for name, matrix in matrices.items():
            matrix *= unit.get(name, units.power)
        matrices |= {name: matrices[name][:, back.reserves] for name in ("supplier_awards", "store_awards")}
        element, outage, period, price = self.limit_prices
        elements = order.all_elements(element_line)
        outage = np.append(order.contingencies, NO_OUTAGE)[outage]
        return replace(
            self,
            **matrices,
            reserve_price=self.reserve_price * units.price,
            limit_prices=LimitPrices(elements[element], outage, period, price * units.price),
        )


def join_periods(parts: Sequence[Outcome]) -> Outcome:
    if len(parts) == 1:
        return parts[0]
    names = [field.name for field in fields(Outcome) if field.name != "limit_prices"]
    starts = np.cumsum([0, *(len(part.reserve_price) for part in parts)])
    priced = [
        part.limit_prices._replace(period=part.limit_prices.period + start)
        for part, start in zip(parts, starts, strict=False)
    ]
    return Outcome(
        **{name: np.concatenate([getattr(part, name) for part in parts], axis=-1) for name in names},
        limit_prices=LimitPrices._make(map(np.concatenate, zip(*priced, strict=True))),
    )


def read_outcome(
    case: NetworkCase, limits: Limits, offers: OfferGroups, market: Market, optimum: Optimum
) -> Outcome:
    grid, contracts, links = limits.grid, case.contracts, case.links
    ends = np.cumsum([len(group.lower) for group in offers[:-1]])
    taken = np.split(market.layout.sum_segments(optimum.values), ends)
    power, charging, discharge, _, _, awarded, _, bids, increment, decrement = taken[:10]
    tie_flows, forward, backward, shedding, spilling = taken[10:]
    offered, held = (
        offered_awards(case),
        np.zeros((len(power) + len(charging), *case.reserves.requirement.shape)),
    )
    held[offered.holder, offered.product] = awarded
    supplier_awards, store_awards = np.split(held, [len(power)])
    required = market.requirement_rows
    bought, shed = np.zeros((2, *case.consumers.demand.shape))
    bought[bidding_consumers(case)] -= bids
    shed[shedding_consumers(case)] = shedding
    # At one price for both, a contract would otherwise sell to itself.
    offsetting = np.minimum(increment, -decrement) * (contracts.increment_price >= contracts.decrement_price)

    injections = market.injections(optimum.values)
    system_price = optimum.system_prices[grid.island]
    price = system_price + grid.congestion_prices(optimum.line_duals)
    flow, rows = grid.flows(injections), optimum.rows
    flow[grid.loop_ties] = tie_flows
    is_own = (rows.outage == NO_OUTAGE) & (limits.element_line[rows.element] >= 0)
    signed = np.zeros(flow.shape)
    np.add.at(
        signed, (limits.element_line[rows.element[is_own]], rows.period[is_own]), optimum.limit_duals[is_own]
    )
    signed[grid.is_dead] = 0.0  # its angle limit may bind, but it has no MW to price
    signed[grid.loop_ties] = grid.incidence[grid.loop_ties] @ price
    is_soft = np.isfinite(case.overload_prices)
    overload = np.zeros((len(is_soft), case.periods))
    if is_soft.any():
        overload[is_soft] = limits.overloads(injections, OVERLOAD)[np.flatnonzero(is_soft)]
    return Outcome(
        power=power,
        reserve=award_reserve(case, power + supplier_awards[:, case.reserves.is_up].sum(axis=1)),
        bought=bought,
        shed=shed,
        increment=increment - offsetting,
        decrement=-decrement - offsetting,
        charge=-charging,
        discharge=discharge,
        level=levels_of(case, -charging, discharge, backed_levels(case, store_awards)),
        sent=forward - backward,
        counterflow=np.minimum(np.maximum(forward, 0.0), backward) * (links.loss_fraction[:, None] > 0.0),
        spilt=spilling if len(spilling) else np.zeros(price.shape),
        price=price,
        system_price=system_price,
        angle=grid.angles(injections),
        flow=flow,
        shadow_price=np.abs(signed),
        overload=overload,
        reserve_price=market.reserve_prices(optimum.market_duals),
        supplier_awards=supplier_awards,
        store_awards=store_awards,
        requirement_prices=np.where(required >= 0, optimum.market_duals[required].clip(0.0), 0.0),
        limit_prices=LimitPrices(rows.element, rows.outage, rows.period, -optimum.limit_duals),
    )
