"""Seeded small markets with stores, against enumeration."""

from math import inf

import numpy as np
import pytest

from marketclear.api.network import clear_network
from marketclear.api.uc import clear_uc
from tests.network.markets import make_case
from tests.stores.inventing import random_market, random_store
from tests.uc.network_cases import by_name, by_period, shuffled, uc_case, without_buses
from tests.uc.network_reference import Reference
from tests.uc.test_network_random import CLOSE, EXACT, assert_optimal_prices, cleared_or_none, sorted_lines

RELIEF = {"shed_price": 150, "surplus_price": 60}


@pytest.mark.parametrize("seed", range(15))
def test_cost_dual_value_and_prices_match_enumeration(seed):
    keys = random_market(seed) | (RELIEF if seed % 2 else {})
    case = uc_case(**keys if seed % 3 else without_buses(keys))
    reference, result = Reference(case), cleared_or_none(clear_uc, case, compare=True, **EXACT)
    assert (inf if result is None else result.summary["cost"]) == pytest.approx(
        reference.least_cost(), **CLOSE
    )
    if result is None:
        return
    assert result.summary["dual_converged"]
    assert not [warning for warning in result.warnings if "rule failed" in warning]
    assert result.summary["dual_bound"] == pytest.approx(reference.hull(), **CLOSE)
    assert_optimal_prices(result, "dual", reference)
    lost = by_name(result, "comparison", "lost_opportunity")
    assert lost["dual"] == pytest.approx(min(lost.values()), **CLOSE)

    prices, profits = by_period(result, "prices", "energy_price"), result.details["profits"]
    best = reference.best_profits(prices, by_period(result, "prices", "reserve_price")[0])
    by_party = dict(zip((party.name for party in reference.parties), best, strict=True))
    stated = profits["revenue"] - profits["cost"] + profits["lost_opportunity"]
    assert stated == pytest.approx([by_party[name] for name in profits["unit"]], **CLOSE)


@pytest.mark.parametrize("seed", range(200, 202))
def test_results_repeat_across_input_order(seed):
    keys = random_market(seed) | RELIEF | {"overload_price": 400}
    keys["stores"] = [
        store | {"hourly_loss": 0, "final_energy": 0, "energy_min": 0} for store in keys["stores"]
    ]
    one, other = (clear_uc(uc_case(**each), compare=True) for each in (keys, shuffled(keys, seed)))
    one_order, other_order = sorted_lines(one), sorted_lines(other)
    assert one_order == other_order


@pytest.mark.parametrize("seed", range(100, 125))
def test_the_convex_market_matches_the_linear_programme(seed):
    keys = random_market(seed, units=0) | (RELIEF if seed % 2 else {})
    keys["links"] = [each | {"loss_fraction": 0} for each in keys.get("links", [])]
    reference = Reference(
        uc_case(**keys | {"stores": [each | {"simultaneous": True} for each in keys["stores"]]})
    )
    method = ({}, {}, {"solver": "highs"}, {"newton": "periods"}, {"newton": "full"})[seed % 5]
    result = cleared_or_none(clear_network, make_case(**keys), **method)
    assert (inf if result is None else result.summary["cost"]) == pytest.approx(reference.hull(), **CLOSE)
    if result is not None:
        assert not [
            warning for warning in result.warnings if "optimal, but" in warning or "converge" in warning
        ]
        (low, high), price = reference.price_ranges()[0], by_period(result, "prices", "energy_price")
        assert ((low - 1e-3 <= price) & (price <= high + 1e-3)).all()


@pytest.mark.parametrize("seed", range(5))
def test_the_dual_is_that_of_the_hull_over_a_run_of_negative_prices(seed):
    random, periods = np.random.default_rng(seed), 6
    wind = {"name": "wind", "p_max": random.choice([0, 45, 70, 95], periods).tolist(), "linear_cost": -30}
    case = uc_case(
        demand=random.uniform(20, 90, periods).round(1).tolist(),
        units=[{"name": "gas", "p_min": 30, "p_max": 70, "linear_cost": 25, "startup_cost": 300}],
        suppliers=[wind, {"name": "peak", "p_max": 200, "linear_cost": 90}],
        stores=[random_store(random, name, periods) | {"hourly_loss": 0, "energy_min": 0} for name in "ST"],
    )
    result = cleared_or_none(clear_uc, case, prices_only=True)
    assert (inf if result is None else result.summary["dual_bound"]) == pytest.approx(Reference(case).hull())
