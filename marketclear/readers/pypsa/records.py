"""What components come to in the keys of a case, and the tables of those records."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isnan
from typing import Any

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.readers import limits
from marketclear.readers.findings import Place
from marketclear.readers.foreign import ForeignPlace
from marketclear.readers.keys.column import Column
from marketclear.readers.keys.key import Holds, Key, ListSpec
from marketclear.readers.keys.table import Table, require_size
from marketclear.readers.pypsa.components import Components, varies

_WORDS = {"p_min": "p_nom * p_min_pu", "p_max": "p_nom * p_max_pu"}


@dataclass
class Part:
    """The records that some of the components make. NaN leaves a key at its default."""

    components: Components
    chosen: Flags
    # By our key: the attribute that it comes from, and a value for every component, chosen or not.
    columns: dict[str, tuple[str, Any]]
    suffix: str = ""  # of the names
    rows: list[int] = field(init=False)
    names: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.rows = np.flatnonzero(self.chosen).tolist()
        self.names = [self.components.names[row] + self.suffix for row in self.rows]


def carrier_tags(components: Components) -> tuple[str, list[dict[str, str] | None]]:
    return "carrier", [{"carrier": carrier} if carrier else None for carrier in components.text("carrier")]


def position_tags(buses: Components) -> tuple[str, list[dict[str, str] | None]]:
    """Where a report draws each bus."""
    points = list(zip(buses.number("x").tolist(), buses.number("y").tolist(), strict=True))
    is_placed = any(map(any, points))
    return "x", [{"x": f"{x:.8g}", "y": f"{y:.8g}"} if is_placed else None for x, y in points]


def tell_apart(parts: Sequence[Part]) -> None:
    """In PyPSA each list has names of its own; here these parts share a column of the results."""
    written, taken = {name for part in parts for name in part.names}, set[str]()
    for part in parts:
        prefix = part.components.kind.removesuffix("s")
        is_renamed = ~part.components.every
        for position, name in enumerate(part.names):
            if name in taken:
                while name in written:
                    name = f"{prefix}-{name}"
                part.names[position], is_renamed[part.rows[position]] = name, True
        part.components.note(is_renamed, f"named {prefix}-<name>, since another list has the same name")
        written.update(part.names)
        taken.update(part.names)


def tabulated(parts: Sequence[Part], spec: ListSpec, whole: Place) -> Table:
    origins = [(part, row) for part in parts for row in part.rows]
    require_size(len(origins), spec, whole)
    columns: dict[str, list[Any]] = {"name": [name for part in parts for name in part.names]}
    for key in dict.fromkeys(key for part in parts for key in part.columns):
        cells = [cell for part in parts for cell in _cells(part, key, spec)]
        if any(cell is not None for cell in cells):
            columns[key] = cells

    def locate(position: int, key: str) -> Place:
        if not origins:
            return whole
        part, row = origins[position]
        attribute = part.columns[key][0] if key in part.columns else ""
        return ForeignPlace.at(part.components.place(row, attribute), _WORDS)

    return Table(spec.keys, len(origins), columns, locate)


def _cells(part: Part, name: str, spec: ListSpec) -> list[Any]:
    components = part.components
    if name not in part.columns:
        return [None] * len(part.rows)
    attribute, values = part.columns[name]
    if isinstance(values, list):
        return [values[row] or None for row in part.rows]
    if values.dtype == bool:
        return list(values[part.rows].tolist())
    values = values if values.ndim > 1 else values[:, None]
    key, is_series = spec.keys[name], varies(values)
    if key.holds is not Holds.SERIES:
        what = f"a change of {attribute} over time"
        components.refuse(part.chosen & is_series, attribute, what, "Give one value for all snapshots")
        is_series[:] = False
    elif name == "demand":  # stays a series even if flat, so that the case has its horizon
        values, is_series = np.broadcast_to(values, (len(values), components.periods)), components.every
    first, is_valid = values[:, 0].tolist(), _is_valid(values, key)
    return [
        (Column(values[row]) if is_valid[row] else _unchecked(values[row]))
        if is_series[row]
        else (None if isnan(first[row]) else first[row])
        for row in part.rows
    ]


def _is_valid(values: Floats, key: Key) -> Flags:
    """A column is taken on trust. Other series go through the checks of their key, which name the fault."""
    fits = (values >= key.least) & (values <= key.most) & (abs(values) <= limits.MAGNITUDE)
    return np.asarray(fits.all(axis=1))


def _unchecked(series: Floats) -> list[float | None]:
    return [None if isnan(value) else value for value in series.tolist()]
