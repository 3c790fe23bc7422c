"""Puts prices to many units at once, on all cores."""

from concurrent.futures import ThreadPoolExecutor
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from marketclear.linalg.jit import inner, kernel
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.kind import ON, PORTS, Bidders, Requirements, Responses
from marketclear.participants.products.holdings import Holdings
from marketclear.participants.units.fleet import Fleet
from marketclear.participants.units.response import folding, ramped, unramped
from marketclear.participants.units.response.runs import (
    BEFORE_HORIZON,
    Path,
    UnitProblem,
    caps_in,
    stage_in,
    starts_in,
    trace_commitment,
)

# Fewer unit-periods than this are done before a second thread has woken.
_WORK_PER_THREAD = 5000


class Runs(NamedTuple):
    """Each is on from `first` up to, but not including, `end`."""

    bidder: Integers
    first: Integers
    end: Integers


class _Query(NamedTuple):
    limits: Any
    stages: Any
    negated_cost: Floats
    restart_cost: Floats
    first_start_cost: Floats
    designs: Integers
    required: Requirements
    ceiling: Floats  # a single row stands for all
    prices: Floats
    reserve_node: int


class _Workspace(NamedTuple):
    path: Path
    banked: Floats
    scratch: ramped.Scratch
    outlook: ramped.Outlook


_NO_RUNS = Runs(*np.zeros((3, 0), dtype=np.int64))


