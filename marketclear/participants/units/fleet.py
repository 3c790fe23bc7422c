"""The units of a case as arrays in periods and MW above minimum, with identical units taken once.

Units are sorted by their data and then by name, so that the order of the case file changes nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import groupby
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from marketclear.model.arrays import Floats, Integers
from marketclear.model.uc import Unit
from marketclear.participants.kind import FREE, OFF, ON, Requirements
from marketclear.participants.setting import Setting

# Columns of a piecewise-quadratic function: value + slope * d - bend * d^2, at d MW beyond `left`.
LEFT, VALUE, SLOPE, BEND = 0, 1, 2, 3

# Hours come from decimal text, so 0.3 / 0.1 must count as 3 periods.
_TIME_DUST = 1e-9

LIMITS = np.dtype(
    [
        ("p_min", "f8"),
        ("headroom", "f8"),  # p_max - p_min; every cap below is above p_min too
        ("ramp_up", "f8"),
        ("ramp_down", "f8"),
        ("start_cap", "f8"),  # output plus reserve in a run's first period; negative: cannot start
        ("stop_cap", "f8"),  # the same in its last; negative: cannot stop
        ("stop_output", "f8"),  # output alone in its last
        ("initial_output", "f8"),
        ("min_up", "i8"),
        ("min_down", "i8"),
        ("cost_rows", "i8"),
        ("cold_after", "i8"),  # periods off from which a start is allowed, and gets no dearer
        ("bus", "i8"),
        ("initially_on", "?"),
        ("ramped", "?"),  # a ramp can bind within a run
    ],
    align=True,
)

_unit_data = attrgetter(
    *(field.name for field in fields(Unit) if field.name not in ("name", "initial_power"))
)


@dataclass(frozen=True, eq=False)
class Fleet:
    """Arrays are indexed by design: a set of identical units. Costs are $ for a period."""

    limits: NDArray[np.void]
    negated_cost: Floats  # [design, row, column]: minus the cost of running, which is concave
    restart_cost: Floats  # [design, periods off]
    first_start_cost: Floats  # [design, period], for a unit that has been off since before the horizon
    required: Requirements  # [design, period]
    count: Integers
    design_of_unit: Integers  # of the sorted units
    case_row: Integers  # where each sorted unit stands in the case

    @property
    def periods(self) -> int:
        return int(self.required.shape[1])

    @property
    def quadratic(self) -> NDArray[np.bool_]:
        return self.negated_cost[:, 0, BEND] > 0.0

    @property
    def start_costs(self) -> Floats:
        """Every price that a start can have, by design."""
        return np.hstack([self.restart_cost, self.first_start_cost])

    def running_cost(self, designs: Integers, output: Floats) -> Floats:
        """The cost of being on with `output` MW above minimum, by [row of designs, period]."""
        pieces = self.negated_cost[designs]
        cost = np.zeros_like(output)
        for row in range(pieces.shape[1] - 1):
            left, value, slope, bend = pieces[:, row].T[:, :, None]
            beyond = output - left
            cost = np.where((beyond >= 0.0) | (row == 0), beyond * (bend * beyond - slope) - value, cost)
        return cost

    def start_cost(self, designs: Integers, on: NDArray[np.bool_]) -> Floats:
        """The start-up cost paid in each period of a commitment."""
        period = np.arange(self.periods)
        was_on = np.column_stack([self.limits["initially_on"][designs], on[:, :-1]])
        off_since = np.maximum.accumulate(np.where(was_on, period, -1), axis=1)
        restart = np.take_along_axis(self.restart_cost[designs], period - off_since, axis=1)
        return np.where(on & ~was_on, np.where(off_since < 0, self.first_start_cost[designs], restart), 0.0)


def build_fleet(units: Sequence[Unit], setting: Setting) -> Fleet:
    keys = [(_unit_data(unit), _initial_output(unit)) for unit in units]
    order = sorted(range(len(keys)), key=lambda row: (keys[row], units[row].name))
    groups = [list(rows) for _, rows in groupby(order, key=keys.__getitem__)]
    designs = [_as_solved(units[rows[0]], setting) for rows in groups]
    count = np.array([len(rows) for rows in groups], dtype=np.int64)

    hours = setting.hours
    costs = [_negated_cost_rows(unit, hours) for unit in designs]
    widest = max((len(rows) for rows in costs), default=2)
    padded = [rows + rows[-1:] * (widest - len(rows)) for rows in costs]
    limits = np.array(
        [_limits(unit, setting, len(rows)) for unit, rows in zip(designs, costs, strict=True)], dtype=LIMITS
    )
    elapsed = np.arange(setting.periods + 1) * hours
    restart_cost = _start_costs(designs, np.tile(elapsed, (len(designs), 1)))
    cooling = np.logical_or.accumulate((restart_cost != restart_cost[:, -1:])[:, ::-1], axis=1).sum(axis=1)
    limits["cold_after"] = np.maximum(cooling, limits["min_down"])
    off_before = np.array([max(-unit.initial_hours, 0.0) for unit in designs])
    return Fleet(
        limits=limits,
        negated_cost=np.array(padded, dtype=float).reshape(len(designs), widest, 4),
        restart_cost=restart_cost,
        first_start_cost=_start_costs(designs, off_before[:, None] + elapsed[:-1]),
        required=_requirements(designs, setting),
        count=count,
        design_of_unit=np.repeat(np.arange(len(designs)), count),
        case_row=np.array(order, dtype=np.int64),
    )


def _as_solved(unit: Unit, setting: Setting) -> Unit:
    """In the solvers' MW, and no larger than what stands for unlimited."""
    scale = setting.megawatt
    p_max = min(unit.p_max, max(unit.p_min, unit.initial_power or 0.0) + setting.unlimited)
    if scale == 1.0 and p_max == unit.p_max:
        return unit
    curve = unit.cost_curve
    if curve and p_max < unit.p_max:
        top = float(np.interp(p_max, *np.array(curve).T))
        curve = (*(point for point in curve if point[0] < p_max), (p_max, top))
    return replace(
        unit,
        p_min=scale * unit.p_min,
        p_max=scale * p_max,
        linear_cost=unit.linear_cost / scale,
        quadratic_cost=unit.quadratic_cost / scale**2,
        cost_curve=tuple((scale * power, cost) for power, cost in curve),
        initial_power=None if unit.initial_power is None else scale * unit.initial_power,
        ramp_up=scale * unit.ramp_up,
        ramp_down=scale * unit.ramp_down,
        startup_limit=scale * unit.startup_limit,
        shutdown_limit=scale * unit.shutdown_limit,
    )


