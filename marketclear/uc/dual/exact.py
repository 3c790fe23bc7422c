"""Optimal dual prices: cutting planes for as long as they gain quickly, and then the finish."""

from math import inf

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.progress import Progress
from marketclear.model.watch import Watch
from marketclear.uc.dual.finish import PROVEN, Finish
from marketclear.uc.dual.function import Evaluation, Opening, require_bounded
from marketclear.uc.dual.ipcp import CuttingPlanes
from marketclear.uc.dual.solution import DualSolution, Round
from marketclear.uc.market import Market

_EXACT_FROM = 1e-6  # whoever asks for a gap this small gets the last digits too

_HANDOVER = 2e-5  # the gap at which the finish takes over at the latest
_PATIENCE, _LEAST_PATIENCE = 12, 3  # rounds in which the cutting planes must halve their gap
# Far from the optimum the finish's master grows with the bidders times the periods, so beyond so many of
# those the planes get more rounds. Near it they get only so much work: cuts times the square of the rows.
_MANY_PLACES, _NEAR, _MOST_WORK = 40_000, 1e-2, 3e9
_WORK_OF_A_PLACE = 2e4  # in a round of the finish, while the places are not many
_MOST_SEEDS = 8  # of a bidder's cuts, the heaviest, whose runs the finish starts with
_QUICK_ROUNDS, _QUICK_ROWS = 60, 200
_FIRST_WIDTHS = 0.01, 0.3  # of the finish's box, as shares of a typical price; a narrow one is a small master
_FIRST_SCREENING = 1e-2  # the gap from which the mix says which rows are broken
_FEW_ROWS, _ROWS_PER_BIDDER = 400, 2


class Dual:
    """A solve that the time limit may stop, and that can go on later."""

    def __init__(self, market: Market, start: Floats | Opening, gap: float, watch: Watch) -> None:
        self.market, self._gap, self._watch = market, gap, watch
        rows, prices, self._likely = start if isinstance(start, Opening) else Opening(market.rows, start)
        self.planes = CuttingPlanes(market, market.bidders, rows, prices)
        self.finish: Finish | None = None
        self._rounds: list[Round] = []
        self._upper_bound = inf
        self.planes_are_quick = False  # they have converged, in few and cheap rounds
        self._planes_gap = inf
        # The planes' Newton system is dense in the rows. It pays while they are few, or the bidders many.
        bidders = len(market.bidders.size)
        self._cuts_on = bidders > 0 and len(market.rows) <= max(_FEW_ROWS, _ROWS_PER_BIDDER * bidders)
        self._screen_below, self._gap_to_halve, self._slow_rounds = _FIRST_SCREENING, inf, 0

    @property
    def point(self) -> Evaluation:
        return (self.finish or self.planes).best

    @property
    def solution(self) -> DualSolution:
        rounds = self._rounds or [Round(self.point.value, inf, 0)]
        return DualSolution(self.point, self._upper_bound, list(rounds))

    @property
    def running(self) -> Floats:
        """How many of each bidder the latest mix has on, by [bidder, period]."""
        return self.finish.mix.running if self.finish and self.finish.mix else self.planes.running

    @property
    def commitments(self) -> tuple[Integers, Flags]:
        return self.finish.commitments if self.finish else (self.planes.cuts.bidder, self.planes.cuts.on)

    @property
    def is_exact(self) -> bool:
        return (
            bool(self.finish and self.finish.done and self.finish.gap <= PROVEN) and self._gap <= _EXACT_FROM
        )

    @property
    def done(self) -> bool:
        is_near = self.market.relative(self._upper_bound - self.point.value, self.point.value) <= self._gap
        return bool(self.finish and self.finish.done) or (is_near and self._gap > _EXACT_FROM)

    def solve(self) -> None:
        """Raises UnboundedDualError if the case is infeasible even with fractional commitments."""
        while not self.done:
            if self._cuts_on:
                self._cut()
                self._note(self.planes.newton_steps, self._planes_gap)
                continue
            self.finish = self.finish or self._start_finish()
            self.finish.advance(least=self._gap <= _EXACT_FROM)
            self._upper_bound = min(self._upper_bound, self.finish.upper_bound)
            self._note(0, self.finish.gap)

    def _cut(self) -> None:
        market, planes, aim = self.market, self.planes, max(self._gap, _HANDOVER)
        value = planes.best.value
        planes.advance(0.2 * aim * market.size_of(planes.best.value), self._watch)
        require_bounded(market, planes.best)
        self._planes_gap = gap = market.relative(planes.box_gap, planes.best.value)
        rows = planes.best.rows
        if gap <= aim:
            self._upper_bound = min(self._upper_bound, planes.upper_bound())
        elif gap <= self._screen_below and not planes.add_broken_rows():
            self._screen_below = 0.2 * gap
        self._slow_rounds += 1
        climbs = planes.best.value - value > 0.2 * planes.box_gap
        if climbs or gap < 0.5 * self._gap_to_halve or planes.best.rows is not rows:
            self._gap_to_halve, self._slow_rounds = gap if planes.best.rows is rows else inf, 0
        is_there = market.relative(self._upper_bound - planes.best.value, planes.best.value) <= aim
        self._cuts_on = self._slow_rounds < self._patience() and not is_there
        self.planes_are_quick = is_there and len(self._rounds) < _QUICK_ROUNDS and len(rows) <= _QUICK_ROWS

    def _patience(self) -> float:
        places, rows = self.market.bidders.required.size, len(self.planes.best.rows)
        work = len(self.planes.weights) * rows**2
        finish_is_cheaper = places <= _MANY_PLACES and work > _WORK_OF_A_PLACE * places
        # Limits make each Newton step of the planes dear, and the finish prices them in a few rounds.
        if finish_is_cheaper or rows > len(self.market.rows):
            return 0.0
        if self._planes_gap > _NEAR:
            return _PATIENCE * max(places / _MANY_PLACES, 1.0)
        return min(max(_MOST_WORK / work, _LEAST_PATIENCE), _PATIENCE)

    def _start_finish(self) -> Finish:
        planes, market = self.planes, self.market
        width = float(np.clip(3.0 * self._planes_gap, *_FIRST_WIDTHS))
        finish = Finish(market, market.bidders, (planes.best.rows, planes.best.prices), width, self._watch)
        order = np.lexsort((-planes.weights, planes.cuts.bidder))
        seeds = order[np.arange(len(order)) - planes.starts[planes.cuts.bidder] < _MOST_SEEDS]
        finish.remember(planes.cuts.bidder[seeds], planes.cuts.on[seeds])
        if self._likely:
            finish.remember(*self._likely)
        return finish

    def _note(self, newton_steps: int, gap: float) -> None:
        self._rounds.append(Round(self.point.value, self._upper_bound, newton_steps))
        self._watch.report(Progress("dual prices", len(self._rounds), gap if np.isfinite(gap) else None))
