"""A step of a dive in one linear programme: the mixed-integer model near the dual's mix, with shares allowed.

Holding a participant only changes bounds, so the simplex method goes on from where it was. That is far
quicker than solving the dual again where the rows are many.
"""

from dataclasses import replace

import numpy as np

from marketclear.highs.linear import LinearSolver
from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Flags, Floats, Integers, sums_by
from marketclear.participants.kind import FREE, OFF, ON, Bidders, Scope
from marketclear.programme.joined import Joined
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.programme import Mix
from marketclear.uc.rows import Rows
from marketclear.uc.search.dispatch import Schedule, dispatch
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.nodes import Accuracy
from marketclear.uc.search.regret import Regret
from marketclear.uc.search.windows import cheapest_places, scope_within

_DEAR = 100.0  # times a typical price or its own, at which a row may be missed
_TOLERANCE, _SAME = 1e-7, 1e-3
_MOST_WORK = 4e10  # iterations times terms, after which the rest is rounded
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
    return Relaxation(best, scope, mix.taken).solve(members, np.arange(len(on)), np.inf)


class Relaxation:
    """Rows that a solution breaks are added."""

    def __init__(self, best: Incumbent, scope: Scope, taken: Floats) -> None:
        self.best, self._rows, market = best, best.dual.rows, best.market
        self._programme = programme = best.programme_near(scope, taken)
        programme.sum_deliveries()
        self._first_prices = prices = best.dual.prices
        dear = _DEAR * np.maximum(np.abs(prices), market.price_scale)
        # A one-sided row sells what is over for next to nothing, so that it can be an equation.
        programme.allow_imbalance(
            np.where(self._rows.one_sided, _TOLERANCE * market.price_scale, -dear), dear
        )
        self._joined = programme.joined()
        self._model, self._priced = self._joined.model, self._joined.rows
        self.height, self.work = len(self._model.rows), 0
        self._solver = LinearSolver(_from_prices(self._joined, best.dual), market.price_scale, _TOLERANCE)
        place = programme.values_for(np.arange(scope.required.size).reshape(scope.required.shape))
        self._columns = np.flatnonzero(~np.isnan(place[self._model.columns]))
        self._places = place[self._model.columns[self._columns]].astype(np.int64)
        self._held = scope.required.ravel()[self._places]

    def solve(self, bidders: Bidders, members: Integers, cutoff: float) -> "RelaxedNode | None":
        """Each bidder is one of the `members`. None unless the cost is below `cutoff`."""
        market, solver, watch = self.best.market, self._solver, self.best.watch
        held = bidders.required[np.argsort(members)].ravel()[self._places]
        changed, self._held = held != self._held, held
        solver.set_bounds(self._columns[changed], 1.0 * (held[changed] == ON), 1.0 * (held[changed] != OFF))
        for _ in range(_MOST_SOLVES):
            optimum = solver.solve_below(cutoff, watch)
            self.work += solver.iterations * len(self._model.coefficients)
            if optimum is None:
                return None
            mix = self._programme.read(self._model.expand(optimum.values))
            rows, prices = (
                self._rows,
                optimum.row_prices[self._priced] + self._rows.padded(self._first_prices),
            )
            point = Evaluation(rows, prices, rows.node_prices(prices), optimum.cost, self.best.dual.cuts)
            delivered = market.delivered(market.design_of_member, mix.quantity, bidders.size, mix.taken)
            if (more := market.rows_for(rows, delivered)) is rows:
                break
            self._add(more)
        return RelaxedNode(self, bidders, members, point, mix.running[members])

    def _add(self, rows: Rows) -> None:
        from scipy.sparse import csr_array  # slow to import, and one bus does without it

        new, (node, period, column, _) = np.arange(len(self._rows), len(rows)), self._joined.deliveries
        place, row = replace(self._joined, period=rows.period[new]).meetings(period)
        terms = rows.weights[rows.family[new[row]], node[place]], (row, column[place])
        matrix = csr_array(terms, shape=(len(new), len(self._model.cost)))
        matrix.eliminate_zeros()
        missing = (rows.requirement - rows.use(self._programme.settled))[new]
        self._solver.add_rows(matrix, missing, np.full(len(new), np.inf))
        added = self.height + np.arange(len(new))
        self._solver.add_shortfalls(added, _DEAR * self.best.market.price_scale)
        self._rows, self._priced, self.height = rows, np.append(self._priced, added), added[-1] + 1


def _from_prices(joined: Joined, dual: Evaluation) -> SparseModel:
    """The same programme with its rows' worth at these prices in its costs, so that the duals start there."""
    model, blocks, (node, period, column, _) = joined.model, joined.blocks, joined.deliveries
    duals, row_upper = np.zeros(len(model.rows)), model.row_upper.copy()
    duals[joined.rows], row_upper[joined.rows] = dual.prices, model.row_lower[joined.rows]
    duals[blocks.term_rows[blocks.column_starts[column]]] = dual.node_prices[node, period]
    worth = sums_by(model.term_columns, model.coefficients * duals[model.term_rows], len(model.cost))
    worth[column] = 0.0  # but for rounding
    offset = model.offset + float(duals[duals != 0.0] @ model.row_lower[duals != 0.0])
    return model._replace(cost=model.cost - worth, offset=offset, row_upper=row_upper)


class RelaxedNode:
    def __init__(
        self, relaxation: Relaxation, bidders: Bidders, members: Integers, best: Evaluation, running: Floats
    ) -> None:
        self._relaxation, self._members = relaxation, members
        self.bidders, self.best, self.running = bidders, best, running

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
        relaxation = self._relaxation
        return (
            relaxation.solve(bidders, self._members[parent], cutoff) if relaxation.work < _MOST_WORK else None
        )

    def dispatched(self, on: Flags, parent: Integers, cutoff: float, accuracy: Accuracy) -> Schedule | None:
        """Its own programme tells sooner if that would cost too much, and then gives prices to start from."""
        relaxation, best, near = self._relaxation, self._relaxation.best, self.best
        if relaxation.work < _MOST_WORK:
            if not (committed := relaxation.solve(best.market.committed(on), np.arange(len(on)), cutoff)):
                return None
            near = committed.best
        return dispatch(best.market, on, near, best.watch, cutoff)
