"""Invented units and cases that use every feature of the model, from a seed."""

import dataclasses

import numpy as np

from marketclear.model.uc import Renewable, UcCase, Unit


def _costs(random, p_min, p_max, quadratic):
    if quadratic or random.random() < 0.4:
        return {
            "no_load_cost": float(random.integers(0, 300)),
            "linear_cost": float(random.integers(-5, 45)),
            "quadratic_cost": round(random.uniform(0.01, 0.3), 3) if quadratic else 0.0,
        }
    return {"cost_curve": _curve(random, p_min, p_max)}


def _curve(random, p_min, p_max):
    power = np.unique(
        [p_min, *random.uniform(p_min, p_max, random.integers(0, 4)).round(1).clip(p_min, p_max), p_max]
    )
    slopes = np.sort(random.integers(5, 50, len(power) - 1))
    cost = p_min * 20 + random.integers(0, 300) + np.concatenate([[0], np.cumsum(slopes * np.diff(power))])
    return tuple(zip(power.tolist(), cost.tolist(), strict=True))


def random_unit(random, name="G", *, quadratic=False, hours=1.0, periods=None):
    """With `periods`, it may also have the rarer keys, some of which are series."""
    p_min = float(random.choice([0, 10, 25, 40]))
    p_max = p_min + float(random.choice([0, 30, 60, 100, 100]) if p_min else 80)
    keys = _costs(random, p_min, p_max, quadratic)
    if random.random() < 0.5:
        keys["startup_tiers"] = (
            (hours, 50.0),
            (2 * hours, float(random.integers(50, 400))),
            (4 * hours, 600.0),
        )
    else:
        keys["startup_cost"], keys["cold_start_cost"] = random.integers(0, 300, 2).astype(float).tolist()
        keys["cooling_hours"] = float(random.integers(1, 4))
    optional = {
        "min_up_hours": hours * random.choice([1, 2, 2.2, 3, 9]),
        "min_down_hours": hours * random.choice([1, 1.5, 2, 3]),
        "ramp_up": random.choice([0, 10, 20, 35, 50, 70]) / hours,
        "ramp_down": random.choice([0, 10, 20, 35, 50, 70]) / hours,
        "startup_limit": p_min + random.choice([0, 0, 5, 15, 40]) - 5 * (p_min > 0 and random.random() < 0.1),
        "shutdown_limit": p_min
        + random.choice([0, 0, 5, 15, 40])
        - 5 * (p_min > 0 and random.random() < 0.1),
        "initial_hours": hours * random.choice([-5, -2, -1, -0.5, 0.5, 1, 1, 2, 5, 5]),
    }
    keys |= {key: float(value) for key, value in optional.items() if random.random() < 0.6}
    if keys.get("initial_hours", -1) > 0:
        keys["initial_power"] = float(random.choice([p_min, (p_min + p_max) / 2, p_max]))
        keys["must_run"] = bool(random.random() < 0.15)
    unit = Unit(name=name, p_min=p_min, p_max=p_max, **keys)
    return _with_rarer_keys(random, unit, periods, hours) if periods else unit


def _with_rarer_keys(random, unit, periods, hours):
    keys = {key: bool(random.random() < 0.5) for key in ("reserve_in_shutdown_limit", "ramp_across_starts")}
    keys["shutdown_cost"] = float(random.choice([0, 30, 400]))
    if random.random() < 0.3 and not unit.must_run:
        keys["commitment"] = tuple(random.choice([None, None, None, True, False], periods).tolist())
    if random.random() < 0.25:
        unit = _lowered(unit, float(random.choice([unit.p_max + 5, unit.p_max, unit.p_min + 10])))
    low, high = np.full(periods, unit.p_min), np.full(periods, unit.p_max)
    if random.random() < 0.4:
        low = low + (unit.p_max - unit.p_min) * random.choice([0, 0, 0.1, 0.5], periods)
        high = high - (high - low) * random.choice([0, 0, 0.25, 0.5, 1], periods)
        keys["p_min"], keys["p_max"] = tuple(low.tolist()), tuple(high.tolist())
    if unit.cost_curve and random.random() < 0.4:
        keys["cost_curve"] = tuple(_curve(random, *limits) for limits in zip(low, high, strict=True))
    elif not unit.cost_curve and random.random() < 0.5:
        keys["linear_cost"] = tuple(random.integers(-5, 45, periods).astype(float).tolist())
        keys["no_load_cost"] = tuple(random.integers(0, 300, periods).astype(float).tolist())
    if not unit.quadratic_cost and random.random() < 0.3:
        keys["energy_limit"] = max(float(high.sum()), 0.0) * hours * float(random.choice([0.2, 0.45, 0.7]))
    return dataclasses.replace(unit, **keys)


def _lowered(unit, by):
    """A pump, or a unit that can both take and give."""
    return dataclasses.replace(
        unit,
        p_min=unit.p_min - by,
        p_max=unit.p_max - by,
        cost_curve=tuple((power - by, cost - 30 * by) for power, cost in unit.cost_curve),
        initial_power=None if unit.initial_power is None else unit.initial_power - by,
        startup_limit=max(unit.startup_limit - by, 0.0),
        shutdown_limit=max(unit.shutdown_limit - by, 0.0),
    )


def random_case(seed, *, units=4, periods=4, quadratic=False, rarer_keys=False):
    """About a third of these cases are infeasible."""
    random = np.random.default_rng(seed)
    hours = float(random.choice([1.0, 1.0, 0.25, 2.0]))
    fleet = [
        random_unit(
            random,
            f"G{number}",
            quadratic=quadratic and random.random() < 0.7,
            hours=hours,
            periods=periods if rarer_keys else None,
        )
        for number in range(units - 1)
    ]
    if random.random() < 0.4:
        fleet[-1] = dataclasses.replace(fleet[0], name="twin")
    capacity = sum(max(unit.highest, 0.0) for unit in fleet)
    fleet.append(
        Unit(name="peaker", p_min=5.0, p_max=round(0.4 * capacity) + 5.0, linear_cost=60.0, startup_cost=40.0)
    )
    demand = np.round(capacity * random.uniform(0.3, 0.7, periods))
    wind = np.round(random.uniform(0, 0.3, periods) * capacity)
    renewables = (
        Renewable(name="wind", p_min=0.25 * wind, p_max=wind, linear_cost=float(random.choice([0, -10, 15]))),
    )
    return UcCase(
        name=f"random {seed}",
        period_minutes=60 * hours,
        demand=demand,
        reserve=np.round(demand * random.choice([0, 0.1, 0.2], periods)) * (random.random() < 0.6),
        units=tuple(fleet),
        renewables=renewables[: random.integers(2)],
    )
