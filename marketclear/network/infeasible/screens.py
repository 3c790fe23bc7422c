"""Proofs of infeasibility that need no solver. Their words give a MW of the case as `unit` MW."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import eye_array

from marketclear.grid.grid import Grid
from marketclear.grid.limits import Limits
from marketclear.model.errors import Imbalance
from marketclear.model.network import NetworkCase
from marketclear.model.wording import amount
from marketclear.network.infeasible.wording import NEGLIGIBLE, island_name, listing
from marketclear.network.offers import collect_offers, fixed_injections


def contradictions(case: NetworkCase, limits: Limits, unit: float) -> list[Imbalance]:
    """Suppliers and lines whose own limits leave them no choice at all."""
    return [*_stranded_suppliers(case, unit), *_closed_lines(case, limits, unit)]


def _stranded_suppliers(case: NetworkCase, unit: float) -> Iterator[Imbalance]:
    suppliers, hours = case.suppliers, case.period_hours
    rise, fall = suppliers.ramp_up * hours, suppliers.ramp_down * hours
    lowest, highest = suppliers.p_min.copy(), suppliers.p_max.copy()
    low = high = suppliers.initial_power
    for period in range(case.periods):
        lowest[:, period] = low = np.fmax(lowest[:, period], low - fall)
        highest[:, period] = high = np.fmin(highest[:, period], high + rise)
    is_stranded = lowest > highest + NEGLIGIBLE
    for supplier in np.flatnonzero(is_stranded.any(axis=1)):
        period = int(is_stranded[supplier].argmax())
        low, high, name = lowest[supplier, period], highest[supplier, period], suppliers.name[supplier]
        place = f"bus {case.buses[suppliers.bus[supplier]]}"
        least, most = amount(unit * low), amount(unit * high)
        if high < suppliers.p_max[supplier, period]:
            cause = f"{name} can ramp up only to {most} MW, and must give at least {least} MW"
            yield Imbalance(period + 1, float(low - high), cause, place=place)
        else:
            cause = f"{name} can ramp down only to {least} MW, and its capacity is {most} MW"
            yield Imbalance(period + 1, float(high - low), cause, place=place)

    for period in reversed(range(case.periods - 1)):
        lowest[:, period] = np.maximum(lowest[:, period], lowest[:, period + 1] - rise)
    overdrawn = lowest.cumsum(axis=1) - suppliers.energy_limit[:, None] / hours
    for supplier in np.flatnonzero((overdrawn[:, -1] > NEGLIGIBLE) & ~is_stranded.any(axis=1)):
        period = int((overdrawn[supplier] > NEGLIGIBLE).argmax())
        cause = (
            f"the minimum output and ramps of {suppliers.name[supplier]} take"
            f" {amount(unit * lowest[supplier].sum() * hours)} MWh, and its energy limit is"
            f" {amount(unit * suppliers.energy_limit[supplier])} MWh"
        )
        place = f"bus {case.buses[suppliers.bus[supplier]]}"
        yield Imbalance(period + 1, float(overdrawn[supplier, period]), cause, place=place)


def _closed_lines(case: NetworkCase, limits: Limits, unit: float) -> Iterator[Imbalance]:
    is_closed = limits.lower > limits.upper
    for line in np.flatnonzero(is_closed.any(axis=1)):
        at = line, int(is_closed[line].argmax())
        cause = f"its angle limits allow no flow within its limit of {amount(unit * case.line_limits[at])} MW"
        place = f"line {case.lines.name[line]}"
        yield Imbalance(at[1] + 1, float(limits.upper[at] - limits.lower[at]), cause, place=place)


def island_imbalances(case: NetworkCase, grid: Grid, unit: float) -> list[Imbalance]:
    """Periods in which an island without links cannot balance even without ramps and line limits."""
    in_island = eye_array(len(grid.references), format="csr")[grid.island].T
    groups, suppliers = collect_offers(case, grid), case.suppliers
    own_island = in_island @ groups.suppliers.injection.T
    capacity, minimum = own_island @ suppliers.p_max, own_island @ suppliers.p_min
    least_load = most_load = -(in_island @ fixed_injections(case))
    for offers in (groups.bids, groups.increments, groups.decrements, groups.shedding):
        least_load = least_load - in_island @ (offers.injection.T @ offers.upper)
        most_load = most_load - in_island @ (offers.injection.T @ offers.lower)

    imbalance = np.maximum(least_load - capacity, minimum - most_load if case.surplus_price is None else 0.0)
    imbalance[grid.island[np.append(case.links.from_bus, case.links.to_bus)]] = 0.0
    found = []
    for period, island in np.argwhere(imbalance.T > NEGLIGIBLE):
        at, inside = (island, period), grid.island[suppliers.bus] == island
        if least_load[at] > capacity[at]:
            megawatts, limit = least_load[at] - capacity[at], "capacity"
            figures = (
                f"{amount(unit * capacity[at])} MW, below a fixed load of {amount(unit * least_load[at])} MW"
            )
        else:
            megawatts, limit = most_load[at] - minimum[at], "minimum output"
            figures = f"{amount(unit * minimum[at])} MW, above a load of {amount(unit * most_load[at])} MW"
            inside &= (suppliers.p_min[:, period] > 0.0) | ~(suppliers.p_min[inside, period] > 0.0).any()
        names = listing(suppliers.name, inside)
        cause = f"the {limit} of {names} is {figures}" if names else "no supplier is connected"
        found.append(Imbalance(int(period) + 1, float(megawatts), cause, place=island_name(grid, island)))
    return found
