"""Invented reserve products and markets that have them, as case keys."""

import numpy as np

from tests.stores.inventing import random_store
from tests.uc.network_cases import random_keys, without_buses


def random_products(random, holders, periods, soft=0.6, shares_ramp=0.25):
    """Every key comes in some of these. The later a product, the better it may be."""

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def amount(*choices):
        return [pick(*choices) for _ in range(periods)] if random.random() < 0.3 else pick(*choices)

    def sometimes(chance, **keys):
        return keys if random.random() < chance else {}

    reserves, offers = [], []
    for name in random.permutation(list("pqrst"))[: random.integers(1, 6)].tolist():
        direction = pick("up", "up", "down")
        parents = [
            each["name"] for each in reserves if each["direction"] == direction and random.random() < 0.5
        ]
        reserves.append(
            {"name": name, "direction": direction, "requirement": amount(0, 4, 9, 17, 26)}
            | sometimes(soft, shortfall_price=amount(6, 40, 300))
            | sometimes(0.5, response_minutes=pick(10, 20, 30, 60))
            | sometimes(0.3, offline=True)
            | sometimes(0.5, sustain_hours=pick(0, 0.25, 1, 3))
            | sometimes(shares_ramp, shares_ramp=True)
            | ({"counts_toward": parents} if parents else {})
        )
        offers += [
            {"unit": unit, "reserve": name}
            | sometimes(0.6, price=amount(0, 1.5, 4, 11, -1))
            | sometimes(0.4, max=amount(0, 3, 8, 20))
            for unit in ("*", *holders)
            if random.random() < 0.5
        ]
    return {"reserves": reserves, "reserve_offers": offers}


def random_market(seed, units=2, **chances):
    """A small market with stores and products. Every third has one bus, and in half wind is paid to run."""
    random, keys = np.random.default_rng([seed, 2]), random_keys(seed, units=units, rarer_keys=seed % 4 == 1)
    periods, buses = len(keys["reserve"]), len(keys["buses"])
    wind = {"name": "paid", "p_max": random.choice([0, 60, 250], periods).tolist(), "linear_cost": -17}
    stores = [random_store(random, f"store{number}", periods) for number in range(random.integers(3))]
    wind, *stores = [each | {"bus": int(random.integers(buses))} for each in (wind, *stores)]
    keys |= {"suppliers": keys["suppliers"] + [wind] * (seed % 2), "stores": stores}
    holders = [each["name"] for name in ("units", "suppliers", "stores") for each in keys.get(name, ())]
    keys |= random_products(random, holders, periods, **chances)
    keys |= {"shed_price": 150, "surplus_price": 60} if seed % 5 else {}
    return keys if seed % 3 else without_buses(keys)
