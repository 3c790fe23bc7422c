"""The rows that bind the participants together, and the way between their prices and those of the nodes.

A row weighs what is delivered at the nodes in one period. Rows of a *family* have the same weights.
New rows are appended, so the prices of earlier rows hold for later ones too, padded with zeros.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from marketclear.linalg.jit import kernel
from marketclear.linalg.scalar_blocks import BlockRows
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.kind import PriceRange


@dataclass(frozen=True, eq=False)
class Rows:
    """weights[family] @ delivered[:, period] = requirement, or at least that in a one-sided row."""

    periods: int
    names: tuple[Hashable, ...]  # by family
    weights: Floats  # [family, node]
    family: Integers
    period: Integers
    requirement: Floats
    one_sided: Flags  # its price is never negative

    @staticmethod
    def none(periods: int, nodes: int) -> "Rows":
        indices = np.zeros(0, dtype=np.int64)
        return Rows(periods, (), np.zeros((0, nodes)), indices, indices, np.zeros(0), indices > 0)

    def __len__(self) -> int:
        return len(self.family)

    def extended(
        self, families: Sequence[tuple[Hashable, Floats, Integers, Floats]], one_sided: bool
    ) -> "Rows":
        """With more rows, given by family: its name, weights, new periods and their requirements."""
        if not families:
            return self
        new = {name: weights for name, weights, _, _ in families if name not in self.names}
        names = (*self.names, *new)
        place = {name: index for index, name in enumerate(names)}
        family = np.concatenate([np.full(len(periods), place[name]) for name, _, periods, _ in families])
        return replace(
            self,
            names=names,
            weights=np.vstack([self.weights, *new.values()]),
            family=np.append(self.family, family),
            period=np.concatenate([self.period, *(periods for _, _, periods, _ in families)]),
            requirement=np.concatenate([self.requirement, *(needed for *_, needed in families)]),
            one_sided=np.append(self.one_sided, np.full(len(family), one_sided)),
        )

    def joined(self, other: "Rows") -> "Rows":
        """With the one-sided rows of `other` that it lacks."""
        if other is self:
            return self
        families = []
        for family, name in enumerate(other.names):
            known = self.period[self.family == self.names.index(name)] if name in self.names else []
            new = np.flatnonzero((other.family == family) & ~np.isin(other.period, known))
            if len(new):
                families.append((name, other.weights[family], other.period[new], other.requirement[new]))
        return self.extended(families, one_sided=True)

    def only(self, kept: Flags) -> "Rows":
        used, family = np.unique(self.family[kept], return_inverse=True)
        return replace(
            self,
            names=tuple(self.names[each] for each in used),
            weights=self.weights[used],
            family=family,
            period=self.period[kept],
            requirement=self.requirement[kept],
            one_sided=self.one_sided[kept],
        )

    def padded(self, values: Floats, fill: float = 0.0) -> Floats:
        """Values of the first rows, and `fill` for the rest."""
        return np.append(values, np.full(len(self) - len(values), fill))

    def feasible(self, prices: Floats) -> Floats:
        return np.where(self.one_sided, np.maximum(prices, 0.0), prices)

    def node_prices(self, prices: Floats) -> Floats:
        return self.weights.T @ self._by_family(prices)

    def prices_at(self, nodes: Integers, periods: Integers, prices: Floats) -> Floats:
        """Some entries of `node_prices`."""
        return np.asarray((self.weights[:, nodes] * self._by_family(prices)[:, periods]).sum(axis=0))

    def price_range(self, lower: Floats, upper: Floats, expected: Floats) -> PriceRange:
        middle = self.node_prices(0.5 * (lower + upper))
        spread = self._sizes.T @ self._by_family(0.5 * (upper - lower))
        return PriceRange(middle - spread, middle + spread, self.node_prices(expected))

    def use(self, delivered: Floats) -> Floats:
        """The left side of each row, for MW by [node, period]."""
        return (self.weights @ delivered)[self.family, self.period]

    def differences(self, nodes: Integers, quantity: Floats, starts: Integers) -> BlockRows:
        """What each schedule uses beyond the first of its block. `nodes` are those of each block's ports."""
        differs = np.zeros((len(nodes), self.periods), dtype=bool)
        _compare(quantity, starts, differs)
        block, columns = np.divmod(np.flatnonzero(differs[:, self.period]), len(self))
        column_starts = np.searchsorted(block, np.arange(len(starts)))
        values = np.empty(int((np.diff(starts) - 1) @ np.diff(column_starts)))
        matrix = BlockRows(len(self), starts, column_starts, columns, values)
        _weigh(self.weights, self.family, self.period, nodes, quantity, matrix)
        return matrix

    @cached_property
    def _sizes(self) -> Floats:
        return np.abs(self.weights)

    def _by_family(self, values: Floats) -> Floats:
        table = np.zeros((len(self.weights), self.periods))
        table[self.family, self.period] = values
        return table


def revenues(nodes: Integers, quantity: Floats, node_prices: Floats) -> Floats:
    """By schedule."""
    revenue = np.empty(len(nodes))
    _value(nodes, quantity, node_prices, revenue)
    return revenue


def deliveries(nodes: Integers, quantity: Floats, weights: Floats, node_count: int) -> Floats:
    """[node, period], for so many of each schedule."""
    delivered = np.zeros((node_count, quantity.shape[2]))
    _deliver(nodes, quantity, weights, delivered)
    return delivered


@kernel
def _compare(quantity: Floats, starts: Integers, differs: Flags) -> None:
    for block in range(len(differs)):
        for schedule in range(starts[block] + 1, starts[block + 1]):
            for port in range(quantity.shape[1]):
                own, first = quantity[schedule, port], quantity[starts[block], port]
                for period in range(len(own)):
                    differs[block, period] |= own[period] != first[period]


@kernel
def _weigh(
    weights: Floats, family: Integers, period: Integers, nodes: Integers, quantity: Floats, matrix: BlockRows
) -> None:
    place = 0
    for block in range(len(nodes)):
        first = matrix.starts[block]
        for schedule in range(first + 1, matrix.starts[block + 1]):
            for row in matrix.columns[matrix.column_starts[block] : matrix.column_starts[block + 1]]:
                total = 0.0
                for port in range(nodes.shape[1]):
                    more = quantity[schedule, port, period[row]] - quantity[first, port, period[row]]
                    total += weights[family[row], nodes[block, port]] * more
                matrix.values[place] = total
                place += 1


@kernel
def _value(nodes: Integers, quantity: Floats, node_prices: Floats, revenue: Floats) -> None:
    for schedule in range(len(nodes)):
        total = 0.0
        for port in range(nodes.shape[1]):
            for period in range(quantity.shape[2]):
                total += node_prices[nodes[schedule, port], period] * quantity[schedule, port, period]
        revenue[schedule] = total


@kernel
def _deliver(nodes: Integers, quantity: Floats, weights: Floats, delivered: Floats) -> None:
    for schedule in range(len(nodes)):
        for port in range(nodes.shape[1]):
            for period in range(quantity.shape[2]):
                delivered[nodes[schedule, port], period] += (
                    weights[schedule] * quantity[schedule, port, period]
                )
