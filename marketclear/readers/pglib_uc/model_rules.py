"""Units that pglib-uc's own model accepts and a case would not, restated so that they mean the same.

Each function is handed one unit, under the keys of a case, and changes it in place. What cannot be
restated is left as it is, for the checks of a case to refuse.
"""

from collections.abc import Callable
from itertools import pairwise
from math import isfinite
from typing import Any

import numpy as np

from marketclear.readers.foreign import is_convex, lower_hull

Unit = dict[str, Any]
Note = Callable[[str], None]
_NOISE = 1e-6  # what a case accepts as rounding


def restate(unit: Unit, has_reserve: bool, note: Note) -> None:
    if _are_numbers(unit["p_min"], unit["p_max"]) and unit["p_min"] <= unit["p_max"]:
        _restate_curve(unit, has_reserve, note)
        _restate_initial_power(unit, note)
    _restate_tiers(unit, note)


def _are_numbers(*values: Any) -> bool:
    return all(type(value) in (int, float) and abs(value) < 1e300 and isfinite(value) for value in values)


def _are_points(points: Any) -> bool:
    return bool(points) and all(_are_numbers(*point) for point in points)


def _restate_curve(unit: Unit, has_reserve: bool, note: Note) -> None:
    """The model mixes the points freely, and counts their MW from the first, which stands for the minimum."""
    points, p_min = unit["cost_curve"], unit["p_min"]
    if not _are_points(points):
        return
    if abs(shift := p_min - points[0][0]) > _NOISE:
        note("piecewise_production is shifted to start at power_output_minimum, as in the model")
        points = [(power + shift, cost) for power, cost in points]
    if not is_convex(points, _NOISE):
        note("the convex hull of piecewise_production is taken, by rising mw, as in the model")
        points = lower_hull(map(tuple, points))
    if points[-1][0] < unit["p_max"] - _NOISE and not has_reserve:  # reserve could still use the rest
        note("piecewise_production ends below power_output_maximum, and so does the output, as in the model")
        unit["p_max"] = points[-1][0]
    p_max = min(unit["p_max"], points[-1][0])
    if points[0][0] < p_min - _NOISE or points[-1][0] > p_max + _NOISE:
        note("piecewise_production is cut at the limits of output")
        start, end = ((limit, float(np.interp(limit, *np.array(points).T))) for limit in (p_min, p_max))
        inner = [point for point in points if p_min < point[0] < p_max]
        points = [start, *inner, end] if p_min < p_max else [start]
    unit["cost_curve"] = [list(point) for point in points]


def _restate_initial_power(unit: Unit, note: Note) -> None:
    power, p_min = unit["initial_power"], unit["p_min"]
    if not _are_numbers(power, unit["initial_hours"], unit["ramp_up"], unit["shutdown_limit"]):
        return
    if unit["initial_hours"] < 0 and power:
        note("power_output_t0 of a unit that is off plays no part in the model")
        unit["initial_power"] = None
    elif unit["initial_hours"] > 0 and 0 <= power < p_min:
        # It enters only the ramp into period 1, and the leave to stop then.
        may_stop_alike = (power <= unit["shutdown_limit"]) == (p_min <= unit["shutdown_limit"])
        if power + unit["ramp_up"] >= unit["p_max"] and may_stop_alike:
            note("power_output_t0 is below power_output_minimum, which is taken instead: it changes no limit")
            unit["initial_power"] = p_min


def _restate_tiers(unit: Unit, note: Note) -> None:
    """The model may charge any start as the last category, and another only for its own time off."""
    tiers = unit["startup_tiers"]
    if not _are_points(tiers):
        return
    coldest = tiers[-1][1]
    used = [[lag, min(cost, coldest)] for (lag, cost), (next_lag, _) in pairwise(tiers) if lag != next_lag]
    if [*used, tiers[-1]] != tiers:
        note("categories of startup that the model would never charge are passed over")
        unit["startup_tiers"] = tiers = [*used, tiers[-1]]
    if _are_numbers(down := unit["min_down_hours"]) and tiers[0][0] > max(down, 1) and tiers[0][1] < coldest:
        note("a start before the first lag of startup pays the first cost; the model charges the last")
