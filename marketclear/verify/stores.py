"""Stores in either market: the table `storage` against their limits and the schedule."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.model.network import NetworkCase
from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure
from marketclear.verify.reserves import Products
from marketclear.verify.sheet import Sheet, open_sheet

_OPEN, _INDIFFERENT = 1e-3, 1e-5  # MW of room that count, and the share of a price that does not


class Stored(NamedTuple):
    """[store, period], in MW, MWh and $ for the period."""

    charge: Figure
    discharge: Figure
    level: Figure
    spilt: Figure  # MWh of inflow
    cost: Figure

    @property
    def power(self) -> Figure:
        return self.discharge - self.charge


class Backing(NamedTuple):
    """What a store's awards take: MW of power, and MWh of level, in each direction."""

    up: Figure
    down: Figure
    drawn: Figure
    filled: Figure


NO_BACKING = Backing(*4 * [Figure.of(0.0)])


def check_stores(case: NetworkCase, result: Result, schedule: Sheet, rows: slice, has_modes: bool) -> Stored:
    stores, hours = case.stores, case.period_hours
    if not stores.name:
        return Stored(*5 * [Figure.of(np.zeros((0, case.periods)))])
    storage = open_sheet(result, Audit(schedule.breaches, "storage", "unit", stores.name, case.periods))
    charge, discharge, level = (storage.figure(column) for column in ("charge", "discharge", "level"))
    for column, amount, most in (
        ("charge", charge, stores.charge_max),
        ("discharge", discharge, stores.discharge_max),
    ):
        storage.at_least(column, amount, 0.0, "its floor")
        storage.at_most(column, amount, most, f"its {column}_max")
    if has_modes:
        both = ~charge.is_zero() & ~discharge.is_zero() & ~stores.simultaneous[:, None]
        storage.forbid(both, "it charges {} and discharges {} at once", charge.value, discharge.value)
    storage.at_most("level", level, stores.energy_max, "its energy_max")
    storage.at_least("level", level, stores.energy_min, "its energy_min")
    final = np.where(np.isnan(stores.final_energy), stores.initial_energy, stores.final_energy)
    is_last = (np.arange(case.periods) == case.periods - 1) & ~stores.cyclic[:, None]
    storage.at_least("level", level, final[:, None], "its final_energy", is_last)
    storage.at_most("level", level, stores.final_energy_max[:, None], "what it must end at", is_last)

    before = level.lagged(np.where(stores.cyclic, level.value[:, -1], stores.initial_energy))
    before.error[:, 0] = level.error[:, -1] * stores.cyclic
    added = charge * stores.charge_efficiency[:, None] - discharge * (
        1 / stores.discharge_efficiency[:, None]
    )
    without_inflow = before * ((1 - stores.hourly_loss[:, None]) ** hours) + added * hours
    with_inflow, is_fed = without_inflow + stores.inflow * hours, stores.inflow > 0
    storage.equal("level", level, without_inflow, "what its charge and discharge leave", ~is_fed)
    storage.at_least("level", level, without_inflow, "the level with all inflow spilt", is_fed)
    storage.at_most("level", level, with_inflow, "the level with no inflow spilt", is_fed)
    cost = (charge * stores.charge_cost + discharge * stores.discharge_cost) * hours
    stored = Stored(charge, discharge, level, with_inflow - level, cost)
    schedule.part(rows).equal("power", schedule.figure("power")[rows], stored.power, "discharge less charge")
    return stored


def check_backing(
    case: NetworkCase, audit: Audit, stored: Stored, products: Products, rows: slice
) -> Backing:
    """That the awards fit within each store's power and level."""
    stores, (up, down, _, _) = case.stores, products.held().part(rows)
    hours = case.reserves.sustained_for(case.period_hours)[products.product]
    drawn = products.total(hours * products.is_up)[rows] * (1 / stores.discharge_efficiency[:, None])
    filled = products.total(hours * ~products.is_up)[rows] * stores.charge_efficiency[:, None]
    audit.at_most("power plus upward reserve", stored.power + up, stores.discharge_max, "its discharge_max")
    audit.at_most("charge plus downward reserve", down - stored.power, stores.charge_max, "its charge_max")
    audit.at_least(
        "the level after upward reserve", stored.level - drawn, stores.energy_min, "its energy_min"
    )
    audit.at_most(
        "the level after downward reserve", stored.level + filled, stores.energy_max, "its energy_max"
    )
    return Backing(up, down, drawn, filled)


