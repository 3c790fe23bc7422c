"""Small invented networks, and a short way to clear them."""

import numpy as np

from marketclear.api.network import clear_network
from marketclear.readers.load import load_case

METHODS = {
    "auto": {},
    "periods": {"newton": "periods"},
    "full": {"newton": "full"},
    "highs": {"solver": "highs"},
}


def line(start, end, reactance=0.1, **keys):
    return {"from": start, "to": end, "reactance": reactance, **keys}


def supplier(name, bus, p_max, linear_cost, **keys):
    return {"name": name, "bus": bus, "p_max": p_max, "linear_cost": linear_cost, **keys}


def load(bus, demand, **keys):
    return {"name": f"L{bus}", "bus": bus, "demand": demand, **keys}


def make_case(**keys):
    return load_case({"kind": "network", **keys})


def clear(case, **options):
    """Fails on a fallback, or on a rule that could not be applied."""
    result = clear_network(case, **options)
    assert "fallback" not in result.summary, result.summary["fallback"]
    assert not [warning for warning in result.warnings if "optimal, but" in warning], result.warnings
    return result


def column(result, table, name):
    return result.details[table][name].tolist()


def choosers(random, periods):
    def pick(*choices):
        return choices[random.integers(len(choices))]

    def series(*choices):
        return [pick(*choices) for _ in range(periods)]

    def sometimes(chance, **keys):
        return keys if random.random() < chance else {}

    return pick, series, sometimes


def random_market(seed, curved=False):
    """Round numbers, so that ties and degenerate optima are common. Some are infeasible."""
    random = np.random.default_rng(seed)
    buses, periods = int(random.integers(1, 9)), int(random.integers(1, 5))
    pick, series, sometimes = choosers(random, periods)

    def any_bus():
        return int(random.integers(buses))

    def any_line(name, start, end):
        reactance = pick(0.1, 0.1, 0.2, 0.05, 0.013, 0.1, 0.2, 0, -0.031)
        keys = {"name": name, "resistance": pick(0, 0.02)} | sometimes(0.6, limit=pick(10, 20, 40, 60))
        if reactance:
            keys |= sometimes(0.15, tap=0.95, shift_degrees=pick(-1, 0, 0.5))
            keys |= sometimes(0.15, angle_min_degrees=pick(-2, -1), angle_max_degrees=pick(1, 3))
        return line(start, end, reactance, **keys)

    def any_supplier(name):
        keys = supplier(
            name, any_bus(), pick(40, 60, 100, series(40, 80)), pick(10, 20, 30, series(-5, 20, 40))
        )
        keys |= sometimes(0.2, p_min=pick(-20, -20, 10)) | sometimes(0.6, reserve_cost=pick(1, 2))
        keys |= sometimes(0.3, reserve_max=pick(0, 5, 10)) | sometimes(0.2, energy_limit=pick(40, 100))
        keys |= sometimes(0.5, ramp_up=pick(10, 20), ramp_down=pick(10, 30)) | sometimes(
            0.1, initial_power=20
        )
        if random.random() < 0.2:
            del keys["linear_cost"]
            low = keys.get("p_min", 0)
            return keys | {"p_max": 60, "cost_curve": [[low, 50], [20, 50 + (20 - low) * 10], [60, 1850]]}
        return keys | sometimes(0.6 * curved, quadratic_cost=pick(0.01, 0.1), no_load_cost=7)

    def any_consumer(name):
        keys = load(any_bus(), series(0, 10, 20, 20, 30, 30, 40, 40, 40, -2), name=name)
        return keys | sometimes(0.85, dispatchable_fraction=pick(0.5, 1, 1, 1), price=pick(20, 35, 100))

    def any_contract(name):
        return {
            "name": name,
            "seller_bus": any_bus(),
            "buyer_bus": any_bus(),
            "schedule": series(0, 10),
            "increment_price": pick(20, 25),
            "decrement_price": pick(15, 20),
            "increment_fraction": pick(0, 0.5),
            "decrement_fraction": pick(0, 1),
        }

    suppliers = [any_supplier(f"G{k}") for k in range(random.integers(2, 8))]
    if random.random() < 0.3:  # one price for all reserve
        suppliers = [keys | {"reserve_cost": 2, "reserve_max": pick(0, 500, 500)} for keys in suppliers]
    pairs = [(int(random.integers(bus)), bus) for bus in range(1, buses) if random.random() < 0.93]
    pairs += [pair for pair in ((any_bus(), any_bus()) for _ in range(buses)) if pair[0] != pair[1]]
    return {
        "period_minutes": pick(60, 60, 30),
        "reserve": series(0, 5, 10),
        "buses": [{"name": bus} | sometimes(0.05, shunt=2) for bus in range(buses)],
        "lines": [any_line(f"line{k}", *pair) for k, pair in enumerate(pairs)],
        "suppliers": suppliers,
        "consumers": [any_consumer(f"C{k}") for k in range(random.integers(1, 6))],
        "contracts": [any_contract(f"B{k}") for k in range(random.integers(3))],
    }


