"""How high and how low units can go, period by period, in MW above minimum."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.participants.units.fleet import Fleet


class Reach(NamedTuple):
    """By [sorted unit, period], and zero where a unit is off."""

    least: Floats
    most: Floats


def caps_of(fleet: Fleet, on: Flags) -> Floats:
    """The limit on output plus reserve, before ramps."""
    column = fleet.limits[fleet.design_of_unit, None]
    starts = on & ~np.hstack([column["initially_on"], on[:, :-1]])
    cap = np.where(starts, column["start_cap"], column["headroom"])
    return np.where(_stops(on), np.minimum(cap, column["stop_cap"]), cap) * on


def _stops(on: Flags) -> Flags:
    return on & ~np.hstack([on[:, 1:], np.ones((len(on), 1), dtype=bool)])


def reach_of(fleet: Fleet, on: Flags) -> Reach:
    """The limits that a commitment implies for each period taken alone."""
    limits, cap = fleet.limits[fleet.design_of_unit], caps_of(fleet, on)
    most = np.where(_stops(on), np.minimum(cap, limits["stop_output"][:, None]), cap)
    least = np.zeros_like(most)
    high = low = limits["initial_output"]
    for period in range(fleet.periods):
        high = most[:, period] = np.minimum(most[:, period], high + limits["ramp_up"])
        low = least[:, period] = np.maximum(low - limits["ramp_down"], 0.0) * on[:, period]
    for period in range(fleet.periods - 2, -1, -1):
        most[:, period] = np.minimum(most[:, period], most[:, period + 1] + limits["ramp_down"])
    return Reach(least, most)


def ramp_steps(fleet: Fleet, output: Floats) -> Floats:
    """The change of each unit's output from the period before."""
    return np.diff(output, prepend=fleet.limits["initial_output"][fleet.design_of_unit, None])


def reserve_room(fleet: Fleet, cap: Floats, output: Floats) -> Floats:
    """All the reserve that each unit can hold at these outputs."""
    ramp_left = fleet.limits["ramp_up"][fleet.design_of_unit, None] - ramp_steps(fleet, output)
    return np.maximum(np.minimum(cap - output, ramp_left), 0.0)
