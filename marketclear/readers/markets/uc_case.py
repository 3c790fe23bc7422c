"""A draft to a validated unit commitment case."""

from dataclasses import replace
from itertools import pairwise
from math import isnan
from typing import Any

import numpy as np

from marketclear.model.arrays import CostCurve, Floats
from marketclear.model.summation import stable_sum
from marketclear.model.uc import Renewable, UcCase, Unit
from marketclear.readers.findings import describe
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.buses import Buses
from marketclear.readers.markets.common import CaseRecords, cost_curves, ramps, unique_names
from marketclear.readers.markets.common_keys import POLYNOMIAL
from marketclear.readers.markets.network_case import build_network
from marketclear.readers.markets.network_keys import NETWORK_LISTS, NETWORK_SETTINGS
from marketclear.readers.markets.uc_keys import EXPONENTIAL_START

_NOISE = 1e-6  # rounding in published curves: MW at their ends, and the share by which a slope falls
_PLAIN_KEYS = (
    *("p_min", "p_max", *POLYNOMIAL, *EXPONENTIAL_START, "min_up_hours", "min_down_hours"),
    *("initial_hours", "initial_power", "startup_limit", "shutdown_limit"),
)


def build_case(records: CaseRecords) -> UcCase:
    units, renewables = records.lists["units"], records.lists["renewables"]
    buses, network = Buses(records), None
    if not buses.are_named and not records.lists["consumers"].size:
        records.settings.require("demand")
    if _uses_network(records, buses):
        network = build_network(records, buses, units, renewables)
        demand = np.sort(network.consumers.demand, axis=0).sum(axis=0) + stable_sum(network.shunt)
        reserve = network.reserve
    else:
        unique_names(units, renewables)
        demand = records.demand()
        reserve = records.reserve(demand)
    fleet, sources = _units(units, buses), _renewables(renewables, buses)
    heading = records.heading()
    return UcCase(
        demand=demand,
        reserve=reserve,
        units=fleet,
        renewables=sources,
        network=network and replace(network, **heading),
        **heading,
    )


def _uses_network(records: CaseRecords, buses: Buses) -> bool:
    has_lists = any(records.lists[listed.name].size for listed in NETWORK_LISTS)
    return (
        buses.are_named or has_lists or any(records.settings.given(key.name)[0] for key in NETWORK_SETTINGS)
    )


def _units(records: Records, buses: Buses) -> tuple[Unit, ...]:
    numbers = {key: records.numbers(key) for key in _PLAIN_KEYS}
    p_min, p_max = numbers["p_min"], numbers["p_max"]
    records.require_order("p_min", p_min, "p_max", p_max)
    numbers["ramp_up"], numbers["ramp_down"] = ramps(records, p_max)
    _check_initial_states(records, numbers)

    fields: dict[str, list[Any]] = {key: column.tolist() for key, column in numbers.items()}
    power = np.where(numbers["initial_hours"] > 0, numbers["initial_power"], np.nan)
    fields["initial_power"] = [None if isnan(value) else value for value in power.tolist()]
    fields["name"] = records.texts("name")
    fields["bus"] = buses.indices(records, "bus").tolist()
    fields["must_run"] = _must_run(records, numbers)
    fields["reserve_in_shutdown_limit"] = records.flags("reserve_in_shutdown_limit").tolist()
    fields["startup_tiers"] = _startup_tiers(records)
    fields["cost_curve"] = [
        curve and _fit_curve(records, row, curve, fields["p_min"][row], fields["p_max"][row])
        for row, curve in enumerate(cost_curves(records, _NOISE))
    ]
    return tuple(Unit(**dict(zip(fields, row, strict=True))) for row in zip(*fields.values(), strict=True))


def _check_initial_states(records: Records, numbers: dict[str, Floats]) -> None:
    hours, power = numbers["initial_hours"], numbers["initial_power"]
    p_min, p_max = numbers["p_min"], numbers["p_max"]
    for row in records.rows(hours == 0):
        mend = "Give the hours it has been on, or minus the hours it has been off"
        records.fault(row, "initial_hours", "0 is neither on nor off", mend)
    for row in records.rows((hours < 0) & (power > 0)):
        problem = f"is {describe(power[row])} MW, but the unit is off before period 1"
        mend = "Set initial_hours to the hours it has been on, or leave initial_power out"
        records.fault(row, "initial_power", problem, mend, "initial_hours")
    for row in records.rows((hours > 0) & (p_min <= p_max) & ((power < p_min) | (power > p_max))):
        problem = f"{describe(power[row])} MW is outside the limits of a unit that is on"
        mend = f"Give {describe(p_min[row])} to {describe(p_max[row])} MW, or a negative initial_hours"
        records.fault(row, "initial_power", problem, mend, "p_min" if power[row] < p_min[row] else "p_max")


def _must_run(records: Records, numbers: dict[str, Floats]) -> list[bool]:
    must_run, hours, min_down = records.flags("must_run"), numbers["initial_hours"], numbers["min_down_hours"]
    for row in records.rows(must_run & (hours < 0) & (-hours < min_down)):
        problem = (
            f"the unit must run, but has been off for {-hours[row]:g} h of its minimum {min_down[row]:g} h"
        )
        records.fault(row, "must_run", problem, "Change initial_hours, or drop must_run", "initial_hours")
    return must_run.tolist()


def _startup_tiers(records: Records) -> list[CostCurve]:
    records.refuse_both("startup_tiers", EXPONENTIAL_START)
    all_tiers = records.pairs("startup_tiers")
    for row, tiers in enumerate(all_tiers):
        for (hours, cost), (next_hours, next_cost) in pairwise(tiers):
            if next_hours <= hours:
                problem = f"{next_hours:g} hours off follow {hours:g}"
                records.fault(row, "startup_tiers", problem, "List the tiers by rising hours")
            elif next_cost < cost:
                problem = f"a start costs less after {next_hours:g} hours off than after {hours:g}"
                records.fault(row, "startup_tiers", problem, "Give costs that never fall")
    return all_tiers


def _fit_curve(records: Records, row: int, curve: CostCurve, p_min: float, p_max: float) -> CostCurve:
    """The curve with its ends exactly at the limits. Limits narrowed by `override` cut it short."""
    first, last = curve[0][0], curve[-1][0]
    if (first, last) == (p_min, p_max) or not p_min <= p_max:
        return curve
    for key, shortfall in (("p_min", first - p_min), ("p_max", p_max - last)):
        if shortfall > _NOISE or (shortfall < -_NOISE and not records.table.edited_at(row, key)):
            problem = f"runs from {describe(first)} to {describe(last)} MW, not from p_min to p_max"
            mend = f"Start it at {describe(p_min)} MW and end it at {describe(p_max)} MW"
            records.fault(row, "cost_curve", problem, mend, key)
            return curve
    powers, costs = zip(*curve, strict=True)
    start, end = ((limit, float(np.interp(limit, powers, costs))) for limit in (p_min, p_max))
    inner = [point for point in curve if p_min + _NOISE < point[0] < p_max - _NOISE]
    return (start, *inner, end) if p_min < p_max else (start,)


def _renewables(records: Records, buses: Buses) -> tuple[Renewable, ...]:
    p_min, p_max, costs = records.series("p_min"), records.series("p_max"), records.numbers("linear_cost")
    records.require_order("p_min", p_min, "p_max", p_max)
    bus = buses.indices(records, "bus").tolist()
    return tuple(
        Renewable(name=name, p_min=p_min[row], p_max=p_max[row], linear_cost=float(costs[row]), bus=bus[row])
        for row, name in enumerate(records.texts("name"))
    )
