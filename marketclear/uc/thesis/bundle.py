"""The penalty-bundle method of thesis section 4.3.2."""

import numpy as np

from marketclear.ipm.dense_quadratic import DenseProgram, minimise_from_inside
from marketclear.uc.options import Tuning
from marketclear.uc.thesis.cuts import CutModel, Query

_ACCURACY = 1e-12  # of the dual value


def bundle_step(model: CutModel, tuning: Tuning) -> Query:
    """(4.18): the top of the cuts, less a penalty on the move from the last prices.

    The unknowns are the height reached, and then the move of each price.
    """
    market, anchor, size = model.market, model.last.prices, model.market.size_of(model.best.value)
    axes = np.eye(1 + len(anchor))
    program = DenseProgram(
        linear=-axes[0],
        curvature=(1.0 - axes[0]) * tuning.penalty * market.setting.megawatt / market.setting.per_period(1.0),
        rows=np.vstack([model.rows, -axes[1:][market.rows.one_sided]]),
        limits=np.concatenate([model.heights(anchor), anchor[market.rows.one_sided]]),
    )
    move = market.price_scale * market.rows.one_sided
    inside = np.append(model.heights(anchor + move).min() - size, move)
    top, steps = minimise_from_inside(program, inside, _ACCURACY * size)
    return Query(anchor + top[1:], steps)
