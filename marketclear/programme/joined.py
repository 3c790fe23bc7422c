"""A model whose joining rows are not written out, since on a network each would hold most of the columns."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from marketclear.highs.linear import Optimum
from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Flags, Floats, Integers, ranges, sums_by


class Deliveries(NamedTuple):
    node: Integers
    period: Integers
    column: Integers
    amount: Floats


class Rough(NamedTuple):
    """A point near the optimum, which may break rows a little."""

    optimum: Optimum
    rounded: Floats  # its values, with those that clearly tend to a bound put there


@dataclass(frozen=True, eq=False)
class Joined:
    """Beside its own terms, each of the `rows` has weights[family, node] times its period's deliveries."""

    blocks: SparseModel
    deliveries: Deliveries
    rows: Integers
    family: Integers
    period: Integers
    weights: Floats
    guess: Floats | None = None  # of the rows' prices

    @staticmethod
    def without_rows(model: SparseModel) -> "Joined":
        none = np.zeros(0, dtype=np.int64)
        return Joined(model, Deliveries(none, none, none, np.zeros(0)), none, none, none, np.zeros((0, 0)))

    def only(self, kept: Flags) -> "Joined":
        """The other rows keep only their own terms."""
        return replace(
            self, rows=self.rows[kept], family=self.family[kept], period=self.period[kept], guess=None
        )

    @cached_property
    def periods(self) -> int:
        return 1 + int(max(self.period.max(initial=0), self.deliveries.period.max(initial=0)))

    @cached_property
    def term_count(self) -> int:
        """That writing it out could take."""
        heights = np.bincount(self.period, minlength=self.periods)
        return len(self.blocks.coefficients) + int(heights[self.deliveries.period].sum())

    @cached_property
    def model(self) -> SparseModel:
        """With every term written out."""
        node, period, column, amount = self.deliveries
        delivery, row = self.meetings(period)
        weight = self.weights[self.family[row], node[delivery]]
        delivery, row, weight = (part[weight != 0.0] for part in (delivery, row, weight))
        return self.blocks.with_terms(self.rows[row], column[delivery], weight * amount[delivery])

    def meetings(self, periods: Integers) -> tuple[Integers, Integers]:
        """Each place among the `periods`, paired with each joining row of that period in turn."""
        order = np.argsort(self.period, kind="stable")
        firsts = np.searchsorted(self.period[order], np.arange(self.periods + 1))
        counts = np.diff(firsts)[periods]
        return np.repeat(np.arange(len(periods)), counts), order[ranges(firsts[periods], counts)]

    def activity(self, values: Floats) -> Floats:
        """Of all rows."""
        node, period, column, amount = self.deliveries
        nodes, node = np.unique(node, return_inverse=True)
        delivered = sums_by(node * self.periods + period, amount * values[column], len(nodes) * self.periods)
        activity = self.blocks.activity(values)
        weighed = self.weights[:, nodes] @ delivered.reshape(-1, self.periods)
        activity[self.rows] += weighed[self.family, self.period]
        return activity
