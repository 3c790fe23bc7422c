"""Units whose own rules would leave them no schedule, as when one starts too near a planned outage."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, inf

import numpy as np

from marketclear.model.periods import MarketCase
from marketclear.model.uc import UcCase, Unit, by_period


def is_steady(unit: Unit) -> bool:
    """Such a unit can always stay as it is."""
    varies = len(by_period(unit.p_min)) > 1 or len(by_period(unit.p_max)) > 1
    return not (varies or len(unit.commitment) or unit.energy_limit < inf)


def foresight(case: MarketCase) -> int:
    """The periods within which a unit that is not steady can get from any state to any other."""

    def hours(unit: Unit) -> float:
        ramps = (unit.size / ramp for ramp in (unit.ramp_up, unit.ramp_down) if ramp > 0.0)
        return unit.min_up_hours + unit.min_down_hours + sum(ramps) + 2 * case.period_hours

    units = case.units if isinstance(case, UcCase) else ()
    longest = max((hours(unit) for unit in units if not is_steady(unit)), default=0.0)
    return ceil(min(longest / case.period_hours, case.periods))


def stuck(case: UcCase, units: Sequence[Unit]) -> list[str]:
    """The names of those that have no schedule in the periods of the case."""
    from marketclear.uc.assembly import Assembly  # a network case does without its compiled kernels

    size = np.full(case.periods, max((unit.size for unit in units if unit.size < inf), default=1.0))
    fleet = tuple(replace(unit, bus=0) for unit in units)
    alone = UcCase(demand=size, reserve=0.0 * size, units=fleet, period_minutes=case.period_minutes)
    if not units or not Assembly(alone).contradictions():
        return []
    half = len(units) // 2
    return stuck(case, units[:half]) + stuck(case, units[half:]) if half else [units[0].name]
