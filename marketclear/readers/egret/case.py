"""An Egret model, put in the keys of a `uc` case on a network."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np

from marketclear.readers import limits
from marketclear.readers.egret import grid
from marketclear.readers.egret.elements import Element, Model
from marketclear.readers.egret.injections import (
    LOAD_KEYS,
    OFFER_KEYS,
    STORE_KEYS,
    read_load,
    read_offer,
    read_store,
)
from marketclear.readers.egret.labels import NO_PART_OF_THE_MODEL
from marketclear.readers.egret.reserves import Naming, egret_name, read_basic_reserve, read_reserves
from marketclear.readers.egret.units import UNIT_KEYS, read_unit
from marketclear.readers.entries import Reading, Record, renewables_and_suppliers, tabulated
from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.foreign import Notes
from marketclear.readers.keys.column import Column
from marketclear.readers.keys.draft import Draft, empty_draft
from marketclear.readers.keys.table import require_size
from marketclear.readers.markets.uc_keys import UC
from marketclear.readers.times.stamps import read_moments

_TYPES = (
    *("bus", "load", "shunt", "generator", "storage", "branch", "dc_branch"),
    *("interface", "contingency", "area", "zone"),
)
_REFUSED_TYPES = {"fuel_supply": "a limit on fuel", "security_constraint": "a limit on a sum of outputs"}
_MINUTES = "time_period_length_minutes"

Listing = tuple[list[Record], dict[str, str]]  # records, and the file's key for each of ours


def read_egret(tree: dict[str, Any], place: Place, findings: Findings) -> Draft:
    reading = Reading(findings, Notes(place.file), "Egret")
    file = Element("", tree, place, reading)
    system, sections = file.section("system"), file.section("elements")
    keys, minutes = system.needed("time_keys"), system.number(_MINUTES)
    findings.raise_faults()
    if not isinstance(keys, list) or not 0 < len(keys) <= limits.PERIODS:
        problem = f"expected a list of 1 to {limits.PERIODS:,} periods, found {describe(keys)}"
        system.place_of("time_keys").refuse(problem, 'Write ["1", "2", ...]')
    if not 0 < minutes < limits.MAGNITUDE:
        system.place_of(_MINUTES).refuse(f"{describe(minutes)} is no length of a period", "Give minutes")
    reading.periods, reading.step_hours = len(keys), minutes / 60

    model, switched_off = Model(system, defaultdict(list)), set()
    for kind in (*_TYPES, *_REFUSED_TYPES):
        section = sections.section(kind)
        require_size(len(section.values), UC.lists["buses"], section.place)
        for element in (section.child(str(name), values) for name, values in section.values.items()):
            if element.flag("in_service", True):
                model.elements[kind].append(element)
            elif kind == "branch":
                switched_off.add(element.name)
    for kind, what in _REFUSED_TYPES.items():
        for element in model.elements[kind]:
            findings.add(element.place, f"{what} cannot be modelled yet", "Remove it")

    base = system.number("baseMVA", 100.0)
    draft = read_model(model, place, egret_name, switched_off)
    name = system.get("name")
    draft.settings.columns |= {
        "description": [name if isinstance(name, str) else None],
        "base_mva": [base],
        "period_minutes": [minutes],
        "start": [_start(system, keys, minutes)],
    }
    for element in (system, *(element for kind in _TYPES for element in model.elements[kind])):
        element.note_the_rest(NO_PART_OF_THE_MODEL)
    sections.note_the_rest()
    file.note_the_rest()
    reading.notes.report(findings)
    return draft


def _start(system: Element, keys: list[Any], minutes: float) -> str | None:
    """None unless the first keys are times, a period apart."""
    first, *later = (read_moments(key) if isinstance(key, str) else [] for key in keys[:2])
    if len(first) == 1 and all(first[0] + timedelta(minutes=minutes) in moments for moments in later):
        return first[0].isoformat()
    if first:
        system.note("the time_keys are not plain times a period apart, so the periods are numbered from 1")
    return None


def read_model(model: Model, place: Place, naming: Naming, switched_off: set[str]) -> Draft:
    """All but the case's clock. `switched_off` names the branches that are out of service."""
    reading, draft = model.system.reading, empty_draft(UC, place)
    lists = _participants(model) | _grid(model, switched_off)
    thermal = [entry for entry, _ in lists["units"][0] if isinstance(entry, Element)]
    shunt = sum(bus["shunt"] or 0.0 for _, bus in lists["buses"][0])
    basic, basic_offers = read_basic_reserve(model, thermal, shunt)
    products, offers = read_reserves(model, thermal, naming)
    lists |= {"reserves": (basic + products, {}), "reserve_offers": (basic_offers + offers, {})}
    if (mismatch := model.penalty("load_mismatch_cost", 1.0)) < 0:
        model.system.fault("load_mismatch_cost", "is negative", "Give at least 0")
    reading.findings.raise_faults()  # the checks of a case would report each bad value again
    for name, (records, theirs) in lists.items():
        draft.lists[name] = tabulated(records, UC.lists[name], theirs, place)
    # A series, so that the case has its horizon even if nothing changes over it.
    draft.settings.columns = {
        "shed_price": [Column(np.full(reading.periods, mismatch))],
        "surplus_price": [mismatch],
    }
    draft.settings.locate = lambda row, key: model.system.place
    return draft


