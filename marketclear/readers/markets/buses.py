"""The buses of a case, and the records that name them."""

import re

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.model.network import ONLY_BUS
from marketclear.readers.findings import describe
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.common import CaseRecords, unique_names

_BUS_KEYS = ("from", "to", "bus", "seller_bus", "buyer_bus")


class Buses:
    """The listed buses; without a list, those in use, sorted so that the order of records is immaterial.
    A case that names none is one bus."""

    def __init__(self, records: CaseRecords) -> None:
        self._listed = records.lists["buses"]
        self._used = {
            (listed, key): listed.texts(key)
            for listed in records.lists.values()
            for key in _BUS_KEYS
            if key in listed.table.keys
        }
        if self._listed.size:
            named = tuple(unique_names(self._listed)[0])
        else:
            joined = [names for (of, _), names in self._used.items() if of is not records.lists["rights"]]
            named = tuple(sorted(set().union(*joined) - {""}, key=_natural_order))
        self.are_named, self.names = bool(named), named or (ONLY_BUS,)
        self._index = {name: index for index, name in enumerate(named)} or {"": 0}

    def indices(self, records: Records, key: str) -> Integers:
        """-1 where the bus is unknown."""
        names = self._used[records, key]
        if self.are_named and not records.table.keys[key].required:
            records.require(key)
        indices = np.array([self._index.get(name, -1) for name in names], dtype=np.int64)
        for row in records.rows(indices < 0):
            if names[row]:
                mend = records.findings.suggest(
                    names[row], self.names, "Add it to `buses`, or use a bus listed there"
                )
                records.fault(row, key, f"unknown bus {describe(names[row])}", mend)
        return indices

    def ends(self, records: Records, noun: str) -> tuple[Integers, Integers]:
        """Of lines, links or rights. One without a name is named after them."""
        from_bus, to_bus = self.indices(records, "from"), self.indices(records, "to")
        for row in records.rows((from_bus == to_bus) & (from_bus >= 0) & self.are_named):
            problem = f"the {noun} starts and ends at bus {describe(self.names[to_bus[row]])}"
            records.fault(row, "to", problem, "Join two different buses", "from")
        for row in np.flatnonzero(~records.given("name") & (from_bus >= 0) & (to_bus >= 0)).tolist():
            records.table.set(row, "name", f"{self.names[from_bus[row]]}-{self.names[to_bus[row]]}")
        return from_bus, to_bus

    def numbers(self, key: str, unlisted: float) -> Floats:
        return self._listed.numbers(key) if self._listed.size else np.full(len(self.names), unlisted)


def _natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """Puts bus 2 before bus 10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) if position % 2 else 0, part) for position, part in enumerate(parts)], name
