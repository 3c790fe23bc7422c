"""Invented stores, as case keys."""

import numpy as np

from tests.uc.network_cases import random_keys


def random_store(random, name, periods):
    """Every key comes in some of these. A few have no schedule."""

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def amount(*choices):
        return [pick(*choices) for _ in range(periods)] if random.random() < 0.25 else pick(*choices)

    size = pick(6, 15.5, 40)
    keys = {
        "name": name,
        "charge_max": amount(0, 4, 11.3, 11.3, 30),
        "discharge_max": amount(0, 5, 9.1, 9.1, 30),
        "energy_max": amount(size, 1.5 * size),
        "charge_efficiency": pick(1, 0.9, 0.8, 0.55),
        "discharge_efficiency": pick(1, 0.93),
    }
    ends = {"cyclic": True} if random.random() < 0.3 else {"initial_energy": pick(0.2, 0.5, 1) * size}
    optional = [
        (0.8, ends),
        (0.3, {} if "cyclic" in ends else {"final_energy": pick(0, 0.4) * size}),
        (0.2, {"energy_min": amount(0, 0.1 * size, 0.2 * size)}),
        (0.3, {"hourly_loss": pick(0.001, 0.05)}),
        (0.3, {"inflow": amount(0, 2, 13)}),
        (0.3, {"charge_cost": amount(1, 4, -3)}),
        (0.3, {"discharge_cost": amount(2, 7, -1)}),
        (0.2, {"simultaneous": True}),
    ]
    for chance, more in optional:
        keys |= more if random.random() < chance else {}
    return keys


def random_market(seed, units=2):
    """A small network with stores, in which wind is often paid to run."""
    random, keys = np.random.default_rng([seed, 1]), random_keys(seed, units=units)
    periods, buses = len(keys["reserve"]), len(keys["buses"])
    wind = {"name": "paid", "p_max": random.choice([0, 60, 250], periods).tolist(), "linear_cost": -17}
    stores = [random_store(random, f"store{number}", periods) for number in range(random.integers(1, 4))]
    wind, *stores = [each | {"bus": int(random.integers(buses))} for each in (wind, *stores)]
    return keys | {"suppliers": [*keys["suppliers"], wind], "stores": stores}
