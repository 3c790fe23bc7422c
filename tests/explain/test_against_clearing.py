"""A cause is right if the price follows it: the market is cleared again with each offer a little dearer."""

from dataclasses import replace

import numpy as np
import pytest

from marketclear import clear_network, clear_uc, load_case
from marketclear.explain.cause import find_cause
from marketclear.explain.inquiry import Inquiry
from marketclear.report.arranged import Arranged

PERIODS, RAISE = 3, 1e-3


def invented(seed, kind):
    """No two numbers are alike, so that every price is unique."""
    random = np.random.default_rng(seed)

    def some(low, high, size=None):
        return np.asarray(random.uniform(low, high, size)).tolist()

    def producer(name, **keys):
        sizes = {"p_max": some(40, 90), "ramp_up": some(10, 50), "ramp_down": some(10, 50)}
        return {"name": name, "bus": int(random.integers(4)), "linear_cost": some(5, 60)} | sizes | keys

    ends = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
    keys = {
        "kind": kind,
        "lines": [{"from": a, "to": b, "reactance": some(0.1, 0.3), "limit": some(20, 70)} for a, b in ends],
        "suppliers": [producer(f"S{n}", reserve_cost=some(1, 9), reserve_max=30) for n in range(3)],
        "consumers": [{"name": f"L{bus}", "bus": bus, "demand": some(10, 70, PERIODS)} for bus in range(4)],
        "stores": [
            {"name": "T", "bus": 1, "charge_max": 19, "discharge_max": 17, "energy_max": some(10, 40)}
            | {"charge_efficiency": 0.9}
        ],
        "reserve": some(5, 25, PERIODS),
        "shed_price": some(200, 300, PERIODS),
    }
    if kind == "network":
        return keys | {"suppliers": [*keys["suppliers"], producer("H", energy_limit=some(60, 120))]}
    costs = (
        {"p_min": some(5, 20), "startup_cost": some(50, 900), "no_load_cost": some(0, 90)} for _ in "abc"
    )
    return keys | {"units": [producer(f"U{n}", **own) for n, own in enumerate(costs)]}


def dearer(case, name):
    if case.kind == "uc":
        units = [replace(x, linear_cost=x.linear_cost + RAISE * (x.name == name)) for x in case.units]
        return replace(case, units=tuple(units), network=dearer(case.network, name))
    costs = case.suppliers.linear_cost + RAISE * (np.array(case.suppliers.name) == name)[:, None]
    return replace(case, suppliers=replace(case.suppliers, linear_cost=costs))


def cleared(case):
    return Arranged(case, clear_uc(case, prices_only=True) if case.kind == "uc" else clear_network(case))


@pytest.mark.parametrize("kind", ["network", "uc"])
@pytest.mark.parametrize("seed", range(2))
def test_those_who_are_named_move_the_price_and_nobody_else_does(kind, seed):
    result = cleared(case := load_case(invented(seed, kind)))
    sellers = [
        name for name, role in zip(result.names, result.types, strict=True) if role in ("unit", "supplier")
    ]
    rises = {
        name: (cleared(dearer(case, name)).energy_price - result.energy_price) / RAISE for name in sellers
    }
    inquiry = Inquiry(result)
    for bus, period in np.ndindex(result.energy_price.shape):
        cause = find_cause(inquiry, bus, period)
        ties = [each.source for each in (*(each for each, _ in cause.setters), *cause.behind)]
        named = {result.names[inquiry.bound.rows.party[tie.row]] for tie in ties}
        # One that only shifts its energy between periods is indifferent whatever it offers.
        selling = {
            result.names[inquiry.bound.rows.party[x.row]] for x in ties if abs(x.moved[0].sum()) > 1e-6
        }
        moving = {name for name in sellers if abs(rises[name][bus, period]) > 1e-3}
        assert cause.state == "pinned"
        assert moving <= named
        once = {
            name
            for name in selling
            if sum(result.names[inquiry.bound.rows.party[x.row]] == name for x in ties) == 1
        }
        assert once & set(sellers) <= moving
