"""How high and how low suppliers can go."""

from collections.abc import Iterator

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.errors import NEGLIGIBLE, Imbalance
from marketclear.model.network import NetworkCase
from marketclear.model.wording import amount


def power_range(case: NetworkCase) -> tuple[Floats, Floats]:
    """The suppliers' limits, narrowed in the first period by the ramp from their initial power."""
    suppliers = case.suppliers
    lower, upper = suppliers.p_min.copy(), suppliers.p_max.copy()
    lowest = np.fmax(lower[:, 0], suppliers.initial_power - suppliers.ramp_down * case.period_hours)
    highest = np.fmin(upper[:, 0], suppliers.initial_power + suppliers.ramp_up * case.period_hours)
    upper[:, 0] = np.maximum(highest, lower[:, 0])
    lower[:, 0] = np.minimum(lowest, upper[:, 0])
    return lower, upper


def stranded_suppliers(case: NetworkCase, unit: float = 1.0) -> Iterator[Imbalance]:
    """Those whose own limits leave them no output. The words give a MW of the case as `unit` MW."""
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
