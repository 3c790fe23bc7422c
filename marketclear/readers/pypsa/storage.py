"""Storage units and stores. Both may charge and discharge at once, and may end empty."""

from typing import Any

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.readers.pypsa.components import Components, pinned, times
from marketclear.readers.pypsa.records import Part, carrier_tags


def read_storage_units(units: Components, hours: float) -> Part:
    for attribute in ("p_dispatch_set", "p_store_set"):
        units.refuse(~np.isnan(units.series(attribute)), attribute, "a set point for the power of a store")
    nominal, inflow = units.number("p_nom"), units.series("inflow")
    units.refuse((units.series("spill_cost") != 0) & (inflow > 0), "spill_cost", "a cost of spilling")
    units.refuse(inflow < 0, "inflow", "a negative inflow", "Give 0 or more")
    capacity = times(nominal, units.number("max_hours")[:, None])
    least, most = pinned(units, "state_of_charge_set", np.zeros_like(capacity), capacity)
    columns = _shared(units, "state_of_charge_initial", "cyclic_state_of_charge", (least, most), hours) | {
        "charge_max": ("p_min_pu", times(nominal, -units.series("p_min_pu"))),
        "discharge_max": ("p_max_pu", times(nominal, units.series("p_max_pu"))),
        "energy_min": ("state_of_charge_set", least),
        "energy_max": ("max_hours", most),
        "charge_efficiency": ("efficiency_store", units.series("efficiency_store")),
        "discharge_efficiency": ("efficiency_dispatch", units.series("efficiency_dispatch")),
        "inflow": ("inflow", inflow),
    }
    return Part(units, units.every, columns)


def read_stores(stores: Components, hours: float) -> Part:
    nominal = stores.number("e_nom")
    least, most = (times(nominal, stores.series(share)) for share in ("e_min_pu", "e_max_pu"))
    # PyPSA has no limit on the power. This one cannot be reached, so it never has a price.
    levels = [abs(least).max(axis=1), abs(most).max(axis=1), abs(stores.number("e_initial"))]
    power = 3 * np.max(levels, axis=0) / hours
    least, most = pinned(stores, "e_set", least, most)
    columns = _shared(stores, "e_initial", "e_cyclic", (least, most), hours) | {
        **dict.fromkeys(("charge_max", "discharge_max"), ("e_nom", power)),
        "energy_min": ("e_min_pu", least),
        "energy_max": ("e_max_pu", most),
        "charge_cost": ("marginal_cost", 0.0 - stores.series("marginal_cost")),
    }
    return Part(stores, stores.every, columns)


def _shared(
    stores: Components, initial: str, cyclic: str, levels: tuple[Floats, Floats], hours: float
) -> dict[str, tuple[str, Any]]:
    stores.refuse(stores.number("sign") != 1, "sign", "a store with a sign other than 1")
    stores.refuse(~np.isnan(stores.series("p_set")), "p_set", "a set point for the power of a store")
    for attribute, what in (
        ("marginal_cost_quadratic", "a quadratic cost of a store"),
        ("marginal_cost_storage", "a cost of holding energy"),
    ):
        stores.refuse(stores.series(attribute) != 0, attribute, what)
    is_cyclic, level, loss = stores.flag(cyclic), stores.number(initial), stores.series("standing_loss")
    stores.note(is_cyclic & (level != 0), f"cyclic, so, as in PyPSA, {initial} does not count")
    least, most = levels
    level = _before_loss(stores, np.where(is_cyclic, np.nan, level), loss[:, 0], hours)
    largest = most.max(axis=1)
    what = "a store that begins nearly full or overfull, and is spared its first standing_loss,"
    stores.refuse((level > largest) & (loss[:, 0] > 0), initial, what, "Lower it by one snapshot's loss")
    return {
        "bus": ("bus", stores.text("bus")),
        "initial_energy": (initial, level),
        "final_energy": (cyclic, np.where(is_cyclic, np.nan, least[:, -1])),
        "cyclic": (cyclic, is_cyclic),
        "hourly_loss": ("standing_loss", loss),
        "discharge_cost": ("marginal_cost", stores.series("marginal_cost")),
        "simultaneous": ("", stores.every),
        "tags": carrier_tags(stores),
    }


def _before_loss(stores: Components, level: Floats, loss: Floats, hours: float) -> Floats:
    is_raised = (abs(level) > 0) & (loss > 0) & (loss < 1)
    stores.refuse(loss == 1, "standing_loss", "the loss of all that is stored", "Give a share below 1")
    stores.note(is_raised, "initial_energy is raised by one period's standing_loss, which PyPSA spares it")
    return level / (1 - np.where(is_raised, loss, 0.0)) ** hours
