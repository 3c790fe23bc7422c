"""The rows of gen.csv, in the attributes of Egret's generators."""

from itertools import count
from typing import Any

from marketclear.readers.rts_gmlc.tables import Row

TITLES = {
    "bus": "Bus ID",
    "p_min": "PMin MW",
    "p_max": "PMax MW",
    "min_up_time": "Min Up Time Hr",
    "min_down_time": "Min Down Time Hr",
    "fuel_cost": "Fuel Price $/MMBTU",
    "non_fuel_startup_cost": "Non Fuel Start Cost $",
    **dict.fromkeys(("ramp_up_60min", "ramp_down_60min", "ramp_agc"), "Ramp Rate MW/Min"),
    **dict.fromkeys(("p_cost", "p_fuel"), "HR_incr"),
    **dict.fromkeys(("startup_cost", "startup_fuel"), "Start Heat"),
    **dict.fromkeys(("p_min_agc", "startup_capacity", "shutdown_capacity"), "PMin MW"),
    "p_max_agc": "PMax MW",
    **dict.fromkeys(("initial_status", "initial_p_output"), "initial_status.csv"),
}
UNREAD_COSTS = ("VOM", "Non Fuel Shutdown Cost $")
_COPIED = (
    *("p_min", "p_max", "min_up_time", "min_down_time", "fuel_cost"),
    *("ramp_agc", "p_min_agc", "p_max_agc", "startup_capacity", "shutdown_capacity"),
)
_RENEWABLE = ("WIND", "HYDRO", "RTPV", "PV", "ROR")


def is_left_out(row: Row) -> bool:
    return row.text("Fuel", "").lower() == "storage" or row.text("Unit Type").upper() == "CSP"


def read_generator(row: Row) -> dict[str, Any]:
    labels = {"fuel": row.text("Fuel", ""), "unit_type": row.text("Unit Type")}
    if labels["unit_type"].upper() in _RENEWABLE:
        limits = {key: row.optional(TITLES[key]) for key in ("p_min", "p_max")}
        return {"generator_type": "renewable", **labels, **limits}
    values = {key: row.number(TITLES[key]) for key in _COPIED}
    points = _fuel_curve(row, values["p_max"])
    return {
        "generator_type": "thermal",
        **labels,
        **values,
        **dict.fromkeys(("ramp_up_60min", "ramp_down_60min"), 60 * values["ramp_agc"]),
        "p_fuel": {"data_type": "fuel_curve", "values": points} if points else None,
        "startup_fuel": _start_fuel(row, values["min_down_time"]),
        "non_fuel_startup_cost": row.optional(TITLES["non_fuel_startup_cost"]),
        "agc_capable": True,
        "initial_status": values["min_up_time"] + 1,
        "initial_p_output": values["p_min"],
    }


def _fuel_curve(row: Row, p_max: float) -> list[list[float]]:
    """MW and MMBTU an hour, rounded as Egret rounds them. Heat rates are in BTU a kWh."""
    points, power, fuel = [], 0.0, 0.0
    for point in count():
        if (share := row.optional(f"Output_pct_{point}")) is None:
            break
        before, power = power, round(share * p_max, 1)
        fuel += (power - before) * (row.number(f"HR_incr_{point}" if point else "HR_avg_0") / 1000)
        points.append([power, round(fuel, 2)])
    return [point for point in points if any(point)] or [[p_max, 0.0]] * bool(points)


def _start_fuel(row: Row, down_hours: float) -> list[list[float]]:
    """Of two starts that come after the same time off, the colder counts."""
    fuels: dict[float, float] = {}
    for state in ("Hot", "Warm", "Cold"):
        hours, fuel = row.optional(f"Start Time {state} Hr"), row.optional(f"Start Heat {state} MBTU")
        if hours is not None and fuel is not None:
            fuels[max(hours, down_hours)] = fuel
    return [[hours if tier else down_hours, fuel] for tier, (hours, fuel) in enumerate(fuels.items())]
