"""Some periods of a case, as a case of their own. Initial states and limits on energy stay as they are."""

from dataclasses import fields, is_dataclass, replace
from datetime import datetime
from typing import Any, TypeVar

import numpy as np

from marketclear.model.case import Case
from marketclear.model.clock import DAY_MINUTES, period_starts
from marketclear.model.network import NetworkCase
from marketclear.model.uc import Renewable, Series, UcCase, Unit, by_period

MarketCase = UcCase | NetworkCase
SameCase = TypeVar("SameCase", bound=MarketCase)

_CASE_SERIES = ("demand", "reserve", "reserve_fraction", "shed_price", "surplus_price")
_UNIT_SERIES = ("commitment", *(field.name for field in fields(Unit) if field.type == Series))


def network_of(case: Case) -> NetworkCase | None:
    return case if isinstance(case, NetworkCase) else getattr(case, "network", None)


def with_network(case: SameCase, network: NetworkCase) -> SameCase:
    changed: Any = replace(case, network=network) if isinstance(case, UcCase) else network
    return changed


def periods_in_a_day(case: Case) -> int:
    return max(round(DAY_MINUTES / case.period_minutes), 1)


def start_of(case: Case, period: int) -> datetime | None:
    """Of a period that is counted from 0. It takes no longer for a late one."""
    if case.start is None:
        return None
    shift = sum(minutes for first, minutes in case.clock_changes if first <= period + 1)
    return list(period_starts(case.start, period * case.period_minutes, ((2, shift),), 2))[1]


def part_of(case: SameCase, begin: int, end: int) -> SameCase:
    """The periods from `begin`, counted from 0, to before `end`."""
    periods = slice(begin, end)
    changes: dict[str, Any] = {
        "start": start_of(case, begin),
        "clock_changes": tuple(
            (first - begin, shift) for first, shift in case.clock_changes if begin + 1 < first <= end
        ),
    }
    for name, value in ((field.name, getattr(case, field.name)) for field in fields(case)):
        if name in _CASE_SERIES and value is not None:
            changes[name] = value[periods]
        elif isinstance(value, NetworkCase):
            changes[name] = part_of(value, begin, end)
        elif is_dataclass(value):
            changes[name] = _part_of_columns(value, periods)
    if isinstance(case, UcCase):
        changes["units"] = tuple(_part_of_unit(unit, periods) for unit in case.units)
        changes["renewables"] = tuple(_part_of_renewable(source, periods) for source in case.renewables)
    return replace(case, **changes)


def _part_of_columns(records: Any, periods: slice) -> Any:
    """A series of one column stands for all periods."""
    columns = {field.name: getattr(records, field.name) for field in fields(records)}
    series = {name: each for name, each in columns.items() if isinstance(each, np.ndarray) and each.ndim == 2}
    return replace(
        records, **{name: each[:, periods].copy() for name, each in series.items() if each.shape[1] > 1}
    )


def _part_of_unit(unit: Unit, periods: slice) -> Unit:
    series = {name: getattr(unit, name) for name in _UNIT_SERIES}
    changes = {name: each[periods] for name, each in series.items() if len(by_period(each)) > 1}
    if len(unit.curves) > 1:
        changes["cost_curve"] = unit.curves[periods]
    return replace(unit, **changes) if changes else unit


def _part_of_renewable(source: Renewable, periods: slice) -> Renewable:
    return replace(source, p_min=source.p_min[periods], p_max=source.p_max[periods])
