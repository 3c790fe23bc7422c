"""From a network case to its outcome: solve, explain a failure, and choose among equal optima."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from marketclear.grid.grid import Grid
from marketclear.grid.limits import Limits
from marketclear.linalg.heap import make_room
from marketclear.model.arrays import Floats
from marketclear.model.errors import CaseError, Fault, InfeasibleError, SolverError
from marketclear.model.network import NetworkCase
from marketclear.model.progress import Progress, ProgressCallback
from marketclear.model.records import Order, name_order, reorder, take_periods
from marketclear.network.face import Face, TooDegenerateError
from marketclear.network.forms import Optimum
from marketclear.network.infeasible.diagnosis import counted_from, explain, screen
from marketclear.network.infeasible.wording import listing
from marketclear.network.market import Market, build_market, energy_rows, ramp_rows
from marketclear.network.offers import OfferGroups, collect_offers, supplier_offers
from marketclear.network.options import Method
from marketclear.network.outcome import Outcome, join_periods, read_outcome
from marketclear.network.price_rule import choose_prices
from marketclear.network.products import links_periods
from marketclear.network.search import find_optimum, has_open_range
from marketclear.network.tie_rule import choose_schedule
from marketclear.network.units import in_units, out_of_reach, usual_units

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
    ranges: Floats | None = None  # the ends of each price, [2, bus, period]; NaN where they were not found


def clear(
    case: NetworkCase, dc_model: str, method: Method, progress: ProgressCallback, ranges: bool = False
) -> Clearing:
    make_room()
    order = name_order(case)
    case = reorder(case, order)
    most = out_of_reach(case)
    clearing = _clear_within(most, case, order, dc_model, method, progress, ranges)
    outcome = clearing.outcome
    amounts = outcome.power, outcome.bought, outcome.sent, outcome.counterflow, outcome.flow
    stored = outcome.charge, outcome.discharge, outcome.level
    if (
        max(np.abs(amount).max(initial=0.0) for amount in amounts + stored) > 0.1 * most
    ):  # a vast limit was meant after all
        return _clear_within(np.inf, case, order, dc_model, method, progress, ranges)
    return clearing


def _clear_within(
    most: float,
    case: NetworkCase,
    order: Order,
    dc_model: str,
    method: Method,
    progress: ProgressCallback,
    ranges: bool,
) -> Clearing:
    """The case is in `order`, and its outcome is put back."""
    units = usual_units(case)
    case = in_units(case, units, most)
    limits = Limits(case, dc_model)
    run = _Run(limits.grid, method, progress, ranges)
    outcomes, imbalances = [], screen(case, limits, progress, units.power)
    for periods in [] if imbalances else _independent_stretches(case):
        try:
            outcomes.append(run.clear(take_periods(case, periods), limits.during(periods)))
        except InfeasibleError as error:
            imbalances += counted_from(periods.start, list(error.imbalances))
    if imbalances:
        raise InfeasibleError(replace(found, megawatts=found.megawatts * units.power) for found in imbalances)
    outcome = join_periods(outcomes).restored(order, units, limits.element_line)
    ends = np.dstack(run.ranges)[:, order.inverse().buses] * units.price if run.ranges else None
    return Clearing(outcome, run.method, tuple(dict.fromkeys([*limits.warnings, *run.warnings])), ends)


def _independent_stretches(case: NetworkCase) -> list[slice]:
    suppliers = supplier_offers(case)
    is_chained = len(ramp_rows(case, suppliers).places) or len(energy_rows(case, suppliers).places)
    if case.stores.name or is_chained or links_periods(case):
        return [slice(0, case.periods)]
    length = int(np.clip(_BUS_PERIODS_AT_ONCE // len(case.buses), 1, _PERIODS_AT_ONCE))
    return [slice(start, start + length) for start in range(0, case.periods, length)]


class _Run:
    def __init__(self, grid: Grid, method: Method, progress: ProgressCallback, ranges: bool) -> None:
        self.ranges: list[Floats] | None = [] if ranges else None
        self.method, self._progress = method, progress
        self.warnings = _grid_warnings(grid)

    def clear(self, case: NetworkCase, limits: Limits) -> Outcome:
        offers = collect_offers(case, limits.grid)
        market = build_market(case, offers)
        optimum = self._solve(case, limits, market)
        self._progress(Progress("prices"))
        outcome = read_outcome(case, limits, offers, market, self._choose(limits, offers, market, optimum))
        if self.ranges is not None:
            from marketclear.network.ranges import price_ranges  # HiGHS is slow to load

            self._progress(Progress("ranges"))
            self.ranges.append(price_ranges(market, limits, optimum, outcome.price))
        return outcome

    def _solve(self, case: NetworkCase, limits: Limits, market: Market) -> Optimum:
        asked = self.method
        fallbacks = _QUADRATIC_FALLBACKS if case.suppliers.quadratic_cost.any() else _LINEAR_FALLBACKS
        for method in dict.fromkeys((asked, *fallbacks)):
            with suppress(SolverError):
                optimum = find_optimum(market, limits, method, self._progress)
                if isinstance(optimum, Optimum) and optimum.is_accurate:
                    self.method = method
                    return optimum
            if method == asked and (imbalances := explain(case, limits, self._progress)):
                raise InfeasibleError(imbalances)
        if has_open_range(market) and np.isinf([case.suppliers.p_min, case.suppliers.p_max]).any():
            problem = "the cost has no lower bound: suppliers without limits can trade without end"
            raise CaseError([Fault(problem, key="suppliers", mend="Give them a finite p_min and p_max")])
        raise SolverError("no method could clear the case or prove it infeasible; it may be at the very edge")

    def _choose(self, limits: Limits, offers: OfferGroups, market: Market, optimum: Optimum) -> Optimum:
        prices, schedule = None, None
        with suppress(TooDegenerateError, SolverError):
            face = Face(market, limits, optimum)
            with suppress(TooDegenerateError, SolverError):
                prices = choose_prices(face)
            schedule = choose_schedule(face, offers)
        if prices is None:
            self.warnings.append(
                "the prices are optimal, but the rule for those that are not unique could not be applied"
            )
        if schedule is None:
            self.warnings.append("the schedule is optimal, but tied offers may not share pro rata")
        values, overload = schedule or (optimum.values, optimum.overload)
        return replace(prices or optimum, values=values, overload=overload)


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
