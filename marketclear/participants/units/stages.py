"""A unit's limits and cost in each period, in the solvers' MW above that period's minimum."""

from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import CostCurve
from marketclear.model.uc import Unit, by_period
from marketclear.participants.setting import Setting
from marketclear.participants.units.fleet import SLOPE
from marketclear.participants.units.response.concave import DUST

CostRows = list[tuple[float, float, float, float]]


class Stages(NamedTuple):
    """One for all periods, or one for each."""

    limits: list[tuple[float, ...]]  # records of fleet.STAGE
    negated_cost: list[CostRows]
    initial_output: float
    may_stop_at_once: bool
    ramped: bool
    steady: bool


class _Offer(NamedTuple):
    p_min: float
    p_max: float
    no_load_cost: float
    linear_cost: float
    curve: CostCurve


def stages_of(unit: Unit, setting: Setting) -> Stages:
    """Within a run the ramps bound total output, so a change of p_min takes from one what the other gains."""
    offers, scale = _offers(unit, setting), setting.megawatt
    rise, fall = scale * unit.ramp_up * setting.hours, scale * unit.ramp_down * setting.hours
    first_rise, last_fall = (rise, fall) if unit.ramp_across_starts else (inf, inf)
    startup_limit, shutdown_limit = scale * unit.startup_limit, scale * unit.shutdown_limit
    first = offers[0]
    initial = (
        first.p_min if unit.initial_power is None or unit.initial_hours <= 0 else scale * unit.initial_power
    )

    # Where limits vary, the output before period 1 may lie outside those of period 1.
    floor = min(first.p_min, initial) if len(offers) == setting.periods else first.p_min
    initial_output = initial - floor
    room_before = max(first.p_max - first.p_min, initial_output)
    limits: list[tuple[float, ...]] = []
    costs, ramped = [], False
    for offer in offers:
        headroom, shift = offer.p_max - offer.p_min, offer.p_min - floor
        ramp_up, ramp_down = min(rise - shift, headroom), min(fall + shift, room_before)
        stop_cap = min(shutdown_limit - offer.p_min, headroom)
        binds = ramp_up < headroom, ramp_down < room_before
        costs.append(_negated_cost_rows(offer, unit.quadratic_cost / scale**2, setting.hours))
        caps = (
            min(startup_limit - offer.p_min, first_rise, headroom),
            stop_cap if unit.reserve_in_shutdown_limit or stop_cap < 0.0 else headroom,
            min(stop_cap, last_fall),
        )
        limits.append((offer.p_min, headroom, ramp_up, ramp_down, *caps, len(costs[-1]), 0, *binds))
        floor, room_before, ramped = offer.p_min, headroom, ramped or any(binds)
    may_stop = initial - first.p_min <= DUST + min(
        shutdown_limit - first.p_min - scale * unit.initial_reserve,
        last_fall - scale * unit.initial_p_min_change,
    )
    steady = first.p_min <= initial <= first.p_max and all(
        (offer.p_min, offer.p_max, offer.curve) == (first.p_min, first.p_max, first.curve) for offer in offers
    )
    return Stages(limits, costs, initial_output, may_stop, ramped, steady)


def _offers(unit: Unit, setting: Setting) -> list[_Offer]:
    """In the solvers' MW, and no larger than what stands for unlimited."""
    scale, p_min = setting.megawatt, by_period(unit.p_min)
    largest = max(*p_min, unit.initial_power or 0.0) + setting.unlimited
    columns = [p_min, *map(by_period, (unit.p_max, unit.no_load_cost, unit.linear_cost)), unit.curves]
    count = setting.periods if max(map(len, columns)) > 1 else 1
    offers = []
    for low, high, no_load, linear, curve in zip(
        *(column * count if len(column) == 1 else column for column in columns), strict=True
    ):
        high = min(high, largest)
        curve = tuple((scale * power, cost) for power, cost in _cut(curve, low, high))
        offers.append(_Offer(scale * low, scale * high, no_load, linear / scale, curve))
    return offers


def _cut(curve: CostCurve, low: float, high: float) -> CostCurve:
    if not curve or (curve[0][0] >= low and curve[-1][0] <= high):
        return curve
    first, last = np.interp([low, high], *np.array(curve).T).tolist()
    return ((low, first), *(point for point in curve if low < point[0] < high), (high, last))


def _negated_cost_rows(offer: _Offer, quadratic_cost: float, hours: float) -> CostRows:
    """One row for each piece, and a last row for the right end."""
    p_min, p_max, no_load_cost, linear_cost, curve = offer
    if not curve:
        linear, bend = linear_cost * hours, quadratic_cost * hours
        return [
            (power - p_min, -no_load_cost * hours - (linear + bend * power) * power, -slope, bend)
            for power in (p_min, p_max)
            for slope in [linear + 2.0 * bend * power]
        ]
    rows: CostRows = []
    for (power, cost), (next_power, next_cost) in pairwise(curve):
        if next_power > power:
            left = power - p_min if rows else 0.0
            rows.append((left, -cost * hours, (cost - next_cost) / (next_power - power) * hours, 0.0))
    last = (p_max - p_min, -curve[-1][1] * hours, rows[-1][SLOPE] if rows else 0.0, 0.0)
    return [*(rows or [last]), last]
