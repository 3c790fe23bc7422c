"""A day-ahead market on a DC network, held as columns.

Buses are indices into `NetworkCase.buses`. An absent limit is infinite. Series are [record, period].
"""

from dataclasses import dataclass
from typing import ClassVar

from marketclear.model.arrays import CostCurve, Floats, Integers
from marketclear.model.case import Case


@dataclass(frozen=True, kw_only=True, eq=False)
class Lines:
    name: tuple[str, ...]
    from_bus: Integers
    to_bus: Integers
    reactance: Floats  # per unit
    resistance: Floats  # per unit
    tap: Floats  # 1 without a transformer
    shift_degrees: Floats
    limit: Floats  # MW in either direction
    angle_min_degrees: Floats  # on the from-bus angle less the to-bus angle
    angle_max_degrees: Floats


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

    @property
    def periods(self) -> int:
        return len(self.reserve)
