"""The causes of prices in invented cases that can be solved by hand."""

import re

import numpy as np
import pytest

from marketclear import clear_auction, clear_network, clear_uc, load_case
from marketclear.explain.question import explain
from tests.cli.running import CASES
from tests.network.markets import line, load, supplier
from tests.reserves.test_field_cases import NESTED, UNBACKED
from tests.stores.test_field_cases import burning, end_state, market
from tests.uc import test_network_field_cases as networks
from tests.uc.test_field_cases import SCHEDULES, always_on, unit

TERM = re.compile(r"^ +(-?[\d,]+\.\d+)  ")
CLEAR = {"auction": clear_auction, "uc": clear_uc, "network": clear_network}


def sums(lines):
    """Of each column of figures."""
    figures = [float(term[1].replace(",", "")) if (term := TERM.match(text)) else None for text in lines]
    columns = "".join("x" if figure is None else " " for figure in figures)
    return [round(sum(figures[slice(*run.span())]), 6) for run in re.finditer(" +", columns)]


def told(case, period=1, bus=None, **options):
    lines = explain(case, CLEAR[case.kind](case, **options), period, bus)
    assert not any("not accounted" in text for text in lines)
    return " ".join(" ".join(lines).split())


def units(records, demand, **keys):
    return load_case({"kind": "uc", "demand": demand, "units": records, **keys})


def network(name, kind="uc"):
    return load_case({"kind": kind} | networks.CASES[name][0])


START_UP = "B at bus 2, which just breaks even on running in period 1: 30.00 its energy offer 2.00 start-up"
NETWORK_CAUSES = [
    ("commitment", "dual", 1, "1", ["offer of A", "because of line 1-3"]),
    ("commitment", "dual", 1, "2", [START_UP, "22.00 line 1-3"]),
    ("commitment", "dual", 1, "3", ["64.00 2 MWh more from B", "-10.00 1 MWh less from A", START_UP]),
    ("commitment", "marginal", 1, "2", ["set by the offer of B"]),
    ("commitment", "marginal", 1, "3", ["60.00 2 MWh more from B", "40.00 line 1-3, at its limit of 80 MW"]),
    ("outage", "dual", 1, "1", ["offer of A"]),
    (
        "outage",
        "dual",
        1,
        "2",
        ["offer of B", "40.00 line weak after the loss of strong, at its limit of 70"],
    ),
    ("interface", "dual", 1, "2", ["offer of B at bus 3", "40.00 interface out, at its limit of 90"]),
    ("interface", "dual", 2, "1", ["offer of C"]),
    ("interface", "dual", 2, "3", ["offer of B", "-30.00 interface out, at its limit of 30"]),
    ("overload", "dual", 1, "2", ["10.00 1 MWh more from A", "100.00 1 MW more overload of 2-1"]),
    ("link", "dual", 1, "1", ["set by A and link K", "10.53 1.053 MWh more from A", "0.05263 MWh more lost"]),
    (
        "losses",
        "dual",
        1,
        "2",
        ["-20.00 1 MWh more from W", "K, which would earn the same by sending either"],
    ),
    ("losses", "marginal", 1, "2", ["-22.22 1.111 MWh more from W", "0.1111 MWh more lost"]),
]


@pytest.mark.parametrize(("name", "rule", "period", "bus", "phrases"), NETWORK_CAUSES)
def test_on_a_network(name, rule, period, bus, phrases):
    texts = [told(network(name), period, bus, pricing=rule)]
    if name not in ("commitment", "losses"):
        texts.append(told(network(name, "network"), period, bus))
    assert [phrase for text in texts for phrase in phrases if phrase not in text] == []


SETTERS = {
    "commitment": [["the offer of A", "(the offer of )?B", "B and A"]],
    "outage": [["the offer of A", "the offer of B"]],
    "interface": [[f"the offer of {name}" for name in names] for names in ("ABB", "CBB")],
    "overload": [["the offer of A", "A and the overload"]],
    "link": [["A and link K", "the offer of A"]],
    "losses": [["the offer of W", "W and link K"]],
}


@pytest.mark.parametrize("rule", ["dual", "marginal"])
@pytest.mark.parametrize("name", SETTERS)
def test_every_price_on_a_network_has_its_setter(name, rule):
    result = clear_uc(case := network(name), pricing=rule)
    for period, setters in enumerate(SETTERS[name], 1):
        for bus, setter in zip(case.network.buses, setters, strict=True):
            assert re.match(f"It is set by {setter}\\b", explain(case, result, period, bus)[1])


def test_rights_leave_the_prices_to_the_offers():
    keys = {"lines": [line(1, 2, limit=60)], "consumers": [load(2, 120)]}
    keys["suppliers"] = [supplier("A", 1, 200, 10), supplier("B", 2, 200, 50)]
    keys["rights"] = [{"name": "X", "from": 1, "to": 2, "megawatts": 100}]
    text = told(load_case({"kind": "network"} | keys))
    assert "50.00 $/MWh, the highest It is set by the offer of B" in text
    assert "10.00 $/MWh, the lowest It is set by the offer of A" in text


