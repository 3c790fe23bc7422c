"""Invented cases whose answers were found by enumeration, and what a user sees of them."""

import json

import pytest

from marketclear.api.network import clear_network
from marketclear.api.uc import clear_uc
from marketclear.model.errors import InfeasibleError
from marketclear.readers.load import load_case
from marketclear.report.console.view import overview
from marketclear.report.layout import render
from marketclear.verify.check import find_breaches
from tests.cli.running import clear
from tests.uc.network_cases import by_period
from tests.verify.tampering import tampered

CLEAR = {"uc": clear_uc, "network": clear_network}
both_markets = pytest.mark.parametrize("kind", CLEAR)


def supplier(name, cost, p_max=100, **keys):
    return {"name": name, "p_max": p_max, "linear_cost": cost, **keys}


def offer(unit, reserve, price=0, **keys):
    return {"unit": unit, "reserve": reserve, "price": price, **keys}


UNBACKED = {
    "demand": [60],
    "suppliers": [supplier("A", 10)],
    "stores": [
        {"name": "S", "charge_max": 30, "discharge_max": 30, "energy_max": 10}
        | {"initial_energy": 10, "final_energy": 0}
    ],
    "reserves": [{"name": "spin", "requirement": 25, "sustain_hours": 1}],
    "reserve_offers": [offer("A", "spin", 15), offer("S", "spin")],
}
NESTED = {
    "demand": [120],
    "suppliers": [supplier("A", 10), supplier("B", 30), supplier("C", 999)],
    "reserves": [
        {"name": "spin", "requirement": 20, "counts_toward": ["standby"]},
        {"name": "standby", "requirement": 50},
    ],
    "reserve_offers": [offer("A", "spin", 2), offer("B", "spin", 8), offer("C", "standby", 5)],
}


def solve(kind, keys, **options):
    return CLEAR[kind](load_case({"kind": kind} | keys), **options)


def figures(result):
    """The cost, the energy prices, and the prices of the products."""
    prices = result.details["prices"]["energy_price"], result.details["reserves"]["price"]
    return [result.summary["cost"], *prices[0], *prices[1]]


@both_markets
def test_a_store_holds_only_what_its_energy_backs(kind):
    result = solve(kind, UNBACKED)
    assert figures(result) == pytest.approx([825, 10, 15])
    assert result.details["awards"]["award"] == pytest.approx([15, 10])
    assert by_period(result, "storage", "level")[0] == pytest.approx([10])


@both_markets
def test_a_better_product_has_the_sum_of_the_prices(kind):
    result = solve(kind, NESTED)
    assert figures(result) == pytest.approx([1910, 30, 8, 5])
    assert result.details["awards"]["award"] == pytest.approx([0, 20, 30], abs=1e-6)


@pytest.mark.parametrize("keys", [UNBACKED, NESTED])
def test_marginal_prices_are_the_same(keys):
    assert figures(solve("uc", keys, pricing="marginal")) == pytest.approx(figures(solve("uc", keys)))


def one_product(holder, kind="suppliers", demand=(60,), offered=None, **product):
    """A cheap holder, and a dear supplier that holds nothing."""
    keys = {"demand": list(demand), "suppliers": [supplier("dear", 50, 200)]}
    keys[kind] = [*keys.get(kind, ()), holder]
    reserves = [{"name": "r", "requirement": 30} | product]
    return keys | {"reserves": reserves, "reserve_offers": [offer(holder["name"], "r", **offered or {})]}


CHEAP, RAMPED = supplier("A", 10, 80), supplier("A", 10, 200, ramp_up=60, ramp_down=60, initial_power=20)
STORE = {"name": "S", "charge_max": 40, "discharge_max": 40, "energy_max": 50, "initial_energy": 25}
LONG_OFF = supplier("U", 70, 40, p_min=10, startup_cost=500)


@both_markets
@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (one_product(CHEAP), [1000, 50, 40]),  # its price is the energy margin that it displaces
        (one_product(CHEAP, shortfall_price=7), [670, 17, 7]),
        (one_product(CHEAP, offered={"max": 0}, shortfall_price=7), [810, 10, 7]),
        (one_product(supplier("A", 65), direction="down"), [3450, 50, 15]),
        (one_product(RAMPED, response_minutes=10, shortfall_price=9), [780, 10, 9]),
        (one_product(RAMPED, shares_ramp=True), [1000, 50, 40]),
        (one_product(CHEAP, requirement=0), [600, 10, 0]),
        (one_product(CHEAP, requirement=20, offered={"price": 3}), [660, 10, 3]),  # the cost of the last MW
    ],
)
def test_each_rule_of_a_product(kind, keys, expected):
    assert figures(solve(kind, keys)) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("offline", "cost"), [(True, 3060), (False, 3760)])
