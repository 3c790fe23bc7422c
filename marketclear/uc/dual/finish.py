"""The exact optimum of the dual, from a master in which every dispatch is written out.

A cut is a whole schedule, so a bidder that sets the price in n periods needs about n of them. Here each
bidder enters as the hull of the commitments that it has answered with, which is exact for all prices in
a box. A round solves that master, asks the bidders at its prices, and widens the box where it binds. It
ends when no bidder can do better than the master has it do, so the rounds do not grow with the horizon.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.watch import Watch
from marketclear.participants.kind import FREE, Bidders, Hull
from marketclear.programme.continuous import solve_by_merit_order, solve_continuous
from marketclear.programme.least_prices import least_prices
from marketclear.uc.dual.box import bounds_around, widths_for
from marketclear.uc.dual.function import Evaluation, evaluation, require_bounded
from marketclear.uc.market import Market
from marketclear.uc.programme import Master, Mix, Programme
from marketclear.uc.rows import Rows, revenues

IMBALANCE = 1e-7  # MW that count as none
PROVEN = 1e-8  # the gap within which a finish that is done has not merely stalled
_GAIN = 1e-12  # of a bidder's turnover; a smaller one is rounding
_CLOSED = 1e-9  # the gap from which the choice among optimal prices begins
_LEAST_WIDTH, _GROWTH, _SHRINKAGE = 1e-3, 4.0, 0.5  # of the box; widths are shares of a typical price
_CLIMBING_WIDTH = 1e-2  # the least while it binds anywhere, since one price then draws others after it
_SECOND_QUERY = 0.3  # of the way from the best prices to the master's
_TIE_BREAK = 1e-4
_NEWTON_ROUNDS = 10  # in which only the guess of quadratic costs changes

Hulls = Sequence[tuple[Integers, Hull]]  # each for some rows of the bidders


class _Solved(NamedTuple):
    mix: Mix
    prices: Floats
    least: Callable[[], Floats]
    lower: Floats
    upper: Floats


class Finish:
    """`best` is the highest point found, and `mix` the last one of the master."""

    def __init__(
        self,
        market: Market,
        bidders: Bidders,
        start: tuple[Rows, Floats],
        width: Floats | float,
        watch: Watch,
        hulls: Hulls | None = None,
    ) -> None:
        self.market, self.bidders, self._watch = market, bidders, watch
        self._hulls = hulls or [(rows, kind.hull(own)) for kind, rows, own in market.by_kind(bidders)]
        self._commitments: list[tuple[Integers, Flags]] = []
        self.rows, self._expected = start
        self._grown = True
        self.best = self._ask(self._expected)
        self.upper_bound = inf
        self.mix: Mix | None = None
        self.master: Master | None = None  # of which `mix` is the optimum
        self.done = False
        self._width = np.maximum(width, np.full(len(self.rows), _LEAST_WIDTH)) * market.price_scale
        self._has_choices = self._explores = bool((bidders.required == FREE).any())
        self._closed, self._idle_rounds = False, 0

    @property
    def gap(self) -> float:
        return self.market.relative(self.upper_bound - self.best.value, self.best.value)

    @property
    def commitments(self) -> tuple[Integers, Flags]:
        """All that the hulls were made from, and their bidders."""
        bidders, on = zip(*self._commitments, strict=True)
        return np.concatenate(bidders), np.concatenate(on)

    def remember(self, bidders: Integers, on: Flags) -> None:
        """Takes in feasible commitments of these bidders."""
        self._commitments.append((bidders, on))
        for rows, hull in self._hulls:
            own = np.isin(bidders, rows)
            hull.remember(np.searchsorted(rows, bidders[own]), on[own])

    def advance(self, least: bool) -> None:
        """One round. With `least` it is `done` only at the optimal prices that are least in size."""
        self._watch.check()
        market, before = self.market, self.best
        solved = self._solve_master()
        self.mix = mix = solved.mix
        self._grown = False
        delivered = market.delivered(self.bidders.designs, mix.quantity, np.ones(len(mix.costs)), mix.taken)
        rows, binds = market.rows_for(self.rows, delivered), np.abs(mix.missing) > IMBALANCE
        if rows is self.rows and not binds.any():
            self.upper_bound = min(self.upper_bound, mix.cost)
            point, binds, settled = self._price_feasible(solved, least)
        else:
            point, settled = self._try(solved.prices), False
        if not (settled or self._closed) and point is not self.best:
            self._try(before.prices + _SECOND_QUERY * (point.prices - before.prices))
        require_bounded(market, self.best)

        changed = (self._grown and not settled) or binds.any() or rows is not self.rows
        self._idle_rounds = 0 if changed else self._idle_rounds + 1
        self.done = not changed and (settled or self._idle_rounds > _NEWTON_ROUNDS * bool(mix.guessed.any()))
        # Rounding must not undo the choice among optimal prices, nor hold up Newton's last steps.
        if market.relative(self.best.value - point.value, point.value) <= (
            _CLOSED if settled or self.done else _GAIN
        ):
            self.best = point
        self._adapt_box(before, point, solved, binds)
        self._expected = rows.padded(point.prices)
        self.rows, self.best, self._width = (
            rows,
            self.best.on_rows(rows),
            widths_for(market, rows, self._width),
        )

    def _price_feasible(self, solved: _Solved, least: bool) -> tuple[Evaluation, Flags, bool]:
        """The prices of a master that meets every row, where the box binds them, and if all are content."""
        if not (least and self._closed):
            point = self._try(solved.prices)
            settled = self._is_content(solved.mix, point)
            self._closed = self._closed or settled or self.gap <= _CLOSED
            if not (least and self._closed):
                return point, np.zeros(len(self.rows), dtype=bool), settled
        point = self._try(solved.least())
        return point, self._at_a_side(point.prices, solved), self._is_content(solved.mix, point)

    def _solve_master(self) -> _Solved:
        market, rows, watch = self.market, self.rows, self._watch
        # Answers at the box's corners bring in the commitments that its prices may call for.
        for corner in bounds_around(rows, self.best.prices, self._width) if self._explores else ():
            self._try(corner)
        self._explores = False
        lower, upper = bounds_around(rows, self.best.prices, self._width)
        prices = rows.price_range(lower, upper, self._expected.clip(lower, upper))
        programme = Programme(market, self.bidders.designs, rows)
        for bidders, hull in self._hulls:
            programme.add_block(bidders, partial(hull.write, prices=prices))
        programme.join(*market.offers.decide(prices))
        programme.allow_imbalance(lower, upper)
        model, priced = programme.reduce()
        watch.check()
        optimum = solve_by_merit_order(model, priced[~rows.one_sided]) or solve_continuous(
            model, market.price_scale, watch
        )
        values, self.master = model.expand(optimum.values), Master(programme, model, priced, optimum)
        for _, hull in self._hulls:
            hull.note(values)

        def least() -> Floats:
            # Rows with more to buy count for a little more, and of equal rows the later one.
            weights = 1.0 + _TIE_BREAK * np.argsort(np.argsort(rows.requirement, kind="stable")) / len(rows)
            balanced = optimum._replace(values=programme.without_imbalance(values)[model.columns])
            return least_prices(model, balanced, priced, weights, market.price_scale, watch)

        return _Solved(programme.read(values), optimum.row_prices[priced], least, lower, upper)

    def _ask(self, prices: Floats) -> Evaluation:
        prices = self.rows.feasible(prices)
        node_prices, answers = self.rows.node_prices(prices), []
        for rows, hull in self._hulls:
            responses, is_new = hull.respond(node_prices, self._watch)
            answers.append((rows, responses))
            self._commitments.append((rows[is_new], responses.on[is_new]))
            self._grown = self._grown or bool(is_new.any())
        return evaluation(
            self.market, self.bidders, self.rows, prices, node_prices, self.market.gathered(answers)
        )

    def _try(self, prices: Floats) -> Evaluation:
        point = self._ask(prices)
        if point.value > self.best.value:
            self.best = point
        return point

    def _is_content(self, mix: Mix, point: Evaluation) -> bool:
        """Whether no bidder gains by leaving the mix. Each is judged by its own size, however small."""
        cuts, size = point.cuts, self.bidders.size
        gain = size * cuts.profit(point.node_prices) - revenues(cuts.nodes, mix.quantity, point.node_prices)
        worth = self.market.price_scale * np.abs(mix.quantity).sum(axis=(1, 2))
        turnover = size * np.abs(cuts.cost) + np.abs(mix.costs) + worth
        idle_dust = IMBALANCE * _CLOSED * self.market.price_scale * self.market.periods
        return bool(np.all(np.maximum(gain + mix.costs, mix.guessed) <= _GAIN * turnover + idle_dust))

    def _at_a_side(self, prices: Floats, solved: _Solved) -> Flags:
        near = 1e-6 * self._width
        at_lower = (prices - solved.lower < near) & (solved.lower != 0.0)
        return at_lower | (solved.upper - prices < near)

    def _adapt_box(self, before: Evaluation, point: Evaluation, solved: _Solved, binds: Flags) -> None:
        scale, width = self.market.price_scale, self._width
        mix = solved.mix
        promised = mix.cost + float(mix.missing @ point.prices) - before.value
        is_true = not self._grown or self._closed or point.value - before.value > 0.3 * promised
        growth = _GROWTH if self._has_choices and not self._closed else _GROWTH**2
        if is_true:
            # Far beyond all usual prices it grows ever faster, so that an infeasible case is soon proven so.
            width = np.where(binds, width * np.maximum(growth, width / scale), width)
        if self.best.value > before.value and not self._closed:
            least = _CLIMBING_WIDTH if binds.any() else _LEAST_WIDTH
            still = ~binds & (np.abs(point.prices - before.prices) < 0.25 * self._width)
            width = np.where(still, np.maximum(_SHRINKAGE * width, np.minimum(width, least * scale)), width)
        self._width = np.minimum(width, 1e3 * self.market.cost_ceiling / IMBALANCE)
