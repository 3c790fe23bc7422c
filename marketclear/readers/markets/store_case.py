"""The stores of a case."""

import numpy as np

from marketclear.model.stores import Stores
from marketclear.readers.findings import describe
from marketclear.readers.keys.key import Holds
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.buses import Buses
from marketclear.readers.markets.store_keys import STORE


def read_stores(records: Records, buses: Buses) -> Stores:
    readers = {Holds.NUMBER: records.numbers, Holds.SERIES: records.series, Holds.FLAG: records.flags}
    stores = Stores(
        name=tuple(records.texts("name")),
        bus=buses.indices(records, "bus"),
        final_energy_max=np.full(len(records.texts("name")), np.inf),
        **{key.name: readers[key.holds](key.name) for key in STORE.values() if key.holds in readers},  # type: ignore[arg-type]
    )
    records.require_order("energy_min", stores.energy_min, "energy_max", stores.energy_max)
    for row in records.rows(stores.hourly_loss == 1.0):
        records.fault(row, "hourly_loss", "is 1, so nothing would be kept", "Give 0.01 for a loss of 1%")
    _check_ends(records, stores)
    return stores


def _check_ends(records: Records, stores: Stores) -> None:
    initial, final, is_open = stores.initial_energy, stores.final_energy, ~stores.cyclic
    last, largest = stores.energy_max[:, -1], stores.energy_max.max(axis=1)
    records.require_order("initial_energy", np.where(is_open, initial, np.nan), "energy_max", largest)
    records.require_order("final_energy", np.where(is_open, final, np.nan), "energy_max", last)
    for row in records.rows(
        is_open & ~records.given("final_energy") & (last < initial) & (initial <= largest)
    ):
        problem = (
            f"is by default the initial {describe(initial[row])} MWh, "
            f"but energy_max ends at {describe(last[row])}"
        )
        records.fault(row, "final_energy", problem, "Give one that fits", "energy_max")
    for key, level in (("initial_energy", initial), ("final_energy", final)):
        for row in records.rows(stores.cyclic & (level > 0.0))[:1]:
            records.findings.warn(records.table.place(row, key), "does not count, since the store is cyclic")
    for row in records.rows(is_open & (initial < stores.energy_min.min(axis=1)))[:1]:
        problem = (
            f"starts at {describe(initial[row])} MWh, below energy_min, and must make that up in period 1"
        )
        records.findings.warn(records.table.place(row, "energy_min"), f"the store {problem}")
