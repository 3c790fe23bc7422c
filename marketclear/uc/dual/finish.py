"""The exact optimum of the dual, from a master in which every dispatch is written out.

A cut is a whole schedule, so a bidder that sets the price in n periods needs about n of them. Here each
bidder enters as the hull of the commitments that it has answered with, which is exact for all prices in
a box. A round solves that master, asks the bidders at its prices, and widens the box where it binds. It
ends when no bidder can do better than the master has it do, so the rounds do not grow with the horizon.
"""

from collections.abc import Hashable
from math import inf

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.watch import Watch
from marketclear.participants.kind import FREE, Bidders
from marketclear.uc.dual.box import bounds_around, widths_for
from marketclear.uc.dual.function import Evaluation, evaluation, require_bounded
from marketclear.uc.dual.hull_master import HullMaster, Hulls, Solved
from marketclear.uc.market import Market
from marketclear.uc.programme import Master, Mix
from marketclear.uc.rows import Rows, revenues

IMBALANCE = 1e-7  # MW that count as none
PROVEN = 1e-8  # the gap within which a finish that is done has not merely stalled
_IDLE = 0.01  # of its width: the most that a row with room is priced at when it is dropped
_GAIN = 1e-12  # of a bidder's turnover; a smaller one is rounding
_CLOSED = 1e-9  # the gap from which the choice among optimal prices begins
_LEAST_WIDTH = 1e-3  # of the box, as a share of a row's `_sizes`
_GROWTH, _WARY_GROWTH = 4.0, 2.0  # where it binds: if the master has kept its promise, or only gained
_SHRINKAGES, _MOVES = (0.25, 0.5), 3.0  # where a price is still, it shrinks towards so many of its last move
_CLIMBING_WIDTH = 1e-2  # the least while it binds anywhere, since one price then draws others after it
_SECOND_QUERY = 0.3  # of the way from the best prices to the master's
_GAP_LEFT = 0.2  # by a rough master, of what it promises above the best dual value
_LEAST_PROMISE = 1e-6  # the gap below which a master is solved exactly
_NEWTON_ROUNDS = 10  # in which only the guess of quadratic costs changes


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
        self._width = np.maximum(width, _LEAST_WIDTH) * self._sizes(self._expected)
        self._has_choices = self._explores = bool((bidders.required == FREE).any())
        self._closed, self._idle_rounds = False, 0
        self._unfinished: HullMaster | None = None  # its rough optimum has changed nothing
        self._dropped = set[Hashable]()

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
        master = self._unfinished or self._write_master()
        solved = None if self._unfinished or self._closed else master.rough(self._wanted_gap)
        solved = solved or master.exact()
        self.mix, self.master = mix, _ = solved.mix, solved.master
        self._grown = False
        delivered = market.delivered(self.bidders.designs, mix.quantity, np.ones(len(mix.costs)), mix.taken)
        rows, binds = market.rows_for(self.rows, delivered), np.abs(mix.missing) > IMBALANCE
        is_feasible = rows is self.rows and not binds.any()
        if is_feasible and solved.is_exact:
            if not self._closed and market.relative(self.upper_bound - mix.cost, mix.cost) <= _GAIN:
                # A mix that is no better has many prices, and those at a corner would lead astray again.
                solved = solved._replace(prices=master.least_prices(solved, origin=before.prices))
            self.upper_bound = min(self.upper_bound, mix.cost)
            point, binds, settled = self._price_feasible(master, solved, least)
        else:
            point, settled = self._try(solved.prices), False
        if not settled and point is not self.best:
            self._try(before.prices + _SECOND_QUERY * (point.prices - before.prices))
        require_bounded(market, self.best)

        changed = (self._grown and not settled) or binds.any() or rows is not self.rows
        self._unfinished = None if changed or solved.is_exact else master
        if self._unfinished:
            return
        self._idle_rounds = 0 if changed else self._idle_rounds + 1
        self.done = not changed and (settled or self._idle_rounds > _NEWTON_ROUNDS * bool(mix.guessed.any()))
        # Rounding must not undo the choice among optimal prices, nor hold up Newton's last steps.
        if market.relative(self.best.value - point.value, point.value) <= (
            _CLOSED if settled or self.done else _GAIN
        ):
            self.best = point
        self._adapt_box(before, point, mix, binds)
        self._expected = rows.padded(point.prices)
        self.rows, self.best, self._width = (
            rows,
            self.best.on_rows(rows),
            widths_for(market, rows, self._width),
        )
        if len(rows) > len(market.rows) and not solved.is_exact:
            self._drop_idle_rows(mix.rows.use(delivered) - mix.rows.requirement)

    def _wanted_gap(self, value: float) -> float:
        promise = value - self.best.value
        return _GAP_LEFT * promise if self.market.relative(promise, value) > _LEAST_PROMISE else 0.0

    def _sizes(self, prices: Floats) -> Floats:
        """A typical price, or a row's own if that is larger."""
        return np.maximum(self.market.price_scale, np.abs(prices))

    def _drop_idle_rows(self, room: Floats) -> None:
        """Of the first rows, whose `room` is known. Each goes only once, or the method could cycle."""
        rows, prices = self.rows, np.maximum(self._expected, self.best.prices)
        is_idle = (rows.padded(room) > IMBALANCE) & (prices < _IDLE * self._width)
        is_idle[: len(self.market.rows)] = False
        for row in np.flatnonzero(is_idle):
            place = rows.names[rows.family[row]], rows.period[row]
            is_idle[row] = place not in self._dropped
            self._dropped.add(place)
        if is_idle.any():
            kept = ~is_idle
            self.rows, self._expected, self._width = rows.only(kept), self._expected[kept], self._width[kept]
            self.best = self._ask(self.best.prices[kept])

    def _price_feasible(
        self, master: HullMaster, solved: Solved, least: bool
    ) -> tuple[Evaluation, Flags, bool]:
        """The prices of a master that meets every row, where the box binds them, and if all are content."""
        if not (least and self._closed):
            point = self._try(solved.prices)
            settled = self._is_content(solved.mix, point)
            self._closed = self._closed or settled or self.gap <= _CLOSED
            if not (least and self._closed):
                return point, np.zeros(len(self.rows), dtype=bool), settled
        return self._price_least(master, solved)

    def _price_least(self, master: HullMaster, solved: Solved) -> tuple[Evaluation, Flags, bool]:
        """Without its box the master allows more than the optimal prices, so its least may be no optimum."""
        point, mix = self._try(master.least_prices(solved)), solved.mix
        binds, settled = master.at_a_side(point.prices, 1e-6), self._is_content(mix, point)
        if binds.any() and settled:
            beyond = self._ask(master.least_prices(solved, boxed=False))
            dust = _CLOSED * self.market.price_scale, IMBALANCE
            if self._is_content(mix, beyond) and self.market.offers.are_content(
                mix.taken, beyond.node_prices, *dust
            ):
                return beyond, np.zeros_like(binds), True
            # Those that bind will grow anyway. The others must be able to go along.
            way = 2.0 * np.abs(beyond.prices - point.prices)
            self._width = np.maximum(self._width, np.where(binds, way / _GROWTH**2, way))
        return point, binds, settled

    def _write_master(self) -> HullMaster:
        rows = self.rows
        # Answers at the box's corners bring in the commitments that its prices may call for.
        for corner in bounds_around(rows, self.best.prices, self._width) if self._explores else ():
            self._try(corner)
        self._explores = False
        box = bounds_around(rows, self.best.prices, self._width)
        return HullMaster(self.market, self.bidders, self._hulls, rows, box, self._expected, self._watch)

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

    def _adapt_box(self, before: Evaluation, point: Evaluation, mix: Mix, binds: Flags) -> None:
        scale, width = self.market.price_scale, self._width
        promised = mix.cost + float(mix.missing @ point.prices) - before.value
        is_true = not self._grown or self._closed or point.value - before.value > 0.3 * promised
        growth = _GROWTH if self._has_choices and not self._closed else _GROWTH**2
        if is_true:
            # Far beyond all usual prices it grows ever faster, so that an infeasible case is soon proven so.
            width = np.where(binds, width * np.maximum(growth, width / self._sizes(before.prices)), width)
        elif self.best.value > before.value:
            width = np.where(binds, _WARY_GROWTH * width, width)
        if self.best.value > before.value and not self._closed:
            least = _CLIMBING_WIDTH if binds.any() else _LEAST_WIDTH
            move = np.abs(point.prices - before.prices)
            shrunk = np.clip(_MOVES * move, *np.outer(_SHRINKAGES, width))
            still = ~binds & (move < 0.25 * self._width)
            width = np.where(still, np.maximum(shrunk, np.minimum(width, least * scale)), width)
        self._width = np.minimum(width, 1e3 * self.market.cost_ceiling / IMBALANCE)
