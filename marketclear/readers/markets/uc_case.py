"""A draft to a validated unit commitment case."""

from dataclasses import replace

import numpy as np

from marketclear.model.summation import stable_sum
from marketclear.model.uc import Renewable, UcCase
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.buses import Buses
from marketclear.readers.markets.common import CaseRecords, unique_names
from marketclear.readers.markets.network_case import build_network
from marketclear.readers.markets.network_keys import NETWORK_LISTS, NETWORK_SETTINGS
from marketclear.readers.markets.unit_case import read_units


def build_case(records: CaseRecords) -> UcCase:
    units, renewables = records.lists["units"], records.lists["renewables"]
    buses, network = Buses(records), None
    if not buses.are_named and not records.lists["consumers"].size:
        records.settings.require("demand")
    if _uses_network(records, buses):
        network = build_network(records, buses, units, renewables)
        demand = np.sort(network.consumers.demand, axis=0).sum(axis=0) + stable_sum(network.shunt)
        reserve = network.reserve
    else:
        unique_names(units, renewables)
        demand = records.demand()
        reserve = records.reserve(demand)
    fleet, sources = read_units(units, buses), _renewables(renewables, buses)
    heading = records.heading()
    return UcCase(
        demand=demand,
        reserve=reserve,
        units=fleet,
        renewables=sources,
        network=network and replace(network, **heading),
        **heading,
    )


def _uses_network(records: CaseRecords, buses: Buses) -> bool:
    has_lists = any(records.lists[listed.name].size for listed in NETWORK_LISTS)
    return (
        buses.are_named or has_lists or any(records.settings.given(key.name)[0] for key in NETWORK_SETTINGS)
    )


def _renewables(records: Records, buses: Buses) -> tuple[Renewable, ...]:
    p_min, p_max, costs = records.series("p_min"), records.series("p_max"), records.numbers("linear_cost")
    records.require_order("p_min", p_min, "p_max", p_max)
    bus = buses.indices(records, "bus").tolist()
    return tuple(
        Renewable(name=name, p_min=p_min[row], p_max=p_max[row], linear_cost=float(costs[row]), bus=bus[row])
        for row, name in enumerate(records.texts("name"))
    )
