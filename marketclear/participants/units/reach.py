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
    stages = fleet.by_period(fleet.design_of_unit)
    cap = np.where(fleet.was_on(fleet.design_of_unit, on), stages["headroom"], stages["start_cap"])
    return np.where(_stops(on), np.minimum(cap, stages["stop_cap"]), cap) * on


def _stops(on: Flags) -> Flags:
    return on & ~np.hstack([on[:, 1:], np.ones((len(on), 1), dtype=bool)])


def ramps_of(fleet: Fleet, on: Flags) -> tuple[Floats, Floats]:
    """Up and down into each period. They are unlimited outside a run, whose ends have caps instead."""
    stages, within = fleet.by_period(fleet.design_of_unit), on & fleet.was_on(fleet.design_of_unit, on)
    return np.where(within, stages["ramp_up"], np.inf), np.where(within, stages["ramp_down"], np.inf)


def reach_of(fleet: Fleet, on: Flags) -> Reach:
    """The limits that a commitment implies for each period taken alone."""
    designs, cap, (up, down) = fleet.design_of_unit, caps_of(fleet, on), ramps_of(fleet, on)
    most = np.where(_stops(on), np.minimum(cap, fleet.by_period(designs)["stop_output"]), cap)
    least = np.zeros_like(most)
    high = low = fleet.limits["initial_output"][designs]
    for period in range(fleet.periods):
        high = most[:, period] = np.minimum(most[:, period], high + up[:, period])
        low = least[:, period] = np.maximum(low - down[:, period], 0.0)
    for period in range(fleet.periods - 2, -1, -1):
        most[:, period] = np.minimum(most[:, period], most[:, period + 1] + down[:, period + 1])
    return Reach(least, most)


def ramp_steps(fleet: Fleet, output: Floats) -> Floats:
    """The change of each unit's output from the period before."""
    return np.diff(output, prepend=fleet.limits["initial_output"][fleet.design_of_unit, None])


def reserve_room(fleet: Fleet, on: Flags, cap: Floats, output: Floats) -> Floats:
    """All the reserve that each unit can hold at these outputs."""
    return np.maximum(np.minimum(cap - output, ramps_of(fleet, on)[0] - ramp_steps(fleet, output)), 0.0)
