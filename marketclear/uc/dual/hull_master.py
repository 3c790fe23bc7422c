"""The master of the finish: the hulls, joined by rows that may be missed at the prices of a box's sides."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from marketclear.highs.linear import Optimum
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.watch import Watch
from marketclear.participants.kind import Bidders, Hull
from marketclear.programme.continuous import Continuous, solve_by_merit_order
from marketclear.programme.least_prices import least_prices
from marketclear.uc.market import Market
from marketclear.uc.programme import Master, Mix, Programme
from marketclear.uc.rows import Rows

_TIE_BREAK = 1e-4
_NEAR = 0.05  # of the box, within which a rough price is at its side

Hulls = Sequence[tuple[Integers, Hull]]  # each for some rows of the bidders


class Solved(NamedTuple):
    master: Master
    mix: Mix
    prices: Floats
    is_exact: bool


class HullMaster:
    def __init__(
        self,
        market: Market,
        bidders: Bidders,
        hulls: Hulls,
        rows: Rows,
        box: tuple[Floats, Floats],
        expected: Floats,
        watch: Watch,
    ) -> None:
        self._market, self._hulls, self._rows, self._watch = market, hulls, rows, watch
        self._lower, self._upper = box
        prices = rows.price_range(*box, expected.clip(*box))
        self._programme = programme = Programme(market, bidders.designs, rows)
        for own, hull in hulls:
            programme.add_block(own, partial(hull.write, prices=prices))
        programme.join(*market.offers.decide(prices))
        programme.allow_imbalance(*box)
        self._joined = replace(programme.joined(), guess=expected.clip(*box))
        watch.check()
        self._by_merit = solve_by_merit_order(self._joined, ~rows.one_sided)
        self._solver = Continuous(self._joined, market.price_scale, watch)

    def rough(self, wanted_gap: Callable[[float], float]) -> Solved | None:
        """None if the exact optimum is as soon had."""
        if self._by_merit or not (rough := self._solver.rough(wanted_gap)):
            return None
        solved = self._read(rough.optimum, rough.rounded, is_exact=False)
        solved.mix.missing[~self.at_a_side(solved.prices, _NEAR)] = 0.0
        return solved

    def exact(self) -> Solved:
        optimum = self._by_merit or self._solver.exact()
        return self._read(optimum, optimum.values, is_exact=True)

    def least_prices(self, solved: Solved, origin: Floats | float = 0.0, boxed: bool = True) -> Floats:
        """The optimal prices nearest the `origin`. Beyond the box they may be optimal for this master only.

        Rows with more to buy count for a little more, and of equal rows the later one.
        """
        rows, model, optimum = self._rows, self._joined.model, solved.master.optimum
        weights = 1.0 + _TIE_BREAK * np.argsort(np.argsort(rows.requirement, kind="stable")) / len(rows)
        balanced, scale = optimum._replace(values=self._balanced(optimum.values)), self._market.price_scale
        if not boxed:
            model = model._replace(lower=self._balanced(model.lower), upper=self._balanced(model.upper))
        return least_prices(model, balanced, self._joined.rows, weights, origin, scale, self._watch)

    def at_a_side(self, prices: Floats, share: float) -> Flags:
        """Within this share of the box's width. Zero is no side of it."""
        near = share * (self._upper - self._lower)
        return ((prices - self._lower < near) & (self._lower != 0.0)) | (self._upper - prices < near)

    def _balanced(self, values: Floats) -> Floats:
        """With zero for the columns that make up for a row."""
        model = self._joined.blocks
        return self._programme.without_imbalance(model.expand(values))[model.columns]

    def _read(self, optimum: Optimum, rounded: Floats, is_exact: bool) -> Solved:
        joined, programme = self._joined, self._programme
        for _, hull in self._hulls:
            hull.note(joined.blocks.expand(rounded))
        mix = programme.read(joined.blocks.expand(optimum.values))
        prices = optimum.row_prices[joined.rows]
        return Solved(Master(programme, joined, optimum), mix, prices, is_exact)
