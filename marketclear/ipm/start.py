"""Starting points: cold, or warm from the same program with fewer rows."""

import numpy as np

from marketclear.ipm.conditions import Conditions, largest
from marketclear.ipm.program import Iterate, Program
from marketclear.model.arrays import Flags, Floats

_RETREAT = 0.05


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
    """Extends an iterate to the rows appended since.

    An iterate near the boundary cannot move far, so it is first drawn back into the interior, by as
    much as the new rows are violated.
    """
    activities = conditions.program.matrix @ earlier.entries[: conditions.columns]
    known = len(earlier.row_duals)
    if known == len(activities):
        return earlier
    entries = np.where(conditions.fixed, conditions.lower, np.append(earlier.entries, activities[known:]))
    distances = (conditions.sides @ entries - conditions.side_bounds)[len(earlier.slacks) :]
    violations = np.maximum(-distances, 0.0) / conditions.value_scale
    barrier = max(
        float(earlier.slacks @ earlier.multipliers) / max(len(earlier.slacks), 1),
        _RETREAT * conditions.cost_scale * conditions.value_scale * np.clip(largest(violations), 1e-6, 10.0),
    )
    centred_slack = np.sqrt(barrier * conditions.value_scale / conditions.cost_scale)
    old_slacks = np.maximum(earlier.slacks, np.minimum(barrier / earlier.multipliers, centred_slack))
    slacks = np.append(old_slacks, np.maximum(np.abs(distances), centred_slack))
    multipliers = np.append(earlier.multipliers, conditions.cost_scale * np.minimum(violations, 1.0))
    row_duals = np.append(earlier.row_duals, np.zeros(len(activities) - known))
    return Iterate(entries, row_duals, slacks, np.maximum(multipliers, barrier / slacks))


def with_kept_rows(program: Program, point: Iterate, kept: Flags) -> Iterate:
    """The iterate for the program without its other rows."""
    lower, upper = np.append(program.lower, program.row_lower), np.append(program.upper, program.row_upper)
    entries = np.append(np.ones(len(program.lower), dtype=bool), kept)
    sides = np.repeat(entries, np.isfinite([lower, upper]).sum(axis=0) * (lower < upper))
    return Iterate(
        point.entries[entries], point.row_duals[kept], point.slacks[sides], point.multipliers[sides]
    )


def with_idle_columns(program: Program, point: Iterate, position: int, costs: Floats) -> Iterate:
    """The iterate for the program with columns inserted that run from 0 up, cost something, and are in
    none of its rows."""
    lower, upper = program.lower[:position], program.upper[:position]
    side = int(np.isfinite([lower, upper])[:, lower < upper].sum())
    values = max(float(point.slacks @ point.multipliers) / max(len(point.slacks), 1), 1e-12) / costs
    return Iterate(
        np.insert(point.entries, position, values),
        point.row_duals,
        np.insert(point.slacks, side, values),
        np.insert(point.multipliers, side, costs),
    )