def may_rest(case: NetworkCase) -> Flags:
    """Stores that keep their limits if they neither charge nor discharge, and spill all inflow."""
    stores, hours = case.stores, case.period_hours * np.arange(1, case.periods + 1)
    level = (
        np.where(stores.cyclic, 0.0, stores.initial_energy)[:, None]
        * (1 - stores.hourly_loss[:, None]) ** hours
    )
    return np.asarray(((stores.least_level <= level) & (level <= stores.most_level)).all(axis=1))


def check_best_use(case: NetworkCase, audit: Audit, stored: Stored, backing: Backing, price: Figure) -> None:
    """In a convex market, some worth of a MWh in store must make every move that is open unprofitable.

    Each open move bounds that worth. A bound holds in the next period too, unless a limit on the level
    stands between them. `price` is by [store, period].
    """
    stores, periods = case.stores, case.periods
    if not stores.name:
        return
    dust = _OPEN + 1e-7 * np.max([np.abs(each.value).max(axis=1) for each in stored[:4]], axis=0)[:, None]

    def is_open(*rooms: Figure) -> Flags:
        return np.logical_and.reduce([room.value - room.error > dust for room in rooms])

    gives = stores.discharge_max - stored.power - backing.up
    takes = stores.charge_max + stored.power - backing.down
    bought = (price + stores.charge_cost) * (1 / stores.charge_efficiency[:, None])
    sold = (price - stores.discharge_cost) * stores.discharge_efficiency[:, None]
    low, high = np.full(price.value.shape, -np.inf), np.full(price.value.shape, np.inf)
    for worth, to_less, to_more in (
        (bought, (stored.charge, gives), (stores.charge_max - stored.charge, takes)),
        (sold, (stores.discharge_max - stored.discharge, gives), (stored.discharge, takes)),
        (price * 0.0, (stores.inflow * case.period_hours - stored.spilt,), (stored.spilt,)),
    ):
        slack = worth.error + _INDIFFERENT * (1 + np.abs(worth.value))
        low = np.where(is_open(*to_less), np.maximum(low, worth.value - slack), low)
        high = np.where(is_open(*to_more), np.minimum(high, worth.value + slack), high)
    may_fall = is_open(stored.level - stores.least_level, stored.level - backing.drawn - stores.energy_min)
    may_rise = is_open(stores.energy_max - stored.level - backing.filled)
    # What is left at the end is worth nothing, but in a cycle it goes round again.
    low[:, -1] = np.where(may_rise[:, -1] & ~stores.cyclic, np.maximum(low[:, -1], -_INDIFFERENT), low[:, -1])
    high[:, -1] = np.where(
        may_fall[:, -1] & ~stores.cyclic, np.minimum(high[:, -1], _INDIFFERENT), high[:, -1]
    )
    kept = (1 - stores.hourly_loss) ** case.period_hours
    for step in range(1, 2 * periods if stores.cyclic.any() else periods):
        now, before, goes_on = step % periods, (step - 1) % periods, stores.cyclic | (step < periods)
        low[:, now] = np.maximum(
            low[:, now], np.where(goes_on & may_fall[:, before], low[:, before] / kept, -np.inf)
        )
        high[:, now] = np.minimum(
            high[:, now], np.where(goes_on & may_rise[:, before], high[:, before] / kept, np.inf)
        )
    gains = low > high
    problem = "at a price of {} it would gain by another use of its stored energy"
    audit.forbid(gains & (gains.cumsum(axis=1) == 1), problem, price.value)
