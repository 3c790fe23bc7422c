"""Why a case has no schedule: the periods, the MW, and the limits that are in the way."""

from collections import defaultdict
from math import inf

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.errors import Imbalance, InfeasibleError, NoScheduleError
from marketclear.uc.compact.formulation import Formulation, Scope
from marketclear.uc.compact.highs import Effort, solve_integer
from marketclear.uc.compact.segments import even_tangents
from marketclear.uc.fleet import OFF, ON
from marketclear.uc.market import Market
from marketclear.uc.reach import ramp_steps, reach_of
from marketclear.uc.watch import Watch

_TOLERANCE = 1e-6  # MW
_NAMES_SHOWN = 4
_NODES = 200
_SMALL = 300  # unit-periods; beyond this, a quick test of single periods comes first
_LARGE = 5000  # unit-periods; beyond this, only the rows that the dual's proof rests on are kept


def explain(market: Market, watch: Watch, ray: Floats | None = None) -> InfeasibleError:
    """For a case that is proven infeasible. `ray` holds prices that prove it, if there are any."""
    plain = _single_periods(market) if market.size > _SMALL else []
    return InfeasibleError(plain or _least_imbalance(market, watch, ray))


def require_possible_units(market: Market) -> None:
    """Refuses a unit that must run but cannot start."""
    stuck = ~np.isfinite(market.respond(market.bidders, market.first_prices).profit)
    units = [market.case.units[row] for row in market.fleet.case_row[stuck[market.fleet.design_of_unit]]]
    if units:
        cause = "{} must run, but its startup_limit is below its p_min"
        raise InfeasibleError(
            Imbalance(1, unit.startup_limit - unit.p_min, cause.format(unit.name)) for unit in units
        )


def _single_periods(market: Market) -> list[Imbalance]:
    """Periods that fail whatever happens in the others. An overwhelming price shows each unit's extreme."""
    case, fleet, renewables, found = market.case, market.fleet, market.renewables, []
    designs, overwhelming = fleet.design_of_unit, 1e6 * market.cost_ceiling / market.power_scale
    for period in range(market.periods):
        demand, reserve = case.demand[period], case.reserve[period]
        most, least = renewables.upper[:, period].sum(), renewables.lower[:, period].sum()
        tests = [
            (1, 0, demand - most),
            (-1, 0, least - demand),
            (1, 1, demand + reserve - most),
            (0, 1, reserve),
        ]
        for energy_weight, reserve_weight, needed in tests[: 4 if reserve > 0.0 else 2]:
            pulse = overwhelming * (np.arange(market.periods) == period)
            answer = market.respond(
                market.bidders, market.rows(energy_weight * pulse, reserve_weight * pulse)
            )
            missing = (
                needed
                - fleet.count @ (energy_weight * answer.power + reserve_weight * answer.reserve)[:, period]
            )
            if missing > _TOLERANCE:
                on = answer.on[designs]
                output = answer.power[designs] - fleet.limits["p_min"][designs, None] * on
                megawatts = -missing if energy_weight < 0 else missing
                found.append(_imbalance(market, on, output, period, megawatts, reserve=reserve_weight > 0))
                break
    return found


def _least_imbalance(market: Market, watch: Watch, ray: Floats | None) -> list[Imbalance]:
    """The schedule that misses least. Reserve gives way before energy, and later periods before earlier."""
    fleet = market.fleet
    formulation = Formulation(market, Scope(fleet.required[fleet.design_of_unit]), even_tangents(fleet, 1.0))
    model, rows = formulation.model, formulation.priced_rows
    model.forget_costs()
    period = market.rows(*2 * [np.arange(market.periods)])
    weight = 2.0 - period / market.periods
    if ray is not None and market.size > _LARGE:
        weight *= np.abs(ray) > 0.01 * np.abs(ray).max()
    everywhere = np.ones(len(rows), dtype=bool)
    short = model.add_columns(everywhere, 0.0, inf, np.where(market.is_reserve, 1.0, 4.0) * weight)
    excess = model.add_columns(everywhere, 0.0, inf, 8.0 * weight)
    model.add_terms(rows, short)
    model.add_terms(rows, excess, -1.0)
    effort = Effort(gap=_TOLERANCE, nodes=_NODES, seconds=watch.seconds_left)
    values = solve_integer(formulation.reduce(), 1.0, effort, None, lambda *_: watch.expired()).values
    if values is None:
        raise NoScheduleError("the case is infeasible, but the search for the cause was stopped")
    on, output = formulation.read_commitment(values), formulation.read_output(values)
    missing = (values[short] - values[excess]) * (weight > 0.0)
    at_fault = np.flatnonzero(np.abs(missing) >= min(_TOLERANCE, np.abs(missing).max()))
    return [
        _imbalance(
            market, on, output, int(period[row]), float(missing[row]), reserve=bool(market.is_reserve[row])
        )
        for row in sorted(at_fault, key=period.__getitem__)
    ]