@pytest.mark.parametrize("kind", ["uc", "network"])
def test_load_that_relieves_a_line_has_a_negative_price(kind):
    keys = {
        "lines": [line(1, 2), line(1, 3), line(2, 3, limit=20)],
        "suppliers": [supplier("A", 1, 200, 10), supplier("B", 3, 200, 50)],
        "consumers": [load(3, 120)],
    }
    case = load_case({"kind": kind} | keys)
    lines = explain(case, CLEAR[kind](case), 1, "2")
    assert "20.00 2 MWh more from A at bus 1, at 10.00 -50.00 1 MWh less from B" in " ".join(
        " ".join(lines).split()
    )
    assert sums(lines) == [-30, -30]


def test_the_convex_market_lets_a_link_burn_power():
    assert "-22.22 1.111 MWh more from W" not in told(network("losses", "network"), 1, "1")
    assert "-18.00 0.9 MWh more from W" in told(network("losses", "network"), 1, "2")


STORE_CAUSES = [
    (burning, {}, ["offer of A", "offer of B"]),
    (burning, {"simultaneous": True}, ["offer of A", "offer of B"]),
    (end_state, {"cyclic": True}, ["offer of A", "offer of A"]),
    (end_state, {}, ["offer of B", "offer of A"]),
    (end_state, {"final_energy": 0}, ["offer of B", "offer of A"]),
]


@pytest.mark.parametrize("kind", ["uc", "network"])
@pytest.mark.parametrize(("make", "keys", "causes"), STORE_CAUSES)
def test_a_store_at_its_limits_sets_nothing(kind, make, keys, causes):
    for period, cause in enumerate(causes, 1):
        assert f"It is set by the {cause}" in told(make(kind, **keys), period)


@pytest.mark.parametrize("kind", ["uc", "network"])
def test_a_store_carries_a_price_one_way_only(kind):
    case = market(kind, 10, [60, 150], np.inf, energy_max=np.inf, charge_efficiency=0.8)
    assert "store S, which carries the price of period 2: 40.00 0.8 MWh more" in told(case, 1)
    assert "set by B in period 2, at 50.00" in told(case, 1)
    assert "It is set by the offer of B" in told(case, 2)


UNIT_CAUSES = [
    ("start-up limit", 1, "the offer of B"),
    ("start-up limit", 2, "the offer of A"),
    ("ramp after a start", 3, "the offer of B"),
    ("hot start", 1, "10.00 its energy offer 1.00 start-up cost: $100.00 over 100 MWh"),
    ("cold start", 2, "10.00 its energy offer 9.00 start-up cost: $900.00"),
    ("restart", 3, "1.00 start-up cost"),
    ("down time at the end", 3, "No offer sets it"),
    (
        "ramp just suffices",
        1,
        "A, whose ramp limit ties this period to period 2: 20.00 its energy offer -30.00",
    ),
    ("ramp just suffices", 2, "the offer of B, which gives 30 MW, all that it offers at this price"),
]


@pytest.mark.parametrize(("name", "period", "cause"), UNIT_CAUSES)
def test_with_units(name, period, cause):
    assert cause in told(units(*SCHEDULES[name][:2]), period)


def test_a_minimum_up_time_makes_a_price_negative():
    text = told(units([unit("A", 50, 100, 10, min_up_hours=2), always_on("B", 100, 50)], [100, 10]), 2)
    assert "periods 1-2, its minimum up time of 2 h (the schedule has it off): 10.00 its energy" in text
    assert "-80.00 2 MWh more in period 1, at 50.00 against its offer of 10.00" in text


@pytest.mark.parametrize("minutes", [60, 5])
@pytest.mark.parametrize("scale", [1, 1e-3, 1e4])
@pytest.mark.parametrize(
    ("rule", "parts"),
    [("dual", [5, 3]), ("relaxed", [5, 3]), ("aic", [10, 6]), ("marginal", [])],
)
def test_each_rule_spreads_fixed_costs_in_its_own_way(minutes, scale, rule, parts):
    fixed = {"startup_cost": 500 * scale * minutes / 60, "no_load_cost": 300 * scale}
    records = [always_on("A", 100 * scale, 20), unit("B", 20 * scale, 100 * scale, 40, **fixed)]
    text = told(units(records, [80 * scale, 150 * scale], period_minutes=minutes), 2, pricing=rule)
    assert re.search("set by (the offer of )?B", text)
    assert [float(part) for part in re.findall(r"([\d.]+) (?:start-up|no-load) cost", text)] == parts


def test_a_pump_leaves_the_price_to_the_unit_that_feeds_it():
    case = units([unit("A", 10, 10, 10), unit("pump", -10, -5, 4, min_up_hours=2)], [10, 5, 5, 10])
    assert all("10.00 $/MWh It is set by the offer of A" in told(case, period) for period in range(1, 5))


