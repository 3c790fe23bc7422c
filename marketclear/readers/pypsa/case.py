"""A PyPSA network, put in the keys of a `network` case, or of a `uc` case if a generator is committable."""

from math import isclose
from pathlib import Path
from typing import Any

import numpy as np

from marketclear.model.wording import first_few
from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place
from marketclear.readers.foreign import Notes
from marketclear.readers.keys.draft import Draft, empty_draft
from marketclear.readers.markets.network_keys import NETWORK
from marketclear.readers.markets.uc_keys import UC
from marketclear.readers.pypsa.branches import read_branches
from marketclear.readers.pypsa.components import Components
from marketclear.readers.pypsa.generators import read_output, read_suppliers
from marketclear.readers.pypsa.links import read_links
from marketclear.readers.pypsa.records import Part, carrier_tags, position_tags, tabulated, tell_apart
from marketclear.readers.pypsa.snapshots import start_of, weight
from marketclear.readers.pypsa.storage import read_storage_units, read_stores
from marketclear.readers.pypsa.stored import DEFAULTS, Listing, Stored
from marketclear.readers.pypsa.units import read_units

Lists = dict[str, Components]
_LIMITS_ON_BUILDING = (
    "transmission_volume_expansion_limit",
    "transmission_expansion_cost_limit",
    "tech_capacity_expansion_limit",
)
_NOT_NOTED = ("snapshots", "line_types", "transformer_types")  # a network holds every standard type
_MOST_NAMED = 20


def read_pypsa(source: Any, findings: Findings, named_at: Place | None = None) -> Draft:
    """`source` is the path of a folder or a file, or a `Network`."""
    stored = _stored(source, findings, named_at)
    notes = Notes(stored.place.file)
    lists = _components(stored, findings, notes)
    _refuse_planning(lists)
    hours = weight(lists["snapshots"], "objective")
    parts = _parts(lists, hours)
    spec = UC if parts["units"][0].rows else NETWORK
    draft = empty_draft(spec, stored.place)
    draft.may_widen = True
    for name, listed in parts.items():
        if name in spec.lists:
            draft.lists[name] = tabulated(listed, spec.lists[name], stored.place.key(name))
    draft.settings.columns = {
        "name": [None if stored.place.file else stored.name],
        "description": [stored.name or None],
        "period_minutes": [hours * 60],
        "start": [start_of(lists["snapshots"], hours, notes)],
    }
    if not lists["loads"].names:  # whose demand gives the horizon
        draft.settings.columns["reserve"] = [[0.0] * lists["snapshots"].periods]
    draft.settings.locate = lambda row, key: lists["snapshots"].listing.place
    findings.raise_faults()  # the checks of a case would report each bad value again
    _note_the_rest(stored, lists, notes)
    notes.report(findings)
    return draft


def _stored(source: Any, findings: Findings, named_at: Place | None) -> Stored:
    if not isinstance(source, Path):
        from marketclear.readers.pypsa.in_memory import read_object

        return read_object(source)
    if source.is_dir():
        from marketclear.readers.pypsa.csv_folder import read_folder

        return read_folder(source, findings)
    from marketclear.readers.pypsa.netcdf import read_netcdf

    return read_netcdf(source, findings, named_at)


def _components(stored: Stored, findings: Findings, notes: Notes) -> Lists:
    if stored.has_scenarios:
        stored.place.refuse("a network with scenarios is not modelled", "Take one of them, with get_scenario")
    listings = {kind: stored.lists.get(kind) or Listing(stored.place) for kind in DEFAULTS}
    snapshots = listings["snapshots"]
    if listings["investment_periods"].names or "period" in snapshots.static:
        stored.place.refuse("investment periods are not modelled", "Keep the snapshots of one period alone")
    snapshots.names = snapshots.names or ["now"]
    periods, most = (
        len(snapshots.names),
        max(len(listings[kind].names) for kind in DEFAULTS if kind != "snapshots"),
    )
    if periods > limits.PERIODS or periods * most > limits.RECORD_PERIODS:
        problem = f"{periods:,} snapshots of up to {most:,} components a list are beyond the limits of a case"
        snapshots.place.refuse(problem, "Split the horizon")
    if not listings["generators"].names:
        stored.place.refuse("the network has no generators", "Add at least one")
    return {kind: Components(kind, listing, periods, findings, notes) for kind, listing in listings.items()}


def _refuse_planning(lists: Lists) -> None:
    for kind, components in lists.items():
        for attribute in DEFAULTS[kind]:
            if attribute.endswith("_extendable"):
                mend = "Fix the capacity: after solving, n.optimize.fix_optimal_capacities() does so"
                components.refuse(components.flag(attribute), attribute, "investment", mend)
            elif attribute == "maintainable":
                components.refuse(components.flag(attribute), attribute, "the planning of maintenance")
        for attribute in components.listing.piecewise:
            if attribute in DEFAULTS[kind]:
                place = components.listing.place.key(kind).key(attribute)
                components.findings.add(place, "a piecewise curve is not modelled", "Give a plain value")
    constraints, processes = lists["global_constraints"], lists["processes"]
    is_idle = np.isin(constraints.text("type"), _LIMITS_ON_BUILDING)
    constraints.note(is_idle, "left out, since it limits investment, and there is none")
    mend = "Remove it. A price of emissions can go into marginal_cost"
    constraints.refuse(~is_idle, "", "a global constraint", mend)
    processes.refuse(processes.every, "", "a process", "Write it as a link, or set active to false")


def _parts(lists: Lists, hours: float) -> dict[str, list[Part]]:
    snapshots, buses, loads, generators = (
        lists[kind] for kind in ("snapshots", "buses", "loads", "generators")
    )
    has_sums = any(np.isfinite(generators.number(bound)).any() for bound in ("e_sum_min", "e_sum_max"))
    output = read_output(generators, hours, weight(snapshots, "generators") if has_sums else hours)
    is_committable = generators.flag("committable")
    units = read_units(generators, is_committable, output, hours)
    suppliers = read_suppliers(generators, ~is_committable, output, hours)
    stores = [read_storage_units(lists["storage_units"], hours), read_stores(lists["stores"], hours)]
    if any(part.rows for part in stores) and not isclose(weight(snapshots, "stores"), hours, rel_tol=1e-9):
        what = "a weight for stores that differs from that for the objective"
        snapshots.refuse(np.array([True]), "stores", what, "Give both the length of a snapshot, in hours")
    demand = 0.0 - loads.number("sign")[:, None] * loads.series("p_set")
    columns = {"bus": ("bus", loads.text("bus")), "demand": ("p_set", demand), "tags": carrier_tags(loads)}
    consumers = Part(loads, loads.every, columns)
    links, link_ends = read_links(lists["links"])
    branches = read_branches(lists)
    tell_apart([units, suppliers, *stores, links, consumers, *link_ends])
    tell_apart(branches)
    return {
        "buses": [Part(buses, buses.every, {"tags": position_tags(buses)})],
        "lines": branches,
        "units": [units],
        "suppliers": [suppliers, *link_ends],
        "stores": stores,
        "links": [links],
        "consumers": [consumers],
    }


def _note_the_rest(stored: Stored, lists: Lists, notes: Notes) -> None:
    unread = {kind: components.unread() for kind, components in lists.items() if kind not in _NOT_NOTED}
    left = [f"{kind} ({first_few(names, _MOST_NAMED)})" for kind, names in unread.items() if names]
    if stored.unused:
        left.append(first_few(stored.unused, _MOST_NAMED))
    if left:
        notes.add("", f"left out, as no part of PyPSA's dispatch: {'; '.join(left)}")
