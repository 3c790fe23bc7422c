"""Puts prices to many units at once, on all cores."""

from concurrent.futures import ThreadPoolExecutor
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from marketclear.linalg.jit import inner, kernel
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.uc.fleet import Fleet, Requirements
from marketclear.uc.response import ramped, unramped
from marketclear.uc.response.runs import Path, UnitProblem, caps_in, trace_commitment

# Fewer unit-periods than this are done before a second thread has woken.
_WORK_PER_THREAD = 5000


class Bidders(NamedTuple):
    """Groups of units that are alike in design and in what is required of them."""

    designs: Integers
    units: Integers
    required: Requirements
    ceiling: Floats | None = None  # on output above minimum, by [bidder, period]


class Responses(NamedTuple):
    """What each unit would do at the prices, by [unit, period]."""

    on: Flags
    power: Floats
    reserve: Floats  # all that it can hold
    profit: Floats  # by unit; minus infinity if its requirements cannot be met


class _Query(NamedTuple):
    limits: Any
    negated_cost: Floats
    restart_cost: Floats
    first_start_cost: Floats
    designs: Integers
    required: Requirements
    ceiling: Floats  # a single row stands for all
    energy_price: Floats
    reserve_price: Floats


class _Workspace(NamedTuple):
    path: Path
    banked: Floats
    scratch: ramped.Scratch


class Oracle:
    def __init__(self, fleet: Fleet, threads: int = 1) -> None:
        self._fleet = fleet
        # Enough for any single run; the search over runs asks for more when it needs it.
        self._rows = (fleet.periods + 2) * (fleet.negated_cost.shape[1] + 4)
        self._workspaces = [_allocate(fleet.periods, self._rows) for _ in range(threads)]
        self._workspaces_in_use = Lock()
        self._compiled = False
        self._helpers = ThreadPoolExecutor(threads)

    def respond(self, bidders: Bidders, energy_price: Floats, reserve_price: Floats) -> Responses:
        """The most profitable schedule of one unit of each bidder. Prices are $/MW for a period."""
        fleet, shape = self._fleet, bidders.required.shape
        ceiling = np.full((1, fleet.periods), np.inf) if bidders.ceiling is None else bidders.ceiling
        costs = fleet.negated_cost, fleet.restart_cost, fleet.first_start_cost
        arrays = (
            np.array(array, order="C")
            for array in (bidders.designs, bidders.required, ceiling, energy_price, reserve_price)
        )
        query = _Query(fleet.limits, *costs, *arrays)
        out = Responses(np.empty(shape, dtype=bool), np.empty(shape), np.empty(shape), np.empty(shape[0]))
        with self._workspaces_in_use:
            while not self._share_out(query, out):
                self._rows *= 4
                self._workspaces = [_allocate(fleet.periods, self._rows) for _ in self._workspaces]
        return out

    def _share_out(self, query: _Query, out: Responses) -> bool:
        threads = min(len(self._workspaces), 1 + query.required.size // _WORK_PER_THREAD)
        if not self._compiled:
            threads, self._compiled = 1, True  # compile on the caller's thread, where Ctrl-C arrives
        others = [
            self._helpers.submit(_respond, query, thread, threads, self._workspaces[thread], out)
            for thread in range(1, threads)
        ]
        fitted = _respond(query, 0, threads, self._workspaces[0], out)
        return all([fitted, *(other.result() for other in others)])


def _allocate(periods: int, rows: int) -> _Workspace:
    states = periods + 1
    path = Path(
        np.empty(states), np.empty(states, dtype=np.int64), np.empty(states), np.empty(states, np.int64)
    )
    functions = (np.empty((rows, 4)) for _ in ramped.Scratch._fields[2:])
    scratch = ramped.Scratch(np.empty(states, dtype=ramped.RUN), np.empty((2, rows, 4)), *functions)
    return _Workspace(path, np.empty(states), scratch)


@kernel
def _respond(query: _Query, first: int, stride: int, workspace: _Workspace, out: Responses) -> bool:
    for row in range(first, len(query.designs), stride):
        design = query.designs[row]
        limits = query.limits[design]
        unit = UnitProblem(
            limits,
            query.negated_cost[design][: limits.cost_rows],
            query.restart_cost[design],
            query.first_start_cost[design],
            query.required[row],
            query.ceiling[row % len(query.ceiling)],
            query.energy_price,
            query.reserve_price,
        )
        on = out.on[row]
        unramped.search_runs(unit, workspace.path, workspace.banked)
        profit = trace_commitment(unit, workspace.path, on)
        if not limits.ramped:
            unramped.dispatch(unit, on, out.power[row])
        elif _ever_on(on):  # a unit that stays off without its ramps does so with them
            if not ramped.search_runs(unit, workspace.path, workspace.scratch):
                return False
            profit = trace_commitment(unit, workspace.path, on)
            ramped.dispatch(unit, on, workspace.scratch, out.power[row])
        out.profit[row] = profit
        _add_minimum_and_reserve(unit, on, out.power[row], out.reserve[row])
    return True


@inner
def _ever_on(on: Flags) -> bool:
    period = 0
    while period < len(on) and not on[period]:
        period += 1
    return period < len(on)


@inner
def _add_minimum_and_reserve(unit: UnitProblem, on: Flags, power: Floats, reserve: Floats) -> None:
    """Turns outputs above minimum into total power, and fills in the reserve that they leave."""
    previous = unit.limits.initial_output
    for period in range(len(on)):
        if on[period]:
            output = power[period]
            reserve[period] = max(
                min(caps_in(unit, on, period)[0], previous + unit.limits.ramp_up) - output, 0.0
            )
            power[period], previous = unit.limits.p_min + output, output
        else:
            power[period] = reserve[period] = previous = 0.0
