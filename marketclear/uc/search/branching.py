"""Closes the gap from both sides in turn: small trees lower the cost, and a whole one raises the bound."""

from itertools import cycle

import numpy as np

from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.neighbourhood import Neighbourhood, search_near, sweeps
from marketclear.uc.search.proof import Proof
from marketclear.uc.search.regret import Regret

# Work is as the simplex method counts it: about 1e8 in a second.
_PATIENCE, _MOST_WORK = 2e8, 1e9  # without progress, and in all
_SLICE = 3e7
# Progress is that so much of what is left to prove goes, or that the cost falls by so much of the gap sought.
_PROGRESS, _GAIN = 0.2, 0.1
_NEAR = 2.0  # times the gap sought, from which the bound gets as much work as the cost


def branch(best: Incumbent, regret: Regret, effort: float, proves: bool) -> None:
    """There must be a schedule. `effort` multiplies the work allowed."""
    market = best.market
    proof = Proof(best, regret, effort * _MOST_WORK) if proves else None
    whole = Neighbourhood(np.ones(market.periods, dtype=bool), 1)
    neighbourhoods = [whole] * proves + sweeps(market)

    def search(near: Neighbourhood) -> int:
        assert best.schedule is not None
        on = best.schedule.on
        return search_near(best, regret, near, proof.in_doubt(on) if proof else np.zeros_like(on))

    budget, owed, idle = _Budget(best, effort), _SLICE, 0
    for near in cycle(neighbourhoods):
        cost, raising, lowering = best.cost, 0, 0
        if proof and owed > 0.0:
            raising = proof.advance(owed)
        if best.within(best.gap):
            if not idle:  # the proof says only that the cost is near enough, and may have seen a better one
                search(whole)
            return
        if idle < len(neighbourhoods) or best.cost < cost:
            lowering = search(near)
            # The bound gets more as it comes within reach, and as these searches fail.
            nearness = _NEAR * best.room / max(best.cost - best.lower_bound, _NEAR * best.room)
            owed += lowering * nearness**2 * (1 + idle) - raising
        else:
            owed = _SLICE
        idle = 0 if best.cost < cost else idle + 1
        if best.within(best.gap) or not budget.allows_more_after(raising + lowering):
            return


class _Budget:
    def __init__(self, best: Incumbent, effort: float) -> None:
        self._best, self._effort, self._spent = best, effort, 0.0
        self._renew()

    def allows_more_after(self, work: float) -> bool:
        best = self._best
        self._spent += work / self._effort
        narrowed = best.target - best.lower_bound < (1.0 - _PROGRESS) * self._gap
        if narrowed or best.cost < self._cost - _GAIN * best.room:
            self._renew()
        return work > 0 and self._spent < min(_MOST_WORK, self._spent_before + _PATIENCE)

    def _renew(self) -> None:
        self._cost, self._gap = self._best.cost, self._best.target - self._best.lower_bound
        self._spent_before = self._spent
