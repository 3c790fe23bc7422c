"""Proofs of infeasibility that need no solver. Their words give a MW of the case as `unit` MW."""

import numpy as np

from marketclear.grid.causes import closed_lines
from marketclear.grid.grid import Grid
from marketclear.grid.limits import Limits
from marketclear.linalg.picking import picking
from marketclear.model.errors import NEGLIGIBLE, Imbalance
from marketclear.model.network import NetworkCase
from marketclear.model.wording import amount
from marketclear.network.infeasible.wording import island_name, listing
from marketclear.network.offers import collect_offers, fixed_injections
from marketclear.participants.stores.reach import stranded_stores
from marketclear.participants.suppliers.reach import stranded_suppliers


def contradictions(case: NetworkCase, limits: Limits, unit: float) -> list[Imbalance]:
    """Suppliers, stores and lines whose own limits leave them no choice at all."""
    return [*stranded_suppliers(case, unit), *stranded_stores(case, unit), *closed_lines(limits, unit)]


def island_imbalances(case: NetworkCase, grid: Grid, unit: float) -> list[Imbalance]:
    """Periods in which an island without links or stores cannot balance, whatever ramps and lines allow."""
    in_island = picking(grid.island, len(grid.references)).T
    groups, suppliers = collect_offers(case, grid), case.suppliers
    own_island = in_island @ groups.suppliers.injection.T
    capacity, minimum = own_island @ suppliers.p_max, own_island @ suppliers.p_min
    least_load = most_load = -(in_island @ fixed_injections(case))
    for offers in (groups.bids, groups.increments, groups.decrements, groups.shedding):
        if len(offers.lower):
            least_load = least_load - in_island @ (offers.injection.T @ offers.upper)
            most_load = most_load - in_island @ (offers.injection.T @ offers.lower)

    imbalance = np.maximum(least_load - capacity, minimum - most_load if case.surplus_price is None else 0.0)
    imbalance[grid.island[np.concatenate([case.links.from_bus, case.links.to_bus, case.stores.bus])]] = 0.0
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
