"""Small invented unit commitments on networks, as case keys, and short ways to read their results."""

import json
from dataclasses import fields

import numpy as np

from marketclear.readers.load import load_case
from tests.network.markets import line, load, supplier
from tests.uc.random_cases import random_unit

LISTS = ("buses", "lines", "units", "renewables", "suppliers", "consumers", "contracts", "stores", "links")
TRIANGLE = [line(1, 2), line(1, 3, limit=80), line(2, 3)]
# A is held back by line 1-3, and B is worth starting only once that is seen.
COMMITTED_TRIANGLE = {
    "lines": TRIANGLE,
    "units": [{"name": "B", "bus": 2, "p_min": 40, "p_max": 100, "linear_cost": 30, "startup_cost": 200}],
    "suppliers": [supplier("A", 1, 200, 10), supplier("C", 3, 200, 60)],
    "consumers": [load(3, 150)],
}

# Load is shed, power is spilt and a line is overloaded; an outage and an interface have prices.
EVERYTHING = {
    "kind": "uc",
    "name": "invented",
    "period_minutes": 30,
    "reserve": [10, 15, 12, 6],
    "shed_price": 400,
    "surplus_price": 35,
    "buses": ["north", {"name": "007", "shunt": 2}, "south", "isle"],
    "lines": [
        line("north", "007", 0.1, name="a", tap=1.05, resistance=0.01, limit=70, emergency_limit=95),
        line("south", "007", 0.15, name="b", limit=20, emergency_limit=150, overload_price=14),
        line("north", "south", 0.1, name="c", limit=200, shift_degrees=1),
    ],
    "contingencies": ["c"],
    "interfaces": [{"name": "export", "lines": ["a", "c"], "max": [61, 200, 200, 200]}],
    "links": [{"name": "cable", "from": "isle", "to": "south", "limit": 9, "loss_fraction": 0.04}],
    "units": [
        {"name": "coal", "bus": "north", "p_min": 30, "p_max": 200, "linear_cost": 10, "no_load_cost": 90}
        | {"initial_hours": 5, "initial_power": 60},
        {"name": "peak", "bus": "south", "p_min": 35, "p_max": 80, "linear_cost": 58, "startup_cost": 170},
    ],
    "renewables": [{"name": "wind", "bus": "isle", "p_min": [0, 0, 0, 26], "p_max": [4, 6, 2, 30]}],
    "suppliers": [supplier("=gas", "south", 25, 47, p_min=1, reserve_cost=3, no_load_cost=11)],
    "consumers": [
        load("south", [70, 190, 150, 118], name="city", price=30, dispatchable_fraction=0.1),
        load("isle", [7, 19, 8, 5], name="village"),
    ],
    "contracts": [
        {"name": "deal", "seller_bus": "north", "buyer_bus": "south", "schedule": 12}
        | {"increment_price": 35, "increment_fraction": 0.5, "decrement_price": 20, "decrement_fraction": 0.5}
    ],
}


def without_buses(keys):
    """The same parties and penalties on one bus."""
    grid = ("buses", "lines", "contingencies", "interfaces", "links", "contracts")
    lists = {
        name: [{key: value for key, value in each.items() if key != "bus"} for each in keys[name]]
        for name in ("units", "renewables", "suppliers", "consumers", "stores")
        if name in keys
    }
    return {key: value for key, value in keys.items() if key not in grid} | lists


def uc_case(**keys):
    return load_case({"kind": "uc", **keys})


def by_period(result, table, column):
    """A column as [record, period]."""
    cells = result.details[table]
    return cells[column].reshape(int(cells["period"].max(initial=1)), -1).T


def by_name(result, table, column):
    """A column by the name in each row, with a list over the periods if the table has them."""
    cells = result.details[table]
    names = cells[next(key for key in ("unit", "line", "bus", "rule") if key in cells)]
    if "period" not in cells:
        return dict(zip(names, cells[column].tolist(), strict=True))
    return {name: cells[column][names == name].tolist() for name in dict.fromkeys(names)}


