"""A unit commitment case. Fields have the names and units of the case keys."""

from dataclasses import dataclass, replace
from math import inf
from typing import Any, ClassVar, Self

from marketclear.model.arrays import CostCurve, Floats
from marketclear.model.case import Case
from marketclear.model.network import NetworkCase

Series = float | tuple[float, ...]  # one number for all periods, or one for each


@dataclass(frozen=True, kw_only=True)
class Unit:
    """A thermal unit.

    Its hourly cost is `cost_curve` if that is given, else the polynomial. A start costs the last of
    `startup_tiers` whose hours it has been off (the first tier if none), or without tiers
    startup_cost + cold_start_cost * (1 - exp(-hours off / cooling_hours)).
    """

    name: str
    p_max: Series
    p_min: Series = 0.0  # negative where it takes power
    no_load_cost: Series = 0.0  # $/h when on
    linear_cost: Series = 0.0  # $/MWh
    quadratic_cost: float = 0.0  # $/MW^2 h
    cost_curve: CostCurve | tuple[CostCurve, ...] = ()  # spans the limits; or one curve for each period
    startup_cost: float = 0.0
    cold_start_cost: float = 0.0
    cooling_hours: float = 1.0
    startup_tiers: tuple[tuple[float, float], ...] = ()  # (hours off, $), by rising hours
    shutdown_cost: float = 0.0
    min_up_hours: float = 0.0  # rounded up to whole periods, at least one
    min_down_hours: float = 0.0
    initial_hours: float = -inf  # positive: on for so long; negative: off
    initial_power: float | None = None  # None: the first p_min when on
    # No keys. A window of a longer case needs them, since they decide whether the unit may stop at once.
    initial_reserve: float = 0.0  # MW that it held before period 1, and that count in `shutdown_limit`
    initial_p_min_change: float = 0.0  # MW by which p_min rises into period 1
    ramp_up: float = inf  # MW/h, on output plus reserve
    ramp_down: float = inf  # MW/h, on output
    ramp_across_starts: bool = True  # a run also begins and ends within a ramp of p_min
    startup_limit: float = inf  # MW of output plus reserve in the first period of a run
    shutdown_limit: float = inf  # the same in the last
    reserve_in_shutdown_limit: bool = True  # if false, `shutdown_limit` bounds output alone
    energy_limit: float = inf  # MWh over the horizon, net of what it takes
    must_run: bool = False
    commitment: tuple[bool | None, ...] = ()  # by period: on, off or free. Empty: free throughout
    bus: int = 0  # an index into the buses of the case's network

    @property
    def lowest(self) -> float:
        """The least p_min of any period."""
        return min(by_period(self.p_min))

    @property
    def highest(self) -> float:
        return max(by_period(self.p_max))

    @property
    def size(self) -> float:
        """The most MW that it can give or take."""
        return max(self.highest, -self.lowest)

    @property
    def curves(self) -> tuple[CostCurve, ...]:
        """One for all periods, which may be empty, or one for each."""
        given: Any = self.cost_curve
        return given if len(given) and hasattr(given[0][0], "__len__") else (given,)

    def with_costs_times(self, factor: float) -> Self:
        def scaled(series: Series) -> Series:
            values = tuple(factor * value for value in by_period(series))
            return values if len(values) > 1 else values[0]

        curves = tuple(tuple((power, factor * cost) for power, cost in curve) for curve in self.curves)
        return replace(
            self,
            no_load_cost=scaled(self.no_load_cost),
            linear_cost=scaled(self.linear_cost),
            quadratic_cost=factor * self.quadratic_cost,
            cost_curve=curves if len(curves) > 1 else curves[0],
            startup_cost=factor * self.startup_cost,
            cold_start_cost=factor * self.cold_start_cost,
            startup_tiers=tuple((hours, factor * cost) for hours, cost in self.startup_tiers),
            shutdown_cost=factor * self.shutdown_cost,
        )


def by_period(series: Any) -> tuple[float, ...]:
    """One value for all periods, or one for each."""
    return tuple(series) if hasattr(series, "__len__") else (series,)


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
