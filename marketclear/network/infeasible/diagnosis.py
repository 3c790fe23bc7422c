"""Choosing the quickest way to a true explanation."""

from dataclasses import replace

import numpy as np

from marketclear.grid.limits import Limits
from marketclear.model.errors import Imbalance
from marketclear.model.network import NetworkCase
from marketclear.model.progress import ProgressCallback
from marketclear.model.records import take_periods
from marketclear.network.infeasible.relief import least_relief, relief_within
from marketclear.network.infeasible.screens import contradictions, island_imbalances
from marketclear.network.market import build_market
from marketclear.network.offers import collect_offers
from marketclear.network.options import Method
from marketclear.network.search import Failure, find_optimum

_SMALL = 20_000  # bus-periods, up to which the least relief of the whole case is found quickly


def screen(case: NetworkCase, limits: Limits, progress: ProgressCallback, unit: float) -> list[Imbalance]:
    """What can be seen to fail before any solve. Its words give a MW of this case as `unit` MW."""
    if found := contradictions(case, limits, unit):
        return found
    found = island_imbalances(case, limits.grid, unit)
    if found and _is_small(case):
        fuller = least_relief(case, limits, progress)  # ramps and lines may add to the amounts
        return fuller if _total(fuller) > _total(found) + 1e-6 else found
    return found


def explain(case: NetworkCase, limits: Limits, progress: ProgressCallback) -> list[Imbalance]:
    """Why a solve failed. Empty if the case is feasible."""
    if not _is_small(case) and (found := _first_failing_period(case, limits, progress)):
        return found
    return least_relief(case, limits, progress)


def counted_from(first_period: int, imbalances: list[Imbalance]) -> list[Imbalance]:
    return [replace(imbalance, period=imbalance.period + first_period) for imbalance in imbalances]


def _first_failing_period(case: NetworkCase, limits: Limits, progress: ProgressCallback) -> list[Imbalance]:
    unlimited = np.full(len(case.suppliers.name), np.inf)
    endless = np.full(case.stores.inflow.shape, np.inf)
    stores = replace(case.stores, energy_min=-endless, energy_max=endless)
    stores = replace(stores, final_energy=-endless[:, 0], final_energy_max=endless[:, 0])
    unlinked = replace(case, suppliers=replace(case.suppliers, energy_limit=unlimited), stores=stores)
    for period in range(case.periods):
        alone = take_periods(unlinked, slice(period, period + 1))
        its_limits = limits.during(slice(period, period + 1))
        market = build_market(alone, collect_offers(alone, limits.grid))
        optimum = find_optimum(market, its_limits, Method(), progress)
        if isinstance(optimum, Failure):
            is_vast = len(case.buses) > _SMALL and len(optimum.rows.sign)
            found = relief_within(alone, its_limits, optimum.rows) if is_vast else []
            if found := found or least_relief(alone, its_limits, progress):
                return counted_from(period, found)
    return []


def _is_small(case: NetworkCase) -> bool:
    return len(case.buses) * case.periods <= _SMALL


def _total(imbalances: list[Imbalance]) -> float:
    return sum(abs(imbalance.megawatts) for imbalance in imbalances)
