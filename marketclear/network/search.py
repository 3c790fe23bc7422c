"""Solving a market on its network, with line limits added as they turn out to matter.

Few lines bind. The interior-point method runs only to a rough answer, the worst overloads become rows,
and it goes on from where it was. Once a rough answer overloads nothing, it runs to the end.
"""

import numpy as np

from marketclear.ipm.predictor_corrector import solve_program
from marketclear.ipm.program import Solution, Status, Tolerances
from marketclear.model.arrays import Flags, Floats
from marketclear.model.progress import Progress, ProgressCallback
from marketclear.network.forms import AngleForm, Form, Optimum, ShiftFactorForm
from marketclear.network.grid import Grid
from marketclear.network.market import Market
from marketclear.network.options import Method

OVERLOAD = 1e-7  # MW by which a line that is not a row may pass its limit
_FINAL = Tolerances()
_ROUGH = (Tolerances(target=1e-2, polish_below=0.0), Tolerances(target=1e-4, polish_below=0.0))
_NEAR = 0.01  # of a line's limit: a rough answer this close may well end up beyond it
_FEWEST_ADDED = 15  # in a period and round; the allowance grows with the rows that the period has
# Beyond these, the dense border needs more memory than the sparse angle form.
_MOST_SHARED_ROWS = 9000
_MOST_SHARED_ENTRIES = 2e7


def find_optimum(market: Market, grid: Grid, method: Method, progress: ProgressCallback) -> Optimum | Status:
    """The optimum, or the status that tells why there is none."""
    if method.newton != "auto":
        form: Form = AngleForm(market, grid, by_periods=method.newton == "periods")
        form.watch(form.watched | (np.isfinite(grid.lower) | np.isfinite(grid.upper))[:, None])
    elif border_is_dear(market, grid, 0):
        form = AngleForm(market, grid, by_periods=False)
    else:
        form = ShiftFactorForm(market, grid)
    search = _search_with_highs if method.solver == "highs" else _search
    form, solution = search(form, progress)
    return form.optimum(solution) if solution.usable else solution.status


def _search(form: Form, progress: ProgressCallback) -> tuple[Form, Solution]:
    stages, stage, iterations = (*_ROUGH, _FINAL), 0, 0
    start = restart = None
    newton = form.newton()
    while True:
        solution = solve_program(form.program, newton, stages[stage], start)
        if solution.status is Status.STALLED and start is not None:
            solution = solve_program(form.program, newton, stages[stage])
        iterations += solution.iterations
        progress(Progress(f"interior point, {len(form.lines)} line limits", iterations))
        if not solution.usable:
            return form, solution
        start = solution.iterate
        if stage == 0:
            restart = start  # later iterates are too near the boundary to take up new rows
        overloads = find_overloads(form, solution.values, 0.0 if stages[stage] is _FINAL else _NEAR)
        if overloads.any():
            wider = _widen(form, overloads)
            start = restart = restart if wider is form else None
            form, newton, stage = wider, wider.newton(), 0
        elif stages[stage] is _FINAL:
            return form, solution
        else:
            stage += 1


def _search_with_highs(form: Form, progress: ProgressCallback) -> tuple[Form, Solution]:
    from marketclear.network.highs import HighsSolver

    solver = HighsSolver(form.program)
    while True:
        solution = solver.solve(form.program)
        progress(Progress(f"HiGHS, {len(form.lines)} line limits"))
        if not solution.usable or not (overloads := find_overloads(form, solution.values, 0.0)).any():
            return form, solution
        wider = _widen(form, overloads)
        form, solver = wider, solver if wider is form else HighsSolver(wider.program)


def find_overloads(form: Form, values: Floats, margin: float) -> Flags:
    """If any limit that is not yet a row is passed: the worst in each period, with those within the margin."""
    grid = form.grid
    readings = grid.readings(form.market.injections(values))
    excess = np.maximum(readings - grid.upper[:, None], grid.lower[:, None] - readings)
    excess[form.watched] = -np.inf
    if not (excess > OVERLOAD).any():
        return np.zeros_like(form.watched)
    severity = (excess - OVERLOAD) / np.maximum(np.abs(readings), 1.0)
    overloads = severity > -margin
    allowance = np.maximum(form.watched.sum(axis=0), _FEWEST_ADDED)
    for period in np.flatnonzero(overloads.sum(axis=0) > allowance):
        lines = np.flatnonzero(overloads[:, period])
        overloads[lines[np.argsort(-severity[lines, period], kind="stable")[allowance[period] :]], period] = (
            False
        )
    return overloads


def _widen(form: Form, overloads: Flags) -> Form:
    """The form with the overloads as rows: a new one if the border has grown dear."""
    wanted = form.watched | overloads
    if isinstance(form, ShiftFactorForm) and border_is_dear(form.market, form.grid, int(wanted.sum())):
        form = AngleForm(form.market, form.grid, by_periods=False)
    form.watch(wanted)
    return form


def border_is_dear(market: Market, grid: Grid, line_rows: int) -> bool:
    rows = (len(grid.references) + 1) * market.layout.periods + line_rows
    return rows > _MOST_SHARED_ROWS or rows * market.layout.offers > _MOST_SHARED_ENTRIES
