"""A day-ahead market on a DC network, held as columns.

Buses are indices into `NetworkCase.buses`. An absent limit is infinite. Series are [record, period].
"""

from dataclasses import dataclass, field
from math import inf
from typing import ClassVar

import numpy as np

from marketclear.model.arrays import CostCurve, Floats, Integers
from marketclear.model.case import Case
from marketclear.model.reserves import ReserveOffers, Reserves
from marketclear.model.rights import Rights
from marketclear.model.stores import Stores

ONLY_BUS = "system"


@dataclass(frozen=True, kw_only=True, eq=False)
class Lines:
    name: tuple[str, ...]
    from_bus: Integers
    to_bus: Integers
    reactance: Floats  # per unit
    resistance: Floats  # per unit
    tap: Floats  # 1 without a transformer
    shift_degrees: Floats
    # MW in either direction: [line], or a series if any varies. `NetworkCase.line_limits` is always a series.
    limit: Floats
    angle_min_degrees: Floats  # on the from-bus angle less the to-bus angle
    angle_max_degrees: Floats
    emergency_limit: Floats | None = None  # MW after an outage, shaped either way too; None or NaN: `limit`
    overload_price: Floats | None = None  # $/MWh; None or NaN: that of the case


@dataclass(frozen=True, kw_only=True, eq=False)
class Contingencies:
    """Outages after which, with no redispatch, every line must keep its emergency limit."""

    name: tuple[str, ...] = ()
    lines: tuple[tuple[int, ...], ...] = ()  # those that each takes out together


@dataclass(frozen=True, kw_only=True, eq=False)
class Interfaces:
    """Bounds on weighted sums of flows, before any outage."""

    name: tuple[str, ...]
    lines: tuple[tuple[tuple[int, float], ...], ...]  # (line, weight)
    min: Floats  # series, MW
    max: Floats  # series, MW
    overload_price: Floats  # $/MWh; NaN: that of the case

    @classmethod
    def none(cls, periods: int = 1) -> "Interfaces":
        series = np.zeros((0, periods))
        return cls(name=(), lines=(), min=series, max=series, overload_price=np.zeros(0))


