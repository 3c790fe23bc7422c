"""Starting points: cold, or warm from the same program with fewer rows."""

import numpy as np

from marketclear.ipm.conditions import Conditions, largest
from marketclear.ipm.program import ABSENT, Iterate
from marketclear.model.arrays import Floats, Integers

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

    reduced = conditions.reduced_costs(entries, conditions.forces(row_duals))
    slacks = np.maximum(np.abs(conditions.distances(entries)), 0.3 * value_scale)
    multipliers = np.maximum([reduced, -reduced], 0.0) + cost_scale * np.minimum(0.3, value_scale / slacks)
    return Iterate(entries, row_duals, slacks, multipliers * conditions.has_side)


def warm_start(conditions: Conditions, earlier: Iterate) -> Iterate:
    """Extends an iterate to the rows that it lacks: those appended since, or left open by `with_rows`.

    An iterate near the boundary cannot move far, so it is first drawn back into the interior, by as
    much as the new rows are violated.
    """
    columns, value_scale, cost_scale = conditions.columns, conditions.value_scale, conditions.cost_scale
    if appended := len(conditions.fixed) - len(earlier.entries):
        earlier = with_rows(earlier, np.append(np.arange(len(earlier.row_duals)), np.full(appended, -1)))
    new = np.flatnonzero(np.isnan(earlier.entries))
    if not len(new):
        return earlier
    entries, multipliers = earlier.entries.copy(), earlier.multipliers.copy()
    activities = (conditions.program.matrix @ entries[:columns])[new - columns]
    entries[new] = np.where(conditions.fixed[new], conditions.lower[new], activities)
    distances = conditions.distances(entries)[:, new]
    violations = np.maximum(-distances, 0.0) / value_scale
    barrier = max(
        _mean_product(earlier), _RETREAT * cost_scale * value_scale * np.clip(largest(violations), 1e-6, 10.0)
    )
    centred_slack = np.sqrt(barrier * value_scale / cost_scale)
    slacks = np.maximum(earlier.slacks, barrier / np.maximum(multipliers, barrier / centred_slack))
    slacks[:, new] = np.maximum(np.abs(distances), centred_slack)
    multipliers[:, new] = cost_scale * np.minimum(violations, 1.0)
    multipliers = np.maximum(multipliers, barrier / slacks) * conditions.has_side
    return Iterate(entries, earlier.row_duals, slacks, multipliers)


def with_rows(point: Iterate, rows: Integers) -> Iterate:
    """The iterate for a program with these of its rows. A row of -1 is new, and left open."""
    columns, new = len(point.entries) - len(point.row_duals), np.flatnonzero(rows < 0)
    source = np.append(np.arange(columns), columns + rows)
    entries, slacks, multipliers = (
        part.take(source, axis=-1) for part in (point.entries, point.slacks, point.multipliers)
    )
    entries[columns + new], multipliers[:, columns + new] = np.nan, 0.0
    return Iterate(entries, np.append(point.row_duals, 0.0)[rows], slacks, multipliers)


def with_idle_columns(point: Iterate, position: int, costs: Floats) -> Iterate:
    """The iterate for the program with columns inserted that run from 0 up, cost something, and are in
    none of its rows."""
    values, at = max(_mean_product(point), 1e-12) / costs, np.full(len(costs), position)
    return Iterate(
        np.insert(point.entries, at, values),
        point.row_duals,
        np.insert(point.slacks, at, [values, np.full(len(costs), ABSENT)], axis=1),
        np.insert(point.multipliers, at, [costs, np.zeros(len(costs))], axis=1),
    )


def _mean_product(point: Iterate) -> float:
    return float(np.vdot(point.slacks, point.multipliers)) / max(int(np.count_nonzero(point.multipliers)), 1)
