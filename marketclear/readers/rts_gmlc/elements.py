"""The tables of the folder as the elements of an Egret model, before any time series."""

import os
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from marketclear.readers.egret.elements import Element, Model
from marketclear.readers.entries import Reading
from marketclear.readers.findings import Place, describe
from marketclear.readers.rts_gmlc import generators
from marketclear.readers.rts_gmlc.recognition import find_file
from marketclear.readers.rts_gmlc.tables import Row, Table
from marketclear.readers.sheets.suspects import TOTAL

_ENDS = {"from_bus": "From Bus", "to_bus": "To Bus"}
_RATINGS = {"rating_long_term": "Cont Rating", "rating_emergency": "STE Rating"}
_BRANCH_TITLES = _ENDS | _RATINGS | {"reactance": "X", "transformer_tap_ratio": "Tr Ratio"}
_BUS_TITLES = {"p_load": "MW Load", "gs": "MW Shunt G"}
_UNKNOWN_BUS = "Give a Bus ID of bus.csv"


class Folder:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.path, self.reading = path, reading
        self.model = Model(Element("", {}, Place(str(path)), reading), defaultdict(list))
        self._buses: dict[str, Element] = {}  # by their number
        self._named: set[tuple[str, str]] = set()

    def table(self, name: str, *titles: str) -> Table:
        return Table(find_file(self.path, name), titles, self.reading.findings)

    def has(self, name: str) -> bool:
        return os.path.lexists(find_file(self.path, name))

    def read_elements(self) -> Model:
        for row in self.table("bus.csv", "Bus ID", "Bus Name", "MW Load", "Area"):
            self._add_bus(row)
        for row in self.table("branch.csv", "UID", *_ENDS.values()):
            self._add_branch(row)
        for row in self.table("dc_branch.csv", "UID", *_ENDS.values()) if self.has("dc_branch.csv") else ():
            values = self._ends(row) | {"rating_long_term": row.number("MW Load")}
            self._add("dc_branch", row.text("UID"), row, values, _ENDS | {"rating_long_term": "MW Load"})
        for row in self.table("gen.csv", "GEN UID", "Bus ID", "Unit Type"):
            self._add_generator(row)
        self._set_initial_states(
            [each for each in self.model.elements["generator"] if "min_up_time" in each.values]
        )
        return self.model

    def _add(
        self, kind: str, name: str, row: Row, values: dict[str, Any], titles: Mapping[str, str]
    ) -> Element:
        if (kind, name) in self._named:
            row.place().refuse(f"the name {describe(name)} is already used", "Give each row its own")
        if TOTAL.fullmatch(name):
            row.place().refuse(f"{describe(name)} looks like a row of totals", "Remove or rename it")
        self._named.add((kind, name))
        self.model.elements[kind].append(
            element := Element(name, values, row.place(), self.reading, titles=titles)
        )
        return element

    def _add_bus(self, row: Row) -> None:
        number, name = row.label("Bus ID"), row.text("Bus Name")
        if number in self._buses:
            row.place("Bus ID").refuse(f"{number} is already used", "Give each bus its own number")
        region = {"area": row.label("Area"), "zone": row.label("Zone", "")}
        position = {"longitude": row.optional("lng"), "latitude": row.optional("lat")}
        self._buses[number] = self._add("bus", name, row, region | position, {})
        if ("area", region["area"]) not in self._named:
            self._add("area", region["area"], row, {}, {})
        if load := row.number("MW Load"):
            self._add("load", name, row, {"bus": name, "p_load": load, **region}, _BUS_TITLES)
        if shunt := row.optional("MW Shunt G"):
            self._add("shunt", name, row, {"shunt_type": "fixed", "bus": name, "gs": shunt}, _BUS_TITLES)

    def _ends(self, row: Row) -> dict[str, Any]:
        return {key: row.choice(title, self._buses, _UNKNOWN_BUS).name for key, title in _ENDS.items()}

    def _add_branch(self, row: Row) -> None:
        values = self._ends(row) | {key: row.number(title) or None for key, title in _RATINGS.items()}
        values["reactance"] = row.number("X")
        if ratio := row.number("Tr Ratio"):
            values |= {"branch_type": "transformer", "transformer_tap_ratio": ratio}
        self._add("branch", row.text("UID"), row, values, _BRANCH_TITLES)

    def _add_generator(self, row: Row) -> None:
        name = row.text("GEN UID")
        if generators.is_left_out(row):
            self.reading.notes.add(name, "storage and concentrating solar power are left out, as in Egret")
            return
        bus = row.choice("Bus ID", self._buses, _UNKNOWN_BUS)
        region = {key: bus.values[key] for key in ("area", "zone")}
        values = generators.read_generator(row) | region | {"bus": bus.name}
        generator = self._add("generator", name, row, values, generators.TITLES)
        for title in generators.UNREAD_COSTS:
            if row.optional(title):
                generator.note(f"the cost {title!r} is left out, as in Egret")

    def _set_initial_states(self, units: Collection[Element]) -> None:
        """A column for each unit: hours on or off, and below them its output."""
        table = None
        if self.has("initial_status.csv"):
            table = self.table("initial_status.csv", *(unit.name for unit in units))
        for unit in units:
            if table is not None and table.has(unit.name) and table.sheet.lines:
                states = table.full(unit.name).tolist()
                unit.values |= zip(("initial_status", "initial_p_output"), states, strict=False)
            else:
                unit.note("not in an initial_status.csv, and so on at PMin before the first period")
