"""From an iterate near the optimum to a point on the optimal face, exact to rounding.

The bounds that the iterate is closing in on are made equations, the others are dropped, and the
nearest solution of what remains is kept if it meets every optimality condition.
"""

import numpy as np

from marketclear.ipm.conditions import Conditions, largest
from marketclear.ipm.program import Iterate
from marketclear.model.arrays import Flags, Floats

_REGULARISATION = 1e-7
_MOST_STEPS = 6
_MOST_GUESSES = 6
_ROUNDING = 1e-13
_TOLERANCE = 1e-10


def polish(conditions: Conditions, point: Iterate) -> Iterate | None:
    """The point with optimal entries and row duals, or None if it does not yet show which bounds bind."""
    binding = point.multipliers * conditions.value_scale > point.slacks * conditions.cost_scale
    for _ in range(_MOST_GUESSES):
        face_point = _project(conditions, point, binding)
        if face_point is None:
            return None
        entries, row_duals = face_point
        point = point._replace(entries=entries, row_duals=row_duals)
        reduced_costs = conditions.reduced_costs(entries, conditions.forces(row_duals))
        crossed = conditions.distances(entries) < -_TOLERANCE * conditions.value_scale
        pulling = binding & (np.array([reduced_costs, -reduced_costs]) < -_TOLERANCE * conditions.cost_scale)
        if not crossed.any() and not pulling.any():
            return point
        binding = (binding | crossed) & ~pulling
    return None


def _project(conditions: Conditions, point: Iterate, binding: Flags) -> tuple[Floats, Floats] | None:
    """Proximal steps to a stationary point with the binding sides held, if there is one."""
    entries = np.where(binding[1], conditions.upper, np.where(binding[0], conditions.lower, point.entries))
    held = conditions.fixed | binding[0] | binding[1]
    row_duals = np.where(held[conditions.columns :], point.row_duals, 0.0)
    conditions.factor(np.zeros(len(entries)), held, _REGULARISATION)
    best, least_error = (entries, row_duals), np.inf
    for _ in range(_MOST_STEPS):
        pull = np.where(held, 0.0, -conditions.reduced_costs(entries, conditions.forces(row_duals)))
        row_residual = conditions.row_residual(entries)
        error = max(largest(pull) / conditions.cost_scale, largest(row_residual) / conditions.value_scale)
        if not error < 0.5 * least_error and least_error < _TOLERANCE:
            break
        if error < least_error:
            best, least_error = (entries, row_duals), error
        if error < _ROUNDING:
            break
        change, dual_change = conditions.step(pull, row_residual, None)
        entries, row_duals = entries + change, row_duals + dual_change
    return best if least_error < _TOLERANCE else None
