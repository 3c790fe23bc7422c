"""The linear relaxation of the tight formulation, as a market whose units may be partly on.

Its prices then come from the same cutting planes as the dual prices. Without binding ramps the relaxed
unit is the convex hull of the real one and answers as that does, so only some units need a linear programme.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.model.errors import SolverError
from marketclear.uc.compact.formulation import Formulation, Scope
from marketclear.uc.compact.highs import LinearSolver
from marketclear.uc.compact.linear_model import ABSENT, sums_by
from marketclear.uc.compact.segments import Tangents, even_tangents, more_tangents
from marketclear.uc.fleet import FREE, OFF
from marketclear.uc.market import Market
from marketclear.uc.response.oracle import Bidders, Oracle, Responses

_UNITS_PER_PROGRAMME = 12
_TANGENT_ERROR = 1e-6


class RelaxedMarket(Market):
    def __init__(self, market: Market, dual_prices: Floats) -> None:
        vars(self).update(vars(market))
        fleet, limits = market.fleet, market.fleet.limits.copy()
        limits["ramp_up"] = limits["ramp_down"] = limits["headroom"]
        limits["ramped"] = False
        self._without_ramps = Oracle(replace(fleet, limits=limits))
        outputs = market.respond(market.bidders, dual_prices).power - limits["p_min"][:, None]
        self._tangents = more_tangents(even_tangents(fleet, _TANGENT_ERROR), market.bidders.designs, outputs)
        self._programmes: list[_Programme] = []
        self._covered = np.zeros(len(limits), dtype=bool)

    def respond(self, bidders: Bidders, prices: Floats) -> Responses:
        responses = super().respond(bidders, prices)
        # Fractions can at most make up for what the ramps take away.
        gain = self._without_ramps.respond(bidders, *self.split(prices)).profit - responses.profit
        rounding = 1e-11 * (np.abs(responses.profit) + self.price_scale)
        rows = np.flatnonzero((gain > rounding) & (bidders.required == FREE).any(axis=1))
        if not len(rows):
            return responses
        designs = bidders.designs[rows]
        new = designs[~self._covered[designs]]
        self._covered[new] = True
        for first in range(0, len(new), _UNITS_PER_PROGRAMME):
            self._programmes.append(
                _Programme(self, new[first : first + _UNITS_PER_PROGRAMME], self._tangents)
            )
        needed = [programme for programme in self._programmes if np.isin(programme.designs, designs).any()]
        supply, cost = np.zeros((len(self._covered), len(prices))), np.zeros(len(self._covered))
        with ThreadPoolExecutor(self.threads) as pool:
            for programme, answer in zip(
                needed, pool.map(lambda each: each.answer(prices), needed), strict=True
            ):
                supply[programme.designs], cost[programme.designs] = answer
        profit = supply[designs] @ prices - cost[designs]
        better = profit > responses.profit[rows] + rounding[rows]
        rows, supply = rows[better], supply[designs[better]]
        responses.profit[rows], responses.power[rows] = profit[better], supply[:, : self.periods]
        responses.reserve[np.ix_(rows, self.reserve_periods)] = supply[:, self.periods :]
        return responses


class _Programme:
    """A few relaxed units, solved again from the last basis whenever the prices change."""

    def __init__(self, market: Market, designs: Integers, tangents: Tangents) -> None:
        self.designs, fleet = designs, market.fleet
        required = np.full((len(fleet.design_of_unit), market.periods), OFF, dtype=np.int8)
        required[np.searchsorted(fleet.design_of_unit, designs)] = fleet.required[designs]
        formulation = Formulation(market, Scope(required), tangents)
        self._rows = formulation.model.relax_rows(formulation.priced_rows)
        self._model = formulation.model.reduce(np.zeros(0, dtype=np.int64))
        self._solver = LinearSolver(self._model, market.price_scale)

    def answer(self, prices: Floats) -> tuple[Floats, Floats]:
        """The supply and the cost of each unit's most profitable schedule."""
        cost, owner, rows, columns, coefficients = self._rows
        self._solver.set_costs(
            (cost - sums_by(columns, coefficients * prices[rows], len(cost)))[self._model.columns]
        )
        solved = self._solver.solve()
        if solved is None:
            raise SolverError("HiGHS could not solve a relaxed unit")
        values, units = self._model.expand(solved.values), len(self.designs)
        supply = sums_by(
            owner[columns] * len(prices) + rows, coefficients * values[columns], units * len(prices)
        )
        owned = owner != ABSENT
        return supply.reshape(units, -1), sums_by(owner[owned], (cost * values)[owned], units)
