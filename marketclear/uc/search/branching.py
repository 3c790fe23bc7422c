"""Closes the gap from both sides in turn: small trees lower the cost, and a whole one raises the bound."""

from collections.abc import Callable
from itertools import cycle

import numpy as np

from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.neighbourhood import TREE_WORK, Neighbourhood, search_near, sweeps
from marketclear.uc.search.proof import Proof
from marketclear.uc.search.regret import Regret

# Work is as the simplex method counts it: about 1e8 in a second.
_PATIENCE, _MOST_WORK = 2e8, 1e9  # of each side without progress, and of both in all
_SLICE = 3e7
# Progress is that so much of what is left to prove goes, or that the cost falls by so much of the gap sought.
_PROGRESS, _GAIN = 0.2, 0.1
_NEAR = 2.0  # times the gap sought, from which the bound gets as much work as the cost


def branch(best: Incumbent, regret: Regret, effort: float, proves: bool) -> None:
    """There must be a schedule. `effort` multiplies the work allowed."""
    market, patience = best.market, effort * _PATIENCE
    proof = Proof(best, regret, effort * _MOST_WORK) if proves else None
    whole = Neighbourhood(np.ones(market.periods, dtype=bool), 1)
    neighbourhoods = [whole] * proves + sweeps(market)

    def search(near: Neighbourhood) -> int:
        assert best.schedule is not None
        on = best.schedule.on
        return search_near(best, regret, near, proof.in_doubt(on) if proof else np.zeros_like(on))

    left = effort * _MOST_WORK - (proof.advance(_SLICE) if proof else 0)
    raising = _Side(lambda: best.target - best.lower_bound, lambda missing: _PROGRESS * missing, patience)
    lowering = _Side(lambda: best.cost, lambda _: _GAIN * best.room, patience)
    owed, idle, searched = 0.0, 0, 0
    for near in cycle(neighbourhoods):
        if best.within(best.gap):
            break
        cost, searched, grown = best.cost, 0, 0
        if idle < len(neighbourhoods) and lowering.has_hope():
            searched = lowering.spend(search(near))
            # The bound gets more as it comes within reach, and as these searches fail.
            nearness = _NEAR * best.room / max(best.cost - best.lower_bound, _NEAR * best.room)
            owed += searched * nearness**2 * (1 + idle)
        if best.within(best.gap):
            return
        if proof and (owed > 0.0 or not searched) and raising.has_hope():
            grown = raising.spend(proof.advance(owed if searched else _SLICE))
            owed -= grown
        idle, left = 0 if best.cost < cost else idle + 1, left - searched - grown
        if not (searched or grown) or left <= 0.0:
            return
    # The proof says only that the cost is near enough, and may have seen a better one.
    if not idle and searched < TREE_WORK:
        search(whole)


class _Side:
    """It has hope until `patience` is spent without a fall of its `measure` by a `step`."""

    def __init__(self, measure: Callable[[], float], step: Callable[[float], float], patience: float) -> None:
        self._measure, self._step, self._patience = measure, step, patience
        self._mark, self._in_vain = measure(), 0

    def spend(self, work: int) -> int:
        self._in_vain += work
        return work

    def has_hope(self) -> bool:
        if self._measure() < self._mark - self._step(self._mark):
            self._mark, self._in_vain = self._measure(), 0
        return self._in_vain < self._patience
