"""Runs of a unit whose ramps cannot bind: each period stands alone, so a run's profit is a sum.

For a unit with ramps this is a relaxation, and so bounds its profit from above.
"""

from math import inf

from marketclear.linalg.jit import inner
from marketclear.model.arrays import Floats
from marketclear.participants.kind import OFF, ON
from marketclear.participants.units.fleet import VALUE
from marketclear.participants.units.response.concave import evaluate, peak
from marketclear.participants.units.response.runs import (
    BEFORE_HORIZON,
    Path,
    UnitProblem,
    caps,
    caps_in,
    choose_start,
    offer_stop,
    open_path,
    stage_at,
    stage_in,
    top_at,
)


@inner
def _best_output(unit: UnitProblem, period: int) -> float:
    cost = unit.negated_cost[stage_at(unit, period)][: stage_in(unit, period).cost_rows]
    return peak(cost, unit.energy_price[period] - unit.reserve_price[period])[1]


@inner
def _period_profit(unit: UnitProblem, period: int, best_output: float, starts: bool, stops: bool) -> float:
    cap, most_output = caps(unit, period, starts, stops)
    if most_output < 0.0:
        return -inf
    output, stage = min(best_output, most_output), stage_in(unit, period)
    cost = unit.negated_cost[stage_at(unit, period)][: stage.cost_rows]
    revenue = unit.energy_price[period] * (stage.p_min + output)
    if stage.top_rows:
        worth = unit.negated_cost[top_at(unit, period)][: stage.top_rows]
        revenue += evaluate(worth, cap) - unit.reserve_price[period] * cap
    return revenue + unit.reserve_price[period] * (cap - output) + evaluate(cost, output)


@inner
def search_runs(unit: UnitProblem, path: Path, banked: Floats) -> None:
    """Fills in `path`. A run that began in s has earned banked[s] + `running` so far."""
    periods = len(unit.required)
    open_path(unit, path)
    running = 0.0
    # The best of the runs that may stop, and the first start that is not yet among them.
    leader, leader_start, waiting = 0.0 if unit.limits.initially_on else -inf, BEFORE_HORIZON, 0
    for period in range(periods):
        start = choose_start(unit, path, period)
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
        if leader > -inf and not (stops and unit.required[period + 1] == ON):
            closing = _period_profit(unit, period, output, False, stops)
            offer_stop(unit, path, period + 1, leader + running + closing, leader_start)
        running += _period_profit(unit, period, output, False, False)

        banked[period] = start
        if start == -inf:
            continue
        banked[period] = start + _period_profit(unit, period, output, True, False) - running
        if period <= latest_start:
            offer_stop(
                unit, path, period + 1, start + _period_profit(unit, period, output, True, stops), period
            )


@inner
def bound_futures(unit: UnitProblem, earned: Floats, ahead: Floats, idle: Floats) -> float:
    """Backwards, with every start at its cheapest and stops free.

    From period t on, a unit that ran in t - 1 and may stop
    earns at most ahead[t]. Running earns at most earned[u] - earned[t] up to period u.
    Returns the size of the amounts that were summed.
    """
    limits, periods = unit.limits, len(unit.required)
    earned[periods] = ahead[periods] = idle[periods] = 0.0
    cheapest_start = unit.restart_cost[min(limits.min_down, periods)]
    turnover = 0.0
    for period in range(periods - 1, -1, -1):
        price = abs(unit.energy_price[period]) + unit.reserve_price[period]
        stage, cost = stage_in(unit, period), unit.negated_cost[stage_at(unit, period)]
        ends = max(abs(cost[0, VALUE]), abs(cost[stage.cost_rows - 1, VALUE]))
        turnover += price * (abs(stage.p_min) + stage.headroom) + ends
        output = _best_output(unit, period)
        running = _period_profit(unit, period, output, False, False)
        earned[period] = earned[period + 1] - running
        served = min(period + limits.min_up, periods)
        starting = _period_profit(unit, period, output, True, False) + earned[served] - earned[period + 1]
        stopped = idle[min(period + limits.min_down, periods)] if unit.required[period] != ON else -inf
        idle[period] = idle[period + 1] if unit.required[period] != ON else -inf  # off, and free to start
        ahead[period] = stopped
        if unit.required[period] != OFF:
            idle[period] = max(idle[period], starting + ahead[served] - cheapest_start)
            ahead[period] = max(stopped, running + ahead[period + 1])
    return turnover


@inner
def dispatch(unit: UnitProblem, first: int, output: Floats) -> None:
    """Writes the best outputs of a run that begins in `first`, and is as long as `output`."""
    end = first + len(output)
    for period in range(first, end):
        output[period - first] = min(_best_output(unit, period), caps_in(unit, first, end, period)[1])
