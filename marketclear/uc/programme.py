"""The whole market as one programme: blocks of participants and offers, joined by the rows."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from marketclear.highs.linear import Optimum
from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Flags, Floats, Integers, rows_of, sums_by
from marketclear.participants.kind import Block, Scope, Terms
from marketclear.participants.offers import Cells
from marketclear.programme.builder import ABSENT, Builder, everywhere
from marketclear.programme.joined import Deliveries, Joined
from marketclear.uc.groups import Groups
from marketclear.uc.market import Market
from marketclear.uc.rows import Rows


class Mix(NamedTuple):
    """A point of the programme. Amounts are sums over each bidder's participants."""

    running: Floats  # [bidder, period]
    quantity: Floats
    costs: Floats  # by bidder
    guessed: Floats  # the part of those that the programme knew only roughly
    taken: Floats  # of the offers
    cost: float
    rows: Rows
    missing: Floats  # MW that each row lacks, or has too many if negative


class Master(NamedTuple):
    """A solved programme, kept for the schedules of its mix and for the ranges of its prices."""

    programme: "Programme"
    joined: Joined
    optimum: Optimum


class _Placed(NamedTuple):
    bidders: Integers
    columns: slice
    block: Block


class Programme:
    """Add the blocks, then `join` them, and then `reduce`."""

    def __init__(self, market: Market, designs: Integers, rows: Rows) -> None:
        self.model, self._market, self.designs, self._rows = Builder(), market, designs, rows
        self.blocks: list[_Placed] = []
        self._slack = Terms.of((designs[:0], designs[:0], 0.0))

    @staticmethod
    def of_members(
        market: Market,
        rows: Rows,
        scope: Scope,
        known: Sequence[Floats],
        taken: Floats,
        cells: Cells,
        groups: Groups | None = None,
    ) -> "Programme":
        """The mixed-integer model, with each participant as a bidder of its own. See `Kind.formulate`.

        Or with each of the `groups` as one, whose columns are their mean. That relaxes it a little.
        """
        leaders, size = groups[:2] if groups else (np.arange(len(market.party)), np.ones_like(market.party))
        programme = Programme(market, market.design_of_member[leaders], rows)
        known = [groups.reduce(np.maximum, quantity) for quantity in known] if groups else known
        for kind, designs, members in market.parts:
            own = np.flatnonzero((leaders >= members.start) & (leaders < members.stop))
            write = partial(
                kind.formulate,
                designs=programme.designs[own] - designs.start,
                scope=scope.take(leaders[own]),
                known=[quantity[own] for quantity in known],
            )
            programme.add_block(own, write)
            programme._multiply_last(size[own])
        programme.join(taken, cells)
        return programme

    def _multiply_last(self, size: Integers) -> None:
        (bidders, own, block), columns = self.blocks[-1], self.model.columns
        if (size > 1).any():
            times = np.ones(self.model.size)
            times[own] = size[columns.owner[own].astype(np.int64)]
            columns.cost[:] *= times
            quantity, on = (
                terms._replace(amounts=terms.amounts * times[terms.columns]) for terms in block[:2]
            )
            self.blocks[-1] = _Placed(bidders, own, block._replace(quantity=quantity, on=on))

    def add_block(self, bidders: Integers, write: Callable[[Builder], Block]) -> None:
        first = self.model.size
        block = write(self.model)
        self.blocks.append(_Placed(bidders, slice(first, self.model.size), block))

    def join(self, taken: Floats, cells: Cells) -> None:
        """Adds the offers and the rows. Of the offers, the `cells` are open and the rest is `taken`."""
        market, model, rows, offers = self._market, self.model, self._rows, self._market.offers
        self._taken, self._cells = taken, cells
        self._offered = model.add_columns(
            everywhere(cells.offer), offers.lower[cells], offers.upper[cells], offers.price[cells]
        )
        node, period, column, amount = self.deliveries()
        lower, upper = model.columns[:2]
        is_fixed = lower[column] == upper[column]
        fixed = sums_by(
            (node * market.periods + period)[is_fixed],
            (amount * lower[column])[is_fixed],
            market.node_count * market.periods,
        )
        self.settled = fixed.reshape(-1, market.periods) + offers.delivered(taken, market.node_count)
        missing = rows.requirement - rows.use(self.settled)
        self._priced = model.add_rows(everywhere(missing), missing, np.where(rows.one_sided, np.inf, missing))
        self._moving = rows_of(Deliveries(node, period, column, amount), ~is_fixed & (amount != 0.0))

    def sum_deliveries(self) -> None:
        """Gives each node and period one column for the rows to weigh, so that they have fewer terms."""
        model, (node, period, column, amount) = self.model, self._moving
        places, place = np.unique(node * self._market.periods + period, return_inverse=True)
        sizes = np.abs(amount) * np.abs(model.columns[:2]).max(axis=0)[column]
        beyond = 2.0 * sums_by(place, sizes, len(places))
        sums = model.add_columns(everywhere(places), -beyond, beyond)
        rows = model.add_rows(everywhere(places), 0.0, 0.0)
        model.add_terms(rows[place], column, amount)
        model.add_terms(rows, sums, -1.0)
        self._moving = Deliveries(*np.divmod(places, self._market.periods), sums, np.ones(len(sums)))

    def allow_imbalance(self, lower: Floats, upper: Floats, most: float = np.inf) -> None:
        """Each row may buy what it lacks at the `upper` price, and sell what is over at the `lower`."""
        rows, places = self._rows, np.arange(len(self._rows))
        short = self.model.add_columns(everywhere(upper), 0.0, most, upper)
        over = self.model.add_columns(~rows.one_sided | (lower > 0.0), -most, 0.0, lower)
        self._slack = Terms.of((places, short, 1.0), (places, over, 1.0))
        self.model.add_terms(self._priced[self._slack.places], self._slack.columns)

    def reduce(self) -> tuple[SparseModel, Integers]:
        """The model, and where the market's rows stand in it."""
        joined = self.joined()
        return joined.model, joined.rows

    def joined(self) -> Joined:
        model, rows = self.model.reduce(self._priced), self._rows
        offset = model.offset + float((self._taken * self._market.offers.price).sum())
        return Joined(
            model._replace(offset=offset),
            self._moving._replace(column=np.searchsorted(model.columns, self._moving.column)),
            np.searchsorted(model.rows, self._priced),
            rows.family,
            rows.period,
            rows.weights,
        )

    def on_columns(self) -> tuple[Integers, Floats]:
        """Those that say a commitment, by [bidder, period], and how many participants a bidder is."""
        columns, size = np.full((len(self.designs), self._market.periods), ABSENT), np.ones(len(self.designs))
        for bidders, _, block in self.blocks:
            row, period = np.divmod(block.on.places, self._market.periods)
            columns[bidders[row], period], size[bidders[row]] = block.on.columns, block.on.amounts
        return columns, size

    def values_for(self, on: Flags | Integers | Floats) -> Floats:
        """Those of the columns that say a commitment, and NaN for the others."""
        values = np.full(self.model.size, np.nan)
        for bidders, _, block in self.blocks:
            values[block.on.columns] = on[bidders].ravel()[block.on.places]
        return values

    def without_imbalance(self, values: Floats) -> Floats:
        balanced = values.copy()
        balanced[self._slack.columns] = 0.0
        return balanced

    def read(self, values: Floats) -> Mix:
        """For values of all columns."""
        count, periods, columns = len(self.designs), self._market.periods, self.model.columns
        running, quantity = np.zeros((count, periods)), np.zeros((count, self._market.ports, periods))
        costs, guessed = np.zeros((2, count))
        spent, owner = (columns.cost + columns.bend * values) * values, columns.owner.astype(np.int64)
        for bidders, own, block in self.blocks:
            running[bidders] = block.on.read(values, len(bidders), periods)
            quantity[bidders, : block.ports] = block.quantity.read(values, len(bidders), block.ports, periods)
            if block.curves:
                curved, levels, bend = block.curves
                true_cost = bend * values[curved] ** 2 / np.maximum(values[levels], 1e-9)
                spent[curved] = columns.cost[curved] * values[curved] + true_cost
                guessed[bidders] = sums_by(owner[curved], true_cost, len(bidders))
            costs[bidders] = sums_by(owner[own], spent[own], len(bidders))
        taken = self._taken.copy()
        taken[self._cells] = values[self._offered]
        cost = float(costs.sum() + (taken * self._market.offers.price).sum())
        missing = self._slack.read(values, len(self._rows))
        return Mix(running, quantity, costs, guessed, taken, cost, self._rows, missing)

    def deliveries(self) -> list[np.ndarray]:
        """The node, period, column and amount of each."""
        market, offers, (offer, period) = self._market, self._market.offers, self._cells
        parts = [
            (offers.node[offer], period, self._offered, np.ones(len(offer))),
            (offers.far_node[offer], period, self._offered, offers.far_share[offer]),
        ]
        for bidders, _, block in self.blocks:
            port, period = np.divmod(block.quantity.places, market.periods)
            nodes = market.nodes[self.designs[bidders], : block.ports]
            parts.append((nodes.ravel()[port], period, *block.quantity[1:]))
        return [np.concatenate(column) for column in zip(*parts, strict=True)]
