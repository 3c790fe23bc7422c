"""The reserves of a file, where the plain `reserve` of a case says the same."""

from collections.abc import Sequence
from typing import Any

from marketclear.model.wording import first_few
from marketclear.readers.entries import Entry, Record, Series, largest
from marketclear.readers.findings import describe
from marketclear.readers.markets.uc_keys import UC

_UNNAMED = "Spinning (MW)"  # the one reserve of version 0.2
_PROVIDES, _ELIGIBILITY = "Provides spinning reserves?", "Reserve eligibility"
_PENALTY = "Shortfall penalty ($/MW)"
RESERVE_KEYS = (_PROVIDES, _ELIGIBILITY)


def read_reserve(file: Entry, units: Sequence[Record], is_versioned: bool) -> tuple[Series, Entry, str]:
    """The requirement, and the object and key that give it."""
    section = file.section("Reserves")
    if _UNNAMED in section.values:
        amount, source, key = section.series(_UNNAMED, 0.0), section, _UNNAMED
        section.note_the_rest()
        barred = [record for record in units if not record[0].flag(_PROVIDES, True)]
    else:
        key = "Amount (MW)"
        needed = [found for entry in file.entries("Reserves", UC.lists["units"]) if (found := _named(entry))]
        for _, entry in needed[1:]:
            entry.unsupported(key, "a second reserve", "Keep one")
        amount, source = needed[0] if needed else (0.0, section)
        barred = [record for record in units if source.name not in _eligibility(record[0])]
    if largest(amount) > 0:
        if names := [entry.name for entry, unit in barred if unit["p_min"] != unit["p_max"]]:
            what = f"a reserve that some thermal units may not hold ({first_few(names, 3)})"
            source.unsupported(key, what, "Open it to all of them, or remove it")
        for entry, unit in units:
            _note_other_rules(entry, unit, is_versioned)
    return amount, source, key


def _named(entry: Entry) -> tuple[Series, Entry] | None:
    """None if it asks for nothing, or may fall short for free."""
    kind, amount, penalty = entry.needed("Type"), entry.series("Amount (MW)"), entry.number(_PENALTY, -1.0)
    if not largest(amount) > 0 or penalty == 0:
        return None
    if kind is not None and str(kind).lower() != "spinning":
        entry.unsupported("Type", f"a reserve of type {describe(kind)}", "Remove it")
        return None
    if penalty > 0:
        entry.unsupported(_PENALTY, "a reserve that may fall short", "Remove the key to make it firm")
    return amount, entry


def _eligibility(unit: Entry) -> list[Any]:
    names = unit.get(_ELIGIBILITY) or []
    return names if isinstance(names, list) else [names]


def _span(unit: dict[str, Any]) -> float:
    return largest(unit["p_max"]) - (min(unit["p_min"]) if isinstance(unit["p_min"], list) else unit["p_min"])


def _note_other_rules(entry: Entry, unit: dict[str, Any], is_versioned: bool) -> None:
    if is_versioned and unit["ramp_down"] * entry.reading.step_hours < _span(unit):
        entry.note("reserve does not count in the ramp down, which in UnitCommitment.jl from 0.2.2 it does")