def shuffled(keys, seed):
    random = np.random.default_rng(seed)
    lists = (name for name in (*LISTS, "interfaces", "contingencies") if isinstance(keys.get(name), list))
    return keys | {name: [keys[name][row] for row in random.permutation(len(keys[name]))] for name in lists}


def with_a_loop_of_ties(keys):
    """Two lines without reactance in parallel, and so none of what such a loop cannot take."""
    plain = ("name", "from", "to", "reactance", "limit")
    lines = [{key: each[key] for key in plain if key in each} for each in keys.get("lines", [])]
    ties = [line(0, 1, 0, name="tie", limit=12), line(1, 0, 0, name="twin", limit=7)]
    kept = {key: keys[key] for key in keys if key not in ("contingencies", "interfaces", "overload_price")}
    return kept | {"lines": lines + ties}


def random_keys(seed, *, units=3, quadratic=False, rarer_keys=False):
    """Every feature comes in some of these cases. Some are infeasible."""
    return _Inventor(seed, rarer_keys).case(units, quadratic)


class _Inventor:
    def __init__(self, seed, rarer_keys=False):
        self.random, self.rarer_keys = np.random.default_rng(seed), rarer_keys
        self.buses, self.periods = int(self.random.integers(2, 7)), int(self.random.integers(1, 4))
        self.hours = self.pick(1.0, 1.0, 0.25, 2.0)

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def series(self, *choices):
        return [self.pick(*choices) for _ in range(self.periods)]

    def sometimes(self, chance, **keys):
        return keys if self.random.random() < chance else {}

    def bus(self):
        return int(self.random.integers(self.buses))

    def two_buses(self):
        return self.random.permutation(self.buses)[:2].tolist()

    def some(self, make, prefix, least, most):
        return [make(f"{prefix}{number}") for number in range(self.random.integers(least, most + 1))]

    def case(self, units, quadratic):
        pick, sometimes, lines = self.pick, self.sometimes, self.lines()
        names = [keys["name"] for keys in lines]
        keys = {
            "period_minutes": 60 * self.hours,
            "reserve": self.series(*pick((0,), (0, 5, 15))),
            "buses": [{"name": bus} | sometimes(0.08, shunt=2) for bus in range(self.buses)],
            "lines": lines,
            "units": [self.unit(f"G{number}", quadratic) for number in range(units)],
            "renewables": self.some(self.renewable, "W", 0, 1) if units else [],
            "suppliers": self.some(self.supplier, "S", 1, 3),
            "consumers": self.some(self.consumer, "C", 2, 4),
            "contracts": self.some(self.contract, "B", 0, 1),
            "links": self.some(self.link, "K", 0, 2),
        }
        if names:
            keys["interfaces"] = self.some(lambda name: self.interface(name, names), "I", 0, 1)
            listed = self.some(lambda name: {"name": name, "lines": self.few(names)}, "N", 1, 4)
            keys |= sometimes(0.75, contingencies=pick("all", listed))
        keys |= sometimes(0.7, shed_price=pick(90, 300, self.series(45, 200)))
        keys |= sometimes(0.4, surplus_price=pick(5, 80)) | sometimes(0.3, overload_price=pick(25, 150))
        return {key: value for key, value in keys.items() if value != []}

    def few(self, names):
        return self.random.permutation(names)[: self.pick(1, 2, 2, 3)].tolist()

    def lines(self):
        """A tree that may lack a branch, and so has islands, and then loops. Only the tree has ties."""
        tree = [(int(self.random.integers(bus)), bus) for bus in range(1, self.buses)]
        lines = [self.line(*ends, self.pick(0, *[0.1, 0.2, 0.05] * 2)) for ends in tree]
        lines = [keys for keys in lines if self.random.random() < 0.9]
        for _ in range(self.random.integers(self.buses + 2)):
            lines.append(self.line(*self.two_buses(), self.pick(0.1, 0.2, 0.13, 0.07, -0.613)))
        return [{"name": f"line{number}"} | keys for number, keys in enumerate(lines)]

    def line(self, start, end, reactance):
        limit = self.pick(15, 25, 40, 60)
        keys = line(start, end, reactance, resistance=self.pick(0, 0.02))
        if self.random.random() < 0.7:
            keys["limit"] = self.pick(limit, limit, self.series(limit, limit - 5))
            keys |= self.sometimes(0.6, emergency_limit=limit + 10) | self.sometimes(0.15, overload_price=12)
        keys |= self.sometimes(0.08 * bool(reactance), angle_min_degrees=-2, angle_max_degrees=1.5)
        return keys | self.sometimes(0.15 * bool(reactance), tap=0.95, shift_degrees=self.pick(-1, 0.5))

    def interface(self, name, lines):
        keys = {"name": name, "lines": {each: self.pick(1, -1, 0.5) for each in self.few(lines)}}
        bounds = {"min": self.pick(-10, -30), "max": self.series(8, 35)}
        keys |= self.pick(bounds, {"min": bounds["min"]}, {"max": bounds["max"]})
        return keys | self.sometimes(0.3, overload_price=18)

    def unit(self, name, quadratic):
        periods = self.periods if self.rarer_keys else None
        unit = random_unit(self.random, name, quadratic=quadratic, hours=self.hours, periods=periods)
        given = {key.name: value for key in fields(unit) if (value := getattr(unit, key.name)) != key.default}
        keys = json.loads(json.dumps(given))
        if unit.initial_power is not None:
            keys["initial_power"] = min(max(unit.initial_power, unit.lowest), unit.highest)
        if unit.commitment:
            keys["commitment"] = [state if state is None else int(state) for state in unit.commitment]
        return keys | {"bus": self.bus()}

    def renewable(self, name):
        keys = {"name": name, "bus": self.bus(), "p_max": self.series(10, 30, 70)}
        return keys | {"linear_cost": self.pick(0, -15, 4)} | self.sometimes(0.3, p_min=10)

    def supplier(self, name):
        pick, sometimes = self.pick, self.sometimes
        keys = supplier(
            name, self.bus(), pick(40, 90, self.series(30, 80)), pick(33, 52, self.series(12, 71))
        )
        keys |= sometimes(0.2, p_min=pick(-15, 5)) | sometimes(0.6, reserve_cost=pick(1, 3))
        keys |= sometimes(0.3, reserve_max=pick(0, 8)) | sometimes(0.25, energy_limit=35 * self.hours)
        keys |= sometimes(0.4, ramp_up=pick(10, 20) / self.hours, ramp_down=pick(10, 30) / self.hours)
        keys |= sometimes(0.15, initial_power=12)
        if self.random.random() < 0.2:
            del keys["linear_cost"]
            low = keys.get("p_min", 0)
            return keys | {"p_max": 60, "cost_curve": [[low, 50], [20, 50 + (20 - low) * 21], [60, 2950]]}
        return keys | sometimes(0.2, no_load_cost=7)

    def consumer(self, name):
        keys = load(self.bus(), self.series(11, 23, 34, 47, 58, 65, 0, -3), name=name)
        bid = {"dispatchable_fraction": self.pick(0.4, 1), "price": self.pick(27, 48, 110)}
        return keys | self.sometimes(0.4, **bid)

    def contract(self, name):
        return {
            "name": name,
            "seller_bus": self.bus(),
            "buyer_bus": self.bus(),
            "schedule": self.series(0, 6, 12),
            "increment_price": self.pick(24, 39),
            "decrement_price": self.pick(16, 22),
            "increment_fraction": self.pick(0, 0.5),
            "decrement_fraction": self.pick(0, 1),
        }

    def link(self, name):
        start, end = self.two_buses()
        keys = {"name": name, "from": start, "to": end, "limit": self.pick(15, 45, self.series(0, 30))}
        keys |= self.sometimes(0.3, reverse_limit=self.pick(0, 20)) | self.sometimes(0.3, linear_cost=1.5)
        return keys | self.sometimes(0.5, loss_fraction=self.pick(0.03, 0.1))
