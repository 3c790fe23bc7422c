"""A step of a dive in one linear programme: the mixed-integer model near the dual's mix, with shares allowed.

Holding a participant only changes bounds, so the simplex method goes on from where it was. That is far
quicker than solving the dual again where the rows are many.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.kind import FREE, OFF, ON, Bidders, Scope
from marketclear.simplex.solver import Basis, DualSimplex
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.programme import Mix
from marketclear.uc.rows import Rows
from marketclear.uc.search.dispatch import Schedule, dispatch
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.nodes import Accuracy
from marketclear.uc.search.regret import Regret
from marketclear.uc.search.windows import cheapest_places, scope_within

_DEAR = 100.0  # times a typical price or its own, at which a row may be missed
_SAME = 1e-3
_MOST_WORK = 3e9  # of the simplex method, after which the rest is rounded
_MANY_ROWS = 40_000
_MOST_SOLVES = 3  # in a step, as rows are added; the next step takes in the rest


def relaxed_root(
    best: Incumbent, mix: Mix, on: Flags, regret: Regret, places: int, spread: float
) -> "RelaxedNode | None":
    """Holds `on` but where the `mix` differs from it, and in so many more `places` of least regret."""
    market, design = best.market, best.market.design_of_member
    size, whole = market.bidders.size[design, None], np.ones(market.periods, dtype=bool)
    cost = np.where(np.abs(mix.running[design] / size - on) > _SAME, 0.0, regret.of_leaving(on))
    cost[market.capacity[design] == 0.0] = np.inf  # the dispatch reconsiders those
    free = cheapest_places(cost, whole, int(np.sum(cost == 0.0)) + places, 0.0)
    scope = scope_within(best, on, mix.quantity[design, 0] / size, whole, free, spread)
    members = market.committed(on)._replace(required=scope.required)
    return GrowingRelaxation(best, scope, mix.taken).solve(members, np.arange(len(on)), np.inf)


class Start(NamedTuple):
    rows: Rows
    basis: Basis


class GrowingRelaxation:
    """Rows that a solution breaks are added. Any may be missed at a high price."""

    def __init__(self, best: Incumbent, scope: Scope, taken: Floats) -> None:
        self.best, self._rows, market = best, best.dual.rows, best.market
        self._programme = programme = best.programme_near(scope, taken)
        programme.sum_deliveries()
        dear = _DEAR * np.maximum(np.abs(best.dual.prices), market.price_scale)
        programme.allow_imbalance(np.where(self._rows.one_sided, 0.0, -dear), dear, market.power_scale)
        self._joined = programme.joined()
        self._model, self._priced = self._joined.model, self._joined.rows
        self._simplex, self._earlier_work = DualSimplex(self._model), 0
        self._simplex.start_at(self._priced, best.dual.prices, best.watch, _MOST_WORK)
        place = programme.values_for(np.arange(scope.required.size).reshape(scope.required.shape))
        self._columns = np.flatnonzero(~np.isnan(place[self._model.columns]))
        self._places = place[self._model.columns[self._columns]].astype(np.int64)

    @property
    def height(self) -> int:
        return len(self._model.rows)

    @property
    def work(self) -> int:
        return self._earlier_work + self._simplex.work

    def solve(
        self, bidders: Bidders, members: Integers, cutoff: float, start: Start | None = None
    ) -> "RelaxedNode | None":
        """Each bidder is one of the `members`. None unless the cost is below `cutoff`."""
        market, watch = self.best.market, self.best.watch
        if self.work >= _MOST_WORK:
            return None
        held = bidders.required[np.argsort(members)].ravel()[self._places]
        if start and start.rows is self._rows:
            self._simplex.return_to(start.basis)
        for _ in range(_MOST_SOLVES):
            simplex = self._simplex
            simplex.set_bounds(self._columns, 1.0 * (held == ON), 1.0 * (held != OFF))
            cost, is_optimal = simplex.solve(cutoff, watch, _MOST_WORK - self._earlier_work)
            if not is_optimal or cost >= cutoff:
                return None
            mix = self._programme.read(self._joined.model.expand(simplex.values[: len(self._model.columns)]))
            rows, prices = self._rows, simplex.row_prices[self._priced]
            point = Evaluation(rows, prices, rows.node_prices(prices), cost, self.best.dual.cuts)
            delivered = market.delivered(market.design_of_member, mix.quantity, bidders.size, mix.taken)
            if (more := market.rows_for(rows, delivered)) is rows:
                break
            self._add(more)
        return RelaxedNode(self, bidders, members, point, mix.running[members], Start(rows, simplex.basis()))

    def _add(self, rows: Rows) -> None:
        new, (node, period, column, _) = np.arange(len(self._rows), len(rows)), self._joined.deliveries
        place, row = replace(self._joined, period=rows.period[new]).meetings(period)
        weights, market = rows.weights[rows.family[new[row]], node[place]], self.best.market
        missing = (rows.requirement - rows.use(self._programme.settled))[new]
        added, counts = self.height + np.arange(len(new)), weights != 0.0
        self._model = self._model.with_soft_rows(missing, _DEAR * market.price_scale, market.power_scale)
        self._model = self._model.with_terms(added[row[counts]], column[place[counts]], weights[counts])
        smaller, self._simplex = self._simplex, DualSimplex(self._model)
        self._simplex.take_over(smaller)
        self._earlier_work += smaller.work
        self._rows, self._priced = rows, np.append(self._priced, added)


class RelaxedNode:
    def __init__(
        self,
        relaxation: GrowingRelaxation,
        bidders: Bidders,
        members: Integers,
        best: Evaluation,
        running: Floats,
        start: Start,
    ) -> None:
        self._relaxation, self._members, self._start = relaxation, members, start
        self.bidders, self.best, self.running = bidders, best, running

    @property
    def is_spent(self) -> bool:
        return self._relaxation.work >= _MOST_WORK

    @property
    def is_dear(self) -> bool:
        """Whether its programme is so large, or has been so much work, that a wider one would not pay."""
        return self._relaxation.height > _MANY_ROWS or self._relaxation.work > 0.1 * _MOST_WORK

    def commitments(self, bidder: int) -> tuple[Flags, Floats]:
        """The layers of its shares. One that the participant cannot follow gets the periods that it needs."""
        running, market = self.running[bidder].round(6), self._relaxation.best.market
        levels = np.unique(np.append(running, [0.0, 1.0]))
        layers = running > levels[:-1, None]
        copies = self.bidders.take(np.full(len(layers), bidder))
        fits = np.isfinite(
            market.respond(copies._replace(required=layers.astype(np.int8)), self.best.node_prices).profit
        )
        if not fits.all():
            at_least = np.where(layers, ON, np.where(running > 0.0, FREE, OFF)).astype(np.int8)
            longer = market.respond(copies._replace(required=at_least), self.best.node_prices)
            layers = np.where((fits | ~np.isfinite(longer.profit))[:, None], layers, longer.on)
        return layers, np.diff(levels)

    def narrowed(
        self, bidders: Bidders, parent: Integers, cutoff: float, accuracy: Accuracy
    ) -> "RelaxedNode | None":
        return self._relaxation.solve(bidders, self._members[parent], cutoff, self._start)

    def dispatched(self, on: Flags, parent: Integers, cutoff: float, accuracy: Accuracy) -> Schedule | None:
        """Its own programme tells sooner if that would cost too much, and then gives prices to start from."""
        relaxation, best = self._relaxation, self._relaxation.best
        committed = relaxation.solve(best.market.committed(on), np.arange(len(on)), cutoff, self._start)
        if committed is None and relaxation.work < _MOST_WORK:
            return None
        return dispatch(best.market, on, (committed or self).best, best.watch, cutoff)
