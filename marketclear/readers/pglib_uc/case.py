"""A pglib-uc file, put in the keys of a `uc` case. Faults name the file's own keys."""

from collections.abc import Collection
from difflib import get_close_matches
from functools import partial
from typing import Any

import numpy as np

from marketclear.readers.findings import Findings, Place, describe, plain_key, shorten
from marketclear.readers.foreign import ForeignPlace, Notes
from marketclear.readers.keys.draft import Draft, empty_draft
from marketclear.readers.keys.key import Holds, Key, ListSpec, by_name
from marketclear.readers.keys.records import Records
from marketclear.readers.keys.table import Table, gather_columns, known_entries, require_size
from marketclear.readers.markets.uc_keys import UC
from marketclear.readers.pglib_uc.model_rules import restate

_TOP_KEYS = ("time_periods", "demand", "reserves", "thermal_generators", "renewable_generators")
_RENEWABLE_KEYS = {"p_min": "power_output_minimum", "p_max": "power_output_maximum"}
_UNIT_KEYS = {
    **_RENEWABLE_KEYS,
    "must_run": "must_run",
    "ramp_up": "ramp_up_limit",
    "ramp_down": "ramp_down_limit",
    "startup_limit": "ramp_startup_limit",
    "shutdown_limit": "ramp_shutdown_limit",
    "min_up_hours": "time_up_minimum",
    "min_down_hours": "time_down_minimum",
    "initial_power": "power_output_t0",
    "startup_tiers": "startup",
    "cost_curve": "piecewise_production",
}
_STATE_KEYS = by_name(
    Key("unit_on_t0", Holds.FLAG, "State in period 0"),
    Key("time_up_t0", Holds.NUMBER, "Periods already on", least=0),
    Key("time_down_t0", Holds.NUMBER, "Periods already off", least=0),
)
_PERIODS_KEY = by_name(Key("time_periods", Holds.NUMBER, "Number of periods", required=True, least=1))
_JUST_SWITCHED = 1e-6  # hours, for a unit that has spent no period in its state; a case gives 0 no meaning
_THEIR_WORDS = {
    "or a negative initial_hours": "or set unit_on_t0 to 0",
    "Change initial_hours": "Change unit_on_t0 or time_down_t0",
    "drop must_run": "set must_run to 0",
    "the tiers by rising hours": "the categories by rising lag",
    **_UNIT_KEYS,
}


def read_pglib_uc(tree: dict[str, Any], place: Place, findings: Findings) -> Draft:
    notes, place = Notes(place.file), ForeignPlace.at(place, _THEIR_WORDS)
    top = known_entries(_without_extras(tree, _TOP_KEYS, notes), _TOP_KEYS, place, findings)
    periods = _periods(top, place, findings)

    def in_horizon(series: Any, key: str) -> Any:
        if not (periods and isinstance(series, list) and len(series) > periods):
            return series
        notes.add(key, f"only the first {periods} values are used, as time_periods says")
        return series[:periods]

    draft = empty_draft(UC, place)
    demand, reserve = (in_horizon(top.get(key), key) for key in ("demand", "reserves"))
    draft.settings.columns = {"demand": [demand], "reserve": [reserve]}
    draft.settings.locate = lambda row, key: place.key("reserves" if key == "reserve" else key)

    thermal = _Generators(top["thermal_generators"], UC.lists["units"], place.key("thermal_generators"))
    units = thermal.table(_UNIT_KEYS, tuple(_STATE_KEYS), findings, notes)
    units.columns["initial_hours"] = _initial_hours(units, findings, notes)
    units.columns["startup_tiers"] = _pairs(units, "startup_tiers", ("lag", "cost"), findings)
    units.columns["cost_curve"] = _pairs(units, "cost_curve", ("mw", "cost"), findings)
    has_reserve = any(reserve) if isinstance(reserve, list) else bool(reserve)
    for row, name in enumerate(units.columns["name"]):
        unit = {key: column[row] for key, column in units.columns.items()}
        restate(unit, has_reserve, partial(notes.add, name))
        for key, value in unit.items():
            units.columns[key][row] = value
    draft.lists["units"] = units

    name = "renewable_generators"
    renewable = _Generators(top.get(name) or {}, UC.lists["renewables"], place.key(name))
    draft.lists["renewables"] = renewables = renewable.table(_RENEWABLE_KEYS, (), findings, notes)
    for ours, theirs in _RENEWABLE_KEYS.items():
        renewables.columns[ours] = [in_horizon(series, theirs) for series in renewables.columns[ours]]
    notes.report(findings)
    return draft


