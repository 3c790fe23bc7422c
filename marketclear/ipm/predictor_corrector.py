"""Mehrotra's predictor-corrector method for linear and diagonal convex quadratic programs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from marketclear.ipm.conditions import Conditions, largest, net, shifted
from marketclear.ipm.polish import polish
from marketclear.ipm.program import Iterate, Program, Solution, Status, Tolerances
from marketclear.ipm.start import cold_start, warm_start
from marketclear.ipm.steps import step_to_boundary
from marketclear.linalg.newton import NewtonSolver
from marketclear.model.arrays import Floats

_REGULARISATION = 1e-10
_LAST_CHANCE = 1e-5  # a stalled run is still polished if it came this near
_OVERTIME = 5  # iterations past the target, for nearly tied bounds to part and the polish to succeed
_LONG_STEP = 0.7
_DEFAULTS = Tolerances()


class _Residuals(NamedTuple):
    rows: Floats
    sides: Floats
    stationarity: Floats
    forces: Floats
    products: float  # the sum of slacks * multipliers
    infeasibility: float  # the largest of the three residuals, relative
    gap: float  # relative

    @property
    def error(self) -> float:
        return max(self.infeasibility, self.gap)


def solve_program(
    program: Program,
    newton: NewtonSolver | None = None,
    tolerances: Tolerances = _DEFAULTS,
    start: Iterate | None = None,
    each_step: Callable[[], None] = lambda: None,
) -> Solution:
    """Solves with a general sparse factorisation, unless `newton` knows the matrix's structure.

    `each_step` may raise to end the solve.
    """
    if (program.lower > program.upper).any() or (program.row_lower > program.row_upper).any():
        return Solution(Status.INFEASIBLE, program.lower, np.zeros(len(program.row_lower)), 0)
    if newton is None:
        from marketclear.linalg.sparse import SparseNewton  # slow to import, and one bus does without it

        newton = SparseNewton(program.matrix)
    conditions = Conditions(program, newton)
    point = cold_start(conditions) if start is None else warm_start(conditions, start)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        return _iterate(conditions, point, tolerances, each_step)


def _iterate(
    conditions: Conditions, point: Iterate, tolerances: Tolerances, each_step: Callable[[], None]
) -> Solution:
    best, least_error = point, np.inf
    milestone, deadline = np.inf, tolerances.patience
    for iteration in range(tolerances.most_iterations):
        each_step()
        conditions.rescale(point)
        residuals = _measure(conditions, point)
        if not np.isfinite(residuals.infeasibility + residuals.gap):
            break
        if residuals.error < tolerances.polish_below and (exact := polish(conditions, point)):
            return _solution(conditions, Status.SOLVED, exact, iteration)
        if conditions.proves_infeasible(residuals.forces):
            return _solution(conditions, Status.INFEASIBLE, point, iteration)
        if residuals.error < tolerances.target:
            deadline = min(deadline, iteration + (_OVERTIME if tolerances.polish_below else 0))
        elif residuals.error < 0.9 * milestone and least_error >= tolerances.target:
            milestone, deadline = residuals.error, iteration + tolerances.patience
        if residuals.error < least_error:
            best, least_error = point, residuals.error
        if iteration >= deadline:
            break
        point = _advance(conditions, point, residuals, tolerances.correctors)

    conditions.rescale(best)
    if least_error < tolerances.target:
        return _solution(conditions, Status.SOLVED, best, iteration)
    if least_error < _LAST_CHANCE and (exact := polish(conditions, best)):
        return _solution(conditions, Status.SOLVED, exact, iteration)
    status = Status.NEARLY_SOLVED if least_error < tolerances.acceptable else Status.STALLED
    return _solution(conditions, status, best, iteration)


def _solution(conditions: Conditions, status: Status, point: Iterate, iterations: int) -> Solution:
    program = conditions.program
    values = np.clip(point.entries[: conditions.columns], program.lower, program.upper)
    return Solution(status, values, point.row_duals, iterations, point)


def _measure(conditions: Conditions, point: Iterate) -> _Residuals:
    """The residuals of (6.23) and the stopping measures of (6.29)."""
    forces = conditions.forces(point.row_duals)
    rows = conditions.row_residual(point.entries)
    sides = conditions.distances(point.entries)
    sides -= point.slacks
    stationarity = conditions.reduced_costs(point.entries, forces) - net(point.multipliers)
    stationarity[conditions.fixed] = 0.0
    primal = max(
        largest(rows) / conditions.value_scale, largest(sides / (conditions.value_scale + point.slacks))
    )
    infeasibility = max(primal, largest(stationarity) / conditions.cost_scale)
    prices = np.minimum(np.abs(conditions.gradient(point.entries)), 1e2 * conditions.cost_scale)
    turnover = float(prices @ np.abs(point.entries[: conditions.columns]))
    products = float(np.vdot(point.slacks, point.multipliers))
    gap = products / max(turnover, conditions.value_scale * conditions.cost_scale)
    return _Residuals(rows, sides, stationarity, forces, products, infeasibility, gap)


def _advance(conditions: Conditions, point: Iterate, residuals: _Residuals, correctors: int) -> Iterate:
    """One factorisation, a predictor aimed at the optimum, and a corrector aimed at the central path.

    Arrays by side are the largest here, so they are worked in place: fresh ones would leave the cache.
    """
    ratio = point.multipliers / point.slacks
    conditions.factor(ratio[0] + ratio[1], conditions.fixed, _REGULARISATION)
    fixed_pull = -residuals.stationarity - net(ratio * residuals.sides)

    def direction(centring: Floats, accuracy: float | None) -> Iterate:
        """Newton's step to zero residuals, where multipliers change by centring - ratio * slack change."""
        entries, row_duals = conditions.step(fixed_pull + net(centring), residuals.rows, accuracy)
        slacks = shifted(residuals.sides, entries)
        multipliers = ratio * slacks
        return Iterate(entries, row_duals, slacks, np.subtract(centring, multipliers, out=multipliers))

    def towards(target: Floats) -> Floats:
        """The centring that aims at slacks * multipliers = target."""
        centring = target / point.slacks
        centring *= conditions.has_side
        centring -= point.multipliers
        return centring

    step = direction(-point.multipliers, None)
    primal, dual = _step_lengths(conditions, point, step, 1.0)
    products = max(residuals.products, 1e-300)
    predicted = products + primal * np.vdot(step.slacks, point.multipliers)
    predicted += dual * (
        np.vdot(point.slacks, step.multipliers) + primal * np.vdot(step.slacks, step.multipliers)
    )
    barrier = min(max(float(predicted) / products, 0.0), 1.0) ** 3 * products / conditions.side_count

    # After a short predictor its second-order term says little about the step that will be taken.
    target = step.slacks
    target *= step.multipliers
    target *= -1.0 if min(primal, dual) > 0.1 else -primal * dual
    target += barrier
    accuracy = max(1e-2 * min(residuals.error, 1e-3), 1e-12)
    step = direction(towards(target), accuracy)
    safety = 1.0 - min(max(residuals.error, 1e-4), 1e-2)
    primal, dual = _step_lengths(conditions, point, step, safety)
    for _ in range(correctors):
        if min(primal, dual) > _LONG_STEP:
            break
        # Gondzio's corrector: the products that a longer step would leave far from the barrier are pulled in.
        reached = (point.slacks + min(1.5 * primal + 0.2, 1.0) * step.slacks) * (
            point.multipliers + min(1.5 * dual + 0.2, 1.0) * step.multipliers
        )
        target += np.maximum(reached.clip(0.1 * barrier, 10.0 * barrier) - reached, -10.0 * barrier)
        centred = direction(towards(target), accuracy)
        lengths = _step_lengths(conditions, point, centred, safety)
        if sum(lengths) < 1.02 * (primal + dual):
            break
        step, (primal, dual) = centred, lengths
    for change, start, length in zip(step, point, (primal, dual, primal, dual), strict=True):
        change *= length
        change += start
    return step


def _step_lengths(
    conditions: Conditions, point: Iterate, step: Iterate, safety: float
) -> tuple[float, float]:
    """(6.26) and (6.27). Curvature ties the dual residual to the primal step, so a QP takes one length."""
    primal = step_to_boundary(point.slacks, step.slacks, safety)
    dual = step_to_boundary(point.multipliers, step.multipliers, safety)
    return (min(primal, dual),) * 2 if conditions.is_quadratic else (primal, dual)
