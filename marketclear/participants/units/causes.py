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
    stage = fleet.stages[fleet.stage_at(fleet.design_of_unit, period)]
    running, was_on = on[:, period], on[:, period - 1] if period else limits["initially_on"]
    stops = ~on[:, min(period + 1, fleet.periods - 1)]
    ramp_room = output[:, period] - ramp_steps(fleet, output)[:, period] + stage["ramp_up"]
    ramp_room = np.where(was_on, ramp_room, stage["start_cap"])
    recently_on = (np.cumsum(on[:, : period + 1][:, ::-1], axis=1) == 0).sum(axis=1) <= np.minimum(
        limits["min_down"], period
    )
    cooling = (fleet.required[fleet.design_of_unit, period] == OFF) | (recently_on & ~was_on)
    ends_low = (stage["stop_output"] < stage["headroom"]) & (stage["stop_output"] != stage["ramp_down"])
    reasons = {
        "fixed commitment": fleet.fixed[fleet.design_of_unit, period] == OFF,
        "": ~running & (stage["p_min"] + stage["headroom"] <= 0.0) & (stage["p_min"] < 0.0),
        "start-up limit": np.where(
            running,
            ~was_on & (stage["start_cap"] < stage["headroom"]) & (stage["start_cap"] != stage["ramp_up"]),
            stage["start_cap"] < 0.0,
        ),
        "minimum down time": ~running & cooling,
        "minimum up time": ~running & (limits["min_up"] > 1) & ~was_on,
        "minimum output": ~running,
        "ramp up": ramp_room < stage["headroom"] - TOLERANCE,
        "shut-down limit": stops & ((cap < stage["headroom"]) | ends_low),
        "ramp down": (stage["ramp_down"] < stage["headroom"]) & _falls_fully(fleet, output, period + 1),
    }
    return np.select(list(reasons.values()), list(reasons), "capacity")


def limits_on_less(fleet: Fleet, on: Flags, output: Floats, period: int, must_run: Flags) -> np.ndarray:
    """The limit that keeps each running unit from giving less."""
    limits, required = fleet.limits[fleet.design_of_unit], fleet.required[fleet.design_of_unit]
    stage, earlier = (
        fleet.stages[fleet.stage_at(fleet.design_of_unit, at)] for at in (period, max(period - 1, 0))
    )
    above_minimum = output[:, period] > TOLERANCE
    before = output[:, period] - ramp_steps(fleet, output)[:, period]
    reasons = {
        "": ~on[:, period],
        "ramp down": _falls_fully(fleet, output, period) & above_minimum,
        "ramp up": above_minimum,
        "capacity": stage["p_min"] < 0.0,
        "must-run minimum output": must_run,
        "fixed commitment and minimum output": fleet.fixed[fleet.design_of_unit, period] == ON,
        "minimum up time and minimum output": required[:, period] == ON,
        "shut-down limit and minimum output": before > earlier["stop_output"] + TOLERANCE,
        "minimum times and minimum output": (limits["min_up"] > 1) | (limits["min_down"] > 1),
    }
    return np.select(list(reasons.values()), list(reasons), "minimum output")


def _falls_fully(fleet: Fleet, output: Floats, period: int) -> Flags:
    if period == fleet.periods:
        return np.zeros(len(output), dtype=bool)
    ramp_down = fleet.stages["ramp_down"][fleet.stage_at(fleet.design_of_unit, period)]
    return ramp_steps(fleet, output)[:, period] <= TOLERANCE - ramp_down
