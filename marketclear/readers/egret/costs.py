"""What a thermal generator costs to run and to start."""

from functools import cache
from itertools import pairwise
from math import isclose, isfinite
from typing import Any

import numpy as np

from marketclear.readers.egret.elements import Element
from marketclear.readers.entries import NOISE
from marketclear.readers.findings import describe
from marketclear.readers.foreign import Point

Curve = list[list[float]]


def read_curves(generator: Element) -> list[Curve]:
    """From `p_min` to `p_max`: one curve, or one for each period. None if a value is at fault."""
    key = "p_cost" if generator.get("p_fuel") is None else "p_fuel"
    if key == "p_fuel" and generator.get("p_cost") is not None:
        generator.note("p_cost is left out for p_fuel, as in Egret")
    written = generator.by_period(key)
    columns = np.broadcast_arrays(
        np.arange(len(written)),
        generator.array("p_min"),
        generator.array("p_max"),
        generator.array("fuel_cost") if key == "p_fuel" else 1.0,
        generator.array("non_fuel_no_load_cost", 0.0),
    )
    if not np.isfinite(columns).all() or (columns[1] > columns[2]).any():
        return []

    @cache
    def curve(which: int, low: float, high: float, price: float, no_load: float) -> Curve:
        points = _points(generator, key, written[which], low, high)
        return [[power, price * amount + no_load] for power, amount in points]

    curves = [curve(*period) for period in zip(*(column.tolist() for column in columns), strict=True)]
    return curves if all(curves) else []


def _points(generator: Element, key: str, curve: Any, low: float, high: float) -> list[Point]:
    ends = sorted({low, high})
    if curve is None:
        generator.note("has neither p_cost nor p_fuel, and so runs at no cost")
        return [(power, 0.0) for power in ends]
    data_type = "cost_curve" if key == "p_cost" else "fuel_curve"
    if not isinstance(curve, dict) or curve.get("data_type") != data_type:
        mend = f'Write {{"data_type": "{data_type}", "values": [[MW, amount an hour], ...]}}'
        generator.fault(key, f"expected a {data_type}, found {describe(curve)}", mend)
        return []
    shape = curve.get(f"{data_type}_type", "piecewise")
    if shape == "polynomial":
        return _two_pieces(generator, key, curve.get("values"), ends)
    if shape != "piecewise":
        generator.fault(key, f"{describe(shape)} is not a type of curve", "Give piecewise or polynomial")
        return []
    return _fitted(generator, key, list(dict.fromkeys(generator.pairs(key, curve.get("values")))), ends)


def _two_pieces(generator: Element, key: str, terms: Any, ends: list[float]) -> list[Point]:
    if not isinstance(terms, dict) or not {str(power) for power in terms} <= {"0", "1", "2"}:
        generator.fault(key, "is no polynomial of degree 2 at most", 'Write {"0": 100, "1": 20, "2": 0.01}')
        return []
    by_power = {str(power): factor for power, factor in terms.items()}
    fixed, linear, square = generator.numbers(key, [by_power.get(power, 0.0) for power in "012"])
    if square and len(ends) > 1:
        generator.note("a quadratic cost is taken as two straight pieces of equal width, as in Egret")
        ends = [ends[0], sum(ends) / 2, ends[1]]
    points = [(power, fixed + linear * power + square * power**2) for power in ends]
    return points if isfinite(fixed + linear + square) else []


def _fitted(generator: Element, key: str, points: list[Point], ends: list[float]) -> list[Point]:
    """Cut at the limits, or drawn out to them along its first and last slopes."""
    low, high = ends[0], ends[-1]
    if len(points) == 1 and isclose(points[0][0], low) and isclose(low, high):
        return [(low, points[0][1])]
    if len(points) < 2 or any(end <= start for (start, _), (end, _) in pairwise(points)):
        generator.fault(key, "is no curve from p_min to p_max", "Give two or more points, by rising MW")
        return []
    if low < points[0][0] - NOISE or high > points[-1][0] + NOISE:
        generator.note("the cost curve is drawn out to the limits along its end slopes, as in Egret")

    def at(power: float) -> Point:
        piece = next((piece for piece in pairwise(points) if power < piece[1][0]), points[-2:])
        (start, first), (end, last) = piece
        return power, last if power == end else first + (last - first) * (power - start) / (end - start)

    inner = [point for point in points[1:-1] if low + NOISE < point[0] < high - NOISE]
    return [at(low), *inner, at(high)] if low < high else [at(low)]


def read_tiers(generator: Element, down_hours: float, initial_hours: float) -> Curve:
    """Egret counts the time off in whole periods, that before the horizon too."""
    key, price, hours = "startup_cost", 1.0, generator.reading.step_hours
    if generator.get("startup_fuel") is not None:
        if generator.get(key) is None:
            key, price = "startup_fuel", generator.constant("fuel_cost")
        else:
            generator.note("startup_fuel is left out for startup_cost, as in Egret")
    written, fixed = generator.get(key), generator.constant("non_fuel_startup_cost", 0.0)
    if isinstance(written, list):
        tiers = generator.pairs(key, written) or [(down_hours, 0.0)]
    else:
        tiers = [(down_hours, generator.constant(key, 0.0))]
    if tiers[0][0] > max(down_hours, hours):
        problem = f"begins at {tiers[0][0]:g} hours off, so an earlier start has no cost"
        generator.fault(key, problem, "Begin at min_down_time")
    if any(later <= lag for (lag, _), (later, _) in pairwise(tiers)):
        generator.fault(key, "the hours off do not rise", "List the starts from hot to cold")
    if not isfinite(down_hours + initial_hours):
        return []
    # Where the first time off is rounded up, each tier begins that much earlier. No later one notices.
    off = max(-initial_hours, 0.0)
    earlier = max(round(off / hours) * hours - off, 0.0)
    costs = {max(round(lag / hours), 1) * hours - earlier: fixed + price * amount for lag, amount in tiers}
    return [list(tier) for tier in costs.items()]
