"""Lines, their outages, and interfaces."""

from collections import Counter
from collections.abc import Sequence
from math import inf, pi
from typing import Any

from marketclear.readers.entries import Entry, Record, Series, largest
from marketclear.readers.findings import describe

LINE_KEYS = {
    "from": "Source bus",
    "to": "Target bus",
    "reactance": "Susceptance (S)",
    "limit": "Normal flow limit (MW)",
    "emergency_limit": "Emergency flow limit (MW)",
    "overload_price": "Flow limit penalty ($/MW)",
}
INTERFACE_KEYS = {
    "lines": "Outbound lines",
    "min": "Net flow lower limit (MW)",
    "max": "Net flow upper limit (MW)",
    "overload_price": LINE_KEYS["overload_price"],
}
CONTINGENCY_KEYS = {"lines": "Affected lines"}
# The published files give MW a degree, on 100 MVA. Flows do not depend on this scale.
_REACTANCE_OF_ONE = 100 * pi / 180
_UNLIMITED = 1e8  # MW


def read_line(entry: Entry) -> dict[str, Any]:
    entry.get("Reactance (ohms)")  # the model goes by the susceptance
    susceptance = entry.number(LINE_KEYS["reactance"])
    if susceptance == 0:
        entry.fault(LINE_KEYS["reactance"], "is 0, so the line carries nothing", "Remove the line")
    limit, emergency = (_limit(entry.series(LINE_KEYS[key], inf)) for key in ("limit", "emergency_limit"))
    return {
        "name": entry.name,
        "from": entry.needed(LINE_KEYS["from"]),
        "to": entry.needed(LINE_KEYS["to"]),
        "reactance": _REACTANCE_OF_ONE / susceptance if susceptance else 0.0,
        "limit": limit,
        "emergency_limit": emergency,
        "overload_price": _penalty(entry, (limit, emergency) != (inf, inf)),
    }


def read_interface(entry: Entry) -> dict[str, Any]:
    weights: Counter[str] = Counter()
    weights.update(_line_names(entry, INTERFACE_KEYS["lines"]))
    weights.subtract(_line_names(entry, "Inbound lines"))
    return {
        "name": entry.name,
        "lines": dict(weights) or None,
        "min": entry.series(INTERFACE_KEYS["min"], -inf),
        "max": entry.series(INTERFACE_KEYS["max"], inf),
        "overload_price": _penalty(entry, True),
    }


def _line_names(entry: Entry, key: str) -> list[str]:
    lines = entry.get(key) or []
    if not isinstance(lines, list):
        entry.fault(key, f"expected a list of lines, found {describe(lines)}", 'Write ["l1"]')
        return []
    return [str(line) for line in lines]


def _penalty(entry: Entry, has_limit: bool) -> float:
    key = LINE_KEYS["overload_price"]
    penalty = entry.series(key, 5000.0)
    if isinstance(penalty, list) and has_limit:
        entry.unsupported(key, "a penalty that changes over time", "Give one number")
    return largest(penalty) / entry.reading.step_hours


def _limit(series: Series) -> Series:
    if isinstance(series, list):
        return [inf if value >= _UNLIMITED else value for value in series]
    return inf if series >= _UNLIMITED else series


def ties(buses: Sequence[Record]) -> list[Record]:
    """Without lines, UnitCommitment.jl balances all buses together."""
    for entry, _ in buses[1:]:
        entry.note("there are no lines, so an unlimited one joins each bus to the first")
    return [
        (entry, {"name": f"tie-{entry.name}", "from": buses[0][0].name, "to": entry.name, "reactance": 1.0})
        for entry, _ in buses[1:]
    ]


def read_contingency(entry: Entry) -> dict[str, Any] | None:
    lines = _line_names(entry, CONTINGENCY_KEYS["lines"])
    if any([entry.get("Affected generators"), entry.get("Affected units")]):
        entry.note("the loss of a generator is left out, as in UnitCommitment.jl")
    if len(lines) > 1:
        entry.note("only the first of the affected lines is lost, as in UnitCommitment.jl")
    return {"name": entry.name, "lines": lines[:1]} if lines else None
