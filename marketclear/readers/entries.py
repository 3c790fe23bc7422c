"""The named objects in the JSON of other tools: their values as checked numbers, and their places."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf, nan
from typing import Any, Self

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place, describe, shorten
from marketclear.readers.foreign import ForeignPlace, Notes
from marketclear.readers.keys.cells import validate_cells
from marketclear.readers.keys.column import Column
from marketclear.readers.keys.key import Holds, Key, ListSpec
from marketclear.readers.keys.table import Table, require_size

Series = float | list[float]
NOISE = 1e-6  # what a case accepts as rounding: in MW, and as a share of a slope
_NUMBER = Key("", Holds.NUMBER, "", least=-inf, most=inf)  # the checks of a case narrow it later
_FLAG = Key("", Holds.FLAG, "")


@dataclass
class Reading:
    """What all objects of one file share."""

    findings: Findings
    notes: Notes
    tool: str
    periods: int = 1
    step_hours: float = 1.0


@dataclass
class Entry:
    """One object. Null counts as absent. A bad value is reported and becomes NaN."""

    name: str
    values: dict[str, Any]
    parent: Place
    reading: Reading
    _asked: set[str] = field(default_factory=set)

    @cached_property
    def place(self) -> Place:
        return self.parent.key(self.name) if self.name else self.parent  # the whole file has no name

    def place_of(self, key: str) -> Place:
        return self.place.key(key)

    def get(self, key: str) -> Any:
        self._asked.add(key)
        return self.values.get(key)

    def fault(self, key: str, problem: str, mend: str) -> None:
        self.reading.findings.add(self.place_of(key), problem, mend)

    def unsupported(self, key: str, what: str, mend: str) -> None:
        self.fault(key, f"{what} cannot be modelled yet", mend)

    def note(self, text: str) -> None:
        self.reading.notes.add(shorten(self.name), text)

    def needed(self, key: str) -> Any:
        if (value := self.get(key)) is None:
            self.fault(key, "is missing", "Add it")
        return value

    def numbers(self, key: str, cells: list[Any], kind: Key = _NUMBER) -> list[Any]:
        if None in cells:
            self.fault(key, "has a gap", "Give a value in every place")
        values = validate_cells(cells, kind, lambda _, *words: self.fault(key, *words))
        return [nan if value is None else value for value in values] if None in values else values

    def number(self, key: str, default: float | None = None) -> float:
        value = self.needed(key) if default is None else self.get(key)
        if value is None:
            return nan if default is None else default
        if type(value) in (int, float) and abs(value) < limits.MAGNITUDE:
            return float(value)
        return float(self.numbers(key, [value])[0])

    def series(self, key: str, default: float | None = None) -> Series:
        """One number if it is the same in every step."""
        value = self.get(key)
        return self.as_series(key, value) if isinstance(value, list) else self.number(key, default)

    def as_series(self, key: str, value: Any, kind: Key = _NUMBER) -> Series:
        if isinstance(value, list) and len(value) != self.reading.periods:
            problem = f"has {len(value)} values, but the horizon has {self.reading.periods} steps"
            self.fault(key, problem, "Give one value for each step, or one for all")
            return nan
        values = self.numbers(key, value if isinstance(value, list) else [value], kind)
        return values[0] if values.count(values[0]) == len(values) else values

    def flag(self, key: str, default: bool) -> bool:
        value = default if self.get(key) is None else self.as_series(key, self.get(key), _FLAG)
        if isinstance(value, list):
            self.fault(key, "differs between steps", "Give one value")
        return value is True

    def section(self, key: str) -> Self:
        return self.child(key, self.get(key) or {})

    def child(self, name: str, values: Any) -> Self:
        if not isinstance(values, dict):
            problem = f"expected an object, found {describe(values)}"
            self.place.key(name).refuse(problem, 'Write {"key": value, ...}')
        return type(self)(name, values, self.place, self.reading)

    def entries(self, key: str, spec: ListSpec) -> Iterator[Self]:
        """The objects of a section. Keys that the caller did not ask for are noted after each."""
        section = self.section(key)
        require_size(len(section.values), spec, section.place)
        for name, values in section.values.items():
            entry = section.child(name, values)
            yield entry
            entry.note_the_rest()

    def note_the_rest(self, harmless: Collection[str] = ()) -> None:
        for key, value in self.values.items():
            if key not in self._asked and value is not None and key not in harmless:
                self.reading.notes.add(shorten(repr(key)), f"left out, as in {self.reading.tool}")


def divided(series: Series, by: float) -> Series:
    if by == 1:
        return series
    return [value / by for value in series] if isinstance(series, list) else series / by


def largest(series: Series) -> float:
    return max(series) if isinstance(series, list) else series


Record = tuple[Entry, dict[str, Any]]  # an object, and what it comes to in the keys of a case


def tabulated(records: Sequence[Record], spec: ListSpec, theirs: Mapping[str, str], section: Place) -> Table:
    """`theirs` gives the file's key for each of ours, in which faults are then reported."""
    keys = dict.fromkeys(key for _, values in records for key in values)
    columns = {key: [_cell(values.get(key), spec.keys[key]) for _, values in records] for key in keys}
    words = {ours: repr(key) for ours, key in theirs.items() if "_" in ours}

    def locate(row: int, key: str) -> Place:
        if not records:
            return section
        entry = records[row][0]
        return ForeignPlace.at(entry.place_of(theirs[key]) if key in theirs else entry.place, words)

    return Table(spec.keys, len(records), columns, locate)


def _cell(value: Any, key: Key) -> Any:
    """An array becomes one number, or a column. That is taken on trust, so one at fault stays a list."""
    if not isinstance(value, np.ndarray):
        return value
    low, high = value.min(), value.max()
    if low == high or len(value) == 1:
        return float(low)
    is_valid = max(key.least, -limits.MAGNITUDE) <= low and high <= min(key.most, limits.MAGNITUDE)
    return Column(value) if is_valid else value.tolist()


def renewables_and_suppliers(offers: Sequence[Record], has_units: bool) -> tuple[list[Record], list[Record]]:
    """Offers without commitment or reserve. A renewable has one cost, never consumes, and is no market."""
    renewables: list[Record] = []
    suppliers: list[Record] = []
    for entry, values in offers:
        if has_units and not varies(values["linear_cost"]) and not np.min(values["p_min"]) < 0:
            renewables.append((entry, values))
        else:
            suppliers.append((entry, values | {"reserve_max": 0.0}))
    return renewables, suppliers


def varies(series: Series | Floats) -> bool:
    return bool(np.min(series) < np.max(series))


def settle_initial_power(entry: Entry, unit: Mapping[str, Any], hours: float) -> float:
    """Of a unit that is on. Outside its limits it counts only in the first ramp, and in the leave to stop.

    One that would change either is left as it is, for the checks of a case to refuse.
    """
    power, low, high = unit["initial_power"], float(np.min(unit["p_min"])), float(np.max(unit["p_max"]))
    if not (0 <= power < low or power > high):
        return float(power)
    nearest = low if power < low else high
    if abs(power - nearest) <= NOISE:
        return nearest
    rise, fall, last = unit["ramp_up"] * hours, unit["ramp_down"] * hours, unit["shutdown_limit"]
    is_free = power + rise >= high if power < low else power - fall <= low
    if is_free and (power <= last) == (nearest <= last):
        entry.note("the initial power is outside the cost curve, and its nearer end changes no limit")
        return nearest
    return float(power)
