"""Starting points: cold, or warm from the same program with fewer rows."""

import numpy as np

from marketclear.ipm.conditions import Conditions
from marketclear.ipm.program import Iterate


def cold_start(conditions: Conditions) -> Iterate:
    """Mehrotra's start: the least-squares solution of the equations, shifted into the interior."""
    lower, upper = conditions.lower, conditions.upper
    value_scale, cost_scale = conditions.value_scale, conditions.cost_scale
    boxed = np.isfinite(lower) & np.isfinite(upper)
    width = np.minimum(np.where(boxed, upper, value_scale) - np.where(boxed, lower, 0.0), 1e2 * value_scale)
    margin = 0.5 * np.minimum(width, 2.0 * value_scale)
    entries = np.where(conditions.fixed, lower, np.clip(0.0, lower + margin, upper - margin))
    is_bounded = np.isfinite(lower) | np.isfinite(upper)
    weights = is_bounded * cost_scale / np.maximum(width, 1e-3 * value_scale)
    conditions.factor(weights, conditions.fixed, 1e-8)

    no_rows = np.zeros(len(entries) - conditions.columns)
    entries = entries + conditions.step(np.zeros(len(entries)), conditions.row_residual(entries), 1e-4)[0]
    gradient = conditions.reduced_costs(entries, np.zeros(len(entries)))
    row_duals = conditions.step(-gradient, no_rows, 1e-4)[1]

    slacks = conditions.sides @ entries - conditions.side_bounds
    multipliers = conditions.sides @ conditions.reduced_costs(entries, conditions.forces(row_duals))
    slacks = np.maximum(np.abs(slacks), 0.3 * value_scale)
    multipliers = np.maximum(multipliers, 0.0) + cost_scale * np.minimum(0.3, value_scale / slacks)
    return Iterate(entries, row_duals, slacks, multipliers)


def warm_start(conditions: Conditions, earlier: Iterate) -> Iterate:
    """Extends an iterate to rows appended since, each as well centred as the others."""
    activities = conditions.program.matrix @ earlier.entries[: conditions.columns]
    entries = np.concatenate([earlier.entries, activities[len(earlier.row_duals) :]])
    entries = np.where(conditions.fixed, conditions.lower, entries)
    distances = (conditions.sides @ entries - conditions.side_bounds)[len(earlier.slacks) :]
    barrier = float(earlier.slacks @ earlier.multipliers) / max(len(earlier.slacks), 1)
    slacks = np.maximum(np.abs(distances), 0.1 * conditions.value_scale)
    return Iterate(
        entries,
        np.concatenate([earlier.row_duals, np.zeros(len(activities) - len(earlier.row_duals))]),
        np.concatenate([earlier.slacks, slacks]),
        np.concatenate([earlier.multipliers, max(barrier, 1e-12) / slacks]),
    )
