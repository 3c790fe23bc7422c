"""The predictor-corrector method for a small dense quadratic program with a known interior point.

    minimise  linear' y + sum of curvature * y^2 / 2    subject to  rows y <= limits

Every iterate is feasible, so even the last one of a stalled run is a usable answer.
"""

from typing import NamedTuple

import numpy as np

from marketclear.ipm.steps import step_to_boundary
from marketclear.linalg.dense import DenseCholesky
from marketclear.model.arrays import Floats

_MOST_STEPS = 60
_SAFETY = 0.95  # of the way to the boundary
_RESIDUAL_LEFT = 1e-10  # share of the starting dual infeasibility


class DenseProgram(NamedTuple):
    linear: Floats
    curvature: Floats
    rows: Floats
    limits: Floats


def minimise_from_inside(program: DenseProgram, start: Floats, gap: float) -> tuple[Floats, int]:
    """A point within `gap` of the least value, and the Newton steps that it took."""
    point, slack = start, program.limits - program.rows @ start
    multiplier = np.mean(slack) / len(slack) / slack
    residual_left, steps = 1.0, 0
    while steps < _MOST_STEPS and (slack @ multiplier > gap or residual_left > _RESIDUAL_LEFT):
        newton = _Newton(program, point, slack, multiplier)
        affine = newton.direction(np.zeros_like(slack))
        reached = (slack + affine.length * affine.slack) @ (multiplier + affine.length * affine.multiplier)
        aim = max(reached**2 / (slack @ multiplier), 0.1 * gap) / len(slack)
        step = newton.direction(aim - affine.length * affine.slack * affine.multiplier)
        point, slack = point + step.length * step.point, slack + step.length * step.slack
        multiplier = multiplier + step.length * step.multiplier
        residual_left, steps = residual_left * (1.0 - step.length), steps + 1
    return point, steps


class _Direction(NamedTuple):
    point: Floats
    slack: Floats
    multiplier: Floats
    length: float


class _Newton:
    def __init__(self, program: DenseProgram, point: Floats, slack: Floats, multiplier: Floats) -> None:
        self._rows, self._slack, self._multiplier = program.rows, slack, multiplier
        self._gradient = program.linear + program.curvature * point
        scaled = program.rows * np.sqrt(multiplier / slack)[:, None]
        self._system = DenseCholesky(scaled.T @ scaled + np.diag(program.curvature))

    def direction(self, products: Floats) -> _Direction:
        """The step that aims each slack times its multiplier at `products`."""
        slack, multiplier = self._slack, self._multiplier
        move = -self._system.solve(self._gradient + (products / slack) @ self._rows)
        slack_move = -self._rows @ move
        multiplier_move = (products - multiplier * slack_move) / slack - multiplier
        length = min(
            step_to_boundary(slack, slack_move, _SAFETY),
            step_to_boundary(multiplier, multiplier_move, _SAFETY),
        )
        return _Direction(move, slack_move, multiplier_move, length)
