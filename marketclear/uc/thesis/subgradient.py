"""The subgradient method of thesis section 4.3.1."""

import numpy as np

from marketclear.uc.options import Tuning
from marketclear.uc.thesis.cuts import CutModel, Query


def subgradient_step(model: CutModel, tuning: Tuning) -> Query | None:
    """(4.15): a step of a set length along the last mismatch."""
    market, mismatch = model.market, model.mismatches[-1]
    if not mismatch.any():
        return None
    length = market.setting.per_period(1.0) / (
        tuning.step_offset + (len(model.costs) - 1) * tuning.step_slope
    )
    return Query(model.last.prices + length * mismatch / np.linalg.norm(mismatch))
