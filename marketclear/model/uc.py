"""A unit commitment case. Fields have the names and units of the case keys."""

from dataclasses import dataclass
from math import inf
from typing import ClassVar

from marketclear.model.arrays import CostCurve, Floats
from marketclear.model.case import Case
from marketclear.model.network import NetworkCase


@dataclass(frozen=True, kw_only=True)
class Unit:
    """A thermal unit.

    Its hourly cost is `cost_curve` if that is given, else the polynomial. A start costs the last of
    `startup_tiers` whose hours it has been off (the first tier if none), or without tiers
    startup_cost + cold_start_cost * (1 - exp(-hours off / cooling_hours)).
    """

    name: str
    p_max: float
    p_min: float = 0.0
    no_load_cost: float = 0.0  # $/h when on
    linear_cost: float = 0.0  # $/MWh
    quadratic_cost: float = 0.0  # $/MW^2 h
    cost_curve: CostCurve = ()  # from p_min to p_max
    startup_cost: float = 0.0
    cold_start_cost: float = 0.0
    cooling_hours: float = 1.0
    startup_tiers: tuple[tuple[float, float], ...] = ()  # (hours off, $), by rising hours
    min_up_hours: float = 0.0  # rounded up to whole periods, at least one
    min_down_hours: float = 0.0
    initial_hours: float = -inf  # positive: on for so long; negative: off
    initial_power: float | None = None  # None: p_min when on
    ramp_up: float = inf  # MW/h, on output above p_min plus reserve
    ramp_down: float = inf  # MW/h, on output above p_min
    startup_limit: float = inf  # MW of output plus reserve in the first period of a run
    shutdown_limit: float = inf  # the same in the last
    reserve_in_shutdown_limit: bool = True  # if false, `shutdown_limit` bounds output alone
    must_run: bool = False
    bus: int = 0  # an index into the buses of the case's network


@dataclass(frozen=True, kw_only=True, eq=False)
class Renewable:
    """A source that is always available between two series, and holds no reserve."""

    name: str
    p_min: Floats
    p_max: Floats
    linear_cost: float = 0.0
    bus: int = 0


@dataclass(frozen=True, kw_only=True, eq=False)
class UcCase(Case):
    """With a `network`, all load is in its consumers and shunts: `demand` is then their total, and
    `reserve` is the network's. A case that uses no key of a network case has none."""

    kind: ClassVar[str] = "uc"

    demand: Floats  # MW by period
    reserve: Floats  # MW by period
    units: tuple[Unit, ...]
    renewables: tuple[Renewable, ...] = ()
    network: NetworkCase | None = None

    @property
    def periods(self) -> int:
        return len(self.demand)
