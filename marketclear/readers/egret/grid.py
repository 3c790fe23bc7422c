"""Buses, branches, and the limits on their flows."""

from collections import defaultdict
from collections.abc import Collection
from math import inf
from typing import Any

import numpy as np

from marketclear.readers.egret.elements import Element, Model
from marketclear.readers.entries import Record
from marketclear.readers.findings import describe

_ENDS = {"from": "from_bus", "to": "to_bus"}
LINK_KEYS = _ENDS | {"limit": "rating_long_term"}
LINE_KEYS = LINK_KEYS | {
    "reactance": "reactance",
    "emergency_limit": "rating_emergency",
    "overload_price": "violation_penalty",
    "tap": "transformer_tap_ratio",
    "shift_degrees": "transformer_phase_shift",
}
INTERFACE_KEYS = {
    "lines": "lines",
    "min": "minimum_limit",
    "max": "maximum_limit",
    "overload_price": "violation_penalty",
}
CONTINGENCY_KEYS = {"lines": "branch_contingency"}


def read_buses(model: Model) -> list[Record]:
    shunts: defaultdict[str, float] = defaultdict(float)
    names = {bus.name for bus in model.elements["bus"]}
    for shunt in model.elements["shunt"]:
        if shunt.needed("shunt_type") == "fixed":
            if (bus := str(shunt.needed("bus"))) not in names:
                shunt.fault("bus", f"unknown bus {describe(bus)}", "Name a bus that is in service")
            shunts[bus] += shunt.constant("gs", 0.0)
    return [
        (bus, {"name": bus.name, "shunt": shunts.get(bus.name), "tags": bus.tags()})
        for bus in model.elements["bus"]
    ]


def read_lines(model: Model) -> list[Record]:
    lines: list[Record] = []
    for branch in model.elements["branch"]:
        line = _ends(branch) | {
            "reactance": branch.constant("reactance"),
            "limit": branch.array("rating_long_term", inf),
            "emergency_limit": branch.array("rating_emergency", inf),
            "overload_price": _own_penalty(branch),
        }
        if branch.get("branch_type") == "transformer":
            line["tap"] = branch.constant("transformer_tap_ratio")
            line["shift_degrees"] = branch.constant("transformer_phase_shift", 0.0)
        is_out = _planned_outage(branch)
        if any(is_out) and not all(is_out):
            branch.unsupported("planned_outage", "a branch that is out for a time", "Split the horizon there")
        if not all(is_out):
            lines.append((branch, line))
    return lines


def read_link(branch: Element) -> dict[str, Any]:
    limit = np.where(_planned_outage(branch), 0.0, branch.array("rating_long_term", inf))
    return _ends(branch) | {"limit": limit}


def _ends(branch: Element) -> dict[str, Any]:
    return {"name": branch.name} | {ours: branch.needed(theirs) for ours, theirs in _ENDS.items()}


def _planned_outage(branch: Element) -> list[bool]:
    states = branch.by_period("planned_outage")
    if not all(state in (None, 0, 1) for state in states):
        branch.fault("planned_outage", "is not true or false", "Give one of them, or a time series of them")
    return [state == 1 for state in states]


def _own_penalty(element: Element) -> float | None:
    return None if element.get("violation_penalty") is None else element.constant("violation_penalty")


def read_interface(interface: Element, open_lines: Collection[str]) -> dict[str, Any] | None:
    """`open_lines` are in the file, but carry nothing."""
    names, signs = interface.needed("lines"), interface.needed("line_orientation")
    values: dict[str, Any] = {
        "name": interface.name,
        "min": interface.array("minimum_limit", -inf),
        "max": interface.array("maximum_limit", inf),
        "overload_price": _own_penalty(interface),
    }
    if not (isinstance(names, list) and isinstance(signs, list) and len(names) == len(signs)):
        interface.fault("line_orientation", "does not match the list of lines", "Give 1, -1 or 0 for each")
        return None
    pairs = zip(map(str, names), interface.numbers("line_orientation", signs), strict=True)
    if weights := {name: sign for name, sign in pairs if sign and name not in open_lines}:
        return values | {"lines": weights}
    if np.max(values["min"]) > 0 or np.min(values["max"]) < 0:
        interface.fault("lines", "must carry a flow, but has no branch in service", "Remove the interface")
    return None


def read_contingencies(model: Model, lines: list[Record], open_lines: Collection[str]) -> list[Record]:
    outages: list[Record] = []
    for outage in model.elements["contingency"]:
        written = outage.get("branch_contingency") or []
        names = map(str, written if isinstance(written, list) else [written])
        if lost := [name for name in names if name not in open_lines]:
            outages.append((outage, {"name": outage.name, "lines": lost}))
        else:
            outage.note("left out, since it loses no branch that is in service")
    price = model.penalty("contingency_flow_violation_cost", 0.5)
    for branch, line in lines if outages else ():
        if not np.isfinite(line["emergency_limit"]).any():
            continue
        if line["overload_price"] not in (None, price):
            what = "a penalty that differs from that after an outage"
            branch.unsupported("violation_penalty", what, "Give the contingency_flow_violation_cost")
        line["overload_price"] = price
        branch.note(
            f"may be overloaded at {price:g} a MWh, paid once a period; Egret charges that for each outage, "
            "and before one only on request. A result without overloads is the same"
        )
    return outages
