"""A case as the solvers see it: rows that bind the participants together, and those who answer their prices.

Designs and participants are numbered through all kinds. Prices are $/MW for a period.
"""

import copy
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, rows_of
from marketclear.participants.kind import Bidders, Kind, Responses
from marketclear.participants.offers import Offers
from marketclear.participants.setting import Setting
from marketclear.uc.rows import Rows, deliveries


class LaterRows(Protocol):
    """Rows that are too many to write out, and are added where they are broken."""

    def added_to(self, rows: Rows, delivered: Floats, margin: float = 0.0) -> Rows:
        """`rows` itself only if what is `delivered`, by [node, period], breaks no row that it lacks."""
        ...


class Part(NamedTuple):
    """Where a kind stands in the market's numbering."""

    kind: Kind
    designs: slice
    members: slice


class Market:
    def __init__(
        self,
        setting: Setting,
        kinds: Sequence[Kind],
        offers: Offers,
        rows: Rows,
        later_rows: LaterRows | None,
    ) -> None:
        self.setting, self.periods, self.rows, self._later_rows = setting, setting.periods, rows, later_rows
        self.node_count = rows.weights.shape[1]
        self.listed_offers, (self.offers, self.pool_of_offer) = offers, offers.pooled()
        self.parts = list(_parts(kinds))
        self.ports = max(kind.nodes.shape[1] for kind in kinds)
        self.nodes = np.concatenate([self.port_nodes(kind.nodes) for kind in kinds])
        count, required, self.capacity = (
            np.concatenate([getattr(kind, name) for kind in kinds])
            for name in ("count", "required", "capacity")
        )
        self.bidders = Bidders(np.arange(len(count)), count, required)
        self.design_of_member = np.repeat(self.bidders.designs, count)
        self.party = np.concatenate([kind.party for kind in kinds])
        self.is_curved = any(kind.is_curved for kind in kinds)
        self.periods_per_hour = max(round(1.0 / setting.hours), 1)
        self.power_scale = setting.peak * setting.megawatt
        self.first_prices, self.price_scale = self._merit_order_prices()
        # More than any schedule can cost. A dual value above it proves that there is none.
        dearest = np.maximum(offers.price * offers.lower, offers.price * offers.upper).clip(0.0).sum()
        self.cost_ceiling = float(
            sum(kind.cost_ceiling() for kind in kinds) + dearest + self.price_scale * self.power_scale
        )

    @property
    def has_later_rows(self) -> bool:
        return self._later_rows is not None

    def port_nodes(self, nodes: Integers) -> Integers:
        """With as many ports as the market has. Nothing is delivered at those that are added."""
        return nodes[:, np.minimum(np.arange(self.ports), nodes.shape[1] - 1)]

    def with_offers(self, offers: Offers) -> "Market":
        """The same market, with other bounds on its pooled offers."""
        market = copy.copy(self)
        market.offers = offers
        return market

    def rows_for(self, rows: Rows, delivered: Floats, margin: float = 0.0) -> Rows:
        """`rows` itself if `delivered` keeps all others by the `margin`, and otherwise with some of those."""
        return self._later_rows.added_to(rows, delivered, margin) if self._later_rows else rows

    def by_kind(self, bidders: Bidders) -> Iterator[tuple[Kind, Integers, Bidders]]:
        """Each kind that has bidders, their rows, and those bidders in the kind's own numbering."""
        for kind, designs, _ in self.parts:
            rows = np.flatnonzero((bidders.designs >= designs.start) & (bidders.designs < designs.stop))
            if len(rows):
                own = bidders if len(rows) == len(bidders.size) else bidders.take(rows)
                yield kind, rows, own._replace(designs=own.designs - designs.start)

    def respond(self, bidders: Bidders, node_prices: Floats) -> Responses:
        answers = [(rows, kind.respond(own, node_prices)) for kind, rows, own in self.by_kind(bidders)]
        return self.gathered(answers)

    def gathered(self, answers: Sequence[tuple[Integers, Responses]]) -> Responses:
        """The responses for some rows each, as one."""
        if len(answers) == 1 and answers[0][1].quantity.shape[1] == self.ports:
            return answers[0][1]
        count = sum(len(rows) for rows, _ in answers)
        whole = Responses(
            np.zeros((count, self.periods), dtype=bool),
            np.zeros((count, self.ports, self.periods)),
            np.zeros(count),
        )
        for rows, responses in answers:
            ports = responses.quantity.shape[1]
            whole.on[rows], whole.quantity[rows, :ports], whole.profit[rows] = responses
        return whole

    def committed(self, on: Flags) -> Bidders:
        """Every participant as a bidder of its own, held to a commitment."""
        return Bidders(self.design_of_member, np.ones(len(on), dtype=np.int64), on.astype(np.int8))

    def delivered(
        self, designs: Integers, quantity: Floats, weights: Floats | Integers, taken: Floats
    ) -> Floats:
        """[node, period], by so many of each schedule and what is `taken` of the offers."""
        scheduled = deliveries(self.nodes[designs], quantity, weights.astype(float), self.node_count)
        return scheduled + self.offers.delivered(taken, self.node_count)

    def costs(self, designs: Integers, on: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        """The fixed and the variable cost of schedules, by [row, period]."""
        fixed, variable = np.zeros((2, *on.shape))
        for kind, own, _ in self.parts:
            rows = np.flatnonzero((designs >= own.start) & (designs < own.stop))
            fixed[rows], variable[rows] = kind.costs(designs[rows] - own.start, on[rows], quantity[rows])
        return fixed, variable

    def relative(self, difference: float, value: float) -> float:
        return max(difference, 0.0) / self.size_of(value)

    def size_of(self, value: float) -> float:
        """What a gap is a share of. A cost next to nothing counts as a thousandth of a typical period."""
        return max(abs(value), 1e-3 * self.price_scale * self.power_scale)

    def _merit_order_prices(self) -> tuple[Floats, float]:
        """Where demand and reserve meet capacity stacked by average cost, and the size of such prices."""
        sales, setting = rows_of(self.listed_offers, self.listed_offers.sells), self.setting
        stacks = [part.kind.merit_order() for part in self.parts] + [(sales.price.mean(axis=1), sales.upper)]
        average, available = (np.concatenate(column) for column in zip(*stacks, strict=True))
        order = np.argsort(average, kind="stable")
        wanted = (setting.demand + setting.reserve) * setting.megawatt
        short = (np.cumsum(available[order], axis=0) < wanted).sum(axis=0)
        energy = average[order][np.minimum(short, len(order) - 1)] if len(order) else np.zeros(self.periods)
        costly = np.abs(average[average != 0.0])
        typical = 0.5 * float(np.median(costly)) if len(costly) else 1.0 / setting.megawatt
        prices = np.where(self.rows.one_sided, 0.0, energy[self.rows.period])
        return prices, max(float(np.mean(np.abs(energy))), typical)


def _parts(kinds: Sequence[Kind]) -> Iterator[Part]:
    designs = members = 0
    for kind in kinds:
        first_design, first_member = designs, members
        designs, members = designs + len(kind.count), members + int(kind.count.sum())
        yield Part(kind, slice(first_design, designs), slice(first_member, members))
