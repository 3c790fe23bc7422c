"""What the market asks of a kind of participant that plans its whole horizon.

Such a participant delivers at *ports*, each a *node* with a price of its own: a bus, or a reserve.
Node prices are [node, period], in $/MW for a period. Quantities are [row, port, period], in MW.
A kind answers with its own number of ports, and may be handed quantities with more, which are zero.
Whatever it has to decide discretely is one flag a period, `on`.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from marketclear.model.arrays import Flags, Floats, Integers, joined, sums_by
from marketclear.model.errors import Imbalance
from marketclear.model.watch import Watch
from marketclear.programme.builder import Builder, present_terms

PORTS = 2  # that every kind has. Any more are for reserve products
# What is required of a participant in a period.
FREE, OFF, ON = -1, 0, 1
Requirements = NDArray[np.int8]


class Bidders(NamedTuple):
    """Groups of participants that are alike in design and in what is required of them."""

    designs: Integers
    size: Integers
    required: Requirements
    ceiling: Floats | None = None  # on what a seller delivers at its first port, by [bidder, period]

    def take(self, chosen: Integers | Flags) -> "Bidders":
        ceiling = None if self.ceiling is None else self.ceiling[chosen]
        return Bidders(self.designs[chosen], self.size[chosen], self.required[chosen], ceiling)


class Responses(NamedTuple):
    """What one participant of each bidder would do at the prices."""

    on: Flags
    quantity: Floats
    profit: Floats  # minus infinity if its requirements cannot be met


class PriceRange(NamedTuple):
    """Node prices that a master may reach, and those expected."""

    low: Floats
    high: Floats
    expected: Floats


class Scope(NamedTuple):
    """What a search may change, by [participant, period]."""

    required: Requirements
    least: Floats | None = None  # at the first port, where it is required on
    most: Floats | None = None
    memory: int | None = None  # periods after which a start counts as cold, so that far windows do not meet

    def take(self, chosen: Integers) -> "Scope":
        least, most = (None if part is None else part[chosen] for part in (self.least, self.most))
        return Scope(self.required[chosen], least, most, self.memory)


class Terms(NamedTuple):
    """An array whose flat entries are sums of columns."""

    places: Integers
    columns: Integers
    amounts: Floats

    @staticmethod
    def of(*parts: tuple[Integers, Integers, ArrayLike]) -> "Terms":
        """From places, columns and amounts that broadcast."""
        return joined([Terms(*present_terms(*part)) for part in parts])

    def read(self, values: Floats, *shape: int) -> Floats:
        return sums_by(self.places, self.amounts * values[self.columns], int(np.prod(shape))).reshape(shape)


class Curves(NamedTuple):
    """Columns x that truly cost bend x^2 / level, where `level` is a column too."""

    columns: Integers
    levels: Integers
    bend: Floats


class Block(NamedTuple):
    """The columns that a kind has put in a model. Their `owner` is the row of their bidder."""

    quantity: Terms  # [bidder, port, period]
    on: Terms  # [bidder, period]
    curves: Curves | None = None
    # In a hull that mixes commitments: the columns that say how much of a bidder takes each way. The rows
    # that hold nothing else make them a flow, and any other column shares a row with the one that scales it.
    shares: Integers | None = None
    ports: int = PORTS


class Hull(Protocol):
    """The convex hull of some bidders' schedules, as far as it has been explored."""

    def respond(self, prices: Floats, watch: Watch) -> tuple[Responses, Flags]:
        """The best answers, which it takes in, and which of them it lacked."""
        ...

    def remember(self, bidders: Integers, on: Flags) -> object:
        """Takes in commitments that are known to be feasible."""
        ...

    def write(self, model: Builder, prices: PriceRange) -> Block:
        """Columns whose every feasible point is a mix of true schedules, for all of each bidder."""
        ...

    def note(self, values: Floats) -> None:
        """Hears the optimum of the model that it last wrote to."""
        ...


class Relaxation(Protocol):
    """The same designs, allowed to be partly on."""

    def hull(self, bidders: Bidders) -> Hull: ...

    def may_gain(self, bidders: Bidders, whole: Responses, prices: Floats) -> Flags:
        """False only where the `whole` answer is proven as good as any fractional one."""
        ...


class Kind(Protocol):
    """Arrays are by design: a set of identical participants. Participants are sorted by design."""

    count: Integers
    nodes: Integers  # [design, port]
    required: Requirements  # [design, period]
    capacity: Floats  # MW that switching it on or off can move
    party: Integers  # by participant: its place among the parties of the case
    is_curved: bool  # some cost is quadratic, and `formulate` undercuts it

    def respond(self, bidders: Bidders, prices: Floats) -> Responses:
        """The exact best answers."""
        ...

    def hull(self, bidders: Bidders) -> Hull: ...

    def formulate(self, model: Builder, designs: Integers, scope: Scope, known: Sequence[Floats]) -> Block:
        """A mixed-integer linear model, which costs no schedule too high, and the `known` ones right."""
        ...

    def relaxation(self, known: Floats) -> Relaxation | None:
        """None if fractions gain nothing. `known` are quantities by design, near the best ones."""
        ...

    def limited_to(self, on: Flags, quantity: Floats) -> tuple[Requirements, Floats]:
        """Requirements and ceilings under which each may sell less than in this schedule, but not more."""
        ...

    def tidy(self, on: Flags, quantity: Floats) -> Floats:
        """A solver's quantities within their limits, with all reserve that is there for nothing."""
        ...

    def reconsidered(self, on: Flags, quantity: Floats, prices: Floats) -> Flags:
        """The commitment with any change that leaves this dispatch open, and allows a better one."""
        ...

    def published(self, on: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        """The power and the reserve that a result shows."""
        ...

    def costs(self, designs: Integers, on: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        """The fixed and the variable cost of schedules, by [row, period]."""
        ...

    def merit_order(self) -> tuple[Floats, Floats]:
        """A rough price by design, and the MW that each can sell by period."""
        ...

    def cost_ceiling(self) -> float:
        """No schedules of all participants cost more."""
        ...

    def contradictions(self) -> list[Imbalance]:
        """Participants whose own limits leave them no schedule."""
        ...

    def limits_reached(self, on: Flags, quantity: Floats, period: int, more: bool) -> list[str]:
        """What keeps each participant from delivering more, or less; empty where it has no part."""
        ...


def grid_places(rows: Integers, periods: int) -> Integers:
    """The flat places of whole rows of a [row, period] array."""
    return rows[:, None] * periods + np.arange(periods)


def port_places(rows: Integers, port: int, periods: int, ports: int = PORTS) -> Integers:
    return grid_places(rows * ports + port, periods)
