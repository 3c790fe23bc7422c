"""Solving a market on its network, with limits added as they turn out to matter.

Few limits bind. The interior-point method runs only to a rough answer, the worst overloads become rows,
and it goes on from where it was. Each time that nothing is overloaded, it runs on to a finer answer.
Before the last rough answer it drops the rows that have turned out to be far from their limits.
"""

from typing import NamedTuple

import numpy as np

from marketclear.grid.grid import Grid
from marketclear.grid.limits import NO_OUTAGE, Limits
from marketclear.ipm.predictor_corrector import solve_program
from marketclear.ipm.program import Solution, Status, Tolerances
from marketclear.ipm.start import with_idle_columns, with_rows
from marketclear.model.arrays import Flags, Floats
from marketclear.model.progress import Progress, ProgressCallback
from marketclear.network.angle_form import AngleForm
from marketclear.network.effort import estimate_effort, ramped_offers
from marketclear.network.forms import Form, Optimum
from marketclear.network.market import Market
from marketclear.network.options import Method
from marketclear.network.rows import OVERLOAD, LimitRows, allowance, has_only_plain_limits, plain_excess
from marketclear.network.shift_form import ShiftFactorForm

_FINAL = Tolerances()
_ROUGH = tuple(Tolerances(target=target, polish_below=0.0) for target in (0.3, 0.03, 1e-3))
_NEAR = 0.03  # of a line's limit: a rough answer this close may well end up beyond it
_FAR = 2 * _NEAR
# A round adds at most this many rows to a period, or as many as it has, or its share of the total.
_ADDED_IN_A_PERIOD = 30
_ADDED_IN_TOTAL = 200
_MOST_RAMPED_IN_FULL = 30  # with more, one sparse factorisation fills in badly


class Failure(NamedTuple):
    status: Status
    rows: LimitRows  # if it is infeasible, by falling weight in the proof


def find_optimum(
    market: Market, limits: Limits, method: Method, progress: ProgressCallback
) -> Optimum | Failure:
    search = _search_with_highs if method.solver == "highs" else _search
    solution, found = None, LimitRows.none()
    if method.newton == "auto" and not border_is_dear(market, limits.grid, 0):
        form: Form = ShiftFactorForm(market, limits)
        solution, found = search(form, progress), form.rows
        if solution and solution.status is Status.STALLED and has_open_range(market):
            solution = None  # it may be only the limits that bound the cost
    if solution is None:
        is_wide = method.newton == "auto" and ramped_offers(market) > _MOST_RAMPED_IN_FULL
        form = AngleForm(market, limits, by_periods=method.newton == "periods" or is_wide)
        everywhere = LimitRows.before_outages(limits, np.ones(limits.lower.shape, dtype=bool))
        form.watch(everywhere.joined(found.select(found.outage != NO_OUTAGE)))
        solution = search(form, progress)
        assert solution is not None, "the angle form takes up any limit"
    if solution.usable:
        return form.optimum(solution)
    blame = np.abs(solution.row_duals[len(solution.row_duals) - len(form.rows.sign) :])
    return Failure(solution.status, form.rows.select(np.argsort(-blame, kind="stable")))


def has_open_range(market: Market) -> bool:
    """Whether an offer can take power without end."""
    takes = np.flatnonzero(market.injection.sum(axis=1) < 0.0)
    offer = market.column_cells // market.layout.periods
    return bool(
        np.isinf(market.program.lower).any() or np.isinf(market.program.upper[np.isin(offer, takes)]).any()
    )


def _search(form: Form, progress: ProgressCallback) -> Solution | None:
    """None if so many limits matter that the angle form would be quicker."""
    stages, stage, iterations = (*_ROUGH, _FINAL), 0, 0
    start = None
    newton = form.newton()
    while True:
        solution = solve_program(form.program, newton, stages[stage], start)
        if solution.status is Status.STALLED and start is not None:
            solution = solve_program(form.program, newton, stages[stage])
        iterations += solution.iterations
        progress(Progress(f"interior point, {len(form.rows.sign)} line limits", iterations))
        if not solution.usable:
            return solution
        start, is_final = solution.iterate, stages[stage] is _FINAL
        overloads = find_overloads(form, solution.values, 0.0 if is_final else _NEAR)
        if len(overloads.sign):
            end = form.overload_columns.stop
            if not _take_up(form, overloads):
                return None
            if start and len(costs := form.program.linear_cost[end : form.overload_columns.stop]):
                start = with_idle_columns(start, end, costs)
            newton, stage = form.newton(), min(stage, len(_ROUGH) - 1)
        elif is_final:
            return solution
        else:
            stage += 1
            if stage == len(_ROUGH) - 1 and start and isinstance(form, ShiftFactorForm):  # only once
                is_far = _far_limits(form, solution.values)
                if is_far.any():
                    start = with_rows(start, np.flatnonzero(form.forget(is_far)))
                    newton = form.newton()


