"""A draft to a validated network case."""

import re

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.model.network import Consumers, Contracts, Lines, NetworkCase, Suppliers
from marketclear.model.wording import first_few
from marketclear.readers.findings import describe
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.common import CaseRecords, cost_curves, ramps, unique_names
from marketclear.readers.markets.network_keys import PRICE_OF_FRACTION

_SLOPE_NOISE = 1e-5  # MATPOWER files round their curves to a few digits
_BUS_KEYS = {
    "lines": ("from", "to"),
    "suppliers": ("bus",),
    "consumers": ("bus",),
    "contracts": ("seller_bus", "buyer_bus"),
}


class _Buses:
    """The listed buses; without a list, those in use, sorted so that the order of records is immaterial."""

    def __init__(self, records: CaseRecords) -> None:
        self._listed = records.lists["buses"]
        self._used = {
            (records.lists[name], key): records.lists[name].texts(key)
            for name, keys in _BUS_KEYS.items()
            for key in keys
        }
        if self._listed.size:
            self.names = tuple(unique_names(self._listed)[0])
        else:
            self.names = tuple(sorted(set().union(*self._used.values()) - {""}, key=_natural_order))
        self._index = {name: index for index, name in enumerate(self.names)}

    def indices(self, records: Records, key: str) -> Integers:
        """-1 where the bus is unknown."""
        names = self._used[records, key]
        indices = np.array([self._index.get(name, -1) for name in names], dtype=np.int64)
        for row in records.rows(indices < 0):
            if names[row]:
                mend = records.findings.suggest(
                    names[row], self.names, "Add it to `buses`, or use a bus listed there"
                )
                records.fault(row, key, f"unknown bus {describe(names[row])}", mend)
        return indices

    def numbers(self, key: str, unlisted: float) -> Floats:
        return self._listed.numbers(key) if self._listed.size else np.full(len(self.names), unlisted)


def _natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """Puts bus 2 before bus 10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) if position % 2 else 0, part) for position, part in enumerate(parts)], name


def build_case(records: CaseRecords) -> NetworkCase:
    buses = _Buses(records)
    suppliers, consumers, contracts = (
        records.lists[name] for name in ("suppliers", "consumers", "contracts")
    )
    supplier_names, consumer_names, contract_names = unique_names(suppliers, consumers, contracts)
    loads = _consumers(consumers, consumer_names, buses, records.load_scale)
    lines = _lines(records.lists["lines"], buses)
    if lines.name and not records.lists["buses"].size:
        _warn_of_stray_buses(records, buses, lines)
    return NetworkCase(
        buses=buses.names,
        shunt=buses.numbers("shunt", 0.0),
        reference_angle_degrees=buses.numbers("reference_angle_degrees", np.nan),
        lines=lines,
        suppliers=_suppliers(suppliers, supplier_names, buses),
        consumers=loads,
        contracts=_contracts(contracts, contract_names, buses),
        # Sorted first, so that the order of the records does not reach the last bit.
        reserve=records.reserve(np.sort(loads.demand, axis=0).sum(axis=0)),
        base_mva=float(records.settings.numbers("base_mva")[0]),
        **records.heading(),
    )


def _warn_of_stray_buses(records: CaseRecords, buses: _Buses, lines: Lines) -> None:
    """Without a list of buses, a misspelt one would pass as an island."""
    joined = {*lines.from_bus.tolist(), *lines.to_bus.tolist()}
    stray = [name for index, name in enumerate(buses.names) if index not in joined]
    if stray:
        shown = first_few(stray, 10)
        records.findings.warnings.append(f"no line reaches bus {shown}; list `buses` if that is meant")


def _lines(records: Records, buses: _Buses) -> Lines:
    from_bus, to_bus = buses.indices(records, "from"), buses.indices(records, "to")
    for row in records.rows((from_bus == to_bus) & (from_bus >= 0)):
        problem = f"the line starts and ends at bus {describe(buses.names[to_bus[row]])}"
        records.fault(row, "to", problem, "Join two different buses", "from")
    for row in np.flatnonzero(~records.given("name") & (from_bus >= 0) & (to_bus >= 0)).tolist():
        records.table.set(row, "name", f"{buses.names[from_bus[row]]}-{buses.names[to_bus[row]]}")
    angle_min, angle_max = records.numbers("angle_min_degrees"), records.numbers("angle_max_degrees")
    records.require_order("angle_min_degrees", angle_min, "angle_max_degrees", angle_max)
    return Lines(
        name=tuple(unique_names(records)[0]),
        from_bus=from_bus,
        to_bus=to_bus,
        reactance=records.numbers("reactance"),
        resistance=records.numbers("resistance"),
        tap=records.numbers("tap"),
        shift_degrees=records.numbers("shift_degrees"),
        limit=records.numbers("limit"),
        angle_min_degrees=angle_min,
        angle_max_degrees=angle_max,
    )


def _suppliers(records: Records, names: list[str], buses: _Buses) -> Suppliers:
    p_min, p_max = records.series("p_min"), records.series("p_max")
    records.require_order("p_min", p_min, "p_max", p_max)
    ramp_up, ramp_down = ramps(records, np.maximum(abs(p_min), abs(p_max)).max(axis=1))
    curves = cost_curves(records, _SLOPE_NOISE)
    for row, curve in enumerate(curves):
        if len(curve) == 1:
            records.fault(row, "cost_curve", "has one point, and so no slope", "Give at least two points")
    return Suppliers(
        name=tuple(names),
        bus=buses.indices(records, "bus"),
        p_min=p_min,
        p_max=p_max,
        linear_cost=records.series("linear_cost"),
        reserve_cost=records.series("reserve_cost"),
        reserve_max=records.series("reserve_max"),
        no_load_cost=records.numbers("no_load_cost"),
        quadratic_cost=records.numbers("quadratic_cost"),
        cost_curve=tuple(curves),
        ramp_up=ramp_up,
        ramp_down=ramp_down,
        initial_power=records.numbers("initial_power"),
        energy_limit=records.numbers("energy_limit"),
    )


def _priced_fraction(records: Records, key: str) -> Floats:
    """A flexible share. Without its price it would be traded at $0, which nobody means."""
    fraction, price_key = records.numbers(key), PRICE_OF_FRACTION[key]
    for row in records.rows((fraction > 0) & ~records.given(price_key)):
        records.fault(row, price_key, f"is missing, though {key} is above 0", "Add it, in $/MWh", key)
    return fraction


def _consumers(records: Records, names: list[str], buses: _Buses, load_scale: Floats) -> Consumers:
    return Consumers(
        name=tuple(names),
        bus=buses.indices(records, "bus"),
        demand=records.series("demand") * load_scale,
        price=records.series("price"),
        dispatchable_fraction=_priced_fraction(records, "dispatchable_fraction"),
    )


def _contracts(records: Records, names: list[str], buses: _Buses) -> Contracts:
    return Contracts(
        name=tuple(names),
        seller_bus=buses.indices(records, "seller_bus"),
        buyer_bus=buses.indices(records, "buyer_bus"),
        schedule=records.series("schedule"),
        increment_price=records.series("increment_price"),
        decrement_price=records.series("decrement_price"),
        increment_fraction=_priced_fraction(records, "increment_fraction"),
        decrement_fraction=_priced_fraction(records, "decrement_fraction"),
    )
