"""The analytic centre of a polytope, by the infeasible primal-dual method of thesis section 4.4.

The centre of {y : rows y <= limits} maximises the sum of the logarithms of the slacks. The barrier
parameter of (4.22) only rescales that sum, so it is left at zero.
"""

from typing import NamedTuple

import numpy as np

from marketclear.ipm.steps import step_to_boundary
from marketclear.linalg.dense import DenseCholesky
from marketclear.model.arrays import Floats

_MOST_STEPS = 80
_SAFETY = 0.9  # of the way to the boundary
_TOLERANCE = 1e-6  # on each slack times its multiplier, which is 1 at the centre


class AnalyticCentre(NamedTuple):
    point: Floats
    slack: Floats
    steps: int
    found: bool  # false if the polytope has no interior, to working precision


def analytic_centre(rows: Floats, limits: Floats, start: Floats, least_slack: Floats) -> AnalyticCentre:
    """`start` may lie outside. No slack starts below `least_slack`, which must be positive."""
    point = start
    slack = np.maximum(np.abs(limits - rows @ point), least_slack)
    multiplier = 1.0 / slack
    residual = limits - rows @ point - slack  # updated, not recomputed: rounding would swamp thin slacks
    for steps in range(1, _MOST_STEPS + 1):
        # (4.28) with the multipliers eliminated, then (4.29).
        ratio = multiplier / slack
        scaled = rows * np.sqrt(ratio)[:, None]
        move = DenseCholesky(scaled.T @ scaled).solve((ratio * residual - 1.0 / slack) @ rows)
        slack_move = residual - rows @ move
        multiplier_move = 1.0 / slack - multiplier - ratio * slack_move
        length = min(
            step_to_boundary(slack, slack_move, _SAFETY),
            step_to_boundary(multiplier, multiplier_move, _SAFETY),
        )
        point = point + length * move
        slack = slack + length * slack_move
        multiplier = multiplier + length * multiplier_move
        residual = (1.0 - length) * residual
        if length == 1.0 and np.max(np.abs(slack * multiplier - 1.0)) <= _TOLERANCE:
            return AnalyticCentre(point, slack, steps, found=True)
    return AnalyticCentre(point, slack, _MOST_STEPS, found=False)
