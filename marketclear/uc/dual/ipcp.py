"""The interior-point/cutting-plane method with a cut for each bidder (thesis 4.3.3 and 7.2.2).

A round follows the central path of the master, inside a box around the best prices, until a share of the
gap is left. It then asks the bidders for their answers there, and on the way back to the best prices.
The constants are shares of the case's own sizes, so one set serves every market.
"""

import numpy as np

from marketclear.ipm.central_path import Centre, feasible_weights, follow_central_path
from marketclear.model.arrays import Floats, Integers, joined, ranges, rows_of
from marketclear.model.watch import Watch
from marketclear.participants.kind import FREE, Bidders
from marketclear.uc.dual.box import Box, bounds_around
from marketclear.uc.dual.cut_master import CutMaster
from marketclear.uc.dual.function import Cuts, Evaluation, evaluate
from marketclear.uc.market import Market
from marketclear.uc.rows import Rows

_GAP_LEFT = 0.4  # by the master, of the gap between its value and the best dual value
_SECOND_QUERY = 0.3  # of the way from the best prices to the centre
_RESTART = 0.2  # the same, for the point at which the next master starts
_RESTART_GAP = 6.0  # times the last gap: new cuts make the old centre a poor one, so start further back
_IDLE_ROUNDS, _IDLE_WEIGHT = 3, 0.03  # a cut so light for so long is dropped
# After so many rounds without progress, cuts are kept and the box shrinks. Otherwise the method can cycle.
_PATIENCE = 6
_FEASIBILITY = 1e-11  # of the largest requirement
_SAME = 1e-9  # MW


