"""From the units of a case to a fleet.

Units are sorted by their data and then by name, so that the order of the case file changes nothing.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import fields
from itertools import groupby, zip_longest
from typing import Any

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.uc import Unit, by_period
from marketclear.participants.kind import FREE, OFF, ON, Requirements
from marketclear.participants.setting import Setting
from marketclear.participants.units.fleet import LIMITS, STAGE, Fleet
from marketclear.participants.units.stages import Stages, stages_of

# Hours come from decimal text, so 0.3 / 0.1 must count as 3 periods.
_TIME_DUST = 1e-9


def _states(commitment: Sequence[bool | None]) -> tuple[int, ...]:
    return tuple(FREE if state is None else int(state) for state in commitment)


# Fields that must be put in one form before units can be compared.
_COMPARABLE: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("p_min", "p_max", "no_load_cost", "linear_cost"), by_period),
    "commitment": _states,
}
_DATA = [
    "curves" if field.name == "cost_curve" else field.name
    for field in fields(Unit)
    if field.name not in ("name", "initial_power")
]


def build_fleet(units: Sequence[Unit], setting: Setting, marks: Sequence[bytes] = ()) -> Fleet:
    """Units with different `marks` are of different designs."""
    keys = list(zip_longest(map(_design_key, units), marks))
    order = sorted(range(len(keys)), key=lambda row: (keys[row], units[row].name))
    groups = [list(rows) for _, rows in groupby(order, key=keys.__getitem__)]
    designs = [units[rows[0]] for rows in groups]
    count = np.array([len(rows) for rows in groups], dtype=np.int64)

    stages = [stages_of(unit, setting) for unit in designs]
    costs = [rows for own in stages for rows in own.negated_cost]
    widest = max(map(len, costs), default=2)
    padded = [rows + rows[-1:] * (widest - len(rows)) for rows in costs]
    limits = np.array(
        [_limits(unit, own, setting) for unit, own in zip(designs, stages, strict=True)], dtype=LIMITS
    )
    lengths = np.array([len(own.limits) for own in stages], dtype=np.int64)
    limits["first_stage"], limits["stride"] = np.cumsum(lengths) - lengths, lengths > 1

    elapsed = np.arange(setting.periods + 1) * setting.hours
    restart_cost = _start_costs(designs, np.tile(elapsed, (len(designs), 1)))
    cooling = np.logical_or.accumulate((restart_cost != restart_cost[:, -1:])[:, ::-1], axis=1).sum(axis=1)
    limits["cold_after"] = np.maximum(cooling, limits["min_down"])
    off_before = np.array([max(-unit.initial_hours, 0.0) for unit in designs])
    fixed, required = _requirements(designs, setting)
    return Fleet(
        limits=limits,
        stages=np.array([stage for own in stages for stage in own.limits], dtype=STAGE),
        negated_cost=np.array(padded, dtype=float).reshape(len(costs), widest, 4),
        restart_cost=restart_cost,
        first_start_cost=_start_costs(designs, off_before[:, None] + elapsed[:-1]),
        fixed=fixed,
        required=required,
        count=count,
        design_of_unit=np.repeat(np.arange(len(designs)), count),
        case_row=np.array(order, dtype=np.int64),
    )


def _design_key(unit: Unit) -> tuple[Any, ...]:
    data = [
        _COMPARABLE[name](getattr(unit, name)) if name in _COMPARABLE else getattr(unit, name)
        for name in _DATA
    ]
    if unit.initial_power is None or unit.initial_hours <= 0:
        return *data, 0.0
    return *data, unit.initial_power - by_period(unit.p_min)[0]


def _whole_periods(hours: float, setting: Setting) -> int:
    return math.ceil(min(max(hours / setting.hours, 0.0), setting.periods + 1) - _TIME_DUST)


def _limits(unit: Unit, stages: Stages, setting: Setting) -> tuple[float, ...]:
    return (
        stages.initial_output,
        unit.shutdown_cost,
        max(_whole_periods(unit.min_up_hours, setting), 1),
        max(_whole_periods(unit.min_down_hours, setting), 1),
        0,  # cold_after follows from the start-up costs
        unit.bus,
        0,  # the place of its stages follows from the other designs
        0,
        unit.initial_hours > 0,
        stages.may_stop_at_once,
        stages.ramped,
        stages.steady,
    )


def _start_costs(designs: list[Unit], hours_off: Floats) -> Floats:
    costs = np.empty_like(hours_off)
    for unit, cost, hours in zip(designs, costs, hours_off, strict=True):
        if unit.startup_tiers:
            cost[:] = unit.startup_tiers[0][1]
            for tier_hours, tier_cost in unit.startup_tiers[1:]:
                cost[hours >= tier_hours - _TIME_DUST] = tier_cost
        else:
            cooled = -np.expm1(-hours / unit.cooling_hours) if unit.cooling_hours > 0 else 1.0
            cost[:] = unit.startup_cost + unit.cold_start_cost * cooled
    return costs


def _requirements(designs: list[Unit], setting: Setting) -> tuple[Requirements, Requirements]:
    """The fixed commitment; and the same with must-run, and what is left of a minimum time at the outset."""
    fixed, required = np.full((2, len(designs), setting.periods), FREE, dtype=np.int8)
    for unit, own, row in zip(designs, fixed, required, strict=True):
        if len(unit.commitment):
            own[:] = row[:] = _states(unit.commitment)
        if unit.must_run:
            row[:] = ON
        elif unit.initial_hours > 0:
            row[: _whole_periods(unit.min_up_hours - unit.initial_hours, setting)] = ON
        else:
            row[: _whole_periods(unit.min_down_hours + unit.initial_hours, setting)] = OFF
    return fixed, required
