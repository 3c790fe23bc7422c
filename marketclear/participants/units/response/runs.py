"""The search over runs, common to units with and without ramps.

States, each the best profit of the periods before t:
    start_value[t]  the unit starts in t, its start-up cost paid
    stop_value[t]   the unit ran in t - 1 and is off in t, or t is the end of the horizon
Recursion:
    start_value[t] = max over stops j <= t - min_down of stop_value[j] - restart_cost[t - j]
    stop_value[t]  = max over starts s <= t - min_up of start_value[s] + the best profit of the run s..t-1,
                     less the cost of a stop
The second line is the work of `unramped` and `ramped`. In the first, all stops from `cold_after` periods
back cost the same to start from, so only the best of them is kept, and the work grows as the horizon does.
"""

from math import inf
from typing import Any, NamedTuple

from marketclear.linalg.jit import inner
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.kind import OFF, ON, Requirements

BEFORE_HORIZON = -1  # the origin of a run or an outage that was under way at the outset


class UnitProblem(NamedTuple):
    limits: Any  # a record of fleet.LIMITS
    stages: Any  # of the whole fleet, as is the next
    negated_cost: Floats
    restart_cost: Floats
    first_start_cost: Floats
    required: Requirements
    ceiling: Floats  # on total output, by period
    energy_price: Floats  # $/MW for a period
    reserve_price: Floats


class Path(NamedTuple):
    start_value: Floats
    start_origin: Integers  # the stop before each start
    stop_value: Floats
    stop_origin: Integers  # the start before each stop
    cold_stop: Integers  # the best stop that is cold by each period, with no period required on since
    last_required: Integers  # the latest period before each that is required on


@inner
def stage_at(unit: UnitProblem, period: int) -> int:
    return unit.limits.first_stage + unit.limits.stride * period


@inner
def stage_in(unit: UnitProblem, period: int) -> Any:
    return unit.stages[stage_at(unit, period)]


@inner
def top_at(unit: UnitProblem, period: int) -> int:
    """Where the worth of the top is in `negated_cost`, for a unit whose products are folded in."""
    return len(unit.required) + period


@inner
def open_path(unit: UnitProblem, path: Path) -> None:
    limits = unit.limits
    for period in range(len(path.stop_value)):
        path.stop_value[period] = -inf
        was_required = period > 0 and unit.required[period - 1] == ON
        before = path.last_required[period - 1] if period > 0 else BEFORE_HORIZON
        path.last_required[period] = period - 1 if was_required else before
    if limits.initially_on and limits.may_stop_at_once:
        path.stop_value[0] = 0.0 - limits.stop_cost
        path.stop_origin[0] = BEFORE_HORIZON


@inner
def choose_start(unit: UnitProblem, path: Path, period: int) -> float:
    """Fills in and returns start_value[period]. It must be called for every period in turn."""
    limits, earliest = unit.limits, path.last_required[period] + 1
    cold, newly_cold = (
        path.cold_stop[period - 1] if period > 0 else BEFORE_HORIZON,
        period - limits.cold_after,
    )
    if cold < earliest:
        cold = BEFORE_HORIZON
    if newly_cold >= earliest and (cold < 0 or path.stop_value[newly_cold] >= path.stop_value[cold]):
        cold = newly_cold
    path.cold_stop[period] = cold

    best, origin = -inf, BEFORE_HORIZON
    if stage_in(unit, period).start_cap >= 0.0 and unit.required[period] != OFF:
        for stop in range(period - limits.min_down, max(newly_cold, earliest - 1), -1):
            value = path.stop_value[stop] - unit.restart_cost[period - stop]
            if value > best:
                best, origin = value, stop
        if cold >= 0 and path.stop_value[cold] - unit.restart_cost[period - cold] > best:
            best, origin = path.stop_value[cold] - unit.restart_cost[period - cold], cold
        if earliest == 0 and not limits.initially_on and -unit.first_start_cost[period] >= best:
            best, origin = -unit.first_start_cost[period], BEFORE_HORIZON
    path.start_value[period] = best
    path.start_origin[period] = origin
    return best


@inner
def offer_stop(unit: UnitProblem, path: Path, period: int, value: float, start: int) -> None:
    if period < len(unit.required):
        value -= unit.limits.stop_cost
    if value > path.stop_value[period]:
        path.stop_value[period] = value
        path.stop_origin[period] = start


@inner
def trace_commitment(unit: UnitProblem, path: Path, on: Flags) -> float:
    """Writes the best commitment and returns its profit. Of equals it takes the one that ends first."""
    earliest = len(on)
    while earliest > 0 and unit.required[earliest - 1] != ON:
        earliest -= 1
    best = 0.0 if earliest == 0 and not unit.limits.initially_on else -inf
    stop = BEFORE_HORIZON
    for period in range(earliest, len(on) + 1):
        if path.stop_value[period] > best:
            best, stop = path.stop_value[period], period
    for period in range(len(on)):
        on[period] = False
    while stop != BEFORE_HORIZON:
        start = path.stop_origin[stop]
        for period in range(max(start, 0), stop):
            on[period] = True
        stop = BEFORE_HORIZON if start == BEFORE_HORIZON else path.start_origin[start]
    return best


@inner
def caps(unit: UnitProblem, period: int, starts: bool, stops: bool) -> tuple[float, float]:
    """The most output plus reserve, and the most output, in a period that opens or closes a run."""
    stage = stage_in(unit, period)
    cap = stage.start_cap if starts else stage.headroom
    ceiling = max(unit.ceiling[period] - stage.p_min, 0.0)
    if stops:
        return min(cap, stage.stop_cap), min(cap, stage.stop_output, ceiling)
    return cap, min(cap, ceiling)


@inner
def caps_in(unit: UnitProblem, first: int, end: int, period: int) -> tuple[float, float]:
    """The same in a run from `first` up to, but not including, `end`."""
    return caps(unit, period, starts_in(unit, first, period), period + 1 == end and end < len(unit.required))


@inner
def starts_in(unit: UnitProblem, first: int, period: int) -> bool:
    return period == first and not (first == 0 and unit.limits.initially_on)