def _without_extras(record: Any, known: Collection[str], notes: Notes) -> Any:
    """The model passes over further keys. One that is like a missing key stays, to be reported."""
    if not isinstance(record, dict) or not record.keys() - known:
        return record
    missing = set(known) - set(map(plain_key, record))
    extras = [
        key for key in record if plain_key(key) not in known and not get_close_matches(key[:60], missing)
    ]
    for key in extras:
        notes.add(shorten(key), "not a key of pglib-uc, and left out")
    return {key: value for key, value in record.items() if key not in extras}


def _periods(top: dict[str, Any], place: Place, findings: Findings) -> int:
    """0 if the count is at fault."""
    table = Table(
        _PERIODS_KEY, 1, {"time_periods": [top.get("time_periods")]}, lambda row, key: place.key(key)
    )
    periods, demand = float(Records(table, findings).numbers("time_periods")[0]), top.get("demand")
    count = len(demand) if isinstance(demand, list) else 1
    if demand is not None and (periods > count or periods % 1 > 0):
        problem = f"has {count} values, but time_periods is {periods:g}"
        findings.add(place.key("demand"), problem, "Give one value for each period")
    return int(periods) if periods.is_integer() else 0


class _Generators:
    """An object of generators by name."""

    def __init__(self, generators: Any, spec: ListSpec, place: Place) -> None:
        if not isinstance(generators, dict):
            place.refuse(
                f"expected generators by name, found {describe(generators)}", 'Write {"name": {...}}'
            )
        require_size(len(generators), spec, place)
        self._names, self._records = list(generators), list(generators.values())
        self._spec, self._place = spec, place

    def _place_row(self, row: int) -> Place:
        return self._place.key(self._names[row]) if self._names else self._place

    def table(
        self, renamed: dict[str, str], further: tuple[str, ...], findings: Findings, notes: Notes
    ) -> Table:
        """The table under our keys. The format has no defaults, so every key must be there."""
        size, wanted = len(self._names), (*renamed.values(), *further)
        records = [_without_extras(record, ("name", *wanted), notes) for record in self._records]
        found = gather_columns(records, ("name", *wanted), self._place_row, findings)
        for key in wanted:
            for row, value in enumerate(found.setdefault(key, [None] * size)):
                if value is None:
                    findings.add(self._place_row(row).key(key), "is missing", "Add it")
        columns = {ours: found[theirs] for ours, theirs in renamed.items()}
        columns |= {key: found[key] for key in further} | {"name": list(self._names)}
        theirs = {**renamed, "initial_hours": "unit_on_t0"}
        return Table(
            self._spec.keys, size, columns, lambda row, key: self._place_row(row).key(theirs.get(key, key))
        )


def _initial_hours(units: Table, findings: Findings, notes: Notes) -> list[float | None]:
    columns = {key: units.columns.pop(key) for key in _STATE_KEYS}
    state = Records(Table(_STATE_KEYS, units.size, columns, units.locate), findings)
    on, up, down = state.flags("unit_on_t0"), state.numbers("time_up_t0"), state.numbers("time_down_t0")
    for key, unused in (("time_up_t0", (up > 0) & ~on), ("time_down_t0", (down > 0) & on)):
        for row in np.flatnonzero(unused):
            notes.add(units.columns["name"][row], f"{key} disagrees with unit_on_t0, which decides")
    hours = np.where(on, np.maximum(up, _JUST_SWITCHED), -np.maximum(down, _JUST_SWITCHED))
    # An unreadable state was reported above, and must not be blamed again.
    return [
        value if abs(value) > 0 else (1.0 if running else None)
        for value, running in zip(hours.tolist(), on, strict=True)
    ]


def _pairs(units: Table, key: str, parts: tuple[str, str], findings: Findings) -> list[Any]:
    """Lists of {first, second} as lists of pairs."""
    first, second = parts
    column: list[Any] = []
    for row, points in enumerate(units.columns[key]):
        try:
            column.append(None if points is None else [_pair(point, first, second) for point in points])
        except (TypeError, KeyError, AttributeError):
            mend = f'Write [{{"{first}": number, "{second}": number}}, ...]'
            findings.add(units.place(row, key), f"expected a list of {first} and {second}", mend)
            column.append(None)
    return column


def _pair(point: dict[str, Any], first: str, second: str) -> list[Any]:
    if len(point) != 2:
        raise KeyError
    if first not in point or second not in point:
        point = {plain_key(key): value for key, value in point.items()}
    return [point[first], point[second]]
