"""Solving a market on its network, with line limits added as they turn out to matter.

Few lines bind. The interior-point method runs only to a rough answer, the worst overloads become rows,
and it goes on from where it was. Each time that nothing is overloaded, it runs on to a finer answer.
"""

import numpy as np

from marketclear.grid.grid import Grid
from marketclear.ipm.predictor_corrector import solve_program
from marketclear.ipm.program import Solution, Status, Tolerances
from marketclear.model.arrays import Flags, Floats
from marketclear.model.progress import Progress, ProgressCallback
from marketclear.network.effort import estimate_effort, ramped_offers
from marketclear.network.forms import AngleForm, Form, Optimum, ShiftFactorForm
from marketclear.network.market import Market
from marketclear.network.options import Method

OVERLOAD = 1e-7  # MW by which a line that is not a row may pass its limit
_FINAL = Tolerances()
_ROUGH = tuple(Tolerances(target=target, polish_below=0.0) for target in (0.3, 0.05, 1e-2, 1e-4))
_NEAR = 0.01  # of a line's limit: a rough answer this close may well end up beyond it
# A round adds at most this many rows to a period, or as many as it has, or its share of the total.
_ADDED_IN_A_PERIOD = 15
_ADDED_IN_TOTAL = 200
_MOST_RAMPED_IN_FULL = 30  # with more, one sparse factorisation fills in badly


def find_optimum(market: Market, grid: Grid, method: Method, progress: ProgressCallback) -> Optimum | Status:
    """The optimum, or the status that tells why there is none."""
    search = _search_with_highs if method.solver == "highs" else _search
    solution = None
    if method.newton == "auto" and not border_is_dear(market, grid, 0):
        form: Form = ShiftFactorForm(market, grid)
        solution = search(form, progress)
        if solution and solution.status is Status.STALLED and np.isinf(market.program.lower).any():
            solution = None  # it may be only the line limits that bound the cost
    if solution is None:
        is_wide = method.newton == "auto" and ramped_offers(market) > _MOST_RAMPED_IN_FULL
        form = AngleForm(market, grid, by_periods=method.newton == "periods" or is_wide)
        form.watch(form.watched | (np.isfinite(grid.lower) | np.isfinite(grid.upper))[:, None])
        solution = search(form, progress)
        assert solution is not None, "no limit is left to add"
    return form.optimum(solution) if solution.usable else solution.status


def _search(form: Form, progress: ProgressCallback) -> Solution | None:
    """None if so many lines matter that the angle form would be quicker."""
    stages, stage, iterations = (*_ROUGH, _FINAL), 0, 0
    start = None
    newton = form.newton()
    while True:
        solution = solve_program(form.program, newton, stages[stage], start)
        if solution.status is Status.STALLED and start is not None:
            solution = solve_program(form.program, newton, stages[stage])
        iterations += solution.iterations
        progress(Progress(f"interior point, {len(form.lines)} line limits", iterations))
        if not solution.usable:
            return solution
        start, is_final = solution.iterate, stages[stage] is _FINAL
        overloads = find_overloads(form, solution.values, 0.0 if is_final else _NEAR)
        if overloads.any():
            if not _take_up(form, overloads):
                return None
            newton, stage = form.newton(), min(stage, len(_ROUGH) - 1)
        elif is_final:
            return solution
        else:
            stage += 1


def _search_with_highs(form: Form, progress: ProgressCallback) -> Solution | None:
    from marketclear.highs.growing import HighsSolver

    solver = HighsSolver(form.program)
    while True:
        solution = solver.solve(form.program)
        progress(Progress(f"HiGHS, {len(form.lines)} line limits"))
        if not solution.usable or not (overloads := find_overloads(form, solution.values, 0.0)).any():
            return solution
        if not _take_up(form, overloads):
            return None


def find_overloads(form: Form, values: Floats, margin: float) -> Flags:
    """If a limit that is not yet a row is passed: each period's worst, and those within the margin."""
    grid = form.grid
    readings = grid.readings(form.market.injections(values))
    excess = np.maximum(readings - grid.upper[:, None], grid.lower[:, None] - readings)
    excess[form.watched] = -np.inf
    if not (excess > OVERLOAD).any():
        return np.zeros_like(form.watched)
    severity = (excess - OVERLOAD) / np.maximum(np.abs(readings), 1.0)
    overloads = severity > -margin
    allowance = np.maximum(
        form.watched.sum(axis=0), max(_ADDED_IN_A_PERIOD, _ADDED_IN_TOTAL // readings.shape[1])
    )
    for period in np.flatnonzero(overloads.sum(axis=0) > allowance):
        lines = np.flatnonzero(overloads[:, period])
        overloads[lines[np.argsort(-severity[lines, period], kind="stable")[allowance[period] :]], period] = (
            False
        )
    return overloads


def _take_up(form: Form, overloads: Flags) -> bool:
    if border_is_dear(form.market, form.grid, len(form.lines) + int(overloads.sum())):
        return False
    form.watch(overloads)
    return True


def border_is_dear(market: Market, grid: Grid, line_rows: int) -> bool:
    return estimate_effort(market, grid, line_rows).favours_angles
