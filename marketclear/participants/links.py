"""Links between buses. One that could gain by sending both ways at once must choose a way in each period."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, joined
from marketclear.model.errors import Imbalance
from marketclear.model.network import Links
from marketclear.participants.kind import (
    FREE,
    OFF,
    ON,
    Bidders,
    Block,
    Hull,
    Requirements,
    Responses,
    Scope,
    Terms,
    grid_places,
    port_places,
)
from marketclear.participants.offers import Offers, offers_of
from marketclear.participants.programmed import WholeHull
from marketclear.participants.setting import Setting
from marketclear.programme.builder import Builder, everywhere

_IDLE = 1e-9  # MW


def must_choose(links: Links) -> Flags:
    return (links.loss_fraction > 0.0) | (links.linear_cost < 0.0).any(axis=1)


def transfer_offers(
    party: Integers,
    ends: tuple[Integers, Integers],
    limits: tuple[Floats, Floats],
    cost: Floats,
    setting: Setting,
) -> Offers:
    """Of lossless links, from the first end to the second. What is sent in reverse is negative.

    Each way is an offer of its own, so that a link rests at zero when nothing is gained by using it.
    """
    forward, reverse = (setting.megawatt * np.minimum(limit, setting.ample) for limit in limits)
    offers = partial(offers_of, party, ends[1], periods=setting.periods, far_node=ends[0], far_share=-1.0)
    price = setting.per_period(cost)
    return joined([offers(0.0, forward, price), offers(-reverse, 0.0, -price)])


class ChoosingLinks:
    """Ports are the from bus and the to bus. A link is on where it may send forward, and off for reverse."""

    def __init__(self, links: Links, chosen: Integers, party: Integers, setting: Setting) -> None:
        self.party, self.count, self.is_curved = party[chosen], np.ones_like(chosen), False
        self.nodes = np.column_stack([links.from_bus, links.to_bus])[chosen]
        self._forward, self._reverse = (
            setting.megawatt * np.minimum(limit[chosen], setting.ample)
            for limit in (links.limit, links.reverse_limit)
        )
        self._cost, self._arrives = (
            setting.per_period(links.linear_cost[chosen]),
            1.0 - links.loss_fraction[chosen, None],
        )
        self.required = np.select([self._reverse == 0.0, self._forward == 0.0], [ON, OFF], FREE).astype(
            np.int8
        )
        most = np.maximum(self._forward, self._reverse).max(axis=1)
        self.capacity = np.minimum(most, setting.megawatt * setting.peak)

    def respond(self, bidders: Bidders, prices: Floats) -> Responses:
        designs = bidders.designs
        ahead, back = self._margins(designs, prices)
        forward, reverse = self._forward[designs] * (ahead > 0.0), self._reverse[designs] * (back > 0.0)
        lead = ahead * forward - back * reverse
        on = np.where(
            bidders.required == FREE, (lead > 0.0) | ((lead == 0.0) & (ahead >= back)), bidders.required == ON
        )
        forward, reverse = forward * on, reverse * ~on
        return Responses(
            on, self._delivered(designs, forward, reverse), (ahead * forward + back * reverse).sum(axis=1)
        )

    def hull(self, bidders: Bidders) -> Hull:
        write = partial(self.formulate, designs=bidders.designs, scope=Scope(bidders.required), known=())
        return WholeHull(lambda prices, _: self.respond(bidders, prices), write)

    def formulate(self, model: Builder, designs: Integers, scope: Scope, known: Sequence[Floats]) -> Block:
        """forward <= limit on, and reverse <= reverse limit (1 - on). With fractions it is the hull."""
        may_forward, may_reverse, where = (
            scope.required != OFF,
            scope.required != ON,
            everywhere(scope.required),
        )
        limit, reverse_limit, arrives = self._forward[designs], self._reverse[designs], self._arrives[designs]
        on = model.add_columns(where, ~may_reverse, may_forward, integer=True)
        forward = model.add_columns(may_forward, 0.0, limit, self._cost[designs])
        reverse = model.add_columns(may_reverse, 0.0, reverse_limit, self._cost[designs])
        for sent, factor, bound in ((forward, -limit, 0.0), (reverse, reverse_limit, reverse_limit)):
            rows = model.add_rows(may_forward & may_reverse, upper=bound)
            model.add_terms(rows, sent)
            model.add_terms(rows, on, factor)
        own, periods = np.arange(len(designs)), where.shape[1]
        near, far = port_places(own, 0, periods), port_places(own, 1, periods)
        quantity = Terms.of(
            (near, forward, -1.0), (far, forward, arrives), (far, reverse, -1.0), (near, reverse, arrives)
        )
        return Block(quantity, Terms.of((grid_places(own, periods), on, 1.0)))

    def relaxation(self, known: Floats) -> None:
        return None

    def limited_to(self, on: Flags, quantity: Floats) -> tuple[Requirements, Floats]:
        """A link sells nothing."""
        return self.required, np.full(on.shape, np.inf)

    def tidy(self, on: Flags, quantity: Floats) -> Floats:
        forward, reverse = (
            (-quantity[:, 0]).clip(0.0, self._forward),
            (-quantity[:, 1]).clip(0.0, self._reverse),
        )
        return self._delivered(np.arange(len(on)), forward * on, reverse * ~on)

    def reconsidered(self, on: Flags, quantity: Floats, prices: Floats) -> Flags:
        """An idle link turns round where the other way would pay."""
        ahead, back = self._margins(np.arange(len(on)), prices)
        gains = np.where(on, back, ahead) > 1e-9 * (np.abs(ahead) + np.abs(back))
        return on ^ (gains & (self.required == FREE) & (np.abs(quantity).max(axis=1) <= _IDLE))

    def published(self, on: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        return np.where(on, -quantity[:, 0], quantity[:, 1]), np.zeros(on.shape)

    def costs(self, designs: Integers, on: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        return np.zeros(on.shape), self._cost[designs] * np.abs(self.published(on, quantity)[0])

    def merit_order(self) -> tuple[Floats, Floats]:
        return np.zeros(0), np.zeros((0, self.required.shape[1]))

    def cost_ceiling(self) -> float:
        return float(np.sum(np.abs(self._cost) * np.maximum(self._forward, self._reverse)))

    def contradictions(self) -> list[Imbalance]:
        return []

    def limits_reached(self, on: Flags, quantity: Floats, period: int, more: bool) -> list[str]:
        """The network names a full link, along with its own limits."""
        return [""] * len(on)

    def _margins(self, designs: Integers, prices: Floats) -> tuple[Floats, Floats]:
        """Of a MW sent forward, and in reverse."""
        near, far, arrives = (
            prices[self.nodes[designs, 0]],
            prices[self.nodes[designs, 1]],
            self._arrives[designs],
        )
        return arrives * far - near - self._cost[designs], arrives * near - far - self._cost[designs]

    def _delivered(self, designs: Integers, forward: Floats, reverse: Floats) -> Floats:
        arrives = self._arrives[designs]
        return np.stack([arrives * reverse - forward, arrives * forward - reverse], axis=1)
