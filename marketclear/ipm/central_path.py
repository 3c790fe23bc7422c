"""The primal-dual method for a cutting-plane master, run only as far as a well-centred point.

    minimise    cost' x + upper' shortage - lower' surplus
    subject to  cuts' x + shortage - surplus = requirement      (prices, between lower and upper)
                the weights x of each block sum to its size     (profits)
                x, shortage, surplus >= 0

Prices and profits stay dual feasible throughout, so any prices inside the box are a warm start.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from marketclear.ipm.steps import step_to_boundary
from marketclear.linalg.bordered import BorderedSystem
from marketclear.linalg.scalar_blocks import BlockRows, ScalarBlocks
from marketclear.model.arrays import Flags, Floats

_MOST_STEPS = 60
_SAFETY = 0.95  # of the way to the boundary; short steps keep the point centred
_RESIDUAL_LEFT = 0.02  # share of the starting infeasibility that a query point may keep


class Master(NamedTuple):
    cuts: BlockRows  # [cut, price]
    cost: Floats
    sizes: Floats
    requirement: Floats
    lower: Floats
    upper: Floats


class Centre(NamedTuple):
    prices: Floats
    weights: Floats
    slack: Floats  # by cut: how far its profit is below its block's
    shortage: Floats
    surplus: Floats
    value: float  # of the minimisation
    complementarity: float
    steps: int


def follow_central_path(
    master: Master, prices: Floats, start_gap: float, wanted_gap: Callable[[float], float]
) -> Centre:
    """Goes from complementarity `start_gap` to `wanted_gap` of the objective value then reached."""
    cuts, width = len(master.cost), len(prices)
    primal, slack, dual_value = _start(master, prices, start_gap / (cuts + 2 * width))
    residual_left, steps = 1.0, 0
    while True:
        complementarity = float(primal @ slack)
        wanted = wanted_gap(dual_value + complementarity)
        if (residual_left <= _RESIDUAL_LEFT and complementarity <= wanted) or steps == _MOST_STEPS:
            break
        newton = _Newton(master, primal, slack)
        affine = newton.direction(np.zeros_like(primal))
        primal_length, dual_length = (
            step_to_boundary(primal, affine.primal),
            step_to_boundary(slack, affine.slack),
        )
        reached = float((primal + primal_length * affine.primal) @ (slack + dual_length * affine.slack))
        aim = max((reached / complementarity) ** 2 * complementarity, 0.7 * min(wanted, complementarity))
        # Far from the path the predictor goes only a little way, and so should its correction.
        second_order = np.sqrt(primal_length * dual_length) * affine.primal * affine.slack
        step = newton.direction((aim / len(primal) - second_order) / slack)
        primal_length = step_to_boundary(primal, step.primal, _SAFETY)
        dual_length = step_to_boundary(slack, step.slack, _SAFETY)
        primal = primal + primal_length * step.primal
        slack = slack + dual_length * step.slack
        prices = prices + dual_length * step.prices
        dual_value += dual_length * step.dual_value
        residual_left *= 1.0 - primal_length
        steps += 1
    weights, shortage, surplus = np.split(primal, [cuts, cuts + width])
    value = dual_value + complementarity
    return Centre(prices, weights, slack[:cuts], shortage, surplus, value, complementarity, steps)


def _start(master: Master, prices: Floats, product: float) -> tuple[Floats, Floats, float]:
    """The point at these prices whose weights times slacks all equal `product`."""
    profit = master.cuts.times(prices) - master.cost
    best = np.maximum.reduceat(profit, master.cuts.starts[:-1]) if len(master.sizes) else np.zeros(0)
    behind = master.cuts.by_row(best) - profit
    margin = product / master.sizes
    for _ in range(4):  # Newton on 1 / (sum of weights), which is nearly linear in the margin
        weights = product / (behind + master.cuts.by_row(margin))
        total = master.cuts.block_sums(weights)
        margin = margin + total * (total / master.sizes - 1.0) * product / master.cuts.block_sums(weights**2)
    slack = np.concatenate(
        [behind + master.cuts.by_row(margin), master.upper - prices, prices - master.lower]
    )
    return product / slack, slack, float(master.requirement @ prices - master.sizes @ (best + margin))


class _Direction(NamedTuple):
    primal: Floats
    slack: Floats
    prices: Floats
    dual_value: float


class _Newton:
    def __init__(self, master: Master, primal: Floats, slack: Floats) -> None:
        self._master, self._primal, self._ratio = master, primal, primal / slack
        cuts = len(master.cost)
        sides = self._ratio[cuts:].reshape(2, -1).sum(axis=0)
        self._system = BorderedSystem(ScalarBlocks(master.cuts, self._ratio[:cuts], sides))

    def direction(self, target: Floats) -> _Direction:
        """The step after which the primal point is feasible and equals target - ratio * slack step."""
        master, cuts = self._master, len(self._master.cost)
        shortage, surplus = target[cuts:].reshape(2, -1)
        profits, prices = self._system.solve(
            master.cuts.block_sums(target[:cuts]) - master.sizes,
            master.requirement - master.cuts.weighted(target[:cuts]) - shortage + surplus,
        )
        slack = np.concatenate([master.cuts.by_row(profits) - master.cuts.times(prices), -prices, prices])
        dual_value = float(master.requirement @ prices - master.sizes @ profits)
        return _Direction(target - self._primal - self._ratio * slack, slack, prices, dual_value)


def feasible_weights(master: Master, centre: Centre, may_exceed: Flags, tolerance: float) -> Floats | None:
    """Weights near the centre's that meet the requirement with no help from the box, if there are any.

    Their cost bounds the dual function from above at all prices, inside the box or not.
    """
    weights, surplus = centre.weights, np.where(may_exceed, centre.surplus, 0.0)
    for _ in range(6):
        weights = weights * master.cuts.by_row(master.sizes / master.cuts.block_sums(weights))
        missing = master.requirement - master.cuts.weighted(weights)
        if np.max(np.where(may_exceed, missing, np.abs(missing))) <= tolerance:
            return weights
        ratio, surplus_ratio = weights + 1e-300, surplus
        system = BorderedSystem(ScalarBlocks(master.cuts, ratio, surplus_ratio))
        profits, prices = system.solve(np.zeros_like(master.sizes), missing + surplus)
        weights = np.maximum(
            weights + ratio * (master.cuts.times(prices) - master.cuts.by_row(profits)), 1e-3 * weights
        )
        surplus = np.maximum(surplus - surplus_ratio * prices, 1e-3 * surplus)
    return None
