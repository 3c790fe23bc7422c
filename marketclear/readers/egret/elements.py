"""The elements of an Egret model. Their series are arrays, of one value or of one for each period."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import nan
from typing import Any

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.readers.entries import Entry, varies
from marketclear.readers.findings import Place, describe

_TAGS = ("fuel", "unit_type", "area", "zone", "longitude", "latitude")
_MISMATCH_COST = 1e6  # $/MWh


@dataclass
class Element(Entry):
    titles: Mapping[str, str] = field(default_factory=dict)  # by key, where it was made from a table

    def place_of(self, key: str) -> Place:
        return self.place.key(self.titles.get(key, key))

    def by_period(self, key: str) -> list[Any]:
        """What a time series holds, or else the one value."""
        value = self.get(key)
        if not (isinstance(value, dict) and value.get("data_type") == "time_series"):
            return [value]
        values, periods = value.get("values"), self.reading.periods
        if not isinstance(values, list) or len(values) != periods:
            found = f"{len(values)} values" if isinstance(values, list) else "no list of values"
            self.fault(key, f"has {found}, but there are {periods} time_keys", "Give one value for each")
            return [nan]
        return values

    def array(self, key: str, default: float | None = None) -> Floats:
        value = self.get(key)
        if isinstance(value, np.ndarray):
            return value
        if isinstance(value, list):
            mend = 'Write {"data_type": "time_series", "values": [...]}'
            self.fault(key, "is a bare list, which is no time series", mend)
            return np.array([nan])
        if not isinstance(value, dict):
            return np.array([self.number(key, default)])
        cells = self.by_period(key)
        return np.array(cells if cells == [nan] else self.numbers(key, cells))

    def constant(self, key: str, default: float | None = None) -> float:
        values = self.array(key, default)
        if varies(values):
            self.unsupported(key, "a value that changes over time", "Give one number")
        return float(values[0])

    def pairs(self, key: str, values: Any) -> list[tuple[float, float]]:
        """None at all if one is at fault."""
        if not isinstance(values, list) or not all(isinstance(p, list) and len(p) == 2 for p in values):
            self.fault(
                key, f"expected pairs of numbers, found {describe(values)}", "Write [[1, 10], [2, 25]]"
            )
            return []
        numbers = self.numbers(key, [number for pair in values for number in pair])
        return list(zip(numbers[::2], numbers[1::2], strict=True)) if np.isfinite(numbers).all() else []

    def tags(self) -> dict[str, str] | None:
        labels = {key: self.get(key) for key in _TAGS}
        return {key: str(label) for key, label in labels.items() if label not in (None, "")} or None


@dataclass
class Model:
    system: Element
    elements: defaultdict[str, list[Element]]  # those in service, by type

    def penalty(self, key: str, share: float) -> float:
        """By default a share of the cost of a mismatch."""
        return self.system.constant(key, share * self.system.constant("load_mismatch_cost", _MISMATCH_COST))
