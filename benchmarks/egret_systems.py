"""Small invented systems in Egret's format, with every feature that the reader takes."""

from random import Random

PERIODS = 6
BUSES = ("a", "b", "c")
SERVICES = (  # Egret needs both directions of a service or neither
    ("regulation_up", "regulation_down"),
    ("spinning_reserve",),
    ("non_spinning_reserve",),
    ("supplemental_reserve",),
    ("flexible_ramp_up", "flexible_ramp_down"),
)


def invented_system(seed: int) -> dict:
    """By turns without reserve, with the basic one, and twice with the services."""
    dice = Random(seed)
    has_basic, has_services = seed % 4 in (1, 3), seed % 4 > 1
    system = {
        "time_keys": [str(period + 1) for period in range(PERIODS)],
        "time_period_length_minutes": dice.choice((60, 60, 30, 15)),
        "baseMVA": 1.0,
        "reference_bus": "a",
        "load_mismatch_cost": 2000.0,
    }
    elements = {
        "bus": {name: {} for name in BUSES},
        "generator": {f"g{unit}": _thermal(dice, unit) for unit in range(6)} | _offers(dice),
        "load": _loads(dice, with_bid=not has_basic),
        "storage": {"store": _store(dice)},
        "shunt": {"shunt": {"bus": "b", "shunt_type": "fixed", "gs": dice.choice((0.0, 2.0)), "bs": 0.0}},
        **_grid(dice),
    }
    if has_basic:
        system |= {
            "reserve_requirement": _series(dice, 10, 60),
            "reserve_shortfall_cost": dice.choice((5, 200)),
        }
    if has_services:
        system |= _requirements(dice, 0.6, 10)
        elements |= {
            "area": {"north": _requirements(dice, 0.4, 2)},
            "zone": {"city": _requirements(dice, 0.2, 2)},
        }
    for twist in (_scarcity, _glut, _moving_limits, _hours_between_periods, _outages, _island, _dearer_hours):
        if dice.random() < 0.3:
            twist(dice, system, elements)
    return {"system": system, "elements": elements}


def _by_period(values: list) -> dict:
    return {"data_type": "time_series", "values": values}


def _series(dice: Random, low: float, high: float) -> dict:
    return _by_period([round(dice.uniform(low, high), 2) for _ in range(PERIODS)])


def _requirements(dice: Random, chance: float, most: float) -> dict:
    asked = [name for service in SERVICES if dice.random() < chance for name in service]
    return {f"{name}_requirement": _series(dice, 0, most) for name in asked}


def _thermal(dice: Random, unit: int) -> dict:
    low = dice.randint(5, 25)
    high, down, is_on = low + dice.randint(40, 80), dice.choice((0.5, 1, 2, 2.2)), unit < 4
    values = {
        **{"generator_type": "thermal", "bus": dice.choice(BUSES), "p_min": low, "p_max": high},
        **{"area": ("north", "south")[unit % 2], "zone": ("city", "city", "country")[unit % 3]},
        **{"ramp_up_60min": dice.randint(40, 160), "ramp_down_60min": dice.randint(40, 160)},
        **{"min_up_time": dice.choice((0, 1, 2.2)), "min_down_time": down},
        "initial_status": dice.randint(1, 4) * (1 if is_on else -1),
        "initial_p_output": low + dice.randint(0, 30) if is_on else 0,
        **{"shutdown_cost": dice.choice((0, 40)), "non_fuel_no_load_cost": dice.choice((0, 30))},
        "non_fuel_startup_cost": dice.choice((0, 25)),
        **{"agc_capable": unit != 3, "ramp_agc": dice.uniform(1, 3), "p_min_agc": low, "p_max_agc": high},
        **{"agc_marginal_cost": dice.uniform(0, 6), "spinning_cost": dice.uniform(0, 4)},
        **{"fast_start": unit > 2, "non_spinning_capacity": dice.randint(0, 20), "non_spinning_cost": 0.5},
        **{"supplemental_start": unit != 4, "supplemental_non_spinning_capacity": dice.choice((0, 15, 30))},
        "supplemental_cost": dice.uniform(0.5, 3),
    }
    for key in ("startup_capacity", "shutdown_capacity"):
        if dice.random() < 0.6:
            values[key] = low + dice.choice((0, 10, 200))
    if unit == 3:
        values["spinning_capacity"] = _series(dice, 0, 8)
        values["p_max"] = _series(dice, high - 5, high)
    if unit == 2:
        values["fixed_commitment"] = _by_period([None, None, None, 1, None, None])
    return values | _costs(dice, low, high, [[down, 20], [down + 1.5, 45]])