def test_a_unit_starts_only_if_it_may_not_hold_the_product_off_line(offline, cost):
    result = solve("uc", one_product(LONG_OFF, "units", offered={"price": 2}, offline=offline))
    assert result.summary["cost"] == pytest.approx(cost)


@both_markets
def test_free_reserve_is_held_pro_rata_and_no_more_than_is_needed(kind):
    keys = one_product(supplier("A", 70)) | {
        "suppliers": [supplier(name, 70) for name in "AB"] + [CHEAP | {"name": "C"}]
    }
    result = solve(kind, keys | {"reserve_offers": [offer("A", "r", max=10), offer("B", "r", max=50)]})
    assert result.details["awards"]["award"] == pytest.approx([5, 25])


@both_markets
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_watts_and_terawatts_have_the_same_prices(kind, scale):
    def scaled(records, *keys):
        return [each | {key: each[key] * scale for key in keys} for each in records]

    keys = UNBACKED | {
        "demand": [60 * scale],
        "suppliers": scaled(UNBACKED["suppliers"], "p_max"),
        "stores": scaled(UNBACKED["stores"], "charge_max", "discharge_max", "energy_max", "initial_energy"),
        "reserves": scaled(UNBACKED["reserves"], "requirement"),
    }
    assert figures(solve(kind, keys)) == pytest.approx([825 * scale, 10, 15])


@both_markets
@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (one_product(CHEAP, requirement=95), "15 MW of reserve r short in period 1: the capacity of A"),
        (
            one_product(CHEAP, offered={"max": 12}),
            "18 MW of reserve r short in period 1: the offered max of A",
        ),
        (
            one_product(RAMPED, response_minutes=10),
            "20 MW of reserve r short in period 1: the response time of A",
        ),
        (
            one_product(STORE, "stores", sustain_hours=2),
            "5 MW of reserve r short in period 1: the stored energy of S",
        ),
        (
            one_product(CHEAP) | {"reserve_offers": []},
            "30 MW of reserve r short in period 1: nobody offers any",
        ),
    ],
)
def test_an_infeasible_case_names_the_product_and_the_limit(kind, keys, words):
    with pytest.raises(InfeasibleError, match=words):
        solve(kind, keys)


@both_markets
def test_verify_notices_any_change_to_the_awards_or_their_prices(kind):
    case = load_case({"kind": kind} | NESTED)
    spoilt = [
        changed
        for (table, *_), changed in tampered(solve(kind, NESTED), 2)
        if table in ("reserves", "awards")
    ]
    assert len(spoilt) > 20
    assert all(find_breaches(case, changed) for changed in spoilt)


@pytest.mark.parametrize(
    ("keys", "change", "words"),
    [
        (
            one_product(CHEAP),
            {"reserves": [{"name": "r", "requirement": 30, "shortfall_price": 7}]},
            "falling short",
        ),
        (
            one_product(CHEAP, offered={"max": 10}, shortfall_price=7),
            {"reserve_offers": [offer("A", "r")]},
            "raising its r",
        ),
        (
            one_product(STORE, "stores", offered={"max": 10}, shortfall_price=7),
            {"reserve_offers": [offer("S", "r")]},
            "raising its r",
        ),
    ],
)
def test_verify_notices_prices_at_which_someone_would_hold_another_amount(keys, change, words):
    breaches = find_breaches(load_case({"kind": "network"} | keys | change), solve("network", keys))
    assert words in " ".join(map(str, breaches))


@both_markets
def test_the_view_and_the_folder_have_the_products(kind, tmp_path):
    assert "spin 20.00 8.00 8.00 B" in " ".join(render(overview(solve(kind, NESTED), 100)).split())
    path, folder = tmp_path / "case.json", tmp_path / "out"
    path.write_text(json.dumps({"kind": kind} | NESTED))
    assert clear(kind, str(path), "--table", "awards", "--out", str(folder)).exit_code == 0
    assert clear("verify", str(path), str(folder)).exit_code == 0
