"""The mode of a store that rests: the one that it is nearer to using.

Either would be a true answer. But a commitment is made from answers, and must leave open what the store
would do at prices close by. So the plan is used to bound the worth of a unit of level in each period.
"""

import numpy as np

from marketclear.linalg.jit import kernel
from marketclear.model.arrays import Flags, Floats
from marketclear.participants.stores.terms import (
    DRAW_MARGIN,
    DRAWN,
    FILL_MARGIN,
    FILLED,
    LEAST,
    LEVEL,
    MOST,
    MOST_DRAWN,
    MOST_FILLED,
)

_DUST = 1e-9


@kernel
def lean_to_discharge(terms: Floats, plans: Floats, retention: Floats, worth: Floats, leans: Flags) -> None:
    """`worth` is room for the two bounds, by period."""
    low, high, periods = worth[0], worth[1], terms.shape[1]
    for store in range(len(terms)):
        own, plan = terms[store], plans[store]
        for period in range(periods):
            bought, sold = -own[period, FILL_MARGIN], own[period, DRAW_MARGIN]
            filled, drawn = plan[period, FILLED], plan[period, DRAWN]
            low[period] = max(
                bought if filled > _DUST else -np.inf,
                sold if drawn < own[period, MOST_DRAWN] - _DUST else -np.inf,
            )
            high[period] = min(
                sold if drawn > _DUST else np.inf,
                bought if filled < own[period, MOST_FILLED] - _DUST else np.inf,
            )
        # The worth can fall only after a period that ends empty, and rise only after one that ends full.
        for period in range(periods - 1):
            if plan[period, LEVEL] > own[period, LEAST] + _DUST:
                low[period + 1] = max(low[period + 1], low[period] / retention[store])
            if plan[period, LEVEL] < own[period, MOST] - _DUST:
                high[period + 1] = min(high[period + 1], high[period] / retention[store])
        for period in range(periods - 2, -1, -1):
            if plan[period, LEVEL] < own[period, MOST] - _DUST:
                low[period] = max(low[period], low[period + 1] * retention[store])
            if plan[period, LEVEL] > own[period, LEAST] + _DUST:
                high[period] = min(high[period], high[period + 1] * retention[store])
        for period in range(periods):
            middle = own[period, DRAW_MARGIN] - own[period, FILL_MARGIN]
            leans[store, period] = low[period] + high[period] < middle
