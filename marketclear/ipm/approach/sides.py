"""The arithmetic of a step, in one pass over the entries each. Arrays of two columns are by lower and upper
side, and a side that an entry lacks has a multiplier of zero.
"""

from typing import NamedTuple

from marketclear.linalg.jit import kernel
from marketclear.model.arrays import Flags, Floats


class Point(NamedTuple):
    """Also a step. `solved` is what the Newton system has: a column's value, or a row's dual negated."""

    solved: Floats
    values: Floats  # of a column, or the activity of a row
    slacks: Floats
    multipliers: Floats


class Linear(NamedTuple):
    """The optimality conditions, made linear at a point."""

    is_column: Flags
    stationarity: Floats
    breach: Floats  # of a row: its activity less what its columns give it
    inverse_slacks: Floats  # zero for a side that is lacking
    diagonal: Floats


@kernel
def linearise(
    point: Point, products: Floats, cost: Floats, bend: Floats, least: Floats, linear: Linear
) -> tuple[float, float]:
    """Returns the largest breach, and the sum of complementary products."""
    breach = gap = 0.0
    for entry in range(len(cost)):
        stiffness = force = 0.0
        for side in range(2):
            slack, multiplier = point.slacks[entry, side], point.multipliers[entry, side]
            inverse = linear.inverse_slacks[entry, side] = 1.0 / slack if multiplier > 0.0 else 0.0
            stiffness, force = stiffness + multiplier * inverse, multiplier - force
            gap += slack * multiplier
        if linear.is_column[entry]:
            force += cost[entry] + 2.0 * bend[entry] * point.values[entry] + products[entry]
            linear.diagonal[entry] = stiffness + 2.0 * bend[entry] + least[entry]
        else:
            force = force - point.solved[entry] if stiffness > 0.0 else 0.0
            linear.diagonal[entry] = least[entry] - (1.0 / stiffness if stiffness > 0.0 else 0.0)
            linear.breach[entry] = point.values[entry] - products[entry]
            breach = max(breach, abs(linear.breach[entry]))
        linear.stationarity[entry] = force
    return breach, gap


@kernel
def aim(point: Point, linear: Linear, least: Floats, target: Floats, step: Point) -> None:
    """The right side of the step to complementary products of `target`. Its values hold each entry's pull."""
    for entry in range(len(least)):
        pull = -linear.stationarity[entry]
        pull += target[entry, 0] * linear.inverse_slacks[entry, 0] - point.multipliers[entry, 0]
        pull -= target[entry, 1] * linear.inverse_slacks[entry, 1] - point.multipliers[entry, 1]
        step.values[entry] = pull
        give = least[entry] - linear.diagonal[entry]
        step.solved[entry] = pull if linear.is_column[entry] else linear.breach[entry] + give * pull


@kernel
def complete(point: Point, linear: Linear, least: Floats, target: Floats, step: Point) -> tuple[float, float]:
    """The rest of a step whose system is solved. Returns how far its primal and its dual part can go."""
    primal = dual = 1e30
    for entry in range(len(least)):
        change = step.solved[entry]
        if not linear.is_column[entry]:
            change = (least[entry] - linear.diagonal[entry]) * (step.values[entry] + change)
        step.values[entry] = change
        for side in range(2):
            inverse, multiplier = linear.inverse_slacks[entry, side], point.multipliers[entry, side]
            slack = 0.0 if inverse == 0.0 else change if side == 0 else -change
            rise = (target[entry, side] - multiplier * slack) * inverse - multiplier
            step.slacks[entry, side], step.multipliers[entry, side] = slack, rise
            if point.slacks[entry, side] + primal * slack < 0.0:
                primal = -point.slacks[entry, side] / slack
            if multiplier + dual * rise < 0.0:
                dual = -multiplier / rise
    return primal, dual


@kernel
def gap_after(point: Point, step: Point, primal: float, dual: float) -> float:
    gap = 0.0
    for entry in range(len(point.values)):
        for side in range(2):
            slack = point.slacks[entry, side] + primal * step.slacks[entry, side]
            gap += slack * (point.multipliers[entry, side] + dual * step.multipliers[entry, side])
    return gap


@kernel
def pull_in(point: Point, step: Point, primal: float, dual: float, barrier: float, target: Floats) -> None:
    """Gondzio's corrector, for the products that so long a step would leave far from the barrier."""
    for entry in range(len(point.values)):
        for side in range(2):
            slack = point.slacks[entry, side] + primal * step.slacks[entry, side]
            product = slack * (point.multipliers[entry, side] + dual * step.multipliers[entry, side])
            near = min(max(product, 0.1 * barrier), 10.0 * barrier)
            target[entry, side] += max(near - product, -10.0 * barrier)


@kernel
def move(point: Point, is_column: Flags, step: Point, primal: float, dual: float) -> None:
    for entry in range(len(is_column)):
        point.solved[entry] += (primal if is_column[entry] else dual) * step.solved[entry]
        point.values[entry] += primal * step.values[entry]
        for side in range(2):
            point.slacks[entry, side] += primal * step.slacks[entry, side]
            point.multipliers[entry, side] += dual * step.multipliers[entry, side]
