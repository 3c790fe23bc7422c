"""From a network case to its outcome: solve, explain a failure, and choose among equal optima."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from marketclear.grid.grid import Grid
from marketclear.model.errors import CaseError, Fault, Imbalance, InfeasibleError, SolverError
from marketclear.model.network import NetworkCase
from marketclear.model.progress import Progress, ProgressCallback
from marketclear.network.face import Face, TooDegenerateError
from marketclear.network.forms import Optimum
from marketclear.network.infeasible.diagnosis import counted_from, explain, screen
from marketclear.network.infeasible.wording import listing
from marketclear.network.market import Market, build_market, energy_rows, ramp_rows
from marketclear.network.offers import collect_offers
from marketclear.network.options import Method
from marketclear.network.outcome import Outcome, join_periods, read_outcome
from marketclear.network.price_rule import choose_prices
from marketclear.network.records import name_order, reorder, take_periods
from marketclear.network.search import find_optimum
from marketclear.network.tie_rule import choose_schedule

# HiGHS is quick on a linear case, and may take very long on a quadratic one.
_LINEAR_FALLBACKS = (Method(), Method(solver="highs"), Method(newton="periods"), Method("highs", "full"))
_QUADRATIC_FALLBACKS = (Method(), Method(newton="periods"), Method("highs", "full"))
_BUS_PERIODS_AT_ONCE = 20_000  # of periods that nothing links
_PERIODS_AT_ONCE = 200


@dataclass(frozen=True, eq=False)
class Clearing:
    outcome: Outcome
    method: Method  # the one asked for, unless it broke down
    warnings: tuple[str, ...]


def clear(case: NetworkCase, dc_model: str, method: Method, progress: ProgressCallback) -> Clearing:
    order = name_order(case)
    case = reorder(case, order)
    grid = Grid(case, dc_model)
    if found := screen(case, grid, progress):
        raise InfeasibleError(found)
    run = _Run(grid, method, progress)
    outcomes, imbalances = [], list[Imbalance]()
    for periods in _independent_stretches(case, grid):
        try:
            outcomes.append(run.clear(take_periods(case, periods)))
        except InfeasibleError as error:
            imbalances += counted_from(periods.start, list(error.imbalances))
    if imbalances:
        raise InfeasibleError(imbalances)
    return Clearing(
        join_periods(outcomes).reordered(order.inverse()), run.method, tuple(dict.fromkeys(run.warnings))
    )


def _independent_stretches(case: NetworkCase, grid: Grid) -> list[slice]:
    suppliers = collect_offers(case, grid).suppliers
    if len(ramp_rows(case, suppliers).places) or len(energy_rows(case, suppliers).places):
        return [slice(0, case.periods)]
    length = int(np.clip(_BUS_PERIODS_AT_ONCE // len(case.buses), 1, _PERIODS_AT_ONCE))
    return [slice(start, start + length) for start in range(0, case.periods, length)]


class _Run:
    def __init__(self, grid: Grid, method: Method, progress: ProgressCallback) -> None:
        self._grid, self.method, self._progress = grid, method, progress
        self.warnings = _grid_warnings(grid)

    def clear(self, case: NetworkCase) -> Outcome:
        market = build_market(case, collect_offers(case, self._grid))
        optimum = self._solve(case, market)
        self._progress(Progress("prices"))
        return read_outcome(case, self._grid, market, self._choose(market, optimum))

    def _solve(self, case: NetworkCase, market: Market) -> Optimum:
        asked = self.method
        fallbacks = _QUADRATIC_FALLBACKS if case.suppliers.quadratic_cost.any() else _LINEAR_FALLBACKS
        for method in dict.fromkeys((asked, *fallbacks)):
            with suppress(SolverError):
                optimum = find_optimum(market, self._grid, method, self._progress)
                if isinstance(optimum, Optimum) and optimum.is_accurate:
                    self.method = method
                    return optimum
            if method == asked and (imbalances := explain(case, self._grid, self._progress)):
                raise InfeasibleError(imbalances)
        if np.isinf(case.suppliers.p_min).any():
            problem = "the cost has no lower bound: suppliers without limits can trade without end"
            raise CaseError([Fault(problem, key="suppliers", mend="Give them a finite p_min and p_max")])
        raise SolverError("no method could clear the case or prove it infeasible; it may be at the very edge")

    def _choose(self, market: Market, optimum: Optimum) -> Optimum:
        prices, values = None, None
        with suppress(TooDegenerateError, SolverError):
            face = Face(market, self._grid, optimum)
            with suppress(TooDegenerateError, SolverError):
                prices = choose_prices(face)
            values = choose_schedule(face)
        if prices is None:
            self.warnings.append(
                "the prices are optimal, but the rule for those that are not unique could not be applied"
            )
        if values is None:
            self.warnings.append("the schedule is optimal, but tied offers may not share pro rata")
        return replace(prices or optimum, values=optimum.values if values is None else values)


def _grid_warnings(grid: Grid) -> list[str]:
    case, warnings = grid.case, []
    if grid.is_dead.any():
        names = listing(case.lines.name, grid.is_dead)
        warnings.append(f"under the series model a line without reactance carries nothing: {names}")
    is_spare = ~np.isnan(case.reference_angle_degrees)
    is_spare[grid.references] = False
    if is_spare.any():
        names = listing(case.buses, is_spare)
        warnings.append(f"an island has one reference bus, so the angle is left free at: {names}")
    return warnings
