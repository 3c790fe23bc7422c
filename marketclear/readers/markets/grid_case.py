"""The lines, links, interfaces and contingencies of a case."""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import Contingencies, Interfaces, Lines, Links
from marketclear.readers.findings import describe
from marketclear.readers.keys.cells import validate_cells
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.buses import Buses
from marketclear.readers.markets.common import unique_names


def read_lines(records: Records, interfaces: Records, buses: Buses) -> Lines:
    """Lines and interfaces share a column in the results, and so may not share a name."""
    from_bus, to_bus = buses.ends(records, "line")
    angle_min, angle_max = records.numbers("angle_min_degrees"), records.numbers("angle_max_degrees")
    records.require_order("angle_min_degrees", angle_min, "angle_max_degrees", angle_max)
    return Lines(
        name=tuple(unique_names(records, interfaces)[0]),
        from_bus=from_bus,
        to_bus=to_bus,
        reactance=records.numbers("reactance"),
        resistance=records.numbers("resistance"),
        tap=records.numbers("tap"),
        shift_degrees=records.numbers("shift_degrees"),
        limit=_ratings(records, "limit"),
        angle_min_degrees=angle_min,
        angle_max_degrees=angle_max,
        emergency_limit=_ratings(records, "emergency_limit")
        if records.given("emergency_limit").any()
        else None,
        overload_price=records.numbers("overload_price") if records.given("overload_price").any() else None,
    )


def _ratings(records: Records, key: str) -> Floats:
    """By line, and by period too only if one of them varies."""
    if not records.varies(key):
        return records.numbers(key)
    series = records.series(key)
    return series if (np.abs(series) > series.min(axis=1, keepdims=True)).any() else series[:, 0].copy()


def read_links(records: Records, buses: Buses) -> Links:
    from_bus, to_bus = buses.ends(records, "link")
    limit, loss = records.series("limit"), records.numbers("loss_fraction")
    for row in records.rows(loss == 1.0):
        records.fault(row, "loss_fraction", "is 1, so nothing would arrive", "Give 0.03 for a loss of 3%")
    return Links(
        name=tuple(records.texts("name")),
        from_bus=from_bus,
        to_bus=to_bus,
        limit=limit,
        reverse_limit=np.where(
            records.given("reverse_limit")[:, None], records.series("reverse_limit"), limit
        ),
        linear_cost=records.series("linear_cost"),
        loss_fraction=loss,
    )


def read_interfaces(records: Records, lines: Lines) -> Interfaces:
    least, most = records.series("min"), records.series("max")
    records.require_order("min", least, "max", most)
    records.require("lines")
    names = _LineNames(records, lines)
    return Interfaces(
        name=tuple(records.texts("name")),
        lines=tuple(names.weights(row) for row in range(records.size)),
        min=least,
        max=most,
        overload_price=records.numbers("overload_price"),
    )


def read_contingencies(records: Records, lines: Lines) -> Contingencies:
    table = records.table
    if table.is_all:
        return Contingencies(name=lines.name, lines=tuple((line,) for line in range(len(lines.name))))
    for row in np.flatnonzero(~records.given("lines")).tolist():
        if table.get(row, "name") is None:
            records.fault(row, "lines", "is missing", "List the lines that are lost together")
        table.set(row, "lines", table.get(row, "name"))
    names = _LineNames(records, lines)
    lost = tuple(tuple(names.indices(row)) for row in range(records.size))
    for row in np.flatnonzero(~records.given("name")).tolist():
        table.set(row, "name", "+".join(lines.name[line] for line in lost[row]) or None)
    return Contingencies(name=tuple(unique_names(records)[0]), lines=lost)


class _LineNames:
    """The key `lines` of a list: one name, a list of names, or for an interface a weight by name."""

    def __init__(self, records: Records, lines: Lines) -> None:
        self._records, self._key = records, records.table.keys["lines"]
        self._index = {name: line for line, name in enumerate(lines.name)} if records.size else {}

    def indices(self, row: int) -> list[int]:
        match self._records.table.get(row, "lines"):
            case [str(name)] if name and name in self._index:  # thousands of outages are each of one line
                return [self._index[name]]
        return [line for line in self._lines(row) if line is not None]

    def weights(self, row: int) -> tuple[tuple[int, float], ...]:
        cell = self._records.table.get(row, "lines")
        if not isinstance(cell, dict):
            return tuple((line, 1.0) for line in self.indices(row))
        if None in cell.values():
            self._fault(row, "a line has no weight", "Give each 1, or -1 to count it in reverse")
        weights = validate_cells(list(cell.values()), self._key, lambda _, *words: self._fault(row, *words))
        pairs = zip(self._lines(row), weights, strict=True)
        return tuple((line, weight) for line, weight in pairs if line is not None and weight is not None)

    def _lines(self, row: int) -> list[int | None]:
        """None for a name that is at fault."""
        if self._records.table.get(row, "lines") in ([], {}):
            self._fault(row, "lacks the name of a line", "Name at least one, and leave no gap")
        names = self._records.names(row, "lines", "line")
        for name in filter(None, names):
            if name not in self._index:
                mend = self._records.findings.suggest(name, self._index, "Use the name of an active line")
                self._fault(row, f"unknown line {describe(name)}", mend)
        return [self._index.get(name or "") for name in names]

    def _fault(self, row: int, problem: str, mend: str) -> None:
        self._records.fault(row, "lines", problem, mend)
