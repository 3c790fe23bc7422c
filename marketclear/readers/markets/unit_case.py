"""The `units` of a unit commitment case."""

from itertools import pairwise
from math import isnan
from typing import Any

import numpy as np

from marketclear.model.arrays import CostCurve, Floats
from marketclear.model.uc import Series, Unit
from marketclear.readers.findings import describe
from marketclear.readers.keys.column import Column
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.buses import Buses
from marketclear.readers.markets.common import curve_flaw, ramps
from marketclear.readers.markets.common_keys import POLYNOMIAL
from marketclear.readers.markets.uc_keys import EXPONENTIAL_START

_NOISE = 1e-6  # rounding in published curves: MW at their ends, and the share by which a slope falls
_SERIES = ("p_min", "p_max", "no_load_cost", "linear_cost")
_NUMBERS = (
    *("quadratic_cost", *EXPONENTIAL_START, "shutdown_cost", "min_up_hours", "min_down_hours"),
    *("initial_hours", "initial_power", "startup_limit", "shutdown_limit", "energy_limit"),
)


def read_units(records: Records, buses: Buses) -> tuple[Unit, ...]:
    series = {key: _series(records, key) for key in _SERIES}
    numbers = {key: records.numbers(key) for key in _NUMBERS}
    p_min, p_max = np.broadcast_arrays(series["p_min"], series["p_max"])
    records.require_order("p_min", p_min, "p_max", p_max)
    lowest, highest = p_min.min(axis=1), p_max.max(axis=1)
    numbers["ramp_up"], numbers["ramp_down"] = ramps(records, np.maximum(highest, -lowest))
    # A limit that varies may have been wider before period 1.
    floor = np.where(p_min.max(axis=1) > lowest, np.minimum(lowest, 0.0), lowest)
    _check_initial_states(records, numbers, floor, np.where(p_max.min(axis=1) < highest, np.inf, highest))

    for row in records.rows((numbers["energy_limit"] < np.inf) & (numbers["quadratic_cost"] > 0)):
        problem, mend = "cannot be solved exactly with a quadratic_cost", "Give the cost as a cost_curve"
        records.fault(row, "energy_limit", problem, mend, "quadratic_cost")

    fields: dict[str, list[Any]] = {key: column.tolist() for key, column in numbers.items()}
    fields |= {key: _shortest(values) for key, values in series.items()}
    power = np.where(numbers["initial_hours"] > 0, numbers["initial_power"], np.nan)
    fields["initial_power"] = [None if isnan(value) else value for value in power.tolist()]
    fields["name"] = records.texts("name")
    fields["bus"] = buses.indices(records, "bus").tolist()
    fields["must_run"] = _must_run(records, numbers)
    fields["commitment"] = _commitments(records, fields["must_run"])
    fields |= {
        key: records.flags(key).tolist() for key in ("reserve_in_shutdown_limit", "ramp_across_starts")
    }
    fields["startup_tiers"] = _startup_tiers(records)
    fields["cost_curve"] = _cost_curves(records, p_min, p_max)
    return tuple(Unit(**dict(zip(fields, row, strict=True))) for row in zip(*fields.values(), strict=True))


def _series(records: Records, key: str) -> Floats:
    """One column stands for all periods if no unit gives a list."""
    return records.series(key) if records.varies(key) else records.numbers(key)[:, None]


def _shortest(values: Floats) -> list[Series]:
    shortest: list[Series] = values[:, 0].tolist()
    for row in np.flatnonzero((values[:, 1:] != values[:, :1]).any(axis=1)).tolist():
        shortest[row] = tuple(values[row].tolist())
    return shortest


def _commitments(records: Records, must_run: list[bool]) -> list[tuple[bool | None, ...]]:
    states = _series(records, "commitment")
    for row, period in records.first_periods((states > 0) & (states < 1)):
        problem = f"is {describe(states[row, period])} in period {period + 1}"
        records.fault(row, "commitment", problem, "Give 1 for on, 0 for off, or null to leave it free")
    for row, period in records.first_periods((states == 0) & np.array(must_run, dtype=bool)[:, None]):
        problem = f"is 0 in period {period + 1}, but the unit must run"
        records.fault(
            row, "commitment", problem, "Drop must_run, and give 1 in the other periods", "must_run"
        )
    commitments: list[tuple[bool | None, ...]] = [()] * records.size
    for row in np.flatnonzero(~np.isnan(states).all(axis=1)).tolist():
        own = np.broadcast_to(states[row], records.periods).tolist()
        commitments[row] = tuple(None if isnan(state) else state == 1 for state in own)
    return commitments


def _check_initial_states(records: Records, numbers: dict[str, Floats], p_min: Floats, p_max: Floats) -> None:
    hours, power = numbers["initial_hours"], numbers["initial_power"]
    for row in records.rows(hours == 0):
        mend = "Give the hours it has been on, or minus the hours it has been off"
        records.fault(row, "initial_hours", "0 is neither on nor off", mend)
    for row in records.rows((hours < 0) & (np.abs(power) > 0)):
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


def _cost_curves(records: Records, p_min: Floats, p_max: Floats) -> list[CostCurve | tuple[CostCurve, ...]]:
    records.refuse_both("cost_curve", POLYNOMIAL)
    all_curves: list[CostCurve | tuple[CostCurve, ...]] = []
    for row, curves in enumerate(records.pairs_by_period("cost_curve")):
        if len(curves) == 1:
            all_curves.append(
                curves[0] and _fit_curve(records, row, curves[0], p_min[row].min(), p_max[row].max())
            )
            continue
        fitted: list[CostCurve] = []
        low, high = (np.broadcast_to(limit[row], len(curves)) for limit in (p_min, p_max))
        for period, curve in enumerate(curves):
            when = f"in period {period + 1} "
            fitted.append(curve and _fit_curve(records, row, curve, low[period], high[period], when))
            if not fitted[-1]:
                break
        all_curves.append(tuple(fitted) if len(set(fitted)) > 1 else fitted[0])
    return all_curves


def _fit_curve(
    records: Records, row: int, curve: CostCurve, p_min: float, p_max: float, when: str = ""
) -> CostCurve:
    """The curve with its ends exactly at the limits, or none if it is at fault.

    A limit that is a series, or is narrowed by `override`, may cut it short.
    """
    if flaw := curve_flaw(curve, _NOISE):
        records.fault(row, "cost_curve", when + flaw[0], flaw[1])
        return ()
    first, last, p_min, p_max = curve[0][0], curve[-1][0], float(p_min), float(p_max)
    if (first, last) == (p_min, p_max) or not p_min <= p_max:
        return curve
    for key, shortfall in (("p_min", first - p_min), ("p_max", p_max - last)):
        may_cut = records.table.edited_at(row, key) or isinstance(records.table.get(row, key), list | Column)
        if shortfall > _NOISE or (shortfall < -_NOISE and not may_cut):
            problem = f"{when}runs from {describe(first)} to {describe(last)} MW, not from p_min to p_max"
            mend = f"Start it at {describe(p_min)} MW and end it at {describe(p_max)} MW"
            records.fault(row, "cost_curve", problem, mend, key)
            return ()
    powers, costs = zip(*curve, strict=True)
    start, end = ((limit, float(np.interp(limit, powers, costs))) for limit in (p_min, p_max))
    inner = [point for point in curve if p_min + _NOISE < point[0] < p_max - _NOISE]
    return (start, *inner, end) if p_min < p_max else (start,)
