"""A row of `gencost` as the cost keys of a supplier. An untidy curve is read if it has only one meaning."""

from collections.abc import Callable
from itertools import pairwise
from math import isfinite
from typing import Any

import numpy as np

from marketclear.readers.findings import Findings
from marketclear.readers.foreign import Notes, Point, is_convex, lower_hull
from marketclear.readers.markets.common_keys import POLYNOMIAL
from marketclear.readers.matpower.fields import Rows

FIRST_PARAMETER = 4  # columns before it in a row
_PIECEWISE, _POLYNOMIAL = 1, 2  # cost models
_SLOPE_NOISE = 1e-5  # what any network case accepts
_MOST_ROUNDING = 1e-3  # as a share of a curve's rise; a deeper dent is meant


def cost_keys(
    costs: Rows, row: int, fixed_at: float | None, findings: Findings, notes: Notes
) -> dict[str, Any]:
    """Start-up and shut-down costs play no part without commitment. `fixed_at` is PMIN, if PMAX equals it."""

    def note(text: str) -> None:
        notes.add(f"{costs.name}({costs.numbers[row]}, :)", text)

    model, _, _, count, *parameters = costs.values[row].tolist()
    if model not in (_PIECEWISE, _POLYNOMIAL):
        findings.add(costs.place(row, "MODEL"), f"{model:g} is not a cost model", "Give 1 or 2")
        return {}
    needed = 2 * count if model == _PIECEWISE else count
    if not (count.is_integer() and 0 <= needed <= len(parameters)):
        problem = f"{count:g} does not fit the {len(parameters)} numbers after it"
        findings.add(costs.place(row, "NCOST"), problem, "Give the number of points or coefficients")
        return {}
    if not needed:
        note("NCOST is 0, so the power is free")
        return {}
    parameters = parameters[: int(needed)]  # the rest is padding
    if model == _POLYNOMIAL:
        if any(parameters[:-3]):
            findings.add(
                costs.place(row, "COST"), "the cost is cubic or higher", "Give a quadratic or a curve"
            )
        return dict(zip(POLYNOMIAL, reversed(parameters), strict=False))
    points = list(zip(parameters[::2], parameters[1::2], strict=True))
    if all(map(isfinite, parameters)) and not is_convex(points, _SLOPE_NOISE):
        points = _without_rounding(_in_order(points, note), note)
    if len(points) == 1 and points[0][0] == fixed_at:
        return {"no_load_cost": points[0][1]}
    if len(points) == 1:
        mend = "Give a second point, or set PMIN and PMAX to the MW of this one"
        findings.add(costs.place(row, "COST"), "has one point, and so no cost for any other output", mend)
        return {}
    return {"cost_curve": [list(point) for point in points]}


def _in_order(points: list[Point], note: Callable[[str], None]) -> list[Point]:
    if not all(later < earlier for (earlier, _), (later, _) in pairwise(points)):
        counted = len(points)
        while len(points) > 1 and points[-1] == (0, 0) and any(power > 0 for power, _ in points):
            points = points[:-1]
        if len(points) < counted:
            note("NCOST counts the zeros that pad the row. They are not taken as points")
    distinct = list(dict.fromkeys(points))
    if len(distinct) < len(points):
        note("a point of the cost curve is repeated, and is taken once")
    if distinct != sorted(distinct):
        note("the points of the cost curve are taken by rising MW")
    return sorted(distinct)


def _without_rounding(points: list[Point], note: Callable[[str], None]) -> list[Point]:
    """The convex hull, if the last digits of the points account for all that lies above it."""
    powers, costs = np.array(points).T
    if is_convex(points, _SLOPE_NOISE) or not np.diff(powers).all():
        return points
    hull = lower_hull(points)
    dent = (costs - np.interp(powers, *np.array(hull).T)).max()
    steepest = np.abs(np.diff(costs) / np.diff(powers)).max()
    rounding = _last_digit(costs.tolist()) + steepest * (
        _last_digit(powers.tolist()) % 1
    )  # whole MW are exact
    if dent > min(rounding, _MOST_ROUNDING * np.ptp(costs)):
        return points
    note(
        "the cost curve is convex but for the rounding of its points. Those above its convex hull are dropped"
    )
    return hull


def _last_digit(numbers: list[float]) -> float:
    """The place value to which all are written, 1 at most."""
    return 10.0 ** -next((places for places in range(9) if all(round(x, places) == x for x in numbers)), 9)
