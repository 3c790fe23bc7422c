"""The interior-point/cutting-plane method as in thesis section 4.3.3: one cut a round."""

import numpy as np

from marketclear.ipm.analytic_centre import AnalyticCentre, analytic_centre
from marketclear.uc.thesis.cuts import CutModel, Query

_ROUNDING = 1e-13  # of the dual value; the floor lies this much lower, so that the set keeps an interior
_LEAST_SLACK = 0.1  # of the last centre's
_EXHAUSTED = 1e-4  # the relative gap within the box at which it is held to be in the way
_GROWTH = 10.0


class Localiser:
    """Queries the analytic centre of the set (4.19), in which the optimum must lie.

    Energy prices may be as far below zero as above. The box grows if the optimum lies beyond it.
    """

    def __init__(self, box: float) -> None:
        self._box = box
        self._height = 0.0  # of the last centre above the floor

    def step(self, model: CutModel) -> Query | None:
        market, best = model.market, model.best
        centre = self._centre(model)
        if not centre.found:
            return None
        self._height = centre.slack[0]
        # No point of the set is higher above the floor than its centre times the number of sides.
        rise_in_box = len(centre.slack) * self._height
        exhausted = market.relative(rise_in_box, best.value) <= _EXHAUSTED
        if exhausted and model.upper_bound - best.value > 2.0 * rise_in_box:
            self._box *= _GROWTH
        return Query(best.prices + centre.point[1:], centre.steps)

    def _centre(self, model: CutModel) -> AnalyticCentre:
        """(4.20), in the height and the prices as measured from the best point."""
        market, best = model.market, model.best
        size, count = market.size_of(best.value), len(best.prices)
        axes = np.eye(1 + count)
        rows = np.vstack([-axes[:1], model.rows, axes[1:], -axes[1:]])
        lower = np.where(market.rows.one_sided, 0.0, -self._box)
        limits = np.concatenate(
            [[_ROUNDING * size], model.heights(best.prices), self._box - best.prices, best.prices - lower]
        )
        height = self._height or size
        start = np.append(0.0, model.last.prices - best.prices)
        least_slack = np.full(len(rows), _LEAST_SLACK * height)
        least_slack[-2 * count :] /= market.power_scale
        return analytic_centre(rows, limits, start, least_slack)
