"""The units and renewables of a schedule, which are its first rows."""

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.uc import UcCase
from marketclear.verify.figure import Figure, stack
from marketclear.verify.pool_sales import check_power
from marketclear.verify.reserves import Products
from marketclear.verify.sheet import Sheet
from marketclear.verify.uc_units import UnitSchedule


def fleet_rows(case: UcCase) -> tuple[slice, slice]:
    return slice(len(case.units)), slice(len(case.units), len(case.units) + len(case.renewables))


def check_fleet(
    case: UcCase, schedule: Sheet, on: Flags, power: Figure, reserve: Figure, products: Products | None = None
) -> Figure:
    """Checks their limits, and returns their cost by period, without that of any `products`."""
    thermal, renewable = fleet_rows(case)
    schedule.part(slice(renewable.stop)).at_least("reserve", reserve[: renewable.stop], 0.0, "its floor")
    units = UnitSchedule(case.units, case.period_hours, on[thermal], power[thermal])
    units.check_commitment(schedule.part(thermal))
    if products:
        units.check_awards(schedule.part(thermal), reserve[thermal], products)
        _, _, rise, fall = products.held().part(thermal)
        units.check_output(schedule.part(thermal), reserve[thermal] + rise * units.on, fall * units.on)
    else:
        units.check_output(schedule.part(thermal), reserve[thermal])

    audit, (p_min, p_max, linear_cost) = schedule.part(renewable), renewable_offers(case)
    check_power(audit, on[renewable], power[renewable], p_min, p_max)
    audit.at_least("power", power[renewable], p_min, "p_min", ~on[renewable])
    audit.equal("reserve", reserve[renewable], 0.0, "the reserve of a renewable")
    return stack(units.cost(), power[renewable] * (linear_cost * case.period_hours))


def renewable_offers(case: UcCase) -> tuple[Floats, Floats, Floats]:
    """p_min and p_max by source and period, and linear_cost as a column."""
    sources = case.renewables
    return (
        np.array([source.p_min for source in sources], dtype=float).reshape(-1, case.periods),
        np.array([source.p_max for source in sources], dtype=float).reshape(-1, case.periods),
        np.array([source.linear_cost for source in sources], dtype=float)[:, None],
    )
