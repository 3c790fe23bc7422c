"""Mehrotra's method with Gondzio's correctors, for a program that is known to be feasible.

Each step is a proximal one, since the system's diagonal keeps from zero. So none needs refining.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from marketclear.ipm.approach import sides
from marketclear.ipm.approach.sides import Linear, Point
from marketclear.linalg.angular.system import AngularSystem
from marketclear.model.arrays import Floats

_CORRECTORS, _LONG_STEP = 2, 0.7
_SAFETY = 0.99
_START_MARGIN = 0.3  # of the way to the middle of its bounds, that a value keeps from them
_START_BARRIER = 5.0  # times the mean product that the reduced costs give


class Entries(NamedTuple):
    """Columns and rows alike, in the order of the system."""

    cost: Floats
    bend: Floats
    lower: Floats
    upper: Floats


class Stage(NamedTuple):
    point: Point  # it moves on in place
    breach: float  # the largest, of a row
    gap: float


def follow_path(
    system: AngularSystem, entries: Entries, size: float, price: float, guess: Floats | None
) -> Iterator[Stage]:
    """Goes on for as long as it is asked to. `size` and `price` are typical of a value and of a cost.

    The `guess` is of the border's duals.
    """
    count, least = len(entries.cost), system.least
    linear = Linear(system.is_column, np.zeros(count), np.zeros(count), np.zeros((count, 2)), np.zeros(count))
    point = _start(system, entries, size, price, guess)
    step, other = (Point(*np.zeros((2, count)), *np.zeros((2, count, 2))) for _ in range(2))
    side_count, is_curved = max(int(np.count_nonzero(point.multipliers)), 1), entries.bend.any()

    def direction(target: Floats, step: Point) -> tuple[float, float]:
        sides.aim(point, linear, least, target, step)
        system.solve(step.solved)
        primal, dual = (min(_SAFETY * way, 1.0) for way in sides.complete(point, linear, least, target, step))
        # Curvature ties the dual residual to the primal step.
        return (min(primal, dual),) * 2 if is_curved else (primal, dual)

    while True:
        products = system.times(point.solved)
        stage = Stage(point, *sides.linearise(point, products, entries.cost, entries.bend, least, linear))
        yield stage
        system.factor(linear.diagonal)
        primal, dual = direction(np.zeros((count, 2)), step)
        barrier = (
            min(sides.gap_after(point, step, primal, dual) / stage.gap, 1.0) ** 3 * stage.gap / side_count
        )
        # After a short predictor its second-order term says little about the step that will be taken.
        trust = 1.0 if min(primal, dual) > 0.1 else primal * dual
        target = barrier - trust * step.slacks * step.multipliers
        primal, dual = direction(target, step)
        for _ in range(_CORRECTORS):
            if min(primal, dual) > _LONG_STEP:
                break
            sides.pull_in(
                point, step, min(1.5 * primal + 0.2, 1.0), min(1.5 * dual + 0.2, 1.0), barrier, target
            )
            lengths = direction(target, other)
            if sum(lengths) < 1.02 * (primal + dual):
                break
            step, other, (primal, dual) = other, step, lengths
        sides.move(point, system.is_column, step, primal, dual)


def _start(system: AngularSystem, entries: Entries, size: float, price: float, guess: Floats | None) -> Point:
    """Values well inside their bounds, and the duals that leave the least reduced costs."""
    cost, bend, lower, upper = entries
    is_column, width = system.is_column, upper - lower
    has = np.isfinite(np.column_stack([lower, upper])) & (width > 0.0)[:, None]
    margin = np.minimum(0.5 * width, size)
    values = np.clip(0.0, lower + margin, upper - margin)
    give = margin**2 / (price * size)
    system.factor(
        system.least + np.where(is_column, 1.0 / np.maximum(give, 1e-30), -give),
        hold_border=guess is not None,
    )
    solved = np.where(is_column, 0.0, values - system.times(is_column * values))
    system.solve(solved)
    values = values + np.where(is_column, solved, give * solved)
    margin = _START_MARGIN * margin
    values = np.clip(values, lower + margin, upper - margin)
    gradient = cost + 2.0 * bend * values
    held = np.zeros(len(values))
    held[system.inside :] = 0.0 if guess is None else -guess
    solved = -gradient - system.times(held)
    system.solve(solved)
    solved += held
    solved[is_column] = values[is_column]
    reduced = np.where(is_column, gradient + system.times(solved), -solved)
    slacks = np.where(has, np.column_stack([values - lower, upper - values]), 1.0)
    multipliers = np.maximum(np.column_stack([reduced, -reduced]), 0.0)
    barrier = _START_BARRIER * float((multipliers * slacks * has).mean()) + 1e-6 * price * size
    return Point(solved, values, slacks, has * (multipliers + barrier / slacks))