def random_secure_market(seed, curved=False):
    """The same with outages, interfaces, links, limits that vary, and penalty prices."""
    keys, random = random_market(seed, curved), np.random.default_rng([seed, 1])
    buses, periods, lines = len(keys["buses"]), len(keys["reserve"]), keys["lines"]
    pick, series, sometimes = choosers(random, periods)

    def some_lines(most):
        return [lines[k]["name"] for k in random.permutation(len(lines))[: random.integers(1, most + 1)]]

    for later in [keys for keys in lines if not keys["reactance"]][1:]:  # so that they form no loop
        later["reactance"] = pick(0.1, 1e-4)
    for record in lines:
        record |= sometimes(0.2, limit=series(10, 30, np.inf)) | sometimes(
            0.4, emergency_limit=pick(15, 40, 70)
        )
        record |= sometimes(0.15, overload_price=pick(0, 7, 60, np.inf))
    keys |= sometimes(0.5, shed_price=pick(100, series(35, 500))) | sometimes(
        0.4, surplus_price=pick(0, 3, 50)
    )
    keys |= sometimes(0.3, overload_price=pick(5, 40, 1000))
    if lines:
        listed = [{"name": f"out{k}", "lines": some_lines(3)} for k in range(4)]
        keys |= sometimes(0.8, contingencies=pick("all", listed))
        keys["interfaces"] = [
            {"name": f"cut{k}", "lines": {name: pick(1, -1, 0.5) for name in some_lines(3)}}
            | sometimes(0.7, min=pick(-20, -5, 0, 2))
            | sometimes(0.7, max=series(2, 10, 30))
            | sometimes(0.3, overload_price=pick(4, 90))
            for k in range(random.integers(3))
        ]
    keys["links"] = [
        dict(zip(("from", "to"), random.permutation(buses)[:2].tolist(), strict=True), name=f"link{k}")
        | sometimes(0.9, limit=pick(10, series(0, 20, 50)))
        | sometimes(0.3, reverse_limit=pick(0, 15))
        | sometimes(0.5, loss_fraction=pick(0.02, 0.2))
        | sometimes(0.3, linear_cost=series(0, 1, 10))
        for k in range(random.integers(4) * (buses > 1))
    ]
    return keys


def random_stores(seed, buses, count):
    random = np.random.default_rng([seed, 2])
    choices = {
        "bus": list(buses),
        "charge_max": [5, 20, 50],
        "discharge_max": [5, 20, 50],
        "energy_max": [10, 40, 200],
        "cyclic": [True, False],
        "charge_efficiency": [1, 0.9],
        "hourly_loss": [0, 0, 0.02],
        "inflow": [0, 0, 3],
        "discharge_cost": [0, 0, 2],
    }
    return [
        {"name": f"S{k}"} | {key: values[random.integers(len(values))] for key, values in choices.items()}
        for k in range(count)
    ]


_POWERS = "limit emergency_limit reverse_limit min max p_min p_max reserve reserve_max ramp_up ramp_down"
_POWERS += " initial_power energy_limit demand schedule shunt base_mva"
_PRICES = (
    "linear_cost reserve_cost price increment_price decrement_price overload_price shed_price surplus_price"
)


def rescaled(keys, power, price):
    """The same market with every MW times `power`, and every $/MWh times `price`."""
    factors = dict.fromkeys(_POWERS.split(), power) | dict.fromkeys(_PRICES.split(), price)
    factors |= {"no_load_cost": power * price, "quadratic_cost": price / power}
    factors["cost_curve"] = np.array([power, power * price])

    def scaled(record):
        return {
            key: np.multiply(value, factors[key]) if key in factors else value
            for key, value in record.items()
        }

    lists = ("buses", "lines", "suppliers", "consumers", "contracts", "interfaces", "links")
    return scaled({"base_mva": 100} | keys) | {
        name: list(map(scaled, keys[name])) for name in lists if name in keys
    }
