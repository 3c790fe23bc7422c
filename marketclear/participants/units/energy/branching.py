"""The best schedule under an energy limit, by branch and bound on the dynamic programme.

Charge each MW a *rent*, and pay the unit the rent on its whole limit: no schedule within the limit then earns
less, so the best answer is a bound. The bound is least at a rent where two answers tie, one over the limit
and one under. If they run in the same periods, their mix at the limit reaches the bound. Otherwise the
search branches on a period in which they differ.
"""

import heapq
from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.participants.kind import OFF, ON, Requirements, Responses
from marketclear.participants.units.response.concave import DUST

_MOST_ANSWERS = 4000  # about the work of one search by HiGHS
_TIE = 1e-13  # of the turnover


class _Answer(NamedTuple):
    on: Flags
    quantity: Floats
    profit: float  # without the rent
    excess: float  # over the limit


class Branching:
    def __init__(
        self, respond: Callable[[Requirements, float], Responses], most: float, price: float
    ) -> None:
        """`respond` answers for one unit at a rent, and `price` is of the size that a rent may have."""
        self._respond, self._most, self._price = respond, most, price
        self._best: _Answer | None = None
        self._open: list[tuple[float, int, Requirements, float, int]] = []
        self._answers, self._floor = 0, -inf

    def solve(self, required: Requirements) -> tuple[Flags, Floats, float] | None:
        """None if it has proven no schedule the best within its work."""
        self._bound(required, 0.0, self._price)
        while self._open and -self._open[0][0] > self._floor and self._answers < _MOST_ANSWERS:
            _, _, parent, rent, period = heapq.heappop(self._open)
            for state in (OFF, ON):
                child = parent.copy()
                child[period] = state
                self._bound(child, rent, 0.02 * max(rent, 0.01 * self._price))
        return self._best[:3] if self._best and self._answers < _MOST_ANSWERS else None

    def _bound(self, required: Requirements, rent: float, step: float) -> None:
        """Settles these requirements, or leaves them open with their bound and a period to branch on."""
        over = under = None
        while self._answers < _MOST_ANSWERS:
            self._answers += 1
            (on,), (quantity,), (earned,) = self._respond(required, rent)
            energy, bound = float(quantity[0].sum()), earned + rent * self._most
            if bound <= self._floor:
                return
            answer = _Answer(on, quantity, earned + rent * energy, energy - self._most)
            tie = _TIE * (abs(earned) + (rent + self._price) * float(np.abs(quantity[0]).sum() + self._most))
            if over and under and bound <= over.profit - rent * over.excess + tie:
                self._close(required, over, under, rent, tie)
                return
            if answer.excess > DUST:
                over = answer
            else:
                self._offer(under := answer, tie)
                if bound <= self._floor:
                    return
            if over and under:
                rent = max((over.profit - under.profit) / (over.excess - under.excess), 0.0)
            elif rent > 1e4 * self._price:  # rounding would drown the profit, so it gives up
                self._answers = _MOST_ANSWERS
            else:
                rent, step = max(rent + (step if over else -step), 0.0), 4.0 * step

    def _close(self, required: Requirements, over: _Answer, under: _Answer, rent: float, tie: float) -> None:
        bound, differing = over.profit - rent * over.excess, np.flatnonzero(over.on != under.on)
        if len(differing):
            heapq.heappush(
                self._open, (-bound, self._answers, required, rent, differing[len(differing) // 2])
            )
        else:
            share = min(over.excess / (over.excess - under.excess), 1.0)
            quantity = over.quantity + share * (under.quantity - over.quantity)
            self._offer(
                _Answer(over.on, quantity, over.profit + share * (under.profit - over.profit), 0.0), tie
            )

    def _offer(self, answer: _Answer, tie: float) -> None:
        if not self._best or answer.profit > self._best.profit:
            self._best = answer
        self._floor = max(self._floor, answer.profit + tie)
