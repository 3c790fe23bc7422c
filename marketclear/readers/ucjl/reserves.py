"""The reserves of a file: the plain `reserve` of a case where that says the same, and otherwise products."""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from marketclear.readers.entries import Entry, Record, Series, largest
from marketclear.readers.findings import Place, describe
from marketclear.readers.markets.uc_keys import UC

_UNNAMED = "Spinning (MW)"  # the one reserve of version 0.2
_PROVIDES, _ELIGIBILITY = "Provides spinning reserves?", "Reserve eligibility"
_AMOUNT, _PENALTY = "Amount (MW)", "Shortfall penalty ($/MW)"
RESERVE_KEYS = (_PROVIDES, _ELIGIBILITY)
PRODUCT_KEYS = {"requirement": _AMOUNT, "shortfall_price": _PENALTY}


class Reserves(NamedTuple):
    plain: Series
    plain_place: Place
    products: list[Record]
    offers: list[Record]


class _Reserve(NamedTuple):
    entry: Entry
    name: str
    key: str  # of the amount
    amount: Series
    penalty: float  # for a step
    holders: list[Record]


def read_reserves(file: Entry, units: Sequence[Record], is_versioned: bool) -> Reserves:
    section = file.section("Reserves")
    if _UNNAMED in section.values:
        holders = [record for record in units if record[0].flag(_PROVIDES, True)]
        listed = [_Reserve(section, "Spinning", _UNNAMED, section.series(_UNNAMED, 0.0), inf, holders)]
        section.note_the_rest()
    else:
        listed = [_named(entry, units) for entry in file.entries("Reserves", UC.lists["reserves"])]
        _check_eligibility(units, section)
    needed = [each for each in listed if np.any(each.amount) and each.penalty != 0]
    for entry, unit in (record for reserve in needed for record in reserve.holders):
        _note_other_rules(entry, unit, is_versioned)
    if len(needed) == 1 and needed[0].penalty == inf and _is_open(needed[0], units):
        return Reserves(needed[0].amount, needed[0].entry.place_of(needed[0].key), [], [])
    hours = file.reading.step_hours
    products: list[Record] = [
        (
            each.entry,
            {"name": each.name, "requirement": each.amount}
            | {"shortfall_price": each.penalty / hours, "shares_ramp": True},
        )
        for each in needed
    ]
    offers: list[Record] = [
        (entry, {"unit": entry.name, "reserve": each.name}) for each in needed for entry, _ in each.holders
    ]
    return Reserves(0.0, section.place, products, offers)


def _named(entry: Entry, units: Sequence[Record]) -> _Reserve:
    """A negative penalty makes it firm."""
    kind, amount, penalty = entry.needed("Type"), entry.series(_AMOUNT), entry.number(_PENALTY, -1.0)
    if largest(amount) > 0 and penalty != 0 and kind is not None and str(kind).lower() != "spinning":
        entry.unsupported("Type", f"a reserve of type {describe(kind)}", "Remove it")
    holders = [record for record in units if entry.name in _eligibility(record[0])]
    return _Reserve(entry, entry.name, _AMOUNT, amount, inf if penalty < 0 else penalty, holders)


def _eligibility(unit: Entry) -> list[str]:
    names = unit.get(_ELIGIBILITY) or []
    return [str(name) for name in (names if isinstance(names, list) else [names])]


def _check_eligibility(units: Sequence[Record], reserves: Entry) -> None:
    for entry, _ in units:
        for name in _eligibility(entry):
            if name not in reserves.values:
                entry.note(f"eligible for {describe(name)}, but the file has no such reserve")


def _is_open(reserve: _Reserve, units: Sequence[Record]) -> bool:
    """To every unit that has room for it."""
    holders = {entry.name for entry, _ in reserve.holders}
    return all(entry.name in holders or unit["p_min"] == unit["p_max"] for entry, unit in units)


def _note_other_rules(entry: Entry, unit: dict[str, Any], is_versioned: bool) -> None:
    span = np.max(unit["p_max"]) - np.min(unit["p_min"])
    if is_versioned and unit["ramp_down"] * entry.reading.step_hours < span:
        entry.note("reserve does not count in the ramp down, which in UnitCommitment.jl from 0.2.2 it does")