def _far_limits(form: Form, values: Floats) -> Flags:
    """The first rough answers pass many limits that the optimum keeps well within."""
    program, first = form.program, len(form.program.row_lower) - len(form.rows.sign)
    activity = program.matrix @ values
    room = np.minimum(program.row_upper - activity, activity - program.row_lower)[first:]
    return np.asarray(room > _FAR * np.abs(form.rows.bounds(form.limits)).min(axis=0))


def _search_with_highs(form: Form, progress: ProgressCallback) -> Solution | None:
    from marketclear.highs.growing import HighsSolver

    solver = HighsSolver(form.program)
    while True:
        solution = solver.solve(form.program)
        progress(Progress(f"HiGHS, {len(form.rows.sign)} line limits"))
        if not solution.usable or not len((overloads := find_overloads(form, solution.values, 0.0)).sign):
            return solution
        if not _take_up(form, overloads):
            return None
        if len(form.program.lower) > len(solution.values):
            solver = HighsSolver(form.program)


def find_overloads(form: Form, values: Floats, margin: float) -> LimitRows:
    """If a limit that is not yet a row is passed: each period's worst, and those within the margin."""
    periods = form.market.layout.periods
    most = np.maximum(
        np.bincount(form.rows.period, minlength=periods), max(_ADDED_IN_A_PERIOD, _ADDED_IN_TOTAL // periods)
    )
    if not has_only_plain_limits(form.limits):
        return _worst_limits(form, values, margin, int(most.max()))
    near, readings, excess = plain_excess(form.limits, form.market.injections(values), margin)
    is_watched = np.zeros(form.limits.lower.shape, dtype=bool)
    is_watched[form.rows.element, form.rows.period] = True
    excess[is_watched[near.element, near.period]] = -np.inf
    if not excess.max(initial=0.0) > OVERLOAD:
        return LimitRows.none()
    severity = (excess - OVERLOAD) / np.maximum(np.abs(readings), 1.0)
    worst = np.lexsort((-severity, near.period))
    rank = np.arange(len(worst)) - np.searchsorted(near.period, near.period)
    return near.select(np.sort(worst[(rank < most[near.period]) & (severity[worst] > -margin)]))


def _worst_limits(form: Form, values: Floats, margin: float, most: int) -> LimitRows:
    limits, rows, program = form.limits, form.rows, form.program
    allowed = allowance(limits, form.split(values)[1])
    # Where a rough answer passes a row, it passes the same line's limit after many like outages too.
    first = len(program.row_lower) - len(rows.sign)
    activity, unmet = (program.matrix @ values)[first:], np.zeros(allowed.shape)
    beyond = np.maximum(activity - program.row_upper[first:], program.row_lower[first:] - activity)
    np.maximum.at(unmet, (rows.element, rows.period), beyond)
    size = np.minimum(np.abs(limits.lower), np.abs(limits.upper))
    size[: len(limits.emergency)] = np.minimum(size[: len(limits.emergency)], limits.emergency)
    near = margin * np.where(np.isfinite(size), size, 0.0)
    near[rows.element, rows.period] = 0.0
    found = limits.broken(form.market.injections(values), allowed + unmet - near, OVERLOAD, most, rows.keys())
    is_passed = any(excess - near[limit.element, period] > OVERLOAD for limit, period, excess in found)
    return LimitRows.of(limits, found if is_passed else [])


def _take_up(form: Form, overloads: LimitRows) -> bool:
    rows = len(form.rows.sign) + len(overloads.sign)
    if isinstance(form, ShiftFactorForm) and border_is_dear(form.market, form.grid, rows):
        return False
    form.watch(overloads)
    return True


def border_is_dear(market: Market, grid: Grid, line_rows: int) -> bool:
    return estimate_effort(market, grid, line_rows).favours_angles
