"""A UnitCommitment.jl file, put in the keys of a `uc` case on a network."""

import re
from math import isnan
from typing import Any

from marketclear.readers import limits
from marketclear.readers.entries import (
    Entry,
    Reading,
    Record,
    divided,
    largest,
    renewables_and_suppliers,
    tabulated,
)
from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.foreign import Notes
from marketclear.readers.keys.draft import Draft, empty_draft
from marketclear.readers.markets.uc_keys import UC
from marketclear.readers.ucjl.grid import (
    CONTINGENCY_KEYS,
    INTERFACE_KEYS,
    LINE_KEYS,
    read_contingency,
    read_interface,
    read_line,
    ties,
)
from marketclear.readers.ucjl.reserves import PRODUCT_KEYS, RESERVE_KEYS, read_reserves
from marketclear.readers.ucjl.storage import STORE_KEYS, read_store
from marketclear.readers.ucjl.units import UNIT_KEYS, read_unit

_KNOWN_VERSIONS = re.compile(r"0\.[0-4](\.\d+)?")
_HORIZONS = {"Time horizon (min)": 1, "Time (h)": 60, "Time horizon (h)": 60}  # the first given counts
_STEP, _SHED_PRICE, _LOAD = "Time step (min)", "Power balance penalty ($/MW)", "Load (MW)"
_INVESTMENT = "Investment cost ($)"
_UNSUPPORTED_SECTIONS = {
    "Virtual transactions": "the virtual transactions of this format",
    "Branches": "the branches of version 0.5",
}
_PROFILED_KEYS = {
    "bus": "Bus",
    "p_min": "Minimum power (MW)",
    "p_max": "Maximum power (MW)",
    "linear_cost": "Cost ($/MW)",
}
_BID_KEYS = {"bus": "Bus", "demand": "Demand (MW)", "price": "Revenue ($/MW)"}


def read_ucjl(tree: dict[str, Any], place: Place, findings: Findings) -> Draft:
    reading = Reading(findings, Notes(place.file), "UnitCommitment.jl")
    file = Entry("", tree, place, reading)
    parameters = file.section("Parameters")
    is_versioned = _check_version(parameters)
    minutes = _settle_horizon(parameters)
    for section, what in _UNSUPPORTED_SECTIONS.items():
        if file.get(section):
            file.unsupported(section, what, "Remove the section")

    _refuse_candidates(file)

    draft = empty_draft(UC, place)

    def fill(name: str, section: str, records: list[Record], theirs: dict[str, str]) -> None:
        draft.lists[name] = tabulated(records, UC.lists[name], theirs, place.key(section))

    file.needed("Buses")
    buses, loads = _buses(file)
    fill("buses", "Buses", buses, {})
    fill("consumers", "Buses", loads + _bids(file), _BID_KEYS)
    own = draft.lists["consumers"].locate
    draft.lists["consumers"].locate = lambda row, key: (
        loads[row][0].place.key(_LOAD) if row < len(loads) else own(row, key)
    )
    units, renewables, suppliers = _generators(file)
    fill("units", "Generators", units, UNIT_KEYS)
    fill("renewables", "Generators", renewables, _PROFILED_KEYS)
    fill("suppliers", "Generators", suppliers, _PROFILED_KEYS)
    stores = [(entry, read_store(entry)) for entry in file.entries("Storage units", UC.lists["stores"])]
    fill("stores", "Storage units", stores, STORE_KEYS)
    lines = [(entry, read_line(entry)) for entry in file.entries("Transmission lines", UC.lists["lines"])]
    fill("lines", "Transmission lines", lines or ties(buses), LINE_KEYS)
    outages = [
        (entry, values)
        for entry in file.entries("Contingencies", UC.lists["contingencies"])
        if (values := read_contingency(entry))
    ]
    fill("contingencies", "Contingencies", outages, CONTINGENCY_KEYS)
    interfaces = [
        (entry, read_interface(entry)) for entry in file.entries("Interfaces", UC.lists["interfaces"])
    ]
    fill("interfaces", "Interfaces", interfaces, INTERFACE_KEYS)
    reserves = read_reserves(file, units, is_versioned)
    fill("reserves", "Reserves", reserves.products, PRODUCT_KEYS)
    fill("reserve_offers", "Generators", reserves.offers, {})

    shed_price = divided(parameters.series(_SHED_PRICE, 1000.0), reading.step_hours)
    source = file.get("SOURCE")
    draft.settings.columns = {
        "description": [source if isinstance(source, str) else None],
        "period_minutes": [minutes],
        "reserve": [reserves.plain],
        # A list, so that the case has its horizon even if nothing changes over it.
        "shed_price": [shed_price if isinstance(shed_price, list) else [shed_price] * reading.periods],
    }
    places = {"reserve": reserves.plain_place, "shed_price": parameters.place.key(_SHED_PRICE)}
    draft.settings.locate = lambda row, key: places.get(key, parameters.place)

    parameters.note_the_rest(("Scenario name", "Scenario weight"))
    file.note_the_rest()
    findings.raise_faults()  # the checks of a case would report each bad value again
    reading.notes.report(findings)
    return draft