SHORT = NESTED | {
    "reserves": [NESTED["reserves"][0], {"name": "standby", "requirement": 500, "shortfall_price": 70}]
}
PRODUCT_CAUSES = [
    (
        UNBACKED,
        [
            "10.00 $/MWh It is set by the offer of A",
            "15.00 $/MW per hour It is set by the reserve offer of A",
        ],
    ),
    (
        NESTED,
        [
            "30.00 $/MWh It is set by the offer of B",
            "spin in period 1: 8.00 $/MW per hour It is set by the reserve offer of B, which holds 20 MW",
            "3.00 its own requirement of 20 MW 5.00 the requirement of 50 MW of standby, which it also meets",
            "standby in period 1: 5.00 $/MW per hour It is set by the reserve offer of C, which holds 30 MW",
        ],
    ),
    (
        SHORT,
        ["standby in period 1: 70.00 $/MW per hour It is set by the penalty for the shortfall of standby"],
    ),
]


@pytest.mark.parametrize(("kind", "options"), [("uc", {}), ("uc", {"pricing": "marginal"}), ("network", {})])
@pytest.mark.parametrize(("keys", "phrases"), PRODUCT_CAUSES)
def test_reserve_products(kind, options, keys, phrases):
    text = told(load_case({"kind": kind} | keys), **options)
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_downward_reserve_has_the_price_of_the_dear_energy_that_it_needs():
    keys = {"kind": "network", "demand": [80], "suppliers": NESTED["suppliers"][:2]}
    keys["reserves"] = [{"name": "down", "direction": "down", "requirement": 15}]
    text = told(load_case(keys | {"reserve_offers": [{"unit": "B", "reserve": "down", "price": 1}]}))
    assert "1.00 its reserve offer 20.00 1 MWh more in period 1, at 10.00 against its offer of 30.00" in text


def test_an_energy_limit_carries_the_price_of_another_period():
    offers = [{"name": "H", "p_max": 200, "linear_cost": 5, "energy_limit": 60}]
    offers += [{"name": "B", "p_max": [0, 100], "linear_cost": 50}]
    text = told(load_case({"kind": "network", "demand": [40, 40], "suppliers": offers}), 1)
    assert (
        "H, whose energy limit ties this period to period 2: 5.00 its energy offer 45.00 1 MWh less" in text
    )


@pytest.mark.parametrize("kind", ["uc", "network"])
def test_reserve_has_the_price_of_the_energy_that_it_displaces(kind):
    offers = [
        {"name": "A", "p_max": 100, "linear_cost": 10, "reserve_cost": 2, "reserve_max": 100},
        {"name": "B", "p_max": 100, "linear_cost": 30, "reserve_max": 0},
    ]
    text = told(load_case({"kind": kind, "demand": [120], "reserve": 20, "suppliers": offers}))
    assert "30.00 $/MWh It is set by the offer of B" in text
    assert "2.00 its reserve offer 20.00 1 MWh less in period 1, at 30.00 against its offer of 10.00" in text


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"demand": [150], "shed_price": 900}, "the penalty for shedding"),
        ({"demand": [10], "surplus_price": 40}, "the penalty for spilling"),
    ],
)
def test_penalties(keys, cause):
    offers = [{"name": "A", "p_min": 30, "p_max": 100, "linear_cost": 10}]
    assert cause in told(load_case({"kind": "network", "suppliers": offers} | keys))


def test_curved_costs_share_the_margin():
    records = [always_on("A", 200, 15, quadratic_cost=0.2), always_on("B", 50, 20, quadratic_cost=0.5)]
    assert "the marginal cost of A and B" in told(units(records, [60]))


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("dual", "B, which just breaks even on running in period 1: 40.00 its energy offer 5.00 start-up"),
        ("marginal", "the offer of B, which gives 50 MW"),
        ("aic", "10.00 start-up cost: $500.00 over 50 MWh"),
        ("average", "B, whose average cost is the highest: 40.00 its energy offer 10.00 start-up"),
        ("min-uplift", "B, whose average cost is the highest"),
        ("pay-as-bid", "13.33 A: 67% at 20.00 16.67 B: 33% at 50.00"),
        ("second-price", "C, the first bid that is rejected"),
        ("price-min", "B, whose average cost is the highest"),
        ("nonuniform", "Consumers pay 45.83, of which 0.83"),
    ],
)
def test_the_rules_of_an_auction(rule, cause):
    bids = [
        {"name": "A", "p_max": 100, "linear_cost": 20},
        {"name": "B", "p_max": 100, "linear_cost": 40, "p_min": 20, "startup_cost": 500},
        {"name": "C", "p_max": 100, "linear_cost": 70},
    ]
    assert cause in told(load_case({"kind": "auction", "demand": 150, "bids": bids}), pricing=rule)


def test_prices_of_a_method_that_did_not_converge_get_no_cause():
    case = load_case(CASES / "uc4.yaml")
    assert "cannot be told" in told(case, method="subgradient", max_rounds=3, prices_only=True)
