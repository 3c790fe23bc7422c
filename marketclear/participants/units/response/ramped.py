"""Runs of a unit whose ramps can bind.

State: for each run still open, the best profit so far as a concave function F of the output above
minimum in the latest period. One period on,

    F'(q) = profit(q) + max over q - ramp_up <= p <= q + ramp_down of F(p) + price * min(cap, p + ramp_up)

where profit(q) values output at the energy price less the reserve price. Reserve needs no state of its
own: at a price >= 0 the unit offers all it can, which is min(cap, p + ramp_up) - q. In a run's first
period the cap alone binds.

Pruning: a run is dropped when another that may stop no later has an F at least as high everywhere. That
is exact, since whatever the first could do from here on, the second can do too, for no less. A run is also
dropped when, even without ramps from here on, it could not reach the profit of a schedule that is known.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from marketclear.linalg.jit import inner
from marketclear.model.arrays import Floats
from marketclear.participants.kind import OFF, ON
from marketclear.participants.units.response.concave import (
    add,
    lies_above,
    peak,
    set_row,
    shifted,
    value_at,
    widen,
)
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
    starts_in,
    top_at,
)

RUN = np.dtype([("start", "i8"), ("may_stop", "i8"), ("first_row", "i8"), ("end_row", "i8"), ("best", "f8")])


class Outlook(NamedTuple):
    """See `unramped.bound_futures`."""

    earned: Floats
    ahead: Floats
    idle: Floats


class Scratch(NamedTuple):
    runs: Any  # records of RUN
    functions: Floats  # [parity of the period, row, column]: the F of all open runs, end to end
    profit: Floats
    term: Floats
    origin: Floats
    with_reserve: Floats
    widened: Floats
    closing: Floats


@inner
def _period_profit(unit: UnitProblem, period: int, scratch: Scratch) -> int:
    """Writes scratch.profit, and returns its rows."""
    price, stage = unit.energy_price[period], stage_in(unit, period)
    set_row(scratch.term, 0, 0.0, price * stage.p_min, price - unit.reserve_price[period], 0.0)
    set_row(scratch.term, 1, stage.headroom, 0.0, 0.0, 0.0)
    cost = unit.negated_cost[stage_at(unit, period)][: stage.cost_rows]
    return add(cost, scratch.term[:2], stage.headroom, scratch.profit)


@inner
def _reachable(
    unit: UnitProblem, period: int, starts: bool, before: Floats, cap: float, scratch: Scratch
) -> tuple[int, float]:
    """Writes the recursion's maximum to scratch.widened. Returns its rows and the best previous output."""
    stage, reserve_price = stage_in(unit, period), unit.reserve_price[period]
    down, up = (0.0, stage.headroom) if starts else (stage.ramp_down, stage.ramp_up)
    if stage.top_rows:
        rows = shifted(unit.negated_cost[top_at(unit, period)][: stage.top_rows], up, cap, scratch.term)
        before = scratch.with_reserve[: add(before, scratch.term[:rows], inf, scratch.with_reserve)]
    elif reserve_price > 0.0:
        kink = max(cap - up, 0.0)
        set_row(scratch.term, 0, 0.0, reserve_price * (cap - kink), reserve_price, 0.0)
        set_row(scratch.term, 1, kink, reserve_price * cap, 0.0, 0.0)
        set_row(scratch.term, 2, inf, 0.0, 0.0, 0.0)
        before = scratch.with_reserve[: add(before, scratch.term[:3], inf, scratch.with_reserve)]
    return widen(before, down, up, scratch.widened)


@inner
def _highest(function: Floats) -> float:
    if len(function) == 0:
        return -inf
    row, output = peak(function, 0.0)
    return value_at(function, row, output)


@inner
def _open_run(run: Any, start: int, may_stop: int, row: int) -> None:
    run.start, run.may_stop, run.first_row, run.end_row = start, may_stop, row, row + 1