def _participants(model: Model) -> dict[str, Listing]:
    units: list[Record] = []
    offers: list[Record] = []
    for generator in model.elements["generator"]:
        kind = generator.needed("generator_type")
        if kind == "thermal":
            units.append((generator, read_unit(generator)))
        elif kind in ("renewable", "virtual"):
            offers.append((generator, read_offer(generator)))
        elif kind is not None:
            mend = "Give thermal, renewable or virtual"
            generator.fault("generator_type", f"{describe(kind)} is not a type", mend)
    stores: list[Record] = [(storage, read_store(storage)) for storage in model.elements["storage"]]
    links: list[Record] = [(branch, grid.read_link(branch)) for branch in model.elements["dc_branch"]]
    loads = [record for load in model.elements["load"] for record in read_load(load)]
    _tell_apart({"generator": units + offers, "storage": stores, "dc_branch": links, "load": loads})
    renewables, suppliers = renewables_and_suppliers(offers, bool(units))
    return {
        "units": (units, UNIT_KEYS),
        "renewables": (renewables, OFFER_KEYS),
        "suppliers": (suppliers, OFFER_KEYS),
        "stores": (stores, STORE_KEYS),
        "links": (links, grid.LINK_KEYS),
        "consumers": (loads, LOAD_KEYS),
    }


def _grid(model: Model, switched_off: set[str]) -> dict[str, Listing]:
    lines = grid.read_lines(model)
    in_file = switched_off | {branch.name for branch in model.elements["branch"]}
    open_lines = in_file - {branch.name for branch, _ in lines}
    interfaces: list[Record] = [
        (interface, values)
        for interface in model.elements["interface"]
        if (values := grid.read_interface(interface, open_lines))
    ]
    _tell_apart({"branch": lines, "interface": interfaces})
    return {
        "buses": (grid.read_buses(model), {}),
        "lines": (lines, grid.LINE_KEYS),
        "interfaces": (interfaces, grid.INTERFACE_KEYS),
        "contingencies": (grid.read_contingencies(model, lines, open_lines), grid.CONTINGENCY_KEYS),
    }


def _tell_apart(by_type: dict[str, Sequence[Record]]) -> None:
    """In Egret each type has names of its own; here these share a column of the results."""
    taken: set[str] = set()
    for kind, records in by_type.items():
        for element, values in records:
            if values["name"] in taken:
                values["name"] = f"{kind}-{values['name']}"
                element.note(f"named {kind}-<name>, since an element of another type has the same name")
        taken.update(values["name"] for _, values in records)
