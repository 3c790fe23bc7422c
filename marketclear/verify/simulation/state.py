"""Where each party stands after a day, read from its tables, and the case of the day that follows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.periods import MarketCase, network_of, part_of, with_network
from marketclear.model.result import Result
from marketclear.model.stores import Stores
from marketclear.model.uc import UcCase, Unit, by_period
from marketclear.verify.audit import Audit
from marketclear.verify.figure import CELL_ERROR
from marketclear.verify.sheet import Sheet, column_of, open_sheet, table_of
from marketclear.verify.simulation.awards import reserve_without
from marketclear.verify.uc_units import UnitSchedule


class Standing(NamedTuple):
    power: float = 0.0
    least_energy: float = 0.0  # MWh so far, less what rounding may have added
    hours: float = 0.0  # on, or negative if off
    reserve: float = 0.0
    p_min: float = 0.0
    level: float = 0.0


State = dict[str, Standing]


def by_name(result: Result, table: str, periods: int | None, noun: str = "unit") -> Sheet:
    """A table with the names that it has, whatever the case lists."""
    names = list(dict.fromkeys(column_of(table, table_of(result, table), noun).tolist()))
    return open_sheet(result, Audit([], table, noun, names, periods))


def state_after(case: MarketCase, day: Result, periods: int, before: State) -> State:
    """Of the parties in the tables. These may have shorter periods than `case`, which is that of the day."""
    schedule, hours = by_name(day, "schedule", periods), case.periods * case.period_hours / periods
    power, state = schedule.figure("power"), {}
    ramped = reserve_without(case, day, schedule, lambda reserves: reserves.is_up & ~reserves.shares_ramp)
    reserve = np.maximum(ramped.value - ramped.error, 0.0)
    row_of = {str(name): row for row, name in enumerate(schedule.names or ())}
    energy = (power.value - power.error).sum(axis=1) * hours
    for name, row in row_of.items():
        state[name] = Standing(power.value[row, -1], before.get(name, Standing()).least_energy + energy[row])
    if isinstance(case, UcCase) and (units := [unit for unit in case.units if unit.name in row_of]):
        rows = [row_of[unit.name] for unit in units]
        on = schedule.flags("on")[rows]
        lasted = UnitSchedule(units, hours, np.column_stack([on, on[:, -1]]), power).hours_so_far[:, -1]
        for unit, row, signed in zip(units, rows, np.where(on[:, -1], lasted, -lasted).tolist(), strict=True):
            state[unit.name] = state[unit.name]._replace(
                hours=signed, reserve=reserve[row, -1], p_min=by_period(unit.p_min)[-1]
            )
    if "storage" in day.details:
        storage = by_name(day, "storage", periods)
        levels = zip(storage.names or (), storage.numbers("level")[:, -1].tolist(), strict=True)
        state |= {str(name): Standing(level=level) for name, level in levels}
    return state


def day_case(case: MarketCase, begin: int, end: int, before: State, day: Result) -> MarketCase:
    """What must hold only at the end of the case is asked of the last day alone."""
    part, hours_left = part_of(case, begin, end), (case.periods - end) * case.period_hours
    ending = state_after(part, day, end - begin, before)

    def energy_left(name: str, limit: float, lowest: float) -> float:
        may_take_back = max(-lowest, 0.0) * hours_left if hours_left else 0.0
        return limit - before.get(name, Standing()).least_energy + may_take_back

    if isinstance(case, UcCase) and isinstance(part, UcCase):
        units = (
            replace(
                _started(unit, before),
                energy_limit=energy_left(unit.name, unit.energy_limit, whole.lowest)
                if np.isfinite(unit.energy_limit)
                else np.inf,
            )
            for unit, whole in zip(part.units, case.units, strict=True)
        )
        part = replace(part, units=tuple(units))
    if (network := network_of(part)) is None or (whole_network := network_of(case)) is None:
        return part
    suppliers, stores = network.suppliers, network.stores
    limits = suppliers.energy_limit.copy()
    for row in np.flatnonzero(np.isfinite(limits)):
        limits[row] = energy_left(suppliers.name[row], limits[row], whole_network.suppliers.p_min[row].min())
    suppliers = replace(
        suppliers,
        initial_power=_of(before, suppliers.name, "power", suppliers.initial_power),
        energy_limit=limits,
    )
    final = np.where(np.isnan(stores.final_energy), stores.initial_energy, stores.final_energy)
    stores = replace(
        stores,
        initial_energy=_of(before, stores.name, "level", stores.initial_energy),
        final_energy=_of(ending, stores.name, "level", final) if hours_left else final,
        final_energy_max=np.full(len(final), np.inf) if hours_left else stores.final_energy_max,
    )
    return with_network(part, replace(network, suppliers=suppliers, stores=stores))


def _started(unit: Unit, before: State) -> Unit:
    if (standing := before.get(unit.name)) is None or not standing.hours:
        return unit
    # The limits of a stop take the output before it as exact, though it comes from rounded cells.
    offered = standing.power + standing.reserve * unit.reserve_in_shutdown_limit
    rounding = offered - unit.shutdown_limit if 0.0 < offered - unit.shutdown_limit <= CELL_ERROR else 0.0
    return replace(
        unit,
        initial_hours=standing.hours,
        initial_power=standing.power - 1.01 * rounding,
        initial_reserve=standing.reserve,
        initial_p_min_change=by_period(unit.p_min)[0] - standing.p_min,
    )


def _of(state: State, names: tuple[str, ...], field: str, otherwise: Floats) -> Floats:
    given = zip(names, otherwise.tolist(), strict=True)
    return np.array([getattr(state[name], field) if name in state else value for name, value in given])


def with_cycles_opened(case: MarketCase, storage: Sheet | None, hours: float, is_whole: bool) -> MarketCase:
    """A cyclic store starts from its last level. In a run that is not whole, its first period must tell."""
    network = network_of(case)
    if network is None or storage is None or not network.stores.cyclic.any():
        return case
    stores, row_of = network.stores, {str(name): row for row, name in enumerate(storage.names or ())}
    is_known = stores.cyclic & np.isin(stores.name, list(row_of))
    rows = [row_of.get(name, 0) for name in stores.name]
    charge, discharge, level = (storage.numbers(column)[rows] for column in ("charge", "discharge", "level"))
    start = (
        level[:, -1] if is_whole else _level_before(stores, hours, charge[:, 0], discharge[:, 0], level[:, 0])
    )
    stores = replace(
        stores,
        cyclic=stores.cyclic & ~is_known,
        initial_energy=np.where(is_known, start, stores.initial_energy),
        final_energy=np.where(is_known, start, stores.final_energy),
        final_energy_max=np.where(is_known, start, np.inf),
    )
    return with_network(case, replace(network, stores=stores))


def _level_before(stores: Stores, hours: float, charge: Floats, discharge: Floats, level: Floats) -> Floats:
    added = stores.charge_efficiency * charge - discharge / stores.discharge_efficiency + stores.inflow[:, 0]
    return (level - hours * added) / (1 - stores.hourly_loss) ** hours
