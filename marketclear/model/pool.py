"""A cleared market as the pricing rules see it: a `Pool` on one bus, or a `NetworkPool`.

The *parties* of a market on a network are its units, renewables, suppliers, consumers, contracts, stores
and links, in that order, and each list in the order of the case. So are buses, lines and outages.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.awards import Awards


class LimitPrices(NamedTuple):
    """An entry for each limit of a network and period that has a price, in any order.

    A line without reactance that closes a loop of such lines needs none before an outage: its price is
    that between its ends.
    """

    element: Integers  # the lines, then the interfaces, as `grid/elements.py` numbers them
    outage: Integers  # among the contingencies of the case; -1 before any outage
    period: Integers  # from 0
    price: Floats  # $/MWh saved by one more MW of room: positive at the upper bound, negative at the lower


class Prices(NamedTuple):
    energy: Floats  # $/MWh by period; on a network [bus, period], even with one bus
    reserve: Floats  # $/MW per hour, by period

    @property
    def requirements(self) -> Floats | None:
        """The same for each reserve product's own requirement, [product, period]. None: 0."""
        return getattr(self, "_requirements", None)


class ProductPrices(Prices):
    """With those of reserve products. It still unpacks as two."""

    _requirements: Floats | None

    def __new__(cls, energy: Floats, reserve: Floats, requirements: Floats | None) -> Self:
        prices = super().__new__(cls, energy, reserve)
        prices._requirements = requirements
        return prices


class NodalPrices(ProductPrices):
    """Prices on a network, which carry those of the limits that part them."""

    limits: LimitPrices

    def __new__(
        cls, energy: Floats, reserve: Floats, limits: LimitPrices, requirements: Floats | None = None
    ) -> "NodalPrices":
        prices = super().__new__(cls, energy, reserve, requirements)
        prices.limits = limits
        return prices


class StoreSchedule(NamedTuple):
    """[store, period]."""

    charge: Floats  # MW
    discharge: Floats  # MW
    level: Floats  # MWh at the end of the period


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkSchedule:
    """What a solver decides on a network. The first five are [party, period].

    Costs are $ for the period. With the penalties on `spilt` and `overload` they sum to the market's cost.
    A consumer's is the penalty on what it sheds, less its bid for the dispatchable load that is served.
    A contract's is that of its increment, less the refund for its decrement.
    """

    on: Flags  # read for units alone
    power: Floats  # MW: output, load served, a contract's seller's output, or sent (negative in reverse)
    reserve: Floats  # MW of the plain reserve; sums to the requirement
    fixed_cost: Floats  # start-up and no-load
    variable_cost: Floats  # the rest
    shed: Floats  # MW of fixed demand, [consumer, period]
    spilt: Floats  # MW, [bus, period]
    overload: Floats  # MW, [line and then interface, period]: the largest excess before or after any outage
    flow: Floats  # MW before any outage, [line, period]
    storage: StoreSchedule | None = None  # the `power` of a store is its discharge less its charge
    awards: Awards | None = None  # of reserve products, whose cost is in `variable_cost`


@dataclass(frozen=True, kw_only=True, eq=False)
class Places:
    """Where parties deliver power, whatever their kind. `model/parties.py` derives it from the case."""

    bus: Integers  # by party
    delivered: Floats  # MW at that bus, [party, period]; negative where it takes power
    buys: Flags  # by party: it is load, which is never made whole and shares the side payments
    far_party: Integers  # the parties that have a second bus
    far_bus: Integers
    far_delivered: Floats
    agreed: Floats  # MW that each of those moves from its bus to the second, whatever the market decides
    common_load: Mapping[str, Floats]  # MW that no party takes, [bus, period] by name
    requirement: Floats  # MW of reserve by period
    from_bus: Integers  # by line
    to_bus: Integers
    flow: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class PoolSchedule:
    """Who sells what at which cost. Matrices are [party, period]; costs are $ for the period."""

    names: Sequence[str]
    period_hours: float
    demand: Floats  # MW served by period: on one bus, the sum of `power`
    on: Flags
    power: Floats  # MW
    reserve: Floats  # MW of the plain reserve; sums to the requirement
    fixed_cost: Floats  # start-up and no-load
    variable_cost: Floats  # the rest; zero at zero output
    places: Places | None = None  # None: all parties sell `power` at one bus
    awards: Awards | None = None


class PriceSource(Protocol):
    """The questions that a pricing rule may put to a cleared market."""

    @property
    def dual_prices(self) -> Prices:
        """The optimal prices of the Lagrangian dual: convex hull prices."""
        ...

    def best_profit(self, prices: Prices) -> Floats:
        """The most that each party could earn on its own at these prices, less its cost, in $.

        It counts every MW that the party delivers or takes: a consumer's fixed demand, and both ends of
        a contract's schedule.
        """
        ...

    def marginal_prices(self) -> Prices:
        """The duals of the dispatch with every discrete choice fixed."""
        ...

    def relaxed_prices(self) -> Prices:
        """The duals of the tight linear relaxation."""
        ...

    def incremental_prices(self) -> Prices:
        """The duals of that relaxation with each supplier limited to its commitment and output."""
        ...


class Pool(PriceSource, Protocol):
    @property
    def schedule(self) -> PoolSchedule: ...


class NetworkPool(PriceSource, Protocol):
    """What a solver gives for a case that has a `network`.

    All prices that it gives are `NodalPrices`. Those put to `best_profit` may be plain nodal `Prices`.
    """

    @property
    def network_schedule(self) -> NetworkSchedule: ...
