"""Invented cases over many periods, from a seed. Demand opens where the units stand."""

import dataclasses
from math import inf

import numpy as np

from marketclear.model.uc import Renewable, UcCase, Unit
from tests.uc.random_cases import random_unit

PLAIN = {
    "ramp_up": inf,
    "ramp_down": inf,
    "startup_limit": inf,
    "shutdown_limit": inf,
    "startup_tiers": (),
    "cold_start_cost": 0.0,
}


def long_case(seed, periods, *, units=5, ramps=True, quadratic=False):
    """With `ramps` "must-run", only units that always run have any, so the hull is a small programme."""
    random = np.random.default_rng(seed)
    hours = float(random.choice([1.0, 0.25, 1 / 12]))
    fleet = []
    for number in range(units):
        slowness = hours * int(random.choice([1, 1, 3, 6]))
        unit = random_unit(
            random, f"G{number}", quadratic=quadratic and random.random() < 0.7, hours=slowness
        )
        changes = {
            "startup_limit": max(unit.startup_limit, unit.p_min),
            "shutdown_limit": max(unit.shutdown_limit, unit.p_min),
        }
        changes |= {name: max(getattr(unit, name), 10 / slowness) for name in ("ramp_up", "ramp_down")}
        if ramps == "must-run" and number < 2:
            changes |= {"must_run": True, "initial_hours": 5.0, "initial_power": unit.p_min}
        elif ramps is not True:
            changes |= PLAIN
        fleet.append(dataclasses.replace(unit, **changes))
    capacity, phase = (
        sum(unit.p_max for unit in fleet),
        np.arange(periods) * 2 * np.pi / random.choice([12, 24, 96]),
    )
    demand = np.round(capacity * (0.6 + 0.3 * np.sin(phase) + random.normal(0, 0.03, periods)), 1)
    opening = sum(unit.initial_power or 0.0 for unit in fleet)
    demand = np.maximum(demand, np.round(opening * (1 - np.arange(periods) / 60), 1))
    wind = np.round(0.2 * capacity * random.random(periods), 1)
    fleet.append(Unit(name="peaker", p_max=1.3 * capacity, linear_cost=150.0, startup_cost=100.0))
    return UcCase(
        name=f"long {seed}",
        period_minutes=60 * hours,
        demand=demand,
        reserve=np.round(demand * random.choice([0.0, 0.1]), 1),
        units=tuple(fleet),
        renewables=(Renewable(name="wind", p_min=0 * wind, p_max=wind * random.integers(2)),),
    )
