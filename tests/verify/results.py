"""Real results of the three markets, each solved once."""

from functools import cache

import marketclear
from tests.cli.running import CASES

UC = {
    "kind": "uc",
    "name": "invented",
    "period_minutes": 30,
    "demand": [120, 210, 290, 240, 110, 180],
    "reserve": [5, 30, 40, 20, 0, 10],
    "units": [
        {"name": "base", "p_min": 60, "p_max": 150, "cost_curve": [[60, 900], [100, 1500], [150, 2500]]}
        | {"initial_hours": 8, "initial_power": 90, "ramp_up": 90, "ramp_down": 120},
        {"name": "mid", "p_min": 30, "p_max": 110, "no_load_cost": 120, "linear_cost": 24}
        | {"quadratic_cost": 0.03, "startup_cost": 300, "min_up_hours": 1.5},
        {"name": "peak", "p_min": 15, "p_max": 80, "linear_cost": 55, "startup_tiers": [[0.5, 40], [2, 90]]},
        {"name": "spare", "p_min": 20, "p_max": 40, "linear_cost": 200, "startup_cost": 900},
    ],
    "renewables": [{"name": "wind", "p_max": [30, 25, 10, 20, 35, 15], "linear_cost": 1}],
}

NETWORK = {
    "kind": "network",
    "name": "invented",
    "period_minutes": 30,
    "reserve": [10, 15, 12],
    "buses": ["north", {"name": "007", "shunt": 2}, "south", "isle"],
    "lines": [
        {"name": "a", "from": "north", "to": "007", "reactance": 0.1, "tap": 1.05, "resistance": 0.01},
        {"name": "b", "from": "south", "to": "007", "reactance": 0.15, "limit": 25},
        {"name": "c", "from": "north", "to": "south", "reactance": 0.1, "limit": 200, "shift_degrees": 1},
    ],
    "suppliers": [
        {"name": "coal", "bus": "north", "p_max": 200, "linear_cost": 10, "quadratic_cost": 0.02}
        | {"reserve_cost": 2, "reserve_max": 8, "ramp_up": 200, "ramp_down": 200, "initial_power": 40},
        {"name": "gas", "bus": "south", "p_max": 150, "cost_curve": [[0, 20], [50, 2020], [150, 7020]]}
        | {"reserve_cost": 5, "reserve_max": 50},
        {
            "name": "hydro",
            "bus": "south",
            "p_max": 40,
            "linear_cost": 3,
            "energy_limit": 25,
            "reserve_max": 0,
        },
        {"name": "=diesel", "bus": "isle", "p_max": 20, "linear_cost": 90, "reserve_max": 0},
    ],
    "consumers": [
        {"name": "city", "bus": "south", "demand": [60, 190, 150], "price": 30, "dispatchable_fraction": 0.1},
        {"name": "village", "bus": "isle", "demand": 7},
    ],
    "contracts": [
        {"name": "deal", "seller_bus": "south", "buyer_bus": "north", "schedule": 20}
        | {"increment_price": 35, "increment_fraction": 0.5, "decrement_price": 20, "decrement_fraction": 0.5}
    ],
}

SOURCES = {
    "auction": CASES / "auction-quadratic-startup.yaml",
    "two-sided": CASES / "auction-two-sided.yaml",
    "uc": UC,
    "network": NETWORK,
}


def solve(source, **options):
    case = marketclear.load_case(source)
    return case, getattr(marketclear, f"clear_{case.kind}")(case, **options)


@cache
def solved(name, **options):
    return solve(SOURCES[name], **options)
