"""Lines and their outages."""

from collections.abc import Sequence
from math import inf, pi
from typing import Any

from marketclear.readers.entries import Entry, Record, Series, divided
from marketclear.readers.findings import describe

LINE_KEYS = {
    "from": "Source bus",
    "to": "Target bus",
    "reactance": "Susceptance (S)",
    "limit": "Normal flow limit (MW)",
    "emergency_limit": "Emergency flow limit (MW)",
    "overload_price": "Flow limit penalty ($/MW)",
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
    penalty = entry.series(LINE_KEYS["overload_price"], 5000.0)
    if isinstance(penalty, list):
        if (limit, emergency) != (inf, inf):
            entry.unsupported(
                LINE_KEYS["overload_price"], "a penalty that changes over time", "Give one number"
            )
        penalty = penalty[0]
    return {
        "name": entry.name,
        "from": entry.needed(LINE_KEYS["from"]),
        "to": entry.needed(LINE_KEYS["to"]),
        "reactance": _REACTANCE_OF_ONE / susceptance if susceptance else 0.0,
        "limit": limit,
        "emergency_limit": emergency,
        "overload_price": divided(penalty, entry.reading.step_hours),
    }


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
    key = CONTINGENCY_KEYS["lines"]
    lines = entry.get(key) or []
    if any([entry.get("Affected generators"), entry.get("Affected units")]):
        entry.note("the loss of a generator is left out, as in UnitCommitment.jl")
    if not isinstance(lines, list):
        entry.fault(key, f"expected a list of lines, found {describe(lines)}", 'Write ["l1"]')
        return None
    if len(lines) > 1:
        entry.note("only the first of the affected lines is lost, as in UnitCommitment.jl")
    return {"name": entry.name, "lines": lines[:1]} if lines else None
