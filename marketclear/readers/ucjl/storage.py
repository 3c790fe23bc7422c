"""A storage unit of UnitCommitment.jl, in the keys of a store."""

from math import inf
from typing import Any

from marketclear.readers.entries import Entry, Series, divided, largest

STORE_KEYS = {
    "bus": "Bus",
    "charge_max": "Maximum charge rate (MW)",
    "discharge_max": "Maximum discharge rate (MW)",
    "energy_max": "Maximum level (MWh)",
    "energy_min": "Minimum level (MWh)",
    "initial_energy": "Initial level (MWh)",
    "final_energy": "Last period minimum level (MWh)",
    "charge_efficiency": "Charge efficiency",
    "discharge_efficiency": "Discharge efficiency",
    "hourly_loss": "Loss factor",
    "charge_cost": "Charge cost ($/MW)",
    "discharge_cost": "Discharge cost ($/MW)",
    "simultaneous": "Allow simultaneous charging and discharging",
}
_LAST_MOST = "Last period maximum level (MWh)"


def read_store(entry: Entry) -> dict[str, Any]:
    """Costs and the loss are by step there, and by hour here."""
    hours, least = entry.reading.step_hours, entry.series(STORE_KEYS["energy_min"], 0.0)
    for key in ("Minimum charge rate (MW)", "Minimum discharge rate (MW)"):
        if largest(entry.series(key, 0.0)) > 0:
            entry.unsupported(key, "a least rate of a store", "Remove it")
    loss = _constant(entry, "hourly_loss", 0.0)
    most, last_most = entry.series(STORE_KEYS["energy_max"]), entry.number(_LAST_MOST, inf)
    if last_most < _last(most):
        most = [*(most[:-1] if isinstance(most, list) else [most] * (entry.reading.periods - 1)), last_most]
    return {
        "name": entry.name,
        "bus": entry.needed("Bus"),
        **{key: entry.series(STORE_KEYS[key]) for key in ("charge_max", "discharge_max")},
        "energy_max": most,
        "energy_min": least,
        "initial_energy": entry.number(STORE_KEYS["initial_energy"], 0.0),
        "final_energy": entry.number(STORE_KEYS["final_energy"], _last(least)),
        **{key: _constant(entry, key, 1.0) for key in ("charge_efficiency", "discharge_efficiency")},
        "hourly_loss": 1.0 - (1.0 - loss) ** (1.0 / hours) if 0 < loss < 1 and hours != 1 else loss,
        **{key: divided(entry.series(STORE_KEYS[key]), hours) for key in ("charge_cost", "discharge_cost")},
        "simultaneous": entry.flag(STORE_KEYS["simultaneous"], True),
    }


def _constant(entry: Entry, key: str, default: float) -> float:
    value = entry.series(STORE_KEYS[key], default)
    if isinstance(value, list):
        entry.unsupported(STORE_KEYS[key], "a value that changes over time", "Give one number")
    return _last(value)


def _last(series: Series) -> float:
    return series[-1] if isinstance(series, list) else series
