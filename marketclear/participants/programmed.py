"""Participants whose schedules are the points of a convex programme, which is then its own hull."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from marketclear.highs.linear import LinearSolver
from marketclear.model.arrays import Flags, Floats, Integers, sums_by
from marketclear.model.errors import SolverError
from marketclear.model.watch import Watch
from marketclear.participants.kind import PORTS, Bidders, Block, PriceRange, Responses, Terms
from marketclear.programme.builder import Builder, everywhere
from marketclear.programme.continuous import solve_continuous

# The bidders are independent. A simplex step costs more in a larger part, and each part has its overhead.
_COLUMNS_PER_PART = 2500
_SAME = 1e-9


class ProgrammedHull:
    """`model` holds `block` alone, written for one participant of each bidder.

    With `sparing`, a master gets only the columns that have been seen to move, and the others are held.
    """

    def __init__(
        self, model: Builder, block: Block, bidders: Bidders, nodes: Integers, threads: int, sparing: bool
    ) -> None:
        self._block, self._bidders, self._threads = block, bidders, threads
        self._columns, self._model = model.columns, model.reduce()
        self._owner = self._columns.owner.astype(np.int64)
        periods = bidders.required.shape[1]
        port, period = np.divmod(block.quantity.places, periods)
        self._priced_at = nodes.ravel()[port], period
        self._held = self._model.fixed_values.copy()
        self._moves = (self._columns.lower < self._columns.upper) & (not sparing)
        self._is_new = sparing
        owner = self._owner[self._model.columns]
        part = (np.cumsum(np.bincount(owner, minlength=len(nodes))) // _COLUMNS_PER_PART)[owner]
        self._parts = [self._model.part(np.flatnonzero(part == number)) for number in np.unique(part)]
        self._solvers: dict[int, LinearSolver] = {}

    def respond(self, prices: Floats, watch: Watch) -> tuple[Responses, Flags]:
        (_, _, cost, bend, _, _), terms, shape = (
            self._columns,
            self._block.quantity,
            self._bidders.required.shape,
        )
        net_cost = cost - sums_by(terms.columns, terms.amounts * prices[self._priced_at], len(cost))
        values = self._best_values(net_cost, watch)
        if self._is_new:
            self._held, self._is_new = values, False
        moved = ~self._moves & (np.abs(values - self._held) > _SAME)
        self._moves |= moved
        responses = Responses(
            self._block.on.read(values, *shape) > 0.5,
            terms.read(values, shape[0], PORTS, shape[1]),
            -sums_by(self._owner, (net_cost + bend * values) * values, shape[0]),
        )
        return responses, np.bincount(self._owner[moved], minlength=shape[0]) > 0

    def remember(self, bidders: Integers, on: Flags) -> None:
        """A commitment says nothing of a convex participant."""

    def write(self, model: Builder, prices: PriceRange) -> Block:
        (lower, upper, cost, bend, _, _), own, size = (
            self._columns,
            self._model,
            self._bidders.size[self._owner],
        )
        lower, upper = (np.where(self._moves, bound, self._held) for bound in (lower, upper))
        columns = model.add_columns(
            everywhere(cost), lower, upper, size * cost, bend=size * bend, owner=self._owner
        )
        # Rows without a moving column hold already, though only to the solver's tolerance.
        term_columns = own.columns[own.term_columns]
        matters = np.bincount(own.term_rows, self._moves[term_columns], len(own.rows)) > 0
        rows = model.add_rows(matters, own.row_lower, own.row_upper)
        model.add_terms(rows[own.term_rows], columns[term_columns], own.coefficients)
        return Block(
            *(
                Terms(terms.places, columns[terms.columns], terms.amounts * size[terms.columns])
                for terms in (self._block.quantity, self._block.on)
            )
        )

    def note(self, values: Floats) -> None:
        """Its columns are exact as they are."""

    def _best_values(self, net_cost: Floats, watch: Watch) -> Floats:
        values = self._model.fixed_values.copy()
        costs = np.abs(net_cost[self._model.columns])
        price_scale = float(np.median(costs[costs > 0.0])) if costs.any() else 1.0

        def solve(number: int) -> None:
            part = self._parts[number]
            if part.bend.any():
                optimum = solve_continuous(part._replace(cost=net_cost[part.columns]), price_scale, watch)
                values[part.columns] = optimum.values
                return
            if number not in self._solvers:
                self._solvers[number] = LinearSolver(part, price_scale)
            self._solvers[number].set_costs(net_cost[part.columns])
            if (solved := self._solvers[number].solve(watch)) is None:
                raise SolverError("HiGHS found no schedule for a participant that has one")
            values[part.columns] = solved.values

        with ThreadPoolExecutor(self._threads) as cores:
            for _ in cores.map(solve, range(len(self._parts))):
                watch.keep_reporting()
        return values
