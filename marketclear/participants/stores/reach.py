"""The levels that a store can reach, and those that a schedule gives it."""

from collections.abc import Iterator

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.errors import Imbalance, SolverError
from marketclear.model.network import NetworkCase
from marketclear.model.watch import Watch
from marketclear.model.wording import amount
from marketclear.programme.builder import ABSENT, Builder, everywhere

# What keeps a store from giving more, or less: where its power is at its limit, and where it is not.
LIMITS_ON_MORE, LIMITS_ON_LESS = ("discharge limit", "stored energy"), ("charge limit", "energy capacity")
_SLACK = 1e-10  # of a level
_MISS, _HEIGHT = 1e3, 1e-3  # weights, beside that of spilling


def stranded_stores(case: NetworkCase, unit: float = 1.0) -> Iterator[Imbalance]:
    """Those whose own limits leave them no schedule. The words give a MW of the case as `unit` MW."""
    stores, hours, periods = case.stores, case.period_hours, case.periods
    if not stores.name:
        return
    kept, least, most = stores.retention(hours), stores.least_level, stores.most_level
    rise = hours * (stores.charge_efficiency[:, None] * stores.charge_max + stores.inflow)
    fall = hours * stores.discharge_max / stores.discharge_efficiency[:, None]
    low, high = (np.where(stores.cyclic, level[:, -1], stores.initial_energy) for level in (least, most))
    is_open = np.ones(len(kept), dtype=bool)

    def imbalance(store: int, period: int, energy: float, cause: str) -> Imbalance:
        place = f"bus {case.buses[stores.bus[store]]}" if case.has_buses else ""
        return Imbalance(period + 1, float(energy / hours), f"{stores.name[store]} {cause}", place=place)

    for _ in range(2):  # a cycle starts again from what it has reached
        for period in range(periods if is_open.any() else 0):
            low = np.maximum(kept * low - fall[:, period], least[:, period])
            high = np.minimum(kept * high + rise[:, period], most[:, period])
            for store in np.flatnonzero(is_open & (low > high + _SLACK * np.abs(high))).tolist():
                is_open[store], lowest, highest = False, amount(unit * low[store]), amount(unit * high[store])
                if high[store] < most[store, period]:
                    cause = f"can fill only to {highest} MWh, and must hold at least {lowest} MWh"
                    yield imbalance(store, period, low[store] - high[store], cause)
                else:
                    cause = f"can empty only to {lowest} MWh, and may hold at most {highest} MWh"
                    yield imbalance(store, period, high[store] - low[store], cause)
        is_open &= stores.cyclic
    for store in np.flatnonzero(is_open & (kept < 1.0)).tolist():
        start, end = _lowest_cycle(kept[store], rise[store], least[store], low[store])
        if start > end + _SLACK * abs(end):
            cause = (
                f"must start from at least {amount(unit * start)} MWh, and cannot make good its hourly_loss"
            )
            yield imbalance(store, periods - 1, start - end, cause)


def _lowest_cycle(kept: float, rise: Floats, least: Floats, lowest_end: float) -> tuple[float, float]:
    """The lowest start that keeps every floor, and the highest end from there."""
    start = least[-1]
    for period in reversed(range(len(rise))):
        start = max((start - rise[period]) / kept, least[period - 1])
    end = start = max(start, lowest_end)
    for added in rise:
        end = kept * end + added
    return start, end


def backed_levels(case: NetworkCase, held: Floats) -> tuple[Floats, Floats]:
    """MWh that awards by [store, product, period] need above each floor, and below each ceiling."""
    stores, hours, is_up = case.stores, case.reserves.sustained_for(case.period_hours), case.reserves.is_up
    drawn, filled = (hours * own @ held for own in (is_up, ~is_up))
    return drawn / stores.discharge_efficiency[:, None], filled * stores.charge_efficiency[:, None]


def levels_of(
    case: NetworkCase, charge: Floats, discharge: Floats, backed: tuple[Floats, Floats], megawatt: float = 1.0
) -> Floats:
    """MWh, for MW of the case. Inflow is spilt as little and as late as can be, and a cycle lies lowest.

    It is solved in units of which `megawatt` make one MW, and may miss the level equation by rounding.
    """
    stores, scale, model = case.stores, megawatt / case.period_hours, Builder()
    if not stores.name:
        return np.zeros(charge.shape)
    kept, is_cyclic, where = (
        stores.retention(case.period_hours)[:, None],
        stores.cyclic[:, None],
        everywhere(charge),
    )
    added = stores.charge_efficiency[:, None] * charge - discharge / stores.discharge_efficiency[:, None]
    added = megawatt * (added + stores.inflow)
    added[:, :1] += np.where(is_cyclic, 0.0, scale * kept * stores.initial_energy[:, None])
    height = _HEIGHT / case.periods * (is_cyclic & (kept == 1.0))
    least = np.maximum(stores.least_level, stores.energy_min + backed[0]).clip(max=stores.energy_max)
    most = np.minimum(stores.most_level, stores.energy_max - backed[1])
    level = model.add_columns(where, scale * least, scale * most.clip(least), height)
    before = np.roll(level, 1, axis=1)
    before[:, :1] = np.where(is_cyclic, before[:, :1], ABSENT)
    rows, earliness = model.add_rows(where, added, added), 2.0 - np.arange(case.periods) / case.periods
    model.add_terms(rows, level)
    model.add_terms(rows, before, -kept)
    model.add_terms(rows, model.add_columns(where, 0.0, megawatt * stores.inflow, earliness))
    for sign in (1.0, -1.0):
        model.add_terms(rows, model.add_columns(where, 0.0, np.inf, _MISS), sign)
    reduced = model.reduce()

    from marketclear.highs.linear import LinearSolver  # most networks clear without HiGHS

    if (optimum := LinearSolver(reduced, 1.0).solve_if_feasible(Watch())) is None:
        raise SolverError("HiGHS found no levels for the schedule of the stores")
    return reduced.expand(optimum.values)[level] / scale
