"""Choosing the quickest way to a true explanation."""

from dataclasses import replace

import numpy as np

from marketclear.grid.grid import Grid
from marketclear.ipm.program import Status
from marketclear.model.errors import Imbalance
from marketclear.model.network import NetworkCase
from marketclear.model.progress import ProgressCallback
from marketclear.network.infeasible.relief import least_relief
from marketclear.network.infeasible.screens import contradictions, island_imbalances
from marketclear.network.market import build_market
from marketclear.network.offers import collect_offers
from marketclear.network.options import Method
from marketclear.network.records import take_periods
from marketclear.network.search import find_optimum

_SMALL = 20_000  # bus-periods, up to which the least relief of the whole case is found quickly


def screen(case: NetworkCase, grid: Grid, progress: ProgressCallback) -> list[Imbalance]:
    """What can be seen to fail before any solve."""
    if found := contradictions(case, grid):
        return found
    found = island_imbalances(case, grid)
    if found and _is_small(case):
        fuller = least_relief(case, grid, progress)  # ramps and lines may add to the amounts
        return fuller if _total(fuller) > _total(found) + 1e-6 else found
    return found


def explain(case: NetworkCase, grid: Grid, progress: ProgressCallback) -> list[Imbalance]:
    """Why a solve failed. Empty if the case is feasible."""
    if not _is_small(case) and (found := _first_failing_period(case, grid, progress)):
        return found
    return least_relief(case, grid, progress)


def counted_from(first_period: int, imbalances: list[Imbalance]) -> list[Imbalance]:
    return [replace(imbalance, period=imbalance.period + first_period) for imbalance in imbalances]


def _first_failing_period(case: NetworkCase, grid: Grid, progress: ProgressCallback) -> list[Imbalance]:
    unlimited = np.full(len(case.suppliers.name), np.inf)
    unlinked = replace(case, suppliers=replace(case.suppliers, energy_limit=unlimited))
    for period in range(case.periods):
        alone = take_periods(unlinked, slice(period, period + 1))
        optimum = find_optimum(build_market(alone, collect_offers(alone, grid)), grid, Method(), progress)
        if isinstance(optimum, Status) and (found := least_relief(alone, grid, progress)):
            return counted_from(period, found)
    return []


def _is_small(case: NetworkCase) -> bool:
    return case.periods == 1 or len(case.buses) * case.periods <= _SMALL


def _total(imbalances: list[Imbalance]) -> float:
    return sum(abs(imbalance.megawatts) for imbalance in imbalances)
