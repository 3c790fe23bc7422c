"""Seeded invented markets in round numbers, whose demand often ends just where an offer or a limit does."""

import numpy as np

from tests.network.markets import choosers, line, load, supplier


def round_market(seed, *, buses, units=3, periods=3, quadratic=False):
    """As case keys. Without units it is convex, and suits `network` too."""
    random = np.random.default_rng(seed)
    pick, series, sometimes = choosers(random, periods)

    def bus():
        return pick(*range(buses))

    def offer(name):
        keys = supplier(name, bus(), pick(20, 20, 40), pick(5, 12, 20, 33, 47, series(-4, 20, 61)))
        keys |= sometimes(0.25, ramp_up=20, ramp_down=20) | sometimes(0.6 * quadratic, quadratic_cost=0.05)
        return keys | sometimes(0.15 * (not quadratic), energy_limit=40)

    def unit(name):
        keys = offer(name) | {"p_min": pick(0, 10, 20), "startup_cost": pick(0, 90, 400)}
        keys |= sometimes(0.4, no_load_cost=70) | sometimes(0.3, min_up_hours=2)
        return keys | sometimes(0.4, initial_hours=3, initial_power=20)

    def store(name):
        keys = {"name": name, "bus": bus(), "charge_max": 20, "discharge_max": 20, "energy_max": pick(20, 40)}
        return keys | {"charge_efficiency": pick(1, 0.5), "simultaneous": not units or pick(True, False)}

    def branch(number, ends):
        keys = line(*ends, name=f"line{number}") | sometimes(0.7, limit=pick(20, 20, 40))
        return (
            keys | sometimes(0.5 * ("limit" in keys), emergency_limit=40) | sometimes(0.15, overload_price=25)
        )

    pairs = [(pick(*range(end)), end) for end in range(1, buses)]
    pairs += [random.permutation(buses)[:2].tolist() for _ in range(pick(0, 1, 2) * (buses > 1))]
    keys = {
        "period_minutes": pick(60, 60, 60, 30),
        "reserve": series(*pick((0,), (0,), (0, 20))),
        "buses": list(range(buses)),
        "lines": [branch(*each) for each in enumerate(pairs)],
        "units": [unit(f"G{number}") for number in range(units)],
        "suppliers": [offer(f"S{number}") for number in range(5 - min(units, 4))],
        "stores": [store("store")] * pick(0, 0, 1),
        "consumers": [load(bus(), series(0, 20, 20, 40), name=name) for name in "AB"],
    }
    keys |= sometimes(0.5, shed_price=300) | sometimes(0.3, surplus_price=15)
    keys |= sometimes(0.5 * (buses > 1), contingencies="all")
    return {key: value for key, value in keys.items() if value != []}