def _imbalance(
    market: Market, on: Flags, output: Floats, period: int, megawatts: float, *, reserve: bool
) -> Imbalance:
    limits = (
        _limits_on_more(market, on, output, period)
        if megawatts > 0
        else _limits_on_less(market, on, output, period)
    )
    names = defaultdict(list)
    for row, limit in zip(market.fleet.case_row, limits, strict=True):
        names[str(limit)].append(market.case.units[row].name)
    for source in market.case.renewables:
        if megawatts > 0 or source.p_min[period] > 0.0:
            names["capacity" if megawatts > 0 else "minimum output"].append(source.name)
    names.pop("", None)
    causes = [
        f"the {limit} of {_listed(names[limit])}"
        for limit in sorted(names, key=lambda key: (key == "capacity", key))
    ]
    return Imbalance(
        period + 1,
        round(megawatts, 9),
        "; ".join(causes) or "no unit can help",
        "reserve" if reserve else "energy",
    )


def _limits_on_more(market: Market, on: Flags, output: Floats, period: int) -> np.ndarray:
    """The limit that keeps each unit from giving more."""
    fleet = market.fleet
    limits, cap = fleet.limits[fleet.design_of_unit], reach_of(fleet, on).cap[:, period]
    running, was_on = on[:, period], on[:, period - 1] if period else limits["initially_on"]
    stops = ~on[:, min(period + 1, market.periods - 1)]
    ramp_room = output[:, period] - ramp_steps(fleet, output)[:, period] + limits["ramp_up"]
    recently_on = (np.cumsum(on[:, : period + 1][:, ::-1], axis=1) == 0).sum(axis=1) <= np.minimum(
        limits["min_down"], period
    )
    cooling = (fleet.required[fleet.design_of_unit, period] == OFF) | (recently_on & ~was_on)
    reasons = {
        "start-up limit": np.where(
            running, ~was_on & (limits["start_cap"] < limits["ramp_up"]), limits["start_cap"] < 0.0
        ),
        "minimum down time": ~running & cooling,
        "minimum up time": ~running & (limits["min_up"] > 1) & ~was_on,
        "minimum output": ~running,
        "ramp up": ramp_room < limits["headroom"] - _TOLERANCE,
        "shut-down limit": stops & (cap < limits["headroom"]),
        "ramp down": (limits["ramp_down"] < limits["headroom"]) & _falls_fully(market, output, period + 1),
    }
    return np.select(list(reasons.values()), list(reasons), "capacity")


def _limits_on_less(market: Market, on: Flags, output: Floats, period: int) -> np.ndarray:
    """The limit that keeps each running unit from giving less."""
    fleet = market.fleet
    limits, required = fleet.limits[fleet.design_of_unit], fleet.required[fleet.design_of_unit]
    above_minimum = output[:, period] > _TOLERANCE
    before = output[:, period] - ramp_steps(fleet, output)[:, period]
    reasons = {
        "": ~on[:, period],
        "ramp down": _falls_fully(market, output, period) & above_minimum,
        "ramp up": above_minimum,
        "must-run minimum output": np.array(
            [market.case.units[row].must_run for row in fleet.case_row], dtype=bool
        ),
        "minimum up time and minimum output": required[:, period] == ON,
        "shut-down limit and minimum output": before > limits["stop_output"] + _TOLERANCE,
        "minimum times and minimum output": (limits["min_up"] > 1) | (limits["min_down"] > 1),
    }
    return np.select(list(reasons.values()), list(reasons), "minimum output")


def _falls_fully(market: Market, output: Floats, period: int) -> Flags:
    ramp_down = market.fleet.limits["ramp_down"][market.fleet.design_of_unit]
    if period == market.periods:
        return np.zeros(len(ramp_down), dtype=bool)
    return ramp_steps(market.fleet, output)[:, period] <= _TOLERANCE - ramp_down


def _listed(names: list[str]) -> str:
    shown = ", ".join(sorted(names)[:_NAMES_SHOWN])
    return shown if len(names) <= _NAMES_SHOWN else f"{shown} and {len(names) - _NAMES_SHOWN} more"
