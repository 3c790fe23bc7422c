"""Invented cases whose answers were found by enumeration, and what a user sees of them."""

import pytest

from marketclear.api.network import clear_network
from marketclear.api.uc import clear_uc
from marketclear.readers.load import load_case
from tests.uc.network_cases import by_period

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