def _piecewise(points: list) -> dict:
    return {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": points}


def _costs(dice: Random, low: float, high: float, starts: list) -> dict:
    slope, first, last = dice.uniform(10, 40), low + dice.choice((-3, 0, 4)), high + dice.choice((-6, 0, 9))
    points = [[power, 60 + slope * power + 0.05 * power**2] for power in (first, low + 15, low + 25, last)]
    polynomial = {"cost_curve_type": "polynomial", "values": {"0": 80, "1": slope, "2": 0.04}}
    return dice.choice(
        (
            {
                "p_cost": _piecewise(points),
                "startup_cost": starts,
            },
            {"p_cost": {"data_type": "cost_curve", **polynomial}, "startup_cost": 70},
            {
                "p_fuel": {"data_type": "fuel_curve", "values": points},
                "fuel_cost": 1.2,
                "startup_fuel": starts,
            },
            {"p_fuel": {"data_type": "fuel_curve", "values": points}, "fuel_cost": _series(dice, 0.8, 1.4)},
        )
    )


def _offers(dice: Random) -> dict:
    virtual = {"generator_type": "virtual", "bus": "a", "p_min": -8, "p_max": 5}
    return {
        "wind": {"generator_type": "renewable", "bus": "c", "p_min": 2, "p_max": _series(dice, 5, 40)},
        "trader": virtual | {"p_cost": _series(dice, 15, 45)},
    }


def _loads(dice: Random, with_bid: bool) -> dict:
    shares = {"data_type": "load_distribution_factor", "values": {"a": 0.3, "b": 0.7}}
    loads = {
        "town": {"bus": shares, "p_load": _series(dice, 90, 120)},
        "wind": {"bus": "c", "p_load": _series(dice, 50, 80)},
    }
    bid = {"bus": "b", "p_load": _series(dice, 0, 20), "p_price": _series(dice, 10, 50)}
    return loads | ({"bid": bid} if with_bid else {})


def _store(dice: Random) -> dict:
    return {
        **{"bus": "b", "energy_capacity": 30, "max_charge_rate": 10, "max_discharge_rate": 12},
        **{"charge_efficiency": 0.95, "discharge_efficienty": 0.9, "charge_cost": 0.5, "discharge_cost": 1},
        **{"retention_rate_60min": dice.choice((1, 0.97)), "minimum_state_of_charge": 0.1},
        **{"initial_state_of_charge": dice.choice((0.3, 0.6)), "end_state_of_charge": 0.4},
        **{f"ramp_{way}_{side}_60min": 100 for way in ("up", "down") for side in ("input", "output")},
    }


def _grid(dice: Random) -> dict:
    branches = {
        ends: {
            **{"from_bus": ends[0], "to_bus": ends[1], "branch_type": "line"},
            **{"angle_diff_min": -90, "angle_diff_max": 90},
            **{"reactance": dice.uniform(5e-4, 2e-3), "rating_long_term": dice.randint(45, 90)},
        }
        for ends in ("ab", "bc", "ca")
    }
    branches["bc"] |= {"rating_long_term": 20, "violation_penalty": dice.choice((8, 300))}
    branches["ca"] |= {
        **{"branch_type": "transformer", "transformer_tap_ratio": 1.05},
        "transformer_phase_shift": dice.choice((0, 1.5, -1)),
    }
    outage = _by_period([False, False, True, False, False, False])
    limits = {"minimum_limit": -30, "maximum_limit": 40, "violation_penalty": 15}
    return {
        "branch": branches,
        "dc_branch": {
            "dc": {"from_bus": "a", "to_bus": "c", "rating_long_term": 10, "planned_outage": outage}
        },
        "interface": {"out": {"lines": ["ab", "ca"], "line_orientation": [1, -1], **limits}},
    }


def _scarcity(dice: Random, system: dict, elements: dict) -> None:
    elements["load"]["peak"] = {"bus": dice.choice(BUSES), "p_load": _series(dice, 100, 350)}


def _glut(dice: Random, system: dict, elements: dict) -> None:
    elements["load"]["roofs"] = {"bus": dice.choice(BUSES), "p_load": _series(dice, -170, -20)}


def _moving_limits(dice: Random, system: dict, elements: dict) -> None:
    unit = elements["generator"]["g1"]
    low = _series(dice, unit["p_min"], unit["p_min"] + 8)
    unit["initial_p_output"] += 8
    unit |= {"p_min": low, "p_min_agc": low, "startup_capacity": 500, "shutdown_capacity": 500}


def _hours_between_periods(dice: Random, system: dict, elements: dict) -> None:
    for name in (f"g{unit}" for unit in range(6)):
        elements["generator"][name]["initial_status"] *= dice.uniform(0.4, 1)


def _outages(dice: Random, system: dict, elements: dict) -> None:
    elements["generator"]["g5"]["fixed_commitment"] = _by_period([None, None, 0, None, None, None])
    elements["generator"]["g4"]["in_service"] = dice.random() < 0.5


def _island(dice: Random, system: dict, elements: dict) -> None:
    """Egret solves this only on angles."""
    elements["bus"]["isle"] = {}
    elements["load"]["isle"] = {"bus": "isle", "p_load": _series(dice, 2, 12)}
    elements["dc_branch"]["cable"] = {"from_bus": "isle", "to_bus": "b", "rating_long_term": 10}


def _dearer_hours(dice: Random, system: dict, elements: dict) -> None:
    unit, slopes = elements["generator"]["g0"], _series(dice, 5, 50)["values"]
    curves = [[[0, 50], [30, 50 + 30 * slope], [120, 50 + 150 * slope]] for slope in slopes]
    for key in ("p_fuel", "startup_fuel"):
        unit.pop(key, None)
    unit["p_cost"] = _by_period([_piecewise(curve) for curve in curves])
