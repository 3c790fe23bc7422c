"""The active components of one list, by attribute, with PyPSA's defaults."""

import re
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.wording import first_few
from marketclear.readers.findings import Findings, Place, describe, plain_key, plain_name
from marketclear.readers.foreign import Notes
from marketclear.readers.keys.cells import validate_cells
from marketclear.readers.keys.key import Holds, Key
from marketclear.readers.pypsa.stored import DEFAULTS, Listing

ANY_NUMBER = Key("", Holds.NUMBER, "", least=-inf, most=inf)
_FLAG = Key("", Holds.FLAG, "")
_SPELT_AS_FLOAT = {"0.0": False, "1.0": True}
_UNIT_IN_TITLE = re.compile(r"\s*[(\[].*")


class Components:
    """A series has a row for each component, and a column for each snapshot or one for all."""

    def __init__(self, kind: str, listing: Listing, periods: int, findings: Findings, notes: Notes) -> None:
        self.kind, self.listing, self.periods, self.findings = kind, listing, periods, findings
        self._notes, self._defaults = notes, DEFAULTS[kind]
        self._asked: set[str] = set()
        self._series: dict[str, Floats] = {}
        self._rows = list(range(len(listing.names)))
        self.names = listing.names
        self._check_titles()
        if "active" in self._defaults:
            is_active = self.flag("active")
            self.note(~is_active, "not active, and left out")
            self._rows = np.flatnonzero(is_active).tolist()
            self.names = [listing.names[row] for row in self._rows]
        self.every = np.ones(len(self.names), dtype=bool)

    def place(self, row: int, attribute: str = "") -> Place:
        listing = self.listing
        line = listing.lines[self._rows[row]] if listing.lines else None
        place = Place.on_line(listing.place.file, line, self.kind).item(row, self.names[row])
        return place.key(attribute) if attribute else place

    def text(self, attribute: str) -> list[str]:
        default = self._defaults.get(attribute, "")
        return [default if cell is None else plain_name(cell) for cell in self._cells(attribute)]

    def flag(self, attribute: str) -> Flags:
        cells = [_SPELT_AS_FLOAT.get(cell, cell) for cell in self._cells(attribute)]
        return np.array(self._validated(attribute, cells, _FLAG), dtype=bool)

    def number(self, attribute: str) -> Floats:
        return np.array(self._validated(attribute, self._cells(attribute), ANY_NUMBER), dtype=float)

    def series(self, attribute: str, static: Floats | None = None) -> Floats:
        """`static` stands in for the values of the components that have no series."""
        if attribute not in self._series:
            values = (self.number(attribute) if static is None else static)[:, None]
            if attribute in self.listing.series:
                values = self._with_varying(attribute, values)
            self._series[attribute] = values
        return self._series[attribute]

    def fault(self, where: Flags, attribute: str, problem: str, mend: str) -> None:
        """One fault for all the components concerned, at the first of them."""
        if rows := _rows(where):
            others = f" (also {first_few([self.names[row] for row in rows[1:]], 3)})" if rows[1:] else ""
            self.findings.add(self.place(rows[0], attribute), problem + others, mend)

    def refuse(self, where: Flags, attribute: str, what: str, mend: str = "") -> None:
        self.fault(where, attribute, f"{what} is not modelled", mend or f"Leave {attribute} at its default")

    def note(self, where: Flags, text: str) -> None:
        for row in _rows(where):
            self._notes.add(f"{self.kind}[{self.names[row]}]", text)

    def unread(self) -> list[str]:
        """The attributes that hold something, and that nobody asked for."""
        static = [name for name, cells in self.listing.static.items() if cells.count(None) < len(cells)]
        left = [name for name in static if name not in self._asked]
        left += [name for name in self.listing.series if name not in self._series]
        return list(dict.fromkeys(left + self.listing.piecewise))

    def _cells(self, attribute: str) -> list[Any]:
        self._asked.add(attribute)
        cells = self.listing.static.get(attribute)
        return [cells[row] for row in self._rows] if cells else [None] * len(self._rows)

    def _validated(self, attribute: str, cells: list[Any], key: Key) -> list[Any]:
        def report(row: int, problem: str, mend: str) -> None:
            self.findings.add(self.place(row, attribute), problem, mend)

        default = self._defaults[attribute]
        if attribute in self.listing.static and key is ANY_NUMBER and np.isfinite(default) and None in cells:
            is_empty = np.array([cell is None for cell in cells])
            self.note(is_empty, f"{attribute} is empty, and so has PyPSA's default, {default:g}")
        return [default if value is None else value for value in validate_cells(cells, key, report)]

    def _with_varying(self, attribute: str, static: Floats) -> Floats:
        names, varying, place = self.listing.series[attribute]()
        place = replace(place, label=f"{self.kind}.{attribute}")
        if varying.shape[1] != self.periods:
            problem = f"has {varying.shape[1]:,} rows, but the network has {self.periods:,} snapshots"
            place.refuse(problem, "Give a row for each snapshot")
        values = np.repeat(static, self.periods, axis=1)
        row_of, listed, seen = (
            {name: row for row, name in enumerate(self.names)},
            {*self.listing.names},
            set(),
        )
        may_be_empty = np.isnan(self._defaults[attribute])
        for name, own in zip(names, varying, strict=True):
            if name in seen:
                self.findings.add(place, f"has two columns for {describe(name)}", "Keep one of them")
            elif name not in listed:
                mend = self.findings.suggest(name, listed, "Remove the column")
                self.findings.add(
                    place, f"has a column for {describe(name)}, which is not in {self.kind}", mend
                )
            elif name in row_of and not may_be_empty and np.isnan(own).any():
                problem = f"{describe(name)} has no value in snapshot {np.isnan(own).argmax() + 1}"
                self.findings.add(place, problem, "Give a number for every snapshot")
            elif name in row_of:
                values[row_of[name]] = own
            seen.add(name)
        return values

    def _check_titles(self) -> None:
        """PyPSA would take `P_nom` for a column of the user's own, and leave `p_nom` at 0."""
        titles = [*self.listing.static, *self.listing.series]
        for title in titles:
            meant = plain_key(_UNIT_IN_TITLE.sub("", title))
            if meant in self._defaults and meant not in titles:
                problem = (
                    f"{describe(title)} is not an attribute, so PyPSA would leave {meant} at its default"
                )
                self.findings.add(
                    self.listing.place, problem, f"Name it {meant}, in PyPSA's unit, or remove it"
                )


def _rows(where: Flags) -> list[int]:
    return np.flatnonzero(where.any(axis=1) if where.ndim > 1 else where).tolist()


def times(nominal: Floats, per_unit: Floats) -> Floats:
    """None of an unlimited capacity is 0."""
    with np.errstate(invalid="ignore"):
        return np.where(per_unit == 0, 0.0, nominal[:, None] * per_unit)


def varies(series: Floats) -> Flags:
    first = series[:, :1]
    return np.asarray(((series != first) & ~(np.isnan(series) & np.isnan(first))).any(axis=1))


def pinned(components: Components, attribute: str, least: Floats, most: Floats) -> tuple[Floats, Floats]:
    """The bounds, closed on the set point wherever there is one."""
    point = components.series(attribute)
    noise = 1e-9 * np.maximum(abs(point), 1.0)
    is_outside = (point < least - noise) | (point > most + noise)
    components.fault(is_outside, attribute, "lies outside the limits", "Change it, or leave it empty")
    is_free = np.isnan(point)
    return np.where(is_free, least, point), np.where(is_free, most, point)
