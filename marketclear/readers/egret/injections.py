"""Loads, storage, and generators that need no commitment."""

from math import inf
from typing import Any

from marketclear.readers.egret.elements import Element
from marketclear.readers.entries import Record

OFFER_KEYS = {"bus": "bus", "p_min": "p_min", "p_max": "p_max", "linear_cost": "p_cost"}
LOAD_KEYS = {"bus": "bus", "demand": "p_load", "price": "p_price"}
STORE_KEYS = {
    **{key: key for key in ("bus", "charge_efficiency", "charge_cost", "discharge_cost")},
    "charge_max": "max_charge_rate",
    "discharge_max": "max_discharge_rate",
    "energy_max": "energy_capacity",
    "energy_min": "minimum_state_of_charge",
    "initial_energy": "initial_state_of_charge",
    "final_energy": "end_state_of_charge",
    "discharge_efficiency": "discharge_efficienty",  # so Egret spells it
    "hourly_loss": "retention_rate_60min",
}


def read_offer(generator: Element) -> dict[str, Any]:
    values = {ours: generator.array(OFFER_KEYS[ours], 0.0) for ours in ("p_min", "p_max", "linear_cost")}
    return {"name": generator.name, "bus": generator.needed("bus"), "tags": generator.tags(), **values}


def read_load(load: Element) -> list[Record]:
    """One consumer, or one at each of the buses over which the load is spread."""
    bus, demand = load.needed("bus"), load.array("p_load")
    values: dict[str, Any] = {"name": load.name, "bus": bus, "demand": demand, "tags": load.tags()}
    if load.get("p_price") is not None:
        values |= {"price": load.array("p_price"), "dispatchable_fraction": 1.0}
    if not isinstance(bus, dict):
        return [(load, values)]
    shares = bus.get("values")
    if bus.get("data_type") != "load_distribution_factor" or not isinstance(shares, dict):
        mend = 'Name a bus, or write {"data_type": "load_distribution_factor", "values": {bus: share}}'
        load.fault("bus", "is neither a bus nor the shares of several", mend)
        return []
    if "price" in values:
        load.unsupported("bus", "one bid at several buses", "Give a load at each")
    return [
        (load, values | {"name": f"{load.name}-{name}", "bus": name, "demand": share * demand})
        for name, share in zip(shares, load.numbers("bus", list(shares.values())), strict=True)
    ]


def read_store(storage: Element) -> dict[str, Any]:
    """States of charge are shares of the capacity there, and MWh here."""

    def number(ours: str, default: float | None = None) -> float:
        return storage.constant(STORE_KEYS[ours], default)

    rates = {ours: number(ours, 0.0) for ours in ("charge_max", "discharge_max")}
    _refuse_limits_on_rates(storage, "charge", "input", rates["charge_max"])
    _refuse_limits_on_rates(storage, "discharge", "output", rates["discharge_max"])
    if storage.get("discharge_efficiency") not in (None, number("discharge_efficiency", 1.0)):
        storage.note("discharge_efficiency is left out: Egret reads only the spelling discharge_efficienty")
    capacity, initial, kept = number("energy_max"), number("initial_energy", 0.5), number("hourly_loss", 1.0)
    raised = initial / kept**storage.reading.step_hours if 0 < kept < 1 else initial
    if raised > 1 >= initial:
        what = "a store so full that it could not make up the loss, which Egret spares it in period 1,"
        storage.unsupported(STORE_KEYS["initial_energy"], what, "Lower it")
    elif raised > initial:
        storage.note("the initial level is raised by one period's loss, which Egret spares it")
    return {
        "name": storage.name,
        "bus": storage.needed("bus"),
        **rates,
        "energy_max": capacity,
        "energy_min": capacity * number("energy_min", 0.0),
        "initial_energy": capacity * raised,
        "final_energy": capacity * number("final_energy", initial),
        "hourly_loss": 1.0 - kept,
        **{ours: number(ours, 1.0) for ours in ("charge_efficiency", "discharge_efficiency")},
        **{ours: storage.array(ours, 0.0) for ours in ("charge_cost", "discharge_cost")},
    }


def _refuse_limits_on_rates(storage: Element, way: str, side: str, most: float) -> None:
    if storage.constant(f"min_{way}_rate", 0.0) > 0:
        storage.unsupported(f"min_{way}_rate", "a least rate of a store", "Remove it")
    for key in (f"ramp_up_{side}_60min", f"ramp_down_{side}_60min"):
        if storage.constant(key, inf) * storage.reading.step_hours < most:
            storage.unsupported(key, "a ramp limit of a store", "Let it reach its full rate in one period")
