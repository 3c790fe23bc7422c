"""Thermal generators."""

from math import inf
from typing import Any

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.readers.egret.costs import read_curves, read_tiers
from marketclear.readers.egret.elements import Element
from marketclear.readers.entries import NOISE, settle_initial_power

_AS_THEY_ARE = {
    "min_up_hours": "min_up_time",
    "min_down_hours": "min_down_time",
    "ramp_up": "ramp_up_60min",
    "ramp_down": "ramp_down_60min",
    "initial_hours": "initial_status",
}
UNIT_KEYS = _AS_THEY_ARE | {
    **{key: key for key in ("bus", "p_min", "p_max", "shutdown_cost")},
    "cost_curve": "p_cost",
    "startup_tiers": "startup_cost",
    "startup_limit": "startup_capacity",
    "shutdown_limit": "shutdown_capacity",
    "initial_power": "initial_p_output",
    "commitment": "fixed_commitment",
}

Unit = dict[str, Any]


def read_unit(generator: Element) -> Unit:
    _refuse_other_models(generator)
    unit: Unit = {ours: generator.constant(theirs) for ours, theirs in _AS_THEY_ARE.items()}
    unit |= {key: generator.array(key) for key in ("p_min", "p_max")}
    curves = read_curves(generator)
    if curves:
        unit["cost_curve"] = curves[0] if curves.count(curves[0]) == len(curves) else curves
    stop_capacity = _capacity(generator, "shutdown_capacity", unit["ramp_down"])
    unit |= {
        "name": generator.name,
        "bus": generator.needed("bus"),
        "tags": generator.tags(),
        "startup_tiers": read_tiers(generator, unit["min_down_hours"], unit["initial_hours"]),
        "shutdown_cost": generator.constant("shutdown_cost", 0.0),
        "ramp_across_starts": False,
        "startup_limit": _limit(
            generator, "startup_capacity", _capacity(generator, "startup_capacity", unit["ramp_up"])
        ),
        "shutdown_limit": _limit(generator, "shutdown_capacity", stop_capacity),
    }
    fixed = _fixed_commitment(generator)
    if unit["initial_hours"] > 0:
        unit["initial_power"] = generator.constant("initial_p_output")
        if _must_stay_on(generator, unit, float(stop_capacity[0])) and fixed[0] is None:
            fixed = [1, *(fixed[1:] or [None] * (generator.reading.periods - 1))]
        unit["initial_power"] = settle_initial_power(generator, unit, generator.reading.step_hours)
    if set(fixed) == {1}:
        return unit | {"must_run": True}
    if any(state is not None for state in fixed):
        unit["commitment"] = fixed * (generator.reading.periods // len(fixed))
    return unit


def _refuse_other_models(generator: Element) -> None:
    for key in ("startup_curve", "shutdown_curve"):
        if np.any(generator.get(key) or 0):
            generator.unsupported(key, "output on the way to or from a run", "Remove the curve")
    if generator.get("aux_fuel_capable"):
        generator.unsupported("aux_fuel_capable", "a second fuel", "Set it to false")


def _capacity(generator: Element, key: str, ramp: float) -> Floats:
    """Of a start or a stop, in an hour."""
    low = generator.array("p_min")
    capacity = low + ramp / 2 if generator.get(key) is None else generator.array(key)
    if (capacity < low).any():
        generator.fault(key, "is below p_min", "Give at least p_min")
    return capacity


def _limit(generator: Element, key: str, capacity: Floats) -> float:
    """What lies above the least output is scaled to the period. A case has one limit for all periods."""
    low, high = generator.array("p_min"), generator.array("p_max")
    with np.errstate(invalid="ignore"):  # an infinite p_min is reported later
        limits = np.minimum(low + (capacity - low) * generator.reading.step_hours, high)
    largest = float(limits.max())
    if (np.minimum(largest, high) > limits + NOISE).any():
        what = "a limit on a start or stop that changes over time, as by default it does with p_min,"
        generator.unsupported(key, what, "Give one number")
    return largest if (limits < high).any() else inf


def _fixed_commitment(generator: Element) -> list[Any]:
    states = generator.by_period("fixed_commitment")
    if not all(state is None or state in (0, 1) for state in states):
        generator.fault("fixed_commitment", "is not 1, 0 or null", "Give 1 for on, 0 for off, null for free")
        states = [None]
    return [state if state is None else int(state) for state in states]


def _must_stay_on(generator: Element, unit: Unit, first_capacity: float) -> bool:
    """Whether Egret's own limit on a stop in period 1 forbids one that ours would allow."""
    low = generator.constant("initial_p_min", float(unit["p_min"][0]))
    capacity = generator.constant("initial_shutdown_capacity", first_capacity)
    power = unit["initial_power"] - NOISE
    may_stop = power <= low + (capacity - low) * generator.reading.step_hours
    if may_stop and power > unit["shutdown_limit"]:
        what = "a wider limit on a stop in period 1 than on later ones"
        generator.unsupported("initial_shutdown_capacity", what, "Remove it, and initial_p_min")
    return bool(not may_stop and power <= unit["shutdown_limit"])
