"""The tables and warnings of a unit commitment result."""

from collections.abc import Iterator
from math import inf, nan

import numpy as np

from marketclear.model.pool import PoolSchedule
from marketclear.model.result import Summary, Table
from marketclear.model.settlement import Settlement
from marketclear.model.uc import Unit
from marketclear.model.wording import first_few
from marketclear.report.pool_tables import prices_table, profits_table, schedule_table
from marketclear.uc.clearing import Clearing

_MOST_NAMED = 5


def uc_summary(clearing: Clearing, payments: Summary) -> Summary:
    """`payments` is the part that the settlement gives."""
    case, options = clearing.case, clearing.options
    head: Summary = {"kind": case.kind, "name": case.name, "status": clearing.status}
    bounds: Summary = {"dual_bound": clearing.dual.point.value, "lower_bound": clearing.lower_bound}
    dual = dual_figures(clearing) | {"method": options.method}
    if case.network is not None and case.network.has_buses:
        dual["dc_model"] = options.dc_model
    if clearing.schedule is None:
        return head | bounds | dual | payments
    solution = head | {"cost": clearing.schedule.cost} | bounds | {"gap": clearing.gap} | dual
    return solution | {"recovery": options.recovery} | payments


def dual_figures(clearing: Clearing) -> Summary:
    """How far the dual prices can be trusted. The gap is blank where nothing is proven."""
    dual_gap = clearing.dual_gap if clearing.dual_gap < inf else nan
    return {"dual_gap": dual_gap, "dual_converged": int(clearing.dual_converged)}


def dual_prices_table(clearing: Clearing) -> Table:
    prices = clearing.dual_prices
    return prices_table(prices, prices.energy)


def one_bus_tables(schedule: PoolSchedule, settlement: Settlement) -> dict[str, Table]:
    return {
        "prices": prices_table(settlement.prices, settlement.consumer_price),
        "schedule": schedule_table(schedule, settlement),
        "profits": profits_table(schedule.names, settlement),
    }


def convergence_table(clearing: Clearing) -> Table:
    dual_value, upper_bound, newton_steps = np.array(clearing.dual.rounds).T
    return {
        "round": np.arange(1, len(dual_value) + 1),
        "dual_value": dual_value,
        "upper_bound": np.where(upper_bound < inf, upper_bound, nan),
        "newton_steps": newton_steps.astype(np.int64),
    }


def uc_warnings(clearing: Clearing) -> Iterator[str]:
    case = clearing.case
    yield from case.warnings
    yield from _never(
        "start", "startup_limit", [unit for unit in case.units if unit.startup_limit < unit.lowest]
    )
    stuck = [unit for unit in case.units if unit.shutdown_limit < unit.lowest and not unit.must_run]
    yield from _never("stop", "shutdown_limit", stuck)
    if not clearing.dual_converged:
        proven = f"a dual gap of {clearing.dual_gap:.2g}" if clearing.dual_gap < inf else "no proven dual gap"
        yield f"the dual did not converge ({proven}): its prices are not the convex hull prices"
    if clearing.stopped_by:
        yield f"{clearing.stopped_by} ended the solve: this is the best result so far"


def _never(switch: str, key: str, units: list[Unit]) -> Iterator[str]:
    if len(units) > _MOST_NAMED:
        names = first_few([unit.name for unit in units], _MOST_NAMED)
        yield f"units {names} can never {switch}: their {key} is below their p_min"
        return
    for unit in units:
        limits = f"its {key} of {getattr(unit, key):g} MW is below its p_min of {unit.lowest:g} MW"
        yield f"unit {unit.name} can never {switch}: {limits}"