@inner
def search_runs(unit: UnitProblem, path: Path, scratch: Scratch, outlook: Outlook, known: float) -> bool:
    """Fills in `path` for the schedules that earn at least `known`. False if the scratch is too small."""
    limits, runs, periods = unit.limits, scratch.runs, len(unit.required)
    open_path(unit, path)
    open_runs = used = 0
    if limits.initially_on:
        set_row(scratch.functions[0], 0, limits.initial_output, 0.0, 0.0, 0.0)
        _open_run(runs[0], BEFORE_HORIZON, 0, 0)
        open_runs = used = 1
    for period in range(periods):
        start_value = choose_start(unit, path, period)
        if unit.required[period] == OFF:
            open_runs = used = 0
            continue
        stage = stage_in(unit, period)
        if used + (open_runs + 1) * (stage.cost_rows + stage.top_rows + 4) > len(scratch.closing):
            return False
        may_stop = min(period + limits.min_up, periods) - 1
        if start_value > -inf and start_value + _at_most(outlook, period, may_stop) >= known:
            set_row(scratch.functions[period % 2], used, 0.0, start_value, 0.0, 0.0)
            _open_run(runs[open_runs], period, may_stop, used)
            open_runs += 1
        if open_runs == 0:
            used = 0
            continue
        used = _advance(unit, path, scratch, period, runs[:open_runs])
        for index in range(open_runs):
            if runs[index].best + _at_most(outlook, period + 1, runs[index].may_stop) < known:
                runs[index].best = -inf
        open_runs = _prune(runs[:open_runs], scratch.functions[(period + 1) % 2], period + 1)
    return True


@inner
def _at_most(outlook: Outlook, period: int, may_stop: int) -> float:
    """What a unit that runs up to `may_stop` can earn from `period` on."""
    served = max(period, may_stop + 1)
    return outlook.earned[served] - outlook.earned[period] + outlook.ahead[served]


@inner
def _advance(unit: UnitProblem, path: Path, scratch: Scratch, period: int, runs: Any) -> int:
    """Takes every open run through `period`, and offers those that may end there. Returns the rows used."""
    profit = scratch.profit[: _period_profit(unit, period, scratch)]
    current, following = scratch.functions[period % 2], scratch.functions[(period + 1) % 2]
    used = 0
    for index in range(len(runs)):
        run = runs[index]
        before = current[run.first_row : run.end_row]
        cap, most_output = caps(unit, period, run.start == period, False)
        rows, _ = _reachable(unit, period, run.start == period, before, cap, scratch)
        rows = add(scratch.widened[:rows], profit, most_output, following[used:])
        run.first_row, run.end_row, run.best = used, used + rows, _highest(following[used : used + rows])
        used += rows
        if period + 1 == len(unit.required):
            offer_stop(unit, path, period + 1, run.best, run.start)
        elif (
            run.may_stop <= period
            and unit.required[period + 1] != ON
            and run.best > path.stop_value[period + 1]
        ):
            cap, most_output = caps(unit, period, run.start == period, True)
            rows, _ = _reachable(unit, period, run.start == period, before, cap, scratch)
            rows = add(scratch.widened[:rows], profit, most_output, scratch.closing)
            offer_stop(unit, path, period + 1, _highest(scratch.closing[:rows]), run.start)
    return used


@inner
def _prune(runs: Any, functions: Floats, period: int) -> int:
    """Moves the runs that are worth keeping to the front, and counts them."""
    for index in range(len(runs) - 1, -1, -1):
        run = runs[index]
        for other_index in range(len(runs) if run.best > -inf else 0):
            other = runs[other_index]
            if other.may_stop > max(run.may_stop, period):
                break
            if (
                other.best >= run.best
                and other_index != index
                and lies_above(
                    functions[other.first_row : other.end_row], functions[run.first_row : run.end_row]
                )
            ):
                run.best = -inf
                break
    kept = 0
    for index in range(len(runs)):
        if runs[index].best > -inf:
            runs[kept] = runs[index]
            kept += 1
    return kept


@inner
def dispatch(unit: UnitProblem, first: int, scratch: Scratch, output: Floats) -> float:
    """As `unramped.dispatch`: forwards for each F, then back along the ramps. Returns the run's profit."""
    limits, end = unit.limits, first + len(output)
    set_row(scratch.origin, 0, limits.initial_output if first == 0 else 0.0, 0.0, 0.0, 0.0)
    before = scratch.origin[:1]
    for period in range(first, end):
        cap, most_output = caps_in(unit, first, end, period)
        profit = scratch.profit[: _period_profit(unit, period, scratch)]
        rows, best_previous = _reachable(unit, period, starts_in(unit, first, period), before, cap, scratch)
        before = scratch.closing[: add(scratch.widened[:rows], profit, most_output, scratch.closing)]
        if len(before) == 0:
            return -inf
        if period > first:
            output[period - first - 1] = best_previous
    output[len(output) - 1] = peak(before, 0.0)[1]
    for later in range(len(output) - 1, 0, -1):
        stage = stage_in(unit, first + later)
        reach = max(output[later - 1], output[later] - stage.ramp_up)
        output[later - 1] = min(reach, output[later] + stage.ramp_down)
    return _highest(before)
