"""Units whose own rules leave them no schedule: the first period that fails, and the rules at fault."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.model.errors import Imbalance
from marketclear.model.uc import Unit, by_period
from marketclear.participants.kind import FREE, Bidders
from marketclear.participants.setting import Setting
from marketclear.participants.units.designs import build_fleet
from marketclear.participants.units.fleet import Fleet
from marketclear.participants.units.response.oracle import Oracle

# Each key that can be at fault, with the value at which it asks nothing.
_LIFTED: dict[str, Any] = {
    "must_run": False,
    **dict.fromkeys(("min_up_hours", "min_down_hours"), 0.0),
    **dict.fromkeys(("startup_limit", "shutdown_limit", "ramp_up", "ramp_down"), inf),
}


def contradictions(units: Sequence[Unit], fleet: Fleet, setting: Setting) -> Iterator[Imbalance]:
    stuck = ~_has_schedule(fleet, setting)[fleet.design_of_unit]
    for unit in map(units.__getitem__, fleet.case_row[stuck]):
        lacking = unit.startup_limit - by_period(unit.p_min)[0]
        if unit.must_run and unit.initial_hours <= 0 and lacking < 0.0:
            yield Imbalance(1, lacking, f"{unit.name} must run, but its startup_limit is below its p_min")
        else:
            yield _first_failure(unit, setting)


def _has_schedule(fleet: Fleet, setting: Setting) -> Flags:
    """By design. With constant limits and nothing required, a unit can always stay as it is."""
    possible = ((fleet.fixed == FREE) | (fleet.fixed == fleet.required)).all(axis=1)
    designs = np.flatnonzero((fleet.required != FREE).any(axis=1) | ~fleet.limits["steady"])
    if len(designs):
        bidders = Bidders(designs, fleet.count[designs], fleet.required[designs])
        prices = np.zeros((setting.reserve_node + 1, fleet.periods))
        possible[designs] &= np.isfinite(Oracle(fleet, setting.reserve_node).respond(bidders, prices).profit)
    return possible


def _first_failure(unit: Unit, setting: Setting) -> Imbalance:
    def fails(periods: int, *lifted: str) -> bool:
        shorter = replace(setting, periods=periods)
        changed = replace(_cut_short(unit, periods), **{key: _LIFTED[key] for key in lifted})
        return not _has_schedule(build_fleet([changed], shorter), shorter)[0]

    period = bisect_left(range(setting.periods), True, lo=1, key=fails)
    lifted: list[str] = []
    for key in _LIFTED:  # those that remain fail together, and none of them can be spared
        if fails(period, *lifted, key):
            lifted.append(key)
    rules = [_rule(unit, key) for key in _LIFTED if key not in lifted]
    if unit.initial_hours > -inf and not _is_fixed_before(unit, period):
        state = f"{abs(unit.initial_hours):g} h {'on' if unit.initial_hours > 0 else 'off'}"
        power = "" if unit.initial_power is None else f" at {unit.initial_power:g} MW"
        rules[-1] += f", after {state}{power} before period 1"
    wanted = unit.commitment[period - 1] if len(unit.commitment) else None
    if wanted is None:
        demand = "keep within its p_min and p_max"
    else:
        demand = f"be {'on' if wanted else 'off'} as its commitment says"
    return Imbalance(period, 0.0, f"{unit.name} cannot {demand}, given its {' and its '.join(rules)}")


def _is_fixed_before(unit: Unit, period: int) -> bool:
    """Whether the commitment itself has made the unit switch by then."""
    return any(state not in (None, unit.initial_hours > 0) for state in unit.commitment[: period - 1])


def _rule(unit: Unit, key: str) -> str:
    return key if key == "must_run" else f"{key} of {getattr(unit, key):g}"


def _cut_short(unit: Unit, periods: int) -> Unit:
    """Without costs, which have no part in this."""
    return replace(
        unit,
        p_min=by_period(unit.p_min)[:periods],
        p_max=by_period(unit.p_max)[:periods],
        commitment=unit.commitment[:periods],
        no_load_cost=0.0,
        linear_cost=0.0,
        cost_curve=(),
    )
