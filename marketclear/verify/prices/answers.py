"""One party at the prices: the most that it can earn, and what a given schedule earns it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.errors import SolverError
from marketclear.verify.figure import Figure
from marketclear.verify.formulation.algebra import Index, Linear, Model
from marketclear.verify.formulation.party import Place
from marketclear.verify.formulation.roster import Party, Roster
from marketclear.verify.prices.solving import Solved, solve

Prices = dict[Place, Figure]  # $/MW for a period
Delivered = dict[Place, Floats]

_MOST_TANGENTS = 80  # each halves the distance to the best output
_SWITCH = 1e3  # how much worse than all of a party's MW a wrong state is


class Answer(NamedTuple):
    delivers: Delivered
    on: Flags | None
    profit: float
    cost: float
    noise: float = 0.0  # $ by which the profit may be too high


class Answers:
    def __init__(self, party: Party, roster: Roster, prices: Prices, largest: float) -> None:
        """A party without limits is given the room for `largest` MW, at least."""
        self._party, self._peak, self._ample = party, roster.peak, max(roster.unlimited, largest)
        self._model, frame = Model(), roster.frame(np.finfo(float).max, self._ample)
        self.offer, self._index = party.write(self._model, frame), Index((party.name,), frame.periods)
        self._prices, self._at_prices = prices, self._model.copy()
        for place, amount in self.offer.delivers.items():
            self._at_prices.pay(-prices[place].value * amount)

    def best(self, known: Sequence[Answer]) -> Answer | None:
        """None if its rules leave it no schedule. The profit is a bound, which its schedule all but reaches.

        A quadratic cost is undercut by tangents, and gets another at each answer, until the bounds meet.
        """
        model = self._at_prices
        cost, points = model.arrays().cost, []
        for square in model.squares:
            wanted = -(square.power.at(cost)) / (2.0 * square.weight)
            tried = [
                amount
                for answer in known
                for place, amount in answer.delivers.items()
                if place.good == "power"
            ]
            points.append([wanted.clip(square.lowest, square.highest), *tried])
        for _ in range(_MOST_TANGENTS):
            if (solved := solve(model.by_tangents(points), self._peak, self._ample)) is None:
                return None
            answer, noise = self._answer(solved), solved.noise * self._index.size
            if not points or -solved.bound <= max(each.profit for each in (answer, *known)) + noise:
                return answer._replace(profit=-solved.bound, noise=2.0 * noise)
            for square, own in zip(model.squares, points, strict=True):
                own.append(square.power.at(solved.values))
        raise SolverError(
            f"the best answer of {self._party.name} was not found, so the prices cannot be proven"
        )

    def following(self, delivers: Delivered, on: Flags | None, tolerance: float) -> Answer | None:
        """Its best way to deliver this, to within so many MW. None if it has none."""
        model = self._at_prices.copy()
        for amount, wanted, is_state in self._pins(delivers, on):
            slack = 0.0 if is_state else tolerance
            model.require("given", self._index, amount, wanted - slack, wanted + slack)
        power = sum(amount for place, amount in delivers.items() if place.good == "power")
        solved = self._solve(model.by_tangents([[np.zeros(self._index.size) + power] for _ in model.squares]))
        return None if solved is None else self._answer(solved)

    def nearest(self, delivers: Delivered, on: Flags | None) -> Answer | None:
        """The schedule of its own that differs least."""
        model = self._model.copy()
        model.costs, model.squares = [], []
        for amount, wanted, is_state in self._pins(delivers, on):
            most = 1.0 if is_state else self._ample + np.abs(wanted)
            more, less = (
                model.decide(label, self._index, 0.0, most, integer=is_state) for label in ("more", "less")
            )
            model.require("given", self._index, amount - more + less, wanted, wanted)
            model.pay((more + less) * (_SWITCH * self._peak if is_state else 1.0))
        solved = self._solve(model)
        return None if solved is None else self._answer(solved)

    def _solve(self, model: Model) -> Solved | None:
        # A link chooses a way in each period by itself, so with fractions it has all mixes and no more.
        return solve(model, self._peak, self._ample, relaxed=self._party.type == "link")

    def _pins(self, delivers: Delivered, on: Flags | None) -> list[tuple[Linear, Floats, bool]]:
        nothing = np.zeros(self._index.size)
        pins = [
            (amount, delivers.get(place, nothing), False) for place, amount in self.offer.delivers.items()
        ]
        return (
            pins
            if self.offer.on is None
            else [*pins, (self.offer.on, nothing if on is None else on.astype(float), True)]
        )

    def _answer(self, solved: Solved) -> Answer:
        values, (delivers, on) = solved.values, self.offer
        return Answer(
            {place: amount.at(values) for place, amount in delivers.items()},
            None if on is None else on.at(values) > 0.5,
            -self._at_prices.cost_at(values),
            self._model.cost_at(values),
        )
