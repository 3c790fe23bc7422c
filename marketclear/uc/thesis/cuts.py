"""The model (4.16) of the dual function, with one cut a round for all units together, and its bound."""

from contextlib import suppress
from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.highs.linear import LinearSolver
from marketclear.model.arrays import Floats
from marketclear.model.errors import SolverError
from marketclear.model.watch import Watch
from marketclear.programme.builder import Builder
from marketclear.uc.dual.function import evaluate
from marketclear.uc.market import Market


class Query(NamedTuple):
    """The prices that a method wants to try next."""

    prices: Floats
    newton_steps: int = 0


class CutModel:
    """At any prices, the dual function is at most `costs + mismatches @ prices`, row by row."""

    def __init__(self, market: Market, prices: Floats) -> None:
        self.market = market
        self.best = self.last = evaluate(market, market.bidders, market.rows, prices)
        self.mismatches = np.zeros((0, len(prices)))  # the subgradients (4.14)
        self.costs = np.zeros(0)
        self.upper_bound = inf
        self._mixer = _empty_mix(market)
        self._add_last()

    @property
    def gap(self) -> float:
        """The proven dual gap: (4.38) with the bound of (4.17)."""
        return self.market.relative(self.upper_bound - self.best.value, self.best.value)

    @property
    def rows(self) -> Floats:
        """The cuts as limits on a height and a move of the prices, whose right sides are `heights`."""
        return np.column_stack([np.ones(len(self.costs)), -self.mismatches])

    def heights(self, prices: Floats) -> Floats:
        """How far each cut is above the best dual value at these prices."""
        return self.costs + self.mismatches @ prices - self.best.value

    def learn(self, prices: Floats) -> None:
        """Asks the units. Only reserve prices are kept from falling below zero."""
        market = self.market
        self.last = evaluate(market, market.bidders, market.rows, market.rows.feasible(prices))
        if self.last.value > self.best.value:
            self.best = self.last
        self._add_last()

    def _add_last(self) -> None:
        market, cuts = self.market, self.last.cuts
        offers, bidders = market.offers, market.bidders
        taken = np.where(offers.margin(self.last.node_prices) > 0.0, offers.upper, offers.lower)
        delivered = market.delivered(bidders.designs, cuts.quantity, bidders.size, taken)
        mismatch = market.rows.requirement - market.rows.use(delivered)
        self.mismatches = np.vstack([self.mismatches, mismatch])
        self.costs = np.append(self.costs, bidders.size @ cuts.cost + (taken * offers.price).sum())
        self._mixer.add_column(self.costs[-1] - self.costs[0], np.append(mismatch, 1.0))
        with suppress(SolverError):  # cuts can be too alike for the simplex method; the last bound then holds
            if mix := self._mixer.solve_if_feasible(Watch()):
                self.upper_bound = min(self.upper_bound, mix.cost + float(self.costs[0]))
        self.upper_bound = max(self.upper_bound, self.best.value)  # they can cross by rounding


def _empty_mix(market: Market) -> LinearSolver:
    """The dual of (4.17): the cheapest mix of the answers so far that meets demand and reserve.

    It has no box, so its cost bounds the dual function at all prices.
    """
    model, everywhere = Builder(), np.ones(len(market.rows), dtype=bool)
    balances = model.add_rows(everywhere, 0.0, 0.0)
    total = model.add_rows(np.ones(1, dtype=bool), 1.0, 1.0)
    model.add_terms(balances, model.add_columns(market.rows.one_sided, 0.0, inf))  # spare reserve
    return LinearSolver(model.reduce(np.concatenate([balances, total])), market.price_scale)
