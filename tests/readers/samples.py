"""Small invented cases that between them use every key, and a way to compare cases."""

import dataclasses
import json

import numpy as np

UC = """\
kind: uc
name: Genève
description: every key
period_minutes: 30
demand: [100, 150.5, 120]
reserve: 10
units:
  - {name: Süd, p_min: 10, p_max: 100, no_load_cost: 5, linear_cost: 20.5, quadratic_cost: 0.01,
     startup_cost: 30, cold_start_cost: 40, cooling_hours: 2, min_up_hours: 2.5, min_down_hours: 1,
     initial_hours: 3, initial_power: 50, ramp_up: 60, ramp_down: 70, must_run: true}
  - name: B
    p_min: 20
    p_max: 80
    cost_curve: [[20, 400], [50, 1000], [80, 1900]]
    startup_tiers: [[1, 100], [4, 900]]
    ramp_fraction: 0.5
    startup_limit: 30
    shutdown_limit: 40
renewables:
  - {name: wind, p_min: 1, p_max: [5, 15, 25], linear_cost: -2}
"""

AUCTION = """\
kind: auction
demand: [50, 70]
tie_break: pro-rata
bids:
  - {name: A, p_max: 60, p_min: 5, must_run: true, startup_cost: 3, linear_cost: 20, priority: 2}
  - {name: B, p_max: 40, quadratic_cost: 0.5}
demand_bids:
  - {name: D, p_max: 10, price: 0}
"""

NETWORK = """\
kind: network
base_mva: 50
buses: [{name: 1, reference_angle_degrees: 0}, 2, {name: NO, shunt: 1.5}]
reserve_fraction: 0.1
lines:
  - {name: a, from: 1, to: "2", reactance: 0.1, limit: 30, resistance: 0.01, tap: 1.05}
  - {from: 2, to: NO, reactance: -0.2, shift_degrees: 3, angle_min_degrees: -30, angle_max_degrees: 20}
suppliers:
  - {name: S, bus: 1, p_min: -90, p_max: [50, 60], linear_cost: [10, 11], reserve_cost: 2, reserve_max: 5,
     no_load_cost: 7, quadratic_cost: 0.1, ramp_fraction: 0.1, initial_power: 0, energy_limit: 100}
  - {name: T, bus: NO, p_max: .inf, cost_curve: [[0, 0], [10, 300]], ramp_up: 4, ramp_down: 6}
consumers:
  - {name: C, bus: 2, demand: [30, 40], price: 0, dispatchable_fraction: 0.25}
contracts:
  - {name: K, seller_bus: NO, buyer_bus: 1, schedule: 10, increment_price: 80, decrement_price: 15,
     increment_fraction: 0.5, decrement_fraction: 0.2}
"""

_PGLIB_UNIT = {
    "must_run": 0,
    "power_output_minimum": 10.0,
    "power_output_maximum": 50.0,
    "ramp_up_limit": 15.0,
    "ramp_down_limit": 25.0,
    "ramp_startup_limit": 12.0,
    "ramp_shutdown_limit": 14.0,
    "time_up_minimum": 2,
    "time_down_minimum": 3,
    "startup": [{"lag": 3, "cost": 5.0}, {"lag": 6, "cost": 9.0}],
    "piecewise_production": [{"mw": 10.0, "cost": 100.0}, {"mw": 50.0, "cost": 900.0}],
}
_ON = {"name": "on", "unit_on_t0": 1, "time_up_t0": 4, "time_down_t0": 0, "power_output_t0": 20.0}
_OFF = {"name": "off", "unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": 7, "power_output_t0": 0.0}
_SUN = {"name": "sun", "power_output_minimum": [0, 1], "power_output_maximum": [2, 3]}
PGLIB = json.dumps(
    {
        "time_periods": 2,
        "demand": [30, 40],
        "reserves": [3, 4],
        "thermal_generators": {"on": _PGLIB_UNIT | _ON, "off": _PGLIB_UNIT | _OFF},
        "renewable_generators": {"sun": _SUN},
    },
    indent=1,
)

MATPOWER = """\
% Invented, à la MATPOWER; it's small [really]
function mpc = small
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  30 3 0 0 0 0 1 1 5 20 1 1.1 0.9;
  2 1 90 0 1.5 0 1 1 0 20 1 1.1 0.9;
  7 2 -10 0 0 0 1 1 0 20 1 1.1 0.9;
  9 4 55 0 0 0 1 1 0 20 1 1.1 0.9;
];
mpc.gen = [
  30 0 0 0 0 1 100 1 200 10;
  2 0 0 0 0 1 100 0 50 0;
  7 0 0 0 0 1 100 1 Inf 0;
  9 0 0 0 0 1 100 1 50 0;
  2 0 0 0 0 1 100 1 0 -20;
];
mpc.branch = [
  30 2 0.01 0.1 0 60 0 0 0 0 1 -360 360;
  2 7 0 0.2 0 0 0 0 0 0 0 0 0;
  2 7 0 -0.3 0 0 0 0 1.05 2 1 0 0;
  7 9 0 0.2 0 0 0 0 0 0 1 0 0;
  30 7 0 0 0 1e10 0 0 0 0 1 0 400;
];
mpc.gencost = [
  2 0 0 4 0 0.1 20 5;
  2 0 0 2 1 1 0 0;
  1 0 0 2 0 0 10 300;
  2 0 0 2 1 1 0 0;
  2 0 0 2 40 0 0 0;
];
mpc.bus_name = {'a % b'; 'it''s'; 'c]'; 'd'};
"""

BY_FILE = {
    "uc.yaml": UC,
    "auction.yaml": AUCTION,
    "network.yaml": NETWORK,
    "uc.json": PGLIB,
    "small.m": MATPOWER,
}


def contents(value):
    """A case as plain values that compare with ==, without its warnings."""
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name != "warnings"]
        return {name: contents(getattr(value, name)) for name in names}
    if isinstance(value, np.ndarray | tuple | list):
        return [contents(item) for item in (value.tolist() if isinstance(value, np.ndarray) else value)]
    return "NaN" if value != value else value


def paths(tree, path=()):
    for key, value in tree.items():
        yield path, key
        if isinstance(value, dict):
            yield from paths(value, (*path, key))
