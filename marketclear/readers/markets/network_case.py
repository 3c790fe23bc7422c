"""A draft to a validated network case, or to the network of a unit commitment case."""

from dataclasses import replace

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import Consumers, Contracts, NetworkCase, Suppliers
from marketclear.model.wording import first_few
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.buses import Buses
from marketclear.readers.markets.common import CaseRecords, cost_curves, ramps, unique_names
from marketclear.readers.markets.grid_case import read_contingencies, read_interfaces, read_lines, read_links
from marketclear.readers.markets.network_keys import PRICE_OF_FRACTION
from marketclear.readers.markets.reserve_case import read_reserve_offers, read_reserves
from marketclear.readers.markets.rights import read_rights
from marketclear.readers.markets.store_case import read_stores

_SLOPE_NOISE = 1e-5  # MATPOWER files round their curves to a few digits
_PLAIN_DEMAND = "demand"  # the consumer that the key of that name stands for


def build_case(records: CaseRecords) -> NetworkCase:
    return replace(build_network(records, Buses(records)), **records.heading())


def build_network(records: CaseRecords, buses: Buses, *other_parties: Records) -> NetworkCase:
    """Without its heading. The other parties may share no name with those of the network."""
    lists, settings = records.lists, records.settings
    suppliers, consumers, contracts = (lists[name] for name in ("suppliers", "consumers", "contracts"))
    links = read_links(lists["links"], buses)
    parties = (suppliers, consumers, contracts, lists["links"], lists["stores"], *other_parties)
    supplier_names, consumer_names, contract_names, *_ = unique_names(*parties)
    loads = _consumers(consumers, consumer_names, buses, records.load_scale)
    if settings.given("demand")[0]:
        loads = _with_plain_demand(loads, records, buses, parties)
    lines = read_lines(lists["lines"], lists["interfaces"], buses)
    if (lines.name or links.name) and not lists["buses"].size:
        ends = np.concatenate([lines.from_bus, lines.to_bus, links.from_bus, links.to_bus])
        _warn_of_stray_buses(records, buses, set(ends.tolist()))
    shed_price, surplus_price = (
        settings.series(key)[0] if settings.given(key)[0] else None for key in ("shed_price", "surplus_price")
    )
    reserves = read_reserves(lists["reserves"])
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
        base_mva=float(settings.numbers("base_mva")[0]),
        contingencies=read_contingencies(lists["contingencies"], lines),
        interfaces=read_interfaces(lists["interfaces"], lines),
        links=links,
        stores=read_stores(lists["stores"], buses),
        reserves=reserves,
        reserve_offers=read_reserve_offers(records, reserves),
        rights=read_rights(lists["rights"], buses),
        shed_price=shed_price,
        surplus_price=surplus_price,
        overload_price=float(settings.numbers("overload_price")[0]),
    )


def _with_plain_demand(
    loads: Consumers, records: CaseRecords, buses: Buses, parties: tuple[Records, ...]
) -> Consumers:
    if len(buses.names) > 1:
        problem = f"has no bus, and the case has {len(buses.names):,} buses"
        records.settings.fault(0, "demand", problem, "Put the load in `consumers`, each at its bus")
    for listed in parties:
        for row in listed.rows(
            np.array([name == _PLAIN_DEMAND for name in listed.texts("name")], dtype=bool)
        ):
            problem = f"the name {_PLAIN_DEMAND} stands in the results for the key of that name"
            listed.fault(row, "name", problem, "Give the record another name")
    demand = records.demand()
    return Consumers(
        name=(_PLAIN_DEMAND, *loads.name),
        bus=np.append(0, loads.bus),
        demand=np.vstack([demand, loads.demand]),
        price=np.vstack([np.zeros(len(demand)), loads.price]),
        dispatchable_fraction=np.append(0.0, loads.dispatchable_fraction),
    )


def _warn_of_stray_buses(records: CaseRecords, buses: Buses, joined: set[int]) -> None:
    """Without a list of buses, a misspelt one would pass as an island."""
    stray = [name for index, name in enumerate(buses.names) if index not in joined]
    if stray:
        shown = first_few(stray, 10)
        records.findings.warnings.append(f"no line reaches bus {shown}; list `buses` if that is meant")


def _suppliers(records: Records, names: list[str], buses: Buses) -> Suppliers:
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


def _consumers(records: Records, names: list[str], buses: Buses, load_scale: Floats) -> Consumers:
    return Consumers(
        name=tuple(names),
        bus=buses.indices(records, "bus"),
        demand=records.series("demand") * load_scale,
        price=records.series("price"),
        dispatchable_fraction=_priced_fraction(records, "dispatchable_fraction"),
    )


def _contracts(records: Records, names: list[str], buses: Buses) -> Contracts:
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