class CuttingPlanes:
    """The method's state. `best` is the highest point found, `weights` the master's mix of `cuts`."""

    def __init__(self, market: Market, bidders: Bidders, rows: Rows, prices: Floats) -> None:
        self.market, self.bidders = market, bidders
        self.best = evaluate(market, bidders, rows, prices)
        self.cuts, self.weights = self.best.cuts, bidders.size.astype(float)
        self.box = Box(market, rows)
        self.box_gap = 0.1 * market.price_scale * float(np.abs(market.rows.requirement).sum() or 1.0)  # $
        self.newton_steps = 0
        self._idle = np.zeros(len(bidders.size), dtype=np.int64)
        self._last_centre = prices
        self._rounds_stalled, self._gap_at_progress = 0, np.inf

    @property
    def starts(self) -> Integers:
        """Bidder b has the cuts from starts[b] to starts[b + 1]."""
        return np.searchsorted(self.cuts.bidder, np.arange(len(self.bidders.size) + 1))

    @property
    def running(self) -> Floats:
        """How many of each bidder the mix has on, by [bidder, period]."""
        return np.add.reduceat(self.weights[:, None] * self.cuts.on, self.starts[:-1])

    def advance(self, smallest_gap: float, watch: Watch) -> None:
        """One round. The master is not solved to a gap below `smallest_gap`, in $."""
        watch.check()
        stalled = self._rounds_stalled >= _PATIENCE
        if not stalled:
            self._drop_idle_cuts()
        centre, anchor, value = self._solve_master(smallest_gap), self.best.prices, self.best.value
        queries = (centre.prices, anchor + _SECOND_QUERY * (centre.prices - anchor))
        self._learn([evaluate(self.market, self.bidders, self.best.rows, prices) for prices in queries])
        self.box_gap = max(centre.value + self._master.fixed_cost - self.best.value, centre.complementarity)
        if self.best.value > value or not stalled:
            self.box.adapt(self._master.master, centre, anchor)
        else:
            self.box.shrink()
        self._rounds_stalled += 1
        if self.box_gap < 0.5 * self._gap_at_progress or self.best.value - value > 0.2 * self.box_gap:
            self._rounds_stalled, self._gap_at_progress = 0, min(self.box_gap, self._gap_at_progress)

    def upper_bound(self) -> float:
        """A proven bound on the dual optimum, from the last round.

        It is infinite while the box binds, which is then widened, or the mix breaks a row, which is added.
        """
        master, tolerance = self._master.master, _FEASIBILITY * self.market.power_scale
        if self._master.rows is not self.best.rows:
            return np.inf
        weights = feasible_weights(master, self._centre, self.best.rows.one_sided, tolerance)
        if weights is None:
            self.box.force_open(master, self._centre)
        if self.add_broken_rows(weights) or weights is None:
            return np.inf
        return float(weights @ master.cost) + self._master.fixed_cost

    def add_broken_rows(self, weights: Floats | None = None) -> bool:
        """Adds rows that the last round's mix breaks, if there are any. Another round must then follow."""
        if not self.market.has_later_rows:
            return False
        delivered = self._master.delivered(self._centre.weights if weights is None else weights)
        rows = self.market.rows_for(self.best.rows, delivered)
        if rows is self.best.rows:
            return False
        excess = (rows.requirement - rows.use(delivered))[len(self.best.rows) :]
        self.best, self._last_centre = self.best.on_rows(rows), rows.padded(self._last_centre)
        self.box.cover(rows)
        self.box_gap += 0.1 * self.market.price_scale * float(excess.sum())
        self._rounds_stalled, self._gap_at_progress = 0, np.inf
        return True

    def narrowed(self, bidders: Bidders, parent: Integers, expected_rise: float) -> "CuttingPlanes":
        """A warm start for bidders that each have less freedom than the present bidder in `parent`."""
        child = CuttingPlanes(self.market, bidders, self.best.rows, self.best.prices)
        child.box.width = np.maximum(0.5 * self.box.width, child.box.width)
        child.box_gap = expected_rise
        starts = self.starts
        inherited = np.diff(starts)[parent]
        bidder = np.repeat(np.arange(len(parent)), inherited)
        cuts = rows_of(self.cuts, ranges(starts[parent], inherited))._replace(bidder=bidder)
        required = bidders.required[bidder]
        allowed = ((required == FREE) | (required == cuts.on)).all(axis=1)
        is_new = np.abs(cuts.quantity - child.cuts.quantity[bidder]).max(axis=(1, 2)) > _SAME
        child._merge(rows_of(cuts, allowed & is_new))
        return child

    def _solve_master(self, smallest_gap: float) -> Centre:
        best = self.best
        lower, upper = bounds_around(best.rows, best.prices, self.box.width)
        self._master = master = CutMaster(self.market, self.bidders, self.cuts, best.rows, lower, upper)
        start = best.prices + _RESTART * (self._last_centre - best.prices)
        start = np.where(
            (start > lower) & (start < upper), start, np.maximum(best.prices, 0.9 * lower + 0.1 * upper)
        )
        self._centre = centre = follow_central_path(
            master.master,
            start,
            _RESTART_GAP * max(self.box_gap, smallest_gap),
            lambda value: max(_GAP_LEFT * (value + master.fixed_cost - best.value), smallest_gap),
        )
        self._last_centre, self.newton_steps = centre.prices, centre.steps
        self.weights = master.cut_weights(centre.weights)
        # Near the optimum a light cut may be a needed one, so the threshold falls with the gap.
        light = min(_IDLE_WEIGHT, 10.0 * np.sqrt(self.market.relative(centre.complementarity, best.value)))
        self._idle = np.where(self.weights < light, self._idle + 1, 0)
        return centre

    def _learn(self, evaluations: list[Evaluation]) -> None:
        """Keeps the answers that earn more than every cut known for their bidder."""
        starts, fresh = self.starts[:-1], []
        for index, evaluation in enumerate(evaluations):
            prices, profit = evaluation.node_prices, evaluation.cuts.profit(evaluation.node_prices)
            known = np.maximum.reduceat(self.cuts.profit(prices), starts)
            for earlier in evaluations[:index]:
                known = np.maximum(known, earlier.cuts.profit(prices))
            rounding = 1e-14 * (np.abs(profit) + np.abs(evaluation.cuts.cost))
            fresh.append(rows_of(evaluation.cuts, profit > known + rounding))
            if evaluation.value > self.best.value:
                self.best = evaluation
        self._merge(*fresh)

    def _merge(self, *additions: Cuts) -> None:
        merged = joined([self.cuts, *additions])
        order, added = np.argsort(merged.bidder, kind="stable"), len(merged.bidder) - len(self.cuts.bidder)
        self.cuts = rows_of(merged, order)
        self.weights = np.concatenate([self.weights, np.zeros(added)])[order]
        self._idle = np.concatenate([self._idle, np.zeros(added, dtype=np.int64)])[order]

    def _drop_idle_cuts(self) -> None:
        """The cuts that are best at the best prices stay, so that the master is exact there."""
        profit = self.cuts.profit(self.best.node_prices)
        leads = profit >= np.maximum.reduceat(profit, self.starts[:-1])[self.cuts.bidder]
        keep = (self._idle < _IDLE_ROUNDS) | leads
        self.cuts, self.weights, self._idle = rows_of(self.cuts, keep), self.weights[keep], self._idle[keep]
