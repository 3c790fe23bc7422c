"""Names the limits that keep the units of a schedule from closing an imbalance."""

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.participants.kind import OFF, ON
from marketclear.participants.units.fleet import Fleet
from marketclear.participants.units.reach import caps_of, ramp_steps

TOLERANCE = 1e-6  # MW


def limits_on_more(fleet: Fleet, on: Flags, output: Floats, period: int) -> np.ndarray:
    """The limit that keeps each unit from giving more."""
    limits, cap = fleet.limits[fleet.design_of_unit], caps_of(fleet, on)[:, period]
    running, was_on = on[:, period], on[:, period - 1] if period else limits["initially_on"]
    stops = ~on[:, min(period + 1, fleet.periods - 1)]
    ramp_room = output[:, period] - ramp_steps(fleet, output)[:, period] + limits["ramp_up"]
    recently_on = (np.cumsum(on[:, : period + 1][:, ::-1], axis=1) == 0).sum(axis=1) <= np.minimum(
        limits["min_down"], period
    )
    cooling = (fleet.required[fleet.design_of_unit, period] == OFF) | (recently_on & ~was_on)
    reasons = {
        "start-up limit": np.where(
            running, ~was_on & (limits["start_cap"] < limits["ramp_up"]), limits["start_cap"] < 0.0
        ),
        "minimum down time": ~running & cooling,
        "minimum up time": ~running & (limits["min_up"] > 1) & ~was_on,
        "minimum output": ~running,
        "ramp up": ramp_room < limits["headroom"] - TOLERANCE,
        "shut-down limit": stops
        & ((cap < limits["headroom"]) | (limits["stop_output"] < limits["ramp_down"])),
        "ramp down": (limits["ramp_down"] < limits["headroom"]) & _falls_fully(fleet, output, period + 1),
    }
    return np.select(list(reasons.values()), list(reasons), "capacity")


def limits_on_less(fleet: Fleet, on: Flags, output: Floats, period: int, must_run: Flags) -> np.ndarray:
    """The limit that keeps each running unit from giving less."""
    limits, required = fleet.limits[fleet.design_of_unit], fleet.required[fleet.design_of_unit]
    above_minimum = output[:, period] > TOLERANCE
    before = output[:, period] - ramp_steps(fleet, output)[:, period]
    reasons = {
        "": ~on[:, period],
        "ramp down": _falls_fully(fleet, output, period) & above_minimum,
        "ramp up": above_minimum,
        "must-run minimum output": must_run,
        "minimum up time and minimum output": required[:, period] == ON,
        "shut-down limit and minimum output": before > limits["stop_output"] + TOLERANCE,
        "minimum times and minimum output": (limits["min_up"] > 1) | (limits["min_down"] > 1),
    }
    return np.select(list(reasons.values()), list(reasons), "minimum output")


def _falls_fully(fleet: Fleet, output: Floats, period: int) -> Flags:
    ramp_down = fleet.limits["ramp_down"][fleet.design_of_unit]
    if period == fleet.periods:
        return np.zeros(len(ramp_down), dtype=bool)
    return ramp_steps(fleet, output)[:, period] <= TOLERANCE - ramp_down