@dataclass(frozen=True, kw_only=True, eq=False)
class Links:
    """DC lines and zonal exchanges, whose flow the market sets. Limits and cost are on what is sent."""

    name: tuple[str, ...]
    from_bus: Integers
    to_bus: Integers
    limit: Floats  # series, MW sent at the from bus
    reverse_limit: Floats  # series, MW sent at the to bus
    linear_cost: Floats  # series, $/MWh in either direction
    loss_fraction: Floats  # the share of what is sent that does not arrive

    @classmethod
    def none(cls, periods: int = 1) -> "Links":
        buses, series = np.zeros(0, dtype=np.int64), np.zeros((0, periods))
        return cls(
            name=(),
            from_bus=buses,
            to_bus=buses,
            limit=series,
            reverse_limit=series,
            linear_cost=series,
            loss_fraction=np.zeros(0),
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Suppliers:
    name: tuple[str, ...]
    bus: Integers
    p_min: Floats  # series, MW
    p_max: Floats  # series, MW of power plus reserve
    linear_cost: Floats  # series, $/MWh
    reserve_cost: Floats  # series, $/MW per hour
    reserve_max: Floats  # series, MW
    no_load_cost: Floats  # $/h, counted in every period
    quadratic_cost: Floats  # $/MW^2 h
    # Where not empty, the cost is the largest of the curve's segment lines, and the polynomial is zero.
    cost_curve: tuple[CostCurve, ...]
    ramp_up: Floats  # MW/h
    ramp_down: Floats  # MW/h
    initial_power: Floats  # MW; NaN: period 1 has no ramp limit
    energy_limit: Floats  # MWh over the horizon


@dataclass(frozen=True, kw_only=True, eq=False)
class Consumers:
    name: tuple[str, ...]
    bus: Integers
    demand: Floats  # series, MW
    price: Floats  # series, $/MWh bid for the dispatchable part
    dispatchable_fraction: Floats

    @property
    def dispatchable(self) -> Floats:
        """The bound of thesis (6.9). Negative demand is an injection that the market cannot turn down."""
        return self.dispatchable_fraction[:, None] * np.maximum(self.demand, 0.0)

    @property
    def sheddable(self) -> Floats:
        return np.maximum(self.demand, 0.0) - self.dispatchable


@dataclass(frozen=True, kw_only=True, eq=False)
class Contracts:
    name: tuple[str, ...]
    seller_bus: Integers
    buyer_bus: Integers
    schedule: Floats  # series, MW
    increment_price: Floats  # series, $/MWh
    decrement_price: Floats  # series, $/MWh
    increment_fraction: Floats
    decrement_fraction: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkCase(Case):
    kind: ClassVar[str] = "network"

    buses: tuple[str, ...]
    shunt: Floats  # MW of fixed load by bus, the same in every period
    reference_angle_degrees: Floats  # by bus; NaN where the bus is not a reference
    lines: Lines
    suppliers: Suppliers
    consumers: Consumers
    contracts: Contracts
    reserve: Floats  # MW by period
    base_mva: float = 100.0
    contingencies: Contingencies = field(default_factory=Contingencies)
    interfaces: Interfaces = field(default_factory=Interfaces.none)
    links: Links = field(default_factory=Links.none)
    stores: Stores = field(default_factory=Stores.none)
    reserves: Reserves = field(default_factory=Reserves.none)
    reserve_offers: ReserveOffers = field(default_factory=ReserveOffers.none)
    rights: Rights = field(default_factory=Rights.none)  # only settled, so no solver reorders them
    shed_price: Floats | None = None  # $/MWh by period, at which each consumer's fixed demand may go unserved
    surplus_price: Floats | None = None  # $/MWh by period, at which any bus may spill any amount
    overload_price: float = inf  # $/MWh of a line's or an interface's largest excess in a period

    def __post_init__(self) -> None:
        # An empty list takes the horizon of its case, so that its series stack with the others.
        if not self.interfaces.name:
            object.__setattr__(self, "interfaces", Interfaces.none(self.periods))
        if not self.links.name:
            object.__setattr__(self, "links", Links.none(self.periods))
        if not self.stores.name:
            object.__setattr__(self, "stores", Stores.none(self.periods))
        if not self.reserves.name:
            object.__setattr__(self, "reserves", Reserves.none(self.periods))
        if not self.reserve_offers.unit:
            object.__setattr__(self, "reserve_offers", ReserveOffers.none(self.periods))

    @property
    def periods(self) -> int:
        return len(self.reserve)

    @property
    def has_buses(self) -> bool:
        """False for a case that names none, and so is one bus."""
        return self.buses != (ONLY_BUS,)

    @property
    def is_plain(self) -> bool:
        """Whether all its limits are those of lines: hard, constant, and before any outage. Such a case
        has no table `limits`, since `flows` says it all."""
        has_lists = self.contingencies.name or self.interfaces.name or self.links.name
        has_penalties = self.shed_price is not None or self.surplus_price is not None
        is_soft = bool(np.isfinite(self.overload_prices).any())
        return not (has_lists or has_penalties or is_soft or self.lines.limit.ndim > 1)

    @property
    def line_limits(self) -> Floats:
        """[line, period], not to be written to."""
        return np.broadcast_to(_as_series(self.lines.limit), (len(self.lines.name), self.periods))

    @property
    def emergency_limits(self) -> Floats:
        """[line, period], not to be written to."""
        if self.lines.emergency_limit is None:
            return self.line_limits
        given = _as_series(self.lines.emergency_limit)
        limits = np.where(np.isnan(given), _as_series(self.lines.limit), given)
        return np.broadcast_to(limits, (len(self.lines.name), self.periods))

    @property
    def overload_prices(self) -> Floats:
        """Of the lines, then the interfaces; infinite where the limits are hard."""
        of_lines = self.lines.overload_price
        if of_lines is None:
            of_lines = np.full(len(self.lines.name), np.nan)
        own = np.append(of_lines, self.interfaces.overload_price)
        return np.where(np.isnan(own), self.overload_price, own)


def _as_series(values: Floats) -> Floats:
    return values[:, None] if values.ndim == 1 else values