def _initial_output(unit: Unit) -> float:
    return 0.0 if unit.initial_power is None or unit.initial_hours <= 0 else unit.initial_power - unit.p_min


def _whole_periods(hours: float, setting: Setting) -> int:
    return math.ceil(min(max(hours / setting.hours, 0.0), setting.periods + 1) - _TIME_DUST)


def _limits(unit: Unit, setting: Setting, cost_rows: int) -> tuple[float, ...]:
    headroom = unit.p_max - unit.p_min
    ramp_up = min(unit.ramp_up * setting.hours, headroom)
    ramp_down = min(unit.ramp_down * setting.hours, headroom)
    stop_cap = min(unit.shutdown_limit - unit.p_min, headroom)
    return (
        unit.p_min,
        headroom,
        ramp_up,
        ramp_down,
        min(unit.startup_limit - unit.p_min, ramp_up),
        stop_cap if unit.reserve_in_shutdown_limit or stop_cap < 0.0 else headroom,
        min(stop_cap, ramp_down),
        _initial_output(unit),
        max(_whole_periods(unit.min_up_hours, setting), 1),
        max(_whole_periods(unit.min_down_hours, setting), 1),
        cost_rows,
        0,  # cold_after follows from the start-up costs
        unit.bus,
        unit.initial_hours > 0,
        min(ramp_up, ramp_down) < headroom,
    )


def _negated_cost_rows(unit: Unit, hours: float) -> list[tuple[float, float, float, float]]:
    """One row for each piece, and a last row for the right end."""
    headroom = unit.p_max - unit.p_min
    if not unit.cost_curve:
        linear, bend = unit.linear_cost * hours, unit.quadratic_cost * hours
        return [
            (power - unit.p_min, -unit.no_load_cost * hours - (linear + bend * power) * power, -slope, bend)
            for power in (unit.p_min, unit.p_max)
            for slope in [linear + 2.0 * bend * power]
        ]
    rows: list[tuple[float, float, float, float]] = []
    for (power, cost), (next_power, next_cost) in zip(unit.cost_curve, unit.cost_curve[1:], strict=False):
        if next_power > power:
            left = power - unit.p_min if rows else 0.0
            rows.append((left, -cost * hours, (cost - next_cost) / (next_power - power) * hours, 0.0))
    last = (headroom, -unit.cost_curve[-1][1] * hours, rows[-1][SLOPE] if rows else 0.0, 0.0)
    return [*(rows or [last]), last]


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


def _requirements(designs: list[Unit], setting: Setting) -> Requirements:
    """Must-run, and what is left of a minimum time when the horizon opens."""
    required = np.full((len(designs), setting.periods), FREE, dtype=np.int8)
    for unit, row in zip(designs, required, strict=True):
        if unit.must_run:
            row[:] = ON
        elif unit.initial_hours > 0:
            row[: _whole_periods(unit.min_up_hours - unit.initial_hours, setting)] = ON
        else:
            row[: _whole_periods(unit.min_down_hours + unit.initial_hours, setting)] = OFF
    return required
