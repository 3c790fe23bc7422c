"""Seeded small markets with reserve products, against enumeration."""

from math import inf

import numpy as np
import pytest

from marketclear.api.network import clear_network
from marketclear.api.uc import clear_uc
from marketclear.network import shift_form
from marketclear.network.effort import Effort
from marketclear.readers.load import load_case
from tests.reserves.inventing import random_market
from tests.reserves.reference import ProductReference
from tests.uc.network_cases import by_name, by_period, uc_case
from tests.uc.test_network_random import CLOSE, EXACT, assert_optimal_prices, cleared_or_none, sorted_lines

LISTS = ("units", "suppliers", "stores", "reserves", "reserve_offers")


def assert_optimal_shadow_prices(result, reference):
    (low, high), price = reference.shadow_price_ranges(), by_period(result, "reserves", "shadow_price")
    assert ((low - 1e-3 <= price) & (price <= high + 1e-3)).all()


@pytest.mark.parametrize("seed", range(7))
def test_cost_dual_value_prices_and_lost_opportunity_match_enumeration(seed):
    case = uc_case(**random_market(seed))
    reference, result = ProductReference(case), cleared_or_none(clear_uc, case, compare=True, **EXACT)
    cost = inf if result is None else result.summary["cost"]
    assert cost == pytest.approx(reference.least_cost(), **CLOSE)
    if result is None:
        return
    assert result.summary["dual_converged"]
    assert not [warning for warning in result.warnings if "rule failed" in warning]
    assert result.summary["dual_bound"] == pytest.approx(reference.hull(), **CLOSE)
    assert_optimal_prices(result, "dual", reference)
    assert_optimal_shadow_prices(result, reference)
    lost = by_name(result, "comparison", "lost_opportunity")
    assert lost["dual"] == pytest.approx(min(lost.values()), **CLOSE)

    energy, reserve = (by_period(result, "prices", column) for column in ("energy_price", "reserve_price"))
    best = reference.best_profits_with(energy, reserve[0], by_period(result, "reserves", "price"))
    profits = result.details["profits"]
    stated = profits["revenue"] - profits["cost"] + profits["lost_opportunity"]
    assert stated == pytest.approx(np.array([best[name] for name in profits["unit"]]), **CLOSE)


@pytest.mark.parametrize("seed", range(100, 116))
def test_network_cost_and_prices_match_the_linear_programme(seed):
    keys = random_market(seed, units=0)
    keys["links"] = [each | {"loss_fraction": 0} for each in keys.get("links", [])]  # else it is not convex
    keys["stores"] = [each | {"simultaneous": True} for each in keys["stores"]]
    options = ({}, {}, {"solver": "highs"}, {"newton": "periods"}, {"newton": "full"})[seed // 2 % 5]
    reference = ProductReference(uc_case(**keys))
    result = cleared_or_none(clear_network, load_case(keys | {"kind": "network"}), **options)
    assert (inf if result is None else result.summary["cost"]) == pytest.approx(reference.hull(), **CLOSE)
    if result is None:
        return
    assert not [warning for warning in result.warnings if "optimal, but" in warning or "converge" in warning]
    assert_optimal_shadow_prices(result, reference)
    energy, reserve = (by_period(result, "prices", column) for column in ("energy_price", "reserve_price"))
    best = reference.best_profits_with(energy, reserve[0], by_period(result, "reserves", "price"))
    profits = result.details["profits"]
    assert profits["profit"] == pytest.approx(np.array([best[name] for name in profits["unit"]]), **CLOSE)


@pytest.mark.parametrize("seed", range(201, 205))
def test_results_repeat_in_any_order_of_the_records(seed):
    kind, clear = (("uc", clear_uc), ("network", clear_network))[seed % 2]
    keys = random_market(seed, units=3 * (kind == "uc"), soft=1.0) | {"kind": kind, "overload_price": 400}
    keys |= {"shed_price": 150, "surplus_price": 60}
    turned = {name: keys[name][::-1] for name in LISTS if name in keys}
    results = [cleared_or_none(clear, load_case(each)) for each in (keys, keys | turned)]
    assert results == [None, None] or sorted_lines(results[0]) == sorted_lines(results[1])


@pytest.mark.parametrize("seed", [300, 301, 315, 364])
def test_both_markets_agree_on_quadratic_costs(seed):
    keys = random_market(seed, units=0) | {"links": []}
    keys["stores"] = [each | {"simultaneous": True} for each in keys["stores"]]
    keys["suppliers"] = [
        each if "cost_curve" in each else each | {"quadratic_cost": 0.07} for each in keys["suppliers"]
    ]
    convex, committed = (
        cleared_or_none(clear, load_case(keys | {"kind": kind}))
        for kind, clear in (("network", clear_network), ("uc", clear_uc))
    )
    assert (convex is None) == (committed is None)
    for key in ("cost", "dual_bound") if convex else ():
        assert committed.summary[key] == pytest.approx(convex.summary["cost"], **CLOSE)


@pytest.mark.parametrize("seed", range(120, 126))
def test_the_newton_system_of_large_networks_gives_the_same(seed, monkeypatch):
    case = load_case(random_market(seed, units=0, soft=1.0) | {"kind": "network"})
    usual = cleared_or_none(clear_network, case)
    monkeypatch.setattr(shift_form, "estimate_effort", lambda *_: Effort(inf, inf, 0.0, inf))
    monkeypatch.setattr(shift_form, "favours_holders", lambda market, *_: bool(market.product_rows))
    result = cleared_or_none(clear_network, case)
    assert (result is None) == (usual is None)
    for table, column in (("prices", "energy_price"), ("reserves", "price")) if usual else ():
        assert result.details[table][column] == pytest.approx(usual.details[table][column], abs=1e-5)
        assert result.warnings == usual.warnings