def _refuse_candidates(file: Entry) -> None:
    """One that was left out in silence would count as built, at no cost."""
    for section in map(file.section, ("Generators", "Storage units", "Transmission lines")):
        for name, values in section.values.items():
            if isinstance(values, dict) and values.get(_INVESTMENT) is not None:
                entry = section.child(name, values)
                if largest(entry.series(_INVESTMENT)) > 0:
                    entry.unsupported(_INVESTMENT, "a choice of what to build", "Remove the key")


def _check_version(parameters: Entry) -> bool:
    """Whether the file states one."""
    version = parameters.get("Version")
    if version is not None and not _KNOWN_VERSIONS.fullmatch(str(version)):
        problem = f"{describe(version)} is not a version that can be read"
        parameters.place.key("Version").refuse(problem, "Give a file of version 0.2 to 0.4")
    return version is not None


def _settle_horizon(parameters: Entry) -> float:
    """Sets the periods and their length for the reading. Returns that length in minutes."""
    given = [key for key in _HORIZONS if parameters.get(key) is not None]
    key = given[0] if given else "Time horizon (h)"
    horizon, step = parameters.number(key) * _HORIZONS[key], parameters.number(_STEP, 60.0)
    if isnan(horizon) or isnan(step):
        parameters.reading.findings.raise_faults()
    periods = horizon / step if step > 0 else 0.0
    if not (0.5 < periods <= limits.PERIODS and abs(periods - round(periods)) < 1e-9):
        problem = f"{horizon:g} minutes are not 1 to {limits.PERIODS:,} whole steps of {step:g} minutes"
        parameters.place.key(key).refuse(problem, f"Change it, or {_STEP!r}")
    parameters.reading.periods, parameters.reading.step_hours = round(periods), step / 60
    return step


def _buses(file: Entry) -> tuple[list[Record], list[Record]]:
    """The buses, and a consumer for each that has load."""
    buses: list[Record] = []
    loads: list[Record] = []
    for entry in file.entries("Buses", UC.lists["buses"]):
        buses.append((entry, {"name": entry.name}))
        if demand := entry.series(_LOAD):
            loads.append((entry, {"name": f"load-{entry.name}", "bus": entry.name, "demand": demand}))
    return buses, loads


def _bids(file: Entry) -> list[Record]:
    return [
        (
            entry,
            {
                "name": entry.name,
                "bus": entry.needed("Bus"),
                "demand": entry.series(_BID_KEYS["demand"]),
                "price": divided(entry.series(_BID_KEYS["price"]), file.reading.step_hours),
                "dispatchable_fraction": 1.0,
            },
        )
        for entry in file.entries("Price-sensitive loads", UC.lists["consumers"])
    ]


def _generators(file: Entry) -> tuple[list[Record], list[Record], list[Record]]:
    """Units, renewables and suppliers."""
    units: list[Record] = []
    profiled: list[Record] = []
    for entry in file.entries("Generators", UC.lists["units"]):
        kind = str(entry.get("Type") or "thermal").lower()
        if kind == "thermal":
            units.append((entry, read_unit(entry)))
            for key in RESERVE_KEYS:  # read with the reserves
                entry.get(key)
        elif kind == "profiled":
            profiled.append((entry, _profiled(entry)))
        else:
            entry.fault("Type", f"{describe(entry.get('Type'))} is not a type", "Give Thermal or Profiled")
    return units, *renewables_and_suppliers(profiled, bool(units))


def _profiled(entry: Entry) -> dict[str, Any]:
    return {
        "name": entry.name,
        "bus": entry.needed("Bus"),
        "p_min": entry.series(_PROFILED_KEYS["p_min"], 0.0),
        "p_max": entry.series(_PROFILED_KEYS["p_max"]),
        "linear_cost": divided(entry.series(_PROFILED_KEYS["linear_cost"]), entry.reading.step_hours),
    }
