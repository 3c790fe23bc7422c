"""Units of power and price in which a case's numbers are of the usual size.

The solver's tolerances suit megawatts and dollars. A case in watts or in yen is solved in other units,
which are powers of two, so that the change itself rounds nothing.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.records import Records, edit_columns

_USUAL_LOAD = (1.0, 2.0**20)  # MW, of the whole market
_USUAL_PRICE = (2.0**-3, 2.0**11)
_VAST, _LEAP = 1e8, 1e5  # MW, and the ratio to the next smaller number
_REACH = 1e7  # times the market's size
_POWERS = {
    *("limit", "emergency_limit", "reverse_limit", "min", "max", "p_min", "p_max", "reserve_max"),
    *("ramp_up", "ramp_down", "initial_power", "energy_limit", "demand", "schedule"),
    *("charge_max", "discharge_max", "energy_max", "energy_min", "initial_energy", "final_energy", "inflow"),
    *("final_energy_max", "requirement"),
}
_PRICES = {
    *("linear_cost", "reserve_cost", "price", "increment_price", "decrement_price", "overload_price"),
    *("charge_cost", "discharge_cost", "shortfall_price"),
}


class Units(NamedTuple):
    power: float = 1.0  # MW of the case
    price: float = 1.0  # $/MWh of the case


def market_size(case: NetworkCase) -> float:
    """MW: the fixed load and reserve, or what could be traded if more. Vast numbers that leap far above
    the rest do not count, since they stand for "unlimited"."""
    suppliers, consumers = case.suppliers, case.consumers
    fixed = consumers.demand * (1.0 - consumers.dispatchable_fraction[:, None])
    load = float(
        (
            np.abs(np.vstack([fixed, case.contracts.schedule, case.reserve, case.reserves.requirement])).sum(
                axis=0
            )
            + np.abs(case.shunt).sum()
        ).max()
    )
    sides = [
        np.abs(side).max(axis=1) for side in (suppliers.p_max, np.vstack([consumers.demand, suppliers.p_min]))
    ]
    sizes = np.unique(np.concatenate([[load, np.inf], *sides]))
    is_leap = (
        (sizes[1:] > _LEAP * sizes[:-1]) & (sizes[1:] >= _VAST) & (sizes[:-1] >= load) & (sizes[:-1] > 0.0)
    )
    largest = sizes[is_leap.argmax()]
    return max(load, min(float(np.minimum(side, largest).sum()) for side in sides))


def out_of_reach(case: NetworkCase) -> float:
    """MW beyond which a limit only stands for "unlimited". Left as it is, it would drown the others."""
    return _REACH * market_size(case) or np.inf


def usual_units(case: NetworkCase) -> Units:
    suppliers, consumers, power = case.suppliers, case.consumers, _unit(market_size(case), _USUAL_LOAD)
    slopes = [
        (curve[-1][1] - curve[0][1]) / (curve[-1][0] - curve[0][0]) for curve in suppliers.cost_curve if curve
    ]
    prices = np.abs(np.concatenate([suppliers.linear_cost.ravel(), slopes, consumers.price.ravel()]))
    return Units(power, _unit(float(np.median(prices[prices > 0.0])) if prices.any() else 0.0, _USUAL_PRICE))


def _unit(size: float, usual: tuple[float, float]) -> float:
    if not size or usual[0] <= size <= usual[1]:
        return 1.0
    return float(2.0 ** np.round(np.log2(size / np.sqrt(usual[0] * usual[1]))))


def in_units(case: NetworkCase, units: Units, most: float) -> NetworkCase:
    """With every finite limit cut to the `most` MW."""
    power, price = units
    unit_of = dict.fromkeys(_POWERS, power) | dict.fromkeys(_PRICES, price)
    unit_of |= {"no_load_cost": power * price, "quadratic_cost": price / power}

    def edit(name: str, column: Any) -> Any:
        if name in _POWERS and np.abs(column).max(initial=0.0, where=np.isfinite(column)) > most:
            column = np.where(np.isinf(column), column, np.clip(column, -most, most))
        return column if unit_of.get(name, 1.0) == 1.0 else column / unit_of[name]

    def divided(records: Records) -> Records:
        return edit_columns(records, edit)

    def priced(series: Floats | None) -> Floats | None:
        return None if series is None else series / price

    curves = tuple(
        tuple((megawatts / power, cost / (power * price)) for megawatts, cost in curve)
        for curve in case.suppliers.cost_curve
    )
    return replace(
        case,
        shunt=case.shunt / power,
        reserve=case.reserve / power,
        base_mva=case.base_mva / power,
        lines=divided(case.lines),
        suppliers=replace(divided(case.suppliers), cost_curve=curves),
        consumers=divided(case.consumers),
        contracts=divided(case.contracts),
        interfaces=divided(case.interfaces),
        stores=divided(case.stores),
        links=divided(case.links),
        reserves=divided(case.reserves),
        reserve_offers=divided(case.reserve_offers),
        shed_price=priced(case.shed_price),
        surplus_price=priced(case.surplus_price),
        overload_price=case.overload_price / price,
    )
