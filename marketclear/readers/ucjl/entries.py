"""The named objects of a file's sections: their values as checked numbers, and their places."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf, nan
from typing import Any

from marketclear.readers.findings import Findings, Place, describe, shorten
from marketclear.readers.foreign import ForeignPlace, Notes
from marketclear.readers.keys.cells import validate_cells
from marketclear.readers.keys.key import Holds, Key, ListSpec
from marketclear.readers.keys.table import Table, require_size

Series = float | list[float]
_NUMBER = Key("", Holds.NUMBER, "", least=-inf, most=inf)  # the checks of a case narrow it later
_FLAG = Key("", Holds.FLAG, "")


@dataclass
class Reading:
    """What all objects of one file share."""

    findings: Findings
    notes: Notes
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

    @property
    def place(self) -> Place:
        return self.parent.key(self.name) if self.name else self.parent  # the whole file has no name

    def get(self, key: str) -> Any:
        self._asked.add(key)
        return self.values.get(key)

    def fault(self, key: str, problem: str, mend: str) -> None:
        self.reading.findings.add(self.place.key(key), problem, mend)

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

    def section(self, key: str) -> "Entry":
        return _entry(key, self.get(key) or {}, self.place, self.reading)

    def entries(self, key: str, spec: ListSpec) -> Iterator["Entry"]:
        """The objects of a section. Keys that the caller did not ask for are noted after each."""
        section = self.section(key)
        place = section.place
        require_size(len(section.values), spec, place)
        for name, values in section.values.items():
            entry = _entry(name, values, place, self.reading)
            yield entry
            entry.note_the_rest()

    def note_the_rest(self, harmless: Collection[str] = ()) -> None:
        for key, value in self.values.items():
            if key not in self._asked and value is not None and key not in harmless:
                self.reading.notes.add(shorten(repr(key)), "left out, as in UnitCommitment.jl")


def _entry(name: str, values: Any, parent: Place, reading: Reading) -> Entry:
    if not isinstance(values, dict):
        parent.key(name).refuse(f"expected an object, found {describe(values)}", 'Write {"key": value, ...}')
    return Entry(name, values, parent, reading)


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
    columns = {key: [values.get(key) for _, values in records] for key in keys}
    words = {ours: repr(key) for ours, key in theirs.items() if "_" in ours}

    def locate(row: int, key: str) -> Place:
        place = records[row][0].place if records else section
        return ForeignPlace.at(place.key(theirs[key]) if key in theirs else place, words)

    return Table(spec.keys, len(records), columns, locate)
