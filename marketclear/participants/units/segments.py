"""Costs as linear segments above minimum output. A quadratic cost is bounded from below by tangents."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.participants.units.fleet import BEND, LEFT, SLOPE, Fleet

_MOST_TANGENTS = 16

# The outputs at which each quadratic design's cost is touched, rising from 0 to its largest headroom.
Tangents = Mapping[int, Floats]


class Segments(NamedTuple):
    """By [segment, period], where one column may stand for all periods."""

    unit: Integers
    left: Floats
    width: Floats
    slope: Floats  # $/MW for a period, at the left end
    bend: Floats  # zero, unless quadratic costs are kept as they are


def even_tangents(fleet: Fleet, relative_error: float) -> Tangents:
    """Enough to miss no unit's cost by more than that share of its cost at full output."""
    designs = np.flatnonzero(fleet.quadratic)
    headroom = fleet.by_period(designs)["headroom"].max(axis=1)
    curved = fleet.negated_cost[fleet.stage_at(designs, 0), 0, BEND] * headroom**2
    full_cost = np.maximum(np.abs(fleet.running_cost(designs, headroom[:, None])).max(axis=1), curved)
    gaps = np.ceil(np.sqrt(curved / (4.0 * relative_error * full_cost + 1e-300))).clip(1, _MOST_TANGENTS)
    return {
        int(design): np.linspace(0.0, top, int(number) + 1)
        for design, top, number in zip(designs, headroom, gaps, strict=True)
    }


def more_tangents(tangents: Tangents, designs: Integers, outputs: Floats) -> Tangents:
    """Adds tangents at the outputs of a schedule, whose cost the model then knows exactly."""
    return {
        design: np.union1d(points, outputs[designs == design].round(6).clip(0.0, points[-1]))
        for design, points in tangents.items()
    }


def cost_segments(fleet: Fleet, designs: Integers, tangents: Tangents) -> Segments:
    pieces = fleet.negated_cost[fleet.stages_of(designs)].transpose(0, 2, 3, 1)  # [unit, row, column, period]
    widths = np.diff(pieces[:, :, LEFT], axis=1)
    touched = np.isin(designs, list(tangents))
    unit, row = np.nonzero((widths > 0.0).any(axis=2) & ~touched[:, None])
    kept = pieces[unit, row]
    parts = [Segments(unit, kept[:, LEFT], widths[unit, row], -kept[:, SLOPE], kept[:, BEND])]
    for index in np.flatnonzero(touched):
        points, piece = tangents[int(designs[index])][:, None], pieces[index, 0]
        # Neighbouring tangents of a parabola cross halfway between their points.
        edges = np.vstack([[0.0], (points[:-1] + points[1:]) / 2.0, points[-1:]])
        edges = np.minimum(edges, pieces[index, -1, LEFT])
        slope = 2.0 * piece[BEND] * points - piece[SLOPE]
        width = np.diff(edges, axis=0)
        parts.append(Segments(np.full(len(points), index), edges[:-1], width, slope, np.zeros_like(slope)))
    return Segments(*(np.concatenate(column) for column in zip(*parts, strict=True)))
