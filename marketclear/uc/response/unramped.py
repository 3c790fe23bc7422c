"""Runs of a unit whose ramps cannot bind: each period stands alone, so a run's profit is a sum.

For a unit with ramps this is a relaxation, and so bounds its profit from above.
"""

from math import inf

from marketclear.linalg.jit import inner
from marketclear.model.arrays import Flags, Floats
from marketclear.uc.fleet import OFF
from marketclear.uc.response.concave import evaluate, peak
from marketclear.uc.response.runs import (
    BEFORE_HORIZON,
    Path,
    UnitProblem,
    caps,
    caps_in,
    choose_start,
    offer_stop,
    open_path,
)


@inner
def _best_output(unit: UnitProblem, period: int) -> float:
    return peak(unit.negated_cost, unit.energy_price[period] - unit.reserve_price[period])[1]


@inner
def _period_profit(unit: UnitProblem, period: int, best_output: float, starts: bool, stops: bool) -> float:
    cap, most_output = caps(unit, period, starts, stops)
    if most_output < 0.0:
        return -inf
    output = min(best_output, most_output)
    revenue = unit.energy_price[period] * (unit.limits.p_min + output)
    return revenue + unit.reserve_price[period] * (cap - output) + evaluate(unit.negated_cost, output)


@inner
def search_runs(unit: UnitProblem, path: Path, banked: Floats) -> None:
    """Fills in `path`. A run that began in s has earned banked[s] + `running` so far."""
    periods = len(unit.required)
    open_path(unit, path)
    running = 0.0
    # The best of the runs that may stop, and the first start that is not yet among them.
    leader, leader_start, waiting = 0.0 if unit.limits.initially_on else -inf, BEFORE_HORIZON, 0
    for period in range(periods):
        if unit.required[period] == OFF:
            leader, waiting = -inf, period + 1
            continue
        stops = period + 1 < periods
        latest_start = period + 1 - unit.limits.min_up if stops else period
        while waiting <= min(latest_start, period - 1):
            if banked[waiting] > leader:
                leader, leader_start = banked[waiting], waiting
            waiting += 1
        output = _best_output(unit, period)
        closing = _period_profit(unit, period, output, False, stops)
        offer_stop(path, period + 1, leader + running + closing, leader_start)
        running += _period_profit(unit, period, output, False, False)

        start = choose_start(unit, path, period)
        banked[period] = start + _period_profit(unit, period, output, True, False) - running
        if period <= latest_start:
            offer_stop(path, period + 1, start + _period_profit(unit, period, output, True, stops), period)


@inner
def dispatch(unit: UnitProblem, on: Flags, output: Floats) -> None:
    for period in range(len(on)):
        if on[period]:
            output[period] = min(_best_output(unit, period), caps_in(unit, on, period)[1])
