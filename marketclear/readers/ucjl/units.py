"""Thermal units. The file's costs and ramps are for a step, and ours for an hour."""

from itertools import accumulate, pairwise
from math import inf, isfinite, nan
from typing import Any

from marketclear.readers.entries import NOISE, Entry, settle_initial_power
from marketclear.readers.foreign import Point, is_convex

_POWERS, _COSTS = "Production cost curve (MW)", "Production cost curve ($)"
_DELAYS, _STARTS = "Startup delays (h)", "Startup costs ($)"
UNIT_KEYS = {
    "bus": "Bus",
    "p_min": _POWERS,
    "p_max": _POWERS,
    "cost_curve": _COSTS,
    "startup_tiers": _STARTS,
    "min_up_hours": "Minimum uptime (h)",
    "min_down_hours": "Minimum downtime (h)",
    "ramp_up": "Ramp up limit (MW)",
    "ramp_down": "Ramp down limit (MW)",
    "startup_limit": "Startup limit (MW)",
    "shutdown_limit": "Shutdown limit (MW)",
    "reserve_in_shutdown_limit": "Shutdown limit (MW)",
    "initial_hours": "Initial status (h)",
    "initial_power": "Initial power (MW)",
    "must_run": "Must run?",
    "commitment": "Commitment status",
}
_DEFAULTS = {
    **dict.fromkeys(("min_up_hours", "min_down_hours"), 1.0),
    **dict.fromkeys(("ramp_up", "ramp_down", "startup_limit", "shutdown_limit"), inf),
    **dict.fromkeys(("initial_hours", "initial_power")),
}
_NO_POWER = 1e-3  # MW, of a unit that is off

Unit = dict[str, Any]


def read_unit(entry: Entry) -> Unit:
    hours = entry.reading.step_hours
    unit: Unit = {key: entry.number(UNIT_KEYS[key], default) for key, default in _DEFAULTS.items()}
    curves = [[[power, cost / hours] for power, cost in curve] for curve in _curves(entry)]
    p_min, p_max = ([curve[end][0] for curve in curves] for end in (0, -1))
    unit |= {
        "name": entry.name,
        "bus": entry.needed("Bus"),
        "p_min": min(p_min),
        "p_max": max(p_max),
        "cost_curve": curves if len(curves) > 1 else curves[0],
        "startup_tiers": _tiers(entry),
        **_commitment(entry),
        "reserve_in_shutdown_limit": unit["shutdown_limit"] == inf,
    }
    if unit["startup_limit"] < max(p_min):
        entry.note("the start-up limit is raised to the least output, as in UnitCommitment.jl")
        unit["startup_limit"] = max(p_min)
    if unit["initial_hours"] > 0:
        unit["initial_power"] = settle_initial_power(entry, unit, 1.0)  # the ramps are still by step
    elif unit["initial_power"] <= _NO_POWER:
        unit["initial_power"] = None
    _note_other_rules(entry, unit)
    if len(set(p_min)) > 1 and min(unit["ramp_up"], unit["ramp_down"]) < unit["p_max"] - unit["p_min"]:
        entry.note("ramps limit starts and stops where the least output changes, unlike in UnitCommitment.jl")
    unit |= {key: limit for key, limit in (("p_min", p_min), ("p_max", p_max)) if len(set(limit)) > 1}
    return unit | {key: unit[key] / hours for key in ("ramp_up", "ramp_down")}


def _paired(entry: Entry, keys: tuple[str, str], cells: list[Any]) -> list[list[Point]]:
    """The points for all steps, or for each if some cell is a series that varies."""
    first, second = (each if isinstance(each, list) else [each] for each in cells)
    if not first or len(first) != len(second):
        problem = f"has {len(second)} values, and {keys[0]!r} has {len(first)}"
        entry.fault(keys[1], problem, "Give both the same number, at least one")
        return [[(nan, nan)]]
    columns: list[list[Any]] = [
        [entry.as_series(key, cell) for cell in column]
        if keys[0] == _POWERS and any(isinstance(cell, list) for cell in column)
        else entry.numbers(key, column)
        for key, column in zip(keys, (first, second), strict=True)
    ]
    steps = max((len(cell) for column in columns for cell in column if isinstance(cell, list)), default=1)
    return [
        list(
            zip(
                *([cell[step] if isinstance(cell, list) else cell for cell in column] for column in columns),
                strict=True,
            )
        )
        for step in range(steps)
    ]


def _curves(entry: Entry) -> list[list[Point]]:
    cells = [entry.needed(_POWERS), entry.needed(_COSTS)]
    written = [[(nan, nan)]] if None in cells else _paired(entry, (_POWERS, _COSTS), cells)
    return [_convex(entry, points) for points in written]


def _convex(entry: Entry, points: list[Point]) -> list[Point]:
    points = points[:1] + [point for before, point in pairwise(points) if point != before]
    is_rising = all(isfinite(end + cost) and end > start for (start, _), (end, cost) in pairwise(points))
    if is_rising and not is_convex(points, NOISE):
        entry.note("a slope of the cost curve is raised to the one before it, as in UnitCommitment.jl")
        pieces = [(end - start, later - cost) for (start, cost), (end, later) in pairwise(points)]
        slopes = accumulate((rise / width for width, rise in pieces), max)
        rises = (width * slope for (width, _), slope in zip(pieces, slopes, strict=True))
        costs = accumulate(rises, initial=points[0][1])
        points = [(power, cost) for (power, _), cost in zip(points, costs, strict=True)]
    return points


def _tiers(entry: Entry) -> list[list[float]]:
    delays, costs = entry.get(_DELAYS), entry.get(_STARTS)
    cells = [[1] if delays is None else delays, [0] if costs is None else costs]
    written = _paired(entry, (_DELAYS, _STARTS), cells)[0]
    tiers = written[:1]
    for delay, cost in written[1:]:
        earlier, cheaper = tiers[-1]
        tiers.append((earlier + entry.reading.step_hours if delay <= earlier else delay, max(cost, cheaper)))
    if tiers != written:
        entry.note("a start-up delay or cost is raised above the one before it, as in UnitCommitment.jl")
    return [list(tier) for tier in tiers]


def _commitment(entry: Entry) -> Unit:
    key, steps = UNIT_KEYS["commitment"], entry.reading.periods
    status = entry.get(key)
    fixed = status if isinstance(status, list) else [status] * steps
    if len(fixed) != steps or not all(isinstance(step, bool | None) for step in fixed):
        entry.fault(key, f"is not a list of {steps} states", "Give true, false or null for each time step")
        fixed = [None]
    is_free = all(step is None for step in fixed)
    return {
        "must_run": entry.flag("Must run?", False) or all(fixed),
        "commitment": None
        if is_free or all(fixed)
        else [step if step is None else int(step) for step in fixed],
    }


def _note_other_rules(entry: Entry, unit: Unit) -> None:
    """Where our model of a unit differs from UnitCommitment.jl's, in a way that can matter for this one."""
    (first_delay, hottest), (_, coldest) = unit["startup_tiers"][0], unit["startup_tiers"][-1]
    if first_delay > max(unit["min_down_hours"], entry.reading.step_hours) and hottest < coldest:
        entry.note("a start before the first delay pays the first cost; UnitCommitment.jl charges the last")
    may_start_at_once = unit["initial_hours"] < 0 and -unit["initial_hours"] >= unit["min_down_hours"]
    if may_start_at_once and unit["p_min"] + unit["ramp_up"] < min(unit["startup_limit"], unit["p_max"]):
        entry.note(
            "the ramp limits a start in step 1 too, where UnitCommitment.jl has only the start-up limit"
        )
