"""Participants whose schedules are the points of a convex programme, which is then its own hull."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from marketclear.highs.linear import LinearSolver
from marketclear.model.arrays import Flags, Floats, Integers, sums_by
from marketclear.model.watch import Watch
from marketclear.participants.kind import Bidders, Block, PriceRange, Responses, Terms
from marketclear.programme.builder import Builder, everywhere
from marketclear.programme.continuous import solve_continuous

# The bidders are independent. A simplex step costs more in a larger part, and each part has its overhead.
_COLUMNS_PER_PART = 2500
_SAME = 1e-9


class WholeHull:
    """For a kind whose programme is small enough to enter every master whole."""

    def __init__(
        self, respond: Callable[[Floats, Watch], Responses], write: Callable[[Builder], Block]
    ) -> None:
        self._respond, self._write = respond, write

    def respond(self, prices: Floats, watch: Watch) -> tuple[Responses, Flags]:
        responses = self._respond(prices, watch)
        return responses, np.zeros(len(responses.profit), dtype=bool)

    def remember(self, bidders: Integers, on: Flags) -> None:
        """It knows every commitment."""

    def write(self, model: Builder, prices: PriceRange) -> Block:
        return self._write(model)

    def note(self, values: Floats) -> None:
        """Its columns are exact as they are."""


class ProgrammedBidders:
    """Answers prices by solving `model`, which holds `block` alone, for one participant of each bidder.

    As a hull it gives a master only the columns that its answers have moved, and holds the others.
    """

    def __init__(self, model: Builder, block: Block, bidders: Bidders, nodes: Integers, threads: int) -> None:
        self._block, self._bidders, self._threads = block, bidders, threads
        self._columns, self._model = model.columns, model.reduce()
        self._owner = self._columns.owner.astype(np.int64)
        port, period = np.divmod(block.quantity.places, bidders.required.shape[1])
        self._priced_at = nodes.ravel()[port], period
        self._held: Floats | None = None
        self._moves = np.zeros(len(self._owner), dtype=bool)
        owner = self._owner[self._model.columns]
        part = (np.cumsum(np.bincount(owner, minlength=len(nodes))) // _COLUMNS_PER_PART)[owner]
        self._parts = [self._model.part(np.flatnonzero(part == number)) for number in np.unique(part)]
        self._solvers: dict[int, LinearSolver] = {}

    def respond(self, prices: Floats, watch: Watch) -> tuple[Responses, Flags]:
        columns, terms, (count, periods) = self._columns, self._block.quantity, self._bidders.required.shape
        revenue = sums_by(terms.columns, terms.amounts * prices[self._priced_at], len(self._owner))
        values = self._best_values(revenue, watch)
        self._held = values if self._held is None else self._held
        moved = ~self._moves & (np.abs(values - self._held) > _SAME)
        self._moves |= moved
        responses = Responses(
            self._block.on.read(values, count, periods) > 0.5,
            terms.read(values, count, self._block.ports, periods),
            sums_by(self._owner, (revenue - columns.cost - columns.bend * values) * values, count),
        )
        return responses, np.bincount(self._owner[moved], minlength=count) > 0

    def remember(self, bidders: Integers, on: Flags) -> None:
        """A commitment says nothing of a convex participant."""

    def write(self, model: Builder, prices: PriceRange) -> Block:
        assert self._held is not None
        own, size, (lower, upper, cost, bend, _, _) = (
            self._model,
            self._bidders.size[self._owner],
            self._columns,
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
        quantity, on = (
            Terms(terms.places, columns[terms.columns], terms.amounts * size[terms.columns])
            for terms in (self._block.quantity, self._block.on)
        )
        return Block(quantity, on, ports=self._block.ports)

    def note(self, values: Floats) -> None:
        """Its columns are exact as they are."""

    def _best_values(self, revenue: Floats, watch: Watch) -> Floats:
        values, net_cost = self._model.fixed_values.copy(), self._columns.cost - revenue
        costs = (np.abs(self._columns.cost) + np.abs(revenue))[self._model.columns]
        # A slack requirement is priced at dust, which must not set the scale.
        price_scale = float(np.median(costs[costs > _SAME * costs.max()])) if costs.any() else 1.0

        def solve(number: int) -> None:
            part = self._parts[number]
            if part.bend.any():
                optimum = solve_continuous(part._replace(cost=net_cost[part.columns]), price_scale, watch)
                values[part.columns] = optimum.values
                return
            if number not in self._solvers:
                self._solvers[number] = LinearSolver(part, price_scale)
            self._solvers[number].set_costs(net_cost[part.columns])
            values[part.columns] = self._solvers[number].solve(watch).values

        with ThreadPoolExecutor(self._threads) as cores:
            for _ in cores.map(solve, range(len(self._parts))):
                watch.keep_reporting()
        return values