class Oracle:
    def __init__(
        self, fleet: Fleet, reserve_node: int, threads: int = 1, held: tuple[Holdings, Integers] | None = None
    ) -> None:
        """`held` are the holdings of designs that have products, and the nodes of their ports."""
        self._fleet, self._reserve_node, self._held = fleet, reserve_node, held
        self._ports, cost_rows = held[0].ports if held else PORTS, fleet.negated_cost.shape[1]
        self._folding = [
            folding.allocate(fleet.periods, cost_rows, self._ports - 1) for _ in range(threads if held else 0)
        ]
        # Enough for any single run; the search over runs asks for more when it needs it.
        self._rows = (fleet.periods + 2) * (cost_rows + 4 + 2 * self._ports * bool(held))
        self._workspaces = [_allocate(fleet.periods, self._rows) for _ in range(threads)]
        self._workspaces_in_use = Lock()
        self._compiled = False
        self._helpers = ThreadPoolExecutor(threads)

    def respond(self, bidders: Bidders, prices: Floats) -> Responses:
        """The most profitable schedule of one unit of each bidder."""
        query, out = self._query(bidders, prices), _blank(len(bidders.size), self._fleet.periods, self._ports)
        with self._workspaces_in_use:
            while not self._share_out(query, out):
                self._rows *= 4
                self._workspaces = [_allocate(self._fleet.periods, self._rows) for _ in self._workspaces]
        return out

    def dispatch(self, bidders: Bidders, runs: Runs, prices: Floats, rivals: Floats | None = None) -> Floats:
        """The least of the best outputs above minimum of feasible runs, end to end.

        Upward products that do not share the ramp may have other prices, those of the `rivals`.
        """
        query = self._query(bidders, prices)
        folder = self._folder(0, query.prices if rivals is None else np.ascontiguousarray(rivals))
        output = np.empty(int((runs.end - runs.first).sum()))
        with self._workspaces_in_use:
            _work(query, 0, 1, self._workspaces[0], folder, _blank(0, 0, 0), runs, output)
        return output

    @property
    def holdings(self) -> Holdings | None:
        return self._held[0] if self._held else None

    def _folder(self, thread: int, rivals: Floats) -> folding.Folder | None:
        return folding.Folder(*self._held, rivals, *self._folding[thread]) if self._held else None

    def _query(self, bidders: Bidders, prices: Floats) -> _Query:
        fleet = self._fleet
        ceiling = np.full((1, fleet.periods), np.inf) if bidders.ceiling is None else bidders.ceiling
        # Arrays of one layout, so that the kernel is compiled once.
        arrays: list[Any] = [bidders.designs, bidders.required, ceiling, prices]
        designs, required, ceiling, prices = (np.require(array, requirements=["C", "W"]) for array in arrays)
        costs = fleet.negated_cost, fleet.restart_cost, fleet.first_start_cost
        return _Query(
            fleet.limits, fleet.stages, *costs, designs, required, ceiling, prices, self._reserve_node
        )

    def _share_out(self, query: _Query, out: Responses) -> bool:
        threads = min(len(self._workspaces), 1 + query.required.size // _WORK_PER_THREAD)
        if not self._compiled:
            threads, self._compiled = 1, True  # compile on the caller's thread, where Ctrl-C arrives

        def work(thread: int) -> bool:
            workspace, folder = self._workspaces[thread], self._folder(thread, query.prices)
            return _work(query, thread, threads, workspace, folder, out, _NO_RUNS, np.zeros(0))

        others = [self._helpers.submit(work, thread) for thread in range(1, threads)]
        return all([work(0), *(other.result() for other in others)])


def _blank(rows: int, periods: int, ports: int) -> Responses:
    return Responses(np.empty((rows, periods), dtype=bool), np.zeros((rows, ports, periods)), np.empty(rows))


def _allocate(periods: int, rows: int) -> _Workspace:
    states = periods + 1
    start_value, stop_value = np.empty((2, states))
    start_origin, stop_origin, cold_stop, last_required = np.empty((4, states), dtype=np.int64)
    path = Path(start_value, start_origin, stop_value, stop_origin, cold_stop, last_required)
    functions = (np.empty((rows, 4)) for _ in ramped.Scratch._fields[2:])
    scratch = ramped.Scratch(np.empty(states, dtype=ramped.RUN), np.empty((2, rows, 4)), *functions)
    return _Workspace(path, np.empty(states), scratch, ramped.Outlook(*np.empty((3, states))))


@kernel
def _work(
    query: _Query,
    first: int,
    stride: int,
    workspace: _Workspace,
    folder: folding.Folder | None,
    out: Responses,
    runs: Runs,
    output: Floats,
) -> bool:
    """Answers for every `stride`th row of `out`, or else dispatches `runs`. Both compile as one."""
    cell = 0
    for task in range(first, max(len(out.profit), len(runs.bidder)), stride):
        row = runs.bidder[task] if len(runs.bidder) else task
        design = query.designs[row]
        limits = query.limits[design]
        unit = UnitProblem(
            limits,
            query.stages,
            query.negated_cost,
            query.restart_cost[design],
            query.first_start_cost[design],
            query.required[row],
            query.ceiling[row % len(query.ceiling)],
            query.prices[limits.bus],
            query.prices[query.reserve_node],
        )
        begin, end = (runs.first[task], runs.end[task]) if len(runs.bidder) else (0, len(unit.required))
        if folder is not None:
            off_line = folding.fold(unit, folder, design, query.prices, begin, end)
            unit = UnitProblem(
                folder.limits[0],
                folder.stages,
                folder.functions,
                unit.restart_cost,
                unit.first_start_cost,
                unit.required,
                unit.ceiling,
                unit.energy_price,
                folder.reserve_price,
            )
        if len(runs.bidder):
            _dispatch(unit, begin, workspace, output[cell : cell + end - begin])
            cell += end - begin
        elif not _answer(unit, workspace, out, row):
            return False
        elif folder is not None:
            out.profit[row] += off_line
            folding.add_awards(folder, design, query.prices, out.on[row], out.quantity[row])
    return True


@inner
def _answer(unit: UnitProblem, workspace: _Workspace, out: Responses, row: int) -> bool:
    on, power, reserve = out.on[row], out.quantity[row][0], out.quantity[row][1]
    unramped.search_runs(unit, workspace.path, workspace.banked)
    out.profit[row] = trace_commitment(unit, workspace.path, on)
    # A unit that stays off without its ramps does so with them.
    if unit.limits.ramped and _ever_on(on):
        outlook, known = workspace.outlook, _known_profit(unit, on, workspace.scratch, power)
        turnover = unramped.bound_futures(unit, outlook.earned, outlook.ahead, outlook.idle)
        known -= 1e-9 * (abs(known) + turnover)  # ties stay, and rounding prunes nothing
        if not ramped.search_runs(unit, workspace.path, workspace.scratch, outlook, known):
            return False
        out.profit[row] = trace_commitment(unit, workspace.path, on)
    length = 0
    for end in range(1, len(on) + 1):
        length, power[end - 1] = length + 1 if on[end - 1] else 0, 0.0
        if length and (end == len(on) or not on[end]):
            _dispatch(unit, end - length, workspace, power[end - length : end])
            _add_minimum_and_reserve(unit, end - length, end, power, reserve)
    return True


@inner
def _known_profit(unit: UnitProblem, on: Flags, scratch: ramped.Scratch, output: Floats) -> float:
    """The better of staying off, and of the commitment `on` under the ramps."""
    profit, length, stop = 0.0, 0, 0 if unit.limits.initially_on else BEFORE_HORIZON
    may_idle = not unit.limits.initially_on
    if unit.limits.initially_on and not on[0]:
        profit -= unit.limits.stop_cost
    for end in range(1, len(on) + 1):
        may_idle = may_idle and unit.required[end - 1] != ON
        length = length + 1 if on[end - 1] else 0
        if length and (end == len(on) or not on[end]):
            first = end - length
            if stop == BEFORE_HORIZON:
                profit -= unit.first_start_cost[first]
            elif first > 0:
                profit -= unit.restart_cost[first - stop]
            if end < len(on):
                profit -= unit.limits.stop_cost
            profit, stop = profit + ramped.dispatch(unit, first, scratch, output[first:end]), end
    return max(profit, 0.0) if may_idle else profit


@inner
def _ever_on(on: Flags) -> bool:
    period = 0
    while period < len(on) and not on[period]:
        period += 1
    return period < len(on)


@inner
def _dispatch(unit: UnitProblem, first: int, workspace: _Workspace, output: Floats) -> None:
    if unit.limits.ramped:
        ramped.dispatch(unit, first, workspace.scratch, output)
    else:
        unramped.dispatch(unit, first, output)


@inner
def _add_minimum_and_reserve(unit: UnitProblem, first: int, end: int, power: Floats, reserve: Floats) -> None:
    """Turns a run's outputs above minimum into total power, and fills in the reserve that they leave."""
    previous = unit.limits.initial_output if first == 0 else 0.0
    for period in range(first, end):
        output, cap, stage = power[period], caps_in(unit, first, end, period)[0], stage_in(unit, period)
        top = cap if starts_in(unit, first, period) else min(cap, previous + stage.ramp_up)
        reserve[period] = max(top - output, 0.0)
        power[period], previous = stage.p_min + output, output
