"""What one window hands to the next. It goes by name, since the real-time case may list other parties."""

from collections.abc import Mapping
from dataclasses import replace
from math import copysign
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.periods import MarketCase, SameCase, network_of, with_network
from marketclear.model.uc import UcCase, Unit, by_period

DUST = 1e-6  # MW or MWh by which a solver may miss a limit


class Trajectory(NamedTuple):
    """By party, over the periods of a piece."""

    on: Mapping[str, Flags]
    power: Mapping[str, Floats]
    reserve: Mapping[str, Floats]  # that counts in a unit's `shutdown_limit`
    level: Mapping[str, Floats]  # of stores


class Carried(NamedTuple):
    power: float = 0.0
    energy: float = 0.0  # MWh given since period 1
    hours: float = 0.0  # that a unit has been on or, if negative, off
    reserve: float = 0.0
    p_min: float = 0.0
    level: float = 0.0


State = dict[str, Carried]


def state_after(case: MarketCase, trajectory: Trajectory, before: State) -> State:
    """`case` has the periods of the trajectory, and has been started from `before`."""
    network, state = network_of(case), dict(before)

    def energy(name: str) -> float:
        return before.get(name, Carried()).energy + float(trajectory.power[name].sum()) * case.period_hours

    for unit in case.units if isinstance(case, UcCase) else ():
        state[unit.name] = _unit_after(unit, trajectory, case.period_hours)._replace(energy=energy(unit.name))
    for name in network.suppliers.name if network else ():
        state[name] = Carried(float(trajectory.power[name][-1]), energy(name))
    return state | {name: Carried(level=float(level[-1])) for name, level in trajectory.level.items()}


def _unit_after(unit: Unit, trajectory: Trajectory, period_hours: float) -> Carried:
    on = trajectory.on[unit.name]
    switches = np.flatnonzero(on != np.append(unit.initial_hours > 0, on[:-1]))
    since = int(switches[-1]) * period_hours if len(switches) else -abs(unit.initial_hours)
    hours = copysign(round(len(on) * period_hours - since, 11), 1.0 if on[-1] else -1.0)
    if not on[-1]:
        return Carried(hours=hours)
    p_min, p_max = by_period(unit.p_min)[-1], by_period(unit.p_max)[-1]
    power = min(max(float(trajectory.power[unit.name][-1]), p_min), p_max)
    reserve = float(trajectory.reserve[unit.name][-1]) * unit.reserve_in_shutdown_limit
    # Rounding must not keep a unit from a stop that it has ramped down for.
    for most in (unit.shutdown_limit, p_min + unit.ramp_down * period_hours):
        power = most if most < power <= most + DUST else power
    if 0.0 < power + reserve - unit.shutdown_limit <= DUST:
        reserve = unit.shutdown_limit - power
    return Carried(power, hours=hours, reserve=reserve, p_min=p_min)


def started_from(case: SameCase, state: State) -> SameCase:
    """A part of a longer case, with each party where the state has it, and what is left of its energy."""
    if isinstance(case, UcCase):
        units = (
            _started(unit, state[unit.name], case.periods) if unit.name in state else unit
            for unit in case.units
        )
        case = replace(case, units=tuple(units))
    if (network := network_of(case)) is None:
        return case
    suppliers, stores = network.suppliers, network.stores

    def carried(names: tuple[str, ...], field: str, otherwise: Floats) -> Floats:
        given = zip(names, otherwise.tolist(), strict=True)
        return np.array([getattr(state[name], field) if name in state else value for name, value in given])

    used = carried(suppliers.name, "energy", np.zeros(len(suppliers.name)))
    suppliers = replace(
        suppliers,
        initial_power=carried(suppliers.name, "power", suppliers.initial_power),
        energy_limit=np.array([_left(*each) for each in zip(suppliers.energy_limit, used, strict=True)]),
    )
    stores = replace(
        stores,
        initial_energy=carried(stores.name, "level", stores.initial_energy),
        final_energy=np.where(np.isnan(stores.final_energy), stores.initial_energy, stores.final_energy),
    )
    return with_network(case, replace(network, suppliers=suppliers, stores=stores))


def _started(unit: Unit, carried: Carried, periods: int) -> Unit:
    unit = replace(unit, initial_hours=carried.hours, energy_limit=_left(unit.energy_limit, carried.energy))
    if carried.hours < 0:
        return replace(unit, initial_power=None)
    p_min = by_period(unit.p_min)
    if len(p_min) == 1 and not p_min[0] <= carried.power <= by_period(unit.p_max)[0]:
        unit = replace(unit, p_min=p_min * periods)  # only limits that are a series may have been wider
    return replace(
        unit,
        initial_power=carried.power,
        initial_reserve=carried.reserve,
        initial_p_min_change=p_min[0] - carried.p_min,
    )


def _left(limit: float, used: float) -> float:
    return 0.0 if abs(limit - used) <= DUST else limit - used
