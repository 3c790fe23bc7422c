"""A schedule straight from a mix, with no further pricing."""

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.participants.kind import FREE, OFF, ON
from marketclear.uc.dual.finish import IMBALANCE
from marketclear.uc.programme import Mix
from marketclear.uc.search.dispatch import Schedule, attempt_dispatch, feasible_commitment
from marketclear.uc.search.doubts import rounded_up
from marketclear.uc.search.incumbent import Incumbent

_BLUR = 1e-3  # of a participant, which is not rounded up
_MOST_TRIES = 3


def round_mix(best: Incumbent, running: Floats) -> tuple[Flags, Schedule | Mix]:
    """Rounds up, but down in the periods that then have too much. Offers the schedule, if there is one."""
    market, prices = best.market, best.dual.node_prices
    sure, wanted = (rounded_up(market.bidders, running, blur)[0] for blur in (1.0 - _BLUR, _BLUR))
    on, crowded = feasible_commitment(market, wanted, prices), np.zeros(market.periods, dtype=bool)
    for tries_left in reversed(range(_MOST_TRIES)):
        outcome = attempt_dispatch(market, on, best.dual, best.watch)
        if isinstance(outcome, Schedule):
            best.offer(outcome)
            break
        crowded[outcome.rows.period[outcome.missing < -IMBALANCE]] = True
        leaving = np.flatnonzero((on & ~sure)[:, crowded].any(axis=1))
        if not len(leaving) or not tries_left:
            break
        members = market.committed(on).take(leaving)
        required = np.where(sure[leaving], ON, np.where(crowded | ~on[leaving], OFF, FREE)).astype(np.int8)
        answer = market.respond(members._replace(required=required), prices)
        on = on.copy()
        on[leaving] = np.where(np.isfinite(answer.profit)[:, None], answer.on, on[leaving])
    return on, outcome
