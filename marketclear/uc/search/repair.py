"""From any commitment to a feasible one: HiGHS mends ever wider windows around the rows that are missed."""

from collections.abc import Callable
from math import inf

import numpy as np

from marketclear.highs.integer import Effort
from marketclear.model.arrays import Flags
from marketclear.participants.kind import Scope
from marketclear.uc.dual.finish import IMBALANCE
from marketclear.uc.search.dispatch import Schedule, attempt_dispatch
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.regret import Regret
from marketclear.uc.search.windows import cheapest_places, scope_within, spans, widened

_FIRST_HOURS, _FIRST_PLACES = 3, 10  # on each side of a missed row, and free in each period of a window
_NODES = 100


def repair(best: Incumbent, regret: Callable[[], Regret], on: Flags) -> bool:
    """Leaves a schedule in `best`, unless HiGHS fails. False if the whole problem is proven to have none."""
    market, reach, places = best.market, _FIRST_HOURS * best.market.periods_per_hour, _FIRST_PLACES
    outcome = attempt_dispatch(market, on, best.dual, best.watch)
    while not isinstance(outcome, Schedule):
        best.watch.check()
        best.dual = best.dual.on_rows(best.dual.rows.joined(outcome.rows))
        missed = np.zeros(market.periods, dtype=bool)
        missed[outcome.rows.period[np.abs(outcome.missing) > IMBALANCE]] = True
        if reach >= market.periods and places >= len(on):
            break
        windows = widened(missed, reach)
        longest = max((span.stop - span.start for span in spans(windows)), default=0)
        free = cheapest_places(regret().of_leaving(on), windows, places * longest, 0.0)
        scope = scope_within(best, on, outcome.quantity[:, 0], windows, free, spread=0.2)
        effort = Effort(5 * best.allowance, _NODES)
        found = best.search_near(on, outcome.taken, scope, effort, len(spans(windows))).on
        if found is not None:
            on, outcome = found, attempt_dispatch(market, found, best.dual, best.watch)
        reach, places = 2 * reach, 2 * places
    if isinstance(outcome, Schedule):
        best.offer(outcome)
        return True
    return _search_whole(best)


def _search_whole(best: Incumbent) -> bool:
    scope = Scope(best.market.bidders.required[best.market.design_of_member])
    while True:
        rows = best.dual.rows
        found = best.search_all(scope, Effort(inf))
        if found.on is None:
            best.watch.check()
        if best.offer_commitment(found.on) or best.dual.rows is rows:
            return found.bound < inf
