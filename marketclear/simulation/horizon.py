"""The windows of a long case, each with what the periods beyond it ask of stores and limited energy."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.periods import MarketCase, network_of, part_of, with_network
from marketclear.model.stores import Stores
from marketclear.model.uc import UcCase
from marketclear.simulation.state import DUST, Carried, State, started_from


class Aims(NamedTuple):
    """What a window should leave behind, by party. It gives them up if it has no schedule otherwise."""

    level: Mapping[str, float] = {}  # MWh in a store
    energy: Mapping[str, float] = {}  # MWh of an `energy_limit`


class Horizon:
    def __init__(self, case: MarketCase) -> None:
        self.case, network = case, network_of(case)
        self._stores = network.stores if network else Stores.none(case.periods)
        self._least, self._most = _viable_levels(self._stores, case.period_hours)
        self._owed = _energy_owed(case)

    def opened(self, levels: Mapping[str, float]) -> "Horizon":
        """With each cyclic store that is named starting from that level, and ending at it."""
        stores, network = self._stores, network_of(self.case)
        level = np.array([levels.get(name, np.nan) for name in stores.name])
        if network is None or not (known := stores.cyclic & ~np.isnan(level)).any():
            return self
        level = level.clip(stores.energy_min[:, -1], stores.energy_max[:, -1])
        stores = replace(
            stores,
            cyclic=stores.cyclic & ~known,
            initial_energy=np.where(known, level, stores.initial_energy),
            final_energy=np.where(known, level, stores.final_energy),
            final_energy_max=np.where(known, level, np.inf),
        )
        return Horizon(with_network(self.case, replace(network, stores=stores)))

    def aims(self, end: int) -> Aims:
        """Each store on the straight line from its initial to its final level."""
        stores = self._stores
        rise = np.nan_to_num(stores.final_energy - stores.initial_energy) * end / self.case.periods
        return Aims(dict(zip(stores.name, (stores.initial_energy + rise).tolist(), strict=True)))

    def inputs(self, begin: int, end: int, read_to: int) -> list[Any]:
        """All that a window takes from the case, if it looks at no period from `read_to` on."""
        beyond = [owed[end] for owed in self._owed.values()], self._least[:, end - 1], self._most[:, end - 1]
        return [part_of(self.case, begin, read_to), self.aims(end), beyond]

    def window(self, begin: int, end: int, state: State, aims: Aims) -> MarketCase:
        case = self.part(begin, end, state)
        if end == self.case.periods:
            return case
        kept_back = {name: max(owed[end], aims.energy.get(name, 0.0)) for name, owed in self._owed.items()}
        levels = np.array([aims.level.get(name, -inf) for name in self._stores.name])
        limits = {name: limit - kept_back[name] for name, limit in _energy_limits(case).items()}
        return self._ending_with(case, end, (levels, self._most[:, end - 1]), limits)

    def day(self, begin: int, end: int, before: State, after: State) -> MarketCase:
        """Cleared periods, in which a party could do otherwise only if it left as much for later."""
        case = self.part(begin, end, before)
        if end == self.case.periods:
            return case
        levels = np.array([after[name].level for name in self._stores.name])
        used = {name: after[name].energy - before.get(name, Carried()).energy for name in self._owed}
        limits = {name: max(energy, 0.0) for name, energy in used.items()}
        return self._ending_with(case, end, (levels, np.full(len(levels), inf)), limits)

    def part(self, begin: int, end: int, state: State) -> MarketCase:
        """From the state, with no rule for its end."""
        tidied = {}
        for store, name in enumerate(self._stores.name):
            if name in state:
                level = state[name].level
                viable = min(max(level, self._least[store, begin - 1]), self._most[store, begin - 1])
                tidied[name] = Carried(level=float(viable) if abs(viable - level) <= DUST else level)
        return started_from(part_of(self.case, begin, end), state | tidied)

    def _ending_with(
        self, case: MarketCase, end: int, levels: tuple[Floats, Floats], limits: Mapping[str, float]
    ) -> MarketCase:
        if isinstance(case, UcCase):
            units = (
                replace(unit, energy_limit=limits[unit.name]) if unit.name in limits else unit
                for unit in case.units
            )
            case = replace(case, units=tuple(units))
        if (network := network_of(case)) is None:
            return case
        suppliers, stores = network.suppliers, network.stores
        suppliers = replace(
            suppliers, energy_limit=np.array([limits.get(name, inf) for name in suppliers.name])
        )
        if stores.name:
            stores = replace(stores, final_energy_max=levels[1])
            reachable = np.minimum(levels[0], _fullest(stores, case.period_hours))
            stores = replace(stores, final_energy=np.maximum(reachable, self._least[:, end - 1]))
        return with_network(case, replace(network, suppliers=suppliers, stores=stores))


def _rise(stores: Stores, hours: float) -> Floats:
    return hours * (stores.charge_efficiency[:, None] * stores.charge_max + stores.inflow)


def _fullest(stores: Stores, hours: float) -> Floats:
    """The highest level at which each can end."""
    level, kept = stores.initial_energy, stores.retention(hours)
    for rise, most in zip(_rise(stores, hours).T, stores.most_level.T, strict=True):
        level = np.minimum(kept * level + rise, most)
    return level


def _viable_levels(stores: Stores, hours: float) -> tuple[Floats, Floats]:
    """[store, period]: between these levels, its own power can still keep all its later limits."""
    least, most, kept = stores.least_level, stores.most_level, stores.retention(hours)
    rise, fall = _rise(stores, hours), hours * stores.discharge_max / stores.discharge_efficiency[:, None]
    for period in reversed(range(1, least.shape[1] if stores.name else 0)):
        least[:, period - 1] = np.maximum(least[:, period - 1], (least[:, period] - rise[:, period]) / kept)
        most[:, period - 1] = np.minimum(most[:, period - 1], (most[:, period] + fall[:, period]) / kept)
    # Where no level will do, the window that holds the cause says so.
    return np.minimum(least, stores.energy_max), np.maximum(most, stores.energy_min)


def _energy_limits(case: MarketCase) -> dict[str, float]:
    limits = {unit.name: unit.energy_limit for unit in case.units} if isinstance(case, UcCase) else {}
    if network := network_of(case):
        limits |= zip(network.suppliers.name, network.suppliers.energy_limit.tolist(), strict=True)
    return {name: limit for name, limit in limits.items() if limit < inf}


def _energy_owed(case: MarketCase) -> dict[str, Floats]:
    """For each party with an `energy_limit`, the MWh that it has to give from each period on."""
    least: dict[str, Floats] = {}
    limited = _energy_limits(case)
    for unit in case.units if isinstance(case, UcCase) else ():
        if unit.name in limited:
            must_run = np.array([state is True for state in unit.commitment] or [unit.must_run])
            least[unit.name] = np.broadcast_to(
                np.multiply(unit.p_min, must_run | unit.must_run), case.periods
            )
    if network := network_of(case):
        rows = zip(network.suppliers.name, network.suppliers.p_min, strict=True)
        least |= {name: p_min for name, p_min in rows if name in limited}
    return {
        name: np.append(np.cumsum(p_min[::-1])[::-1].clip(0.0), 0.0) * case.period_hours
        for name, p_min in least.items()
    }
