"""Seeded small networks against enumeration, one bus, `clear network`, and themselves."""

from math import inf

import numpy as np
import pytest

from marketclear.api.network import clear_network
from marketclear.api.uc import clear_uc
from marketclear.model.errors import InfeasibleError
from marketclear.report.csv_format import tables_as_csv
from tests.cli.running import CASES
from tests.network.markets import line, make_case
from tests.uc.network_cases import (
    by_name,
    by_period,
    random_keys,
    shuffled,
    uc_case,
    with_a_loop_of_ties,
    without_buses,
)
from tests.uc.network_reference import Reference
from tests.verify.results import NETWORK

EXACT = {"gap": 0.0, "prove": True}
CLOSE = {"rel": 1e-6, "abs": 1e-4}


def cleared_or_none(clear, case, **options):
    try:
        return clear(case, **options)
    except InfeasibleError:
        return None


def assert_optimal_prices(result, rule, reference):
    """A price lies between the costs of the last and of the next MW, so it is pinned where it is unique."""
    table, buses = result.details["rule_prices"], len(reference.network.buses)
    energy, reserve = (
        table[column][table["rule"] == rule].reshape(-1, buses).T
        for column in ("energy_price", "reserve_price")
    )
    for price, (low, high) in zip((energy, reserve[0]), reference.price_ranges(), strict=True):
        assert ((low - 1e-3 <= price) & (price <= high + 1e-3)).all(), (rule, price, low, high)


def discrete_choices(case, result):
    """None if a lossy link is idle, since the result does not say which way it then faces."""
    on, power, links = (
        by_name(result, "schedule", "on"),
        by_name(result, "schedule", "power"),
        case.network.links,
    )
    sent = np.ravel([power[name] for name, loss in zip(links.name, links.loss_fraction, strict=True) if loss])
    if (np.abs(sent) < 1e-6).any():
        return None
    patterns = [tuple(map(bool, on[unit.name])) for unit in case.units]
    return patterns + ["forward" if megawatts > 0 else "back" for megawatts in sent]


@pytest.mark.parametrize("seed", range(16))
def test_cost_dual_value_and_prices_match_enumeration(seed):
    keys = random_keys(seed) if seed % 8 != 7 else with_a_loop_of_ties(random_keys(seed))
    case, dc_model = uc_case(**keys), "matpower" if seed % 5 else "series"
    reference = Reference(case, dc_model)
    result = cleared_or_none(clear_uc, case, compare=True, dc_model=dc_model, **EXACT)
    assert (inf if result is None else result.summary["cost"]) == pytest.approx(
        reference.least_cost(), **CLOSE
    )
    if result is None:
        return
    assert result.summary["dual_converged"]
    assert not [warning for warning in result.warnings if "rule failed" in warning]
    assert result.summary["dual_bound"] == pytest.approx(reference.hull(), **CLOSE)
    assert_optimal_prices(result, "dual", reference)
    if (choices := discrete_choices(case, result)) is not None:
        assert reference.fixed(choices) == pytest.approx(result.summary["cost"], **CLOSE)
        assert_optimal_prices(result, "marginal", reference)
    lost = by_name(result, "comparison", "lost_opportunity")
    assert lost["dual"] == pytest.approx(min(lost.values()), **CLOSE)


@pytest.mark.parametrize("seed", range(40, 46))
def test_each_party_s_lost_opportunity_is_its_best_profit_less_the_scheduled_one(seed):
    case = uc_case(**random_keys(seed) | {"shed_price": 150, "surplus_price": 60, "overload_price": 400})
    result = clear_uc(case, pricing=("dual", "marginal", "aic")[seed % 3])
    reference = Reference(case)
    best = reference.best_profits(
        by_period(result, "prices", "energy_price"), by_period(result, "prices", "reserve_price")[0]
    )
    profits = result.details["profits"]
    stated = profits["revenue"] - profits["cost"] + profits["lost_opportunity"]
    by_party = dict(zip((party.name for party in reference.parties), best, strict=True))
    assert stated == pytest.approx([by_party[name] for name in profits["unit"]], **CLOSE)


@pytest.mark.parametrize("seed", range(2))
def test_the_reference_s_branching_equals_plain_enumeration(seed):
    reference = Reference(uc_case(**random_keys(seed, units=2) | {"links": []}))
    assert reference.least_cost() == pytest.approx(reference.enumerated_cost())


@pytest.mark.parametrize("seed", range(4))
def test_unlimited_lines_equal_one_bus(seed):
    keys = random_keys(seed, quadratic=seed % 2)
    buses, demand = len(keys["buses"]), np.sum([each["demand"] for each in keys["consumers"]], axis=0)
    peaker = {"name": "peaker", "bus": 0, "p_max": 300, "linear_cost": 83, "startup_cost": 40}
    shared = {"period_minutes": keys["period_minutes"], "reserve": keys["reserve"]}
    sellers = {"units": [*keys["units"], peaker], "renewables": keys.get("renewables", [])}
    demand = np.maximum(demand, 5.0) + 0.37 * np.arange(1, len(demand) + 1)
    on_lines = {
        "lines": [line(bus, (bus + 1) % buses, 0.1 + bus / 50, name=f"line{bus}") for bus in range(buses)],
        "contingencies": "all",
        "consumers": [{"name": f"C{bus}", "bus": bus, "demand": (demand / 2).tolist()} for bus in (0, 1)],
    }
    one_bus, nodal = (
        cleared_or_none(clear_uc, uc_case(**shared, **own), compare=True, **EXACT)
        for own in (without_buses(sellers) | {"demand": demand.tolist()}, sellers | on_lines)
    )
    assert (one_bus is None) == (nodal is None)
    if nodal is None:
        return
    for key in ("cost", "dual_bound", "load_payment", "supplier_profit", "lost_opportunity"):
        assert nodal.summary[key] == pytest.approx(one_bus.summary[key], rel=1e-5, abs=1e-2), key
    assert nodal.summary["congestion_rent"] == pytest.approx(0, abs=1e-6)
    for column in ("energy_price", "reserve_price", "consumer_price"):
        expected, found = by_name(one_bus, "rule_prices", column), nodal.details["rule_prices"]
        for rule in nodal.details["comparison"]["rule"]:
            at_buses = found[column][found["rule"] == rule]
            assert at_buses == pytest.approx(np.repeat(expected[rule], buses), abs=1e-2), (rule, column)


@pytest.mark.parametrize("seed", range(100, 108))
def test_a_case_with_no_units_equals_clear_network(seed):
    keys = random_keys(seed, units=0)
    keys["links"] = [each | {"loss_fraction": 0} for each in keys.get("links", [])]  # else it is not convex
    case = uc_case(**keys)
    convex, committed = cleared_or_none(clear_network, make_case(**keys)), cleared_or_none(clear_uc, case)
    assert (convex is None) == (committed is None)
    if convex is None:
        return
    for key in ("cost", "dual_bound"):
        assert committed.summary[key] == pytest.approx(convex.summary["cost"], **CLOSE)
    for name, table in convex.details.items():
        assert set(table) - {"angle"} <= set(committed.details[name]), name
    reference = Reference(case)
    reference.hull()
    low, high = reference.price_ranges()[0]
    is_unique = np.isclose(low, high, atol=1e-4)
    prices = [by_period(result, "prices", "energy_price")[is_unique] for result in (convex, committed)]
    assert prices[1] == pytest.approx(prices[0], abs=1e-5)


@pytest.mark.parametrize("name", ["three-node-3", "ieee14-congested", "quadratic"])
def test_a_network_case_has_the_same_books_as_a_unit_commitment(name):
    keys = NETWORK if name == "quadratic" else {"extends": str(CASES / f"{name}.yaml")}
    convex, committed = clear_network(make_case(**keys)), clear_uc(uc_case(**keys | {"kind": "uc"}))
    for key in ("cost", "load_payment", "supplier_profit", "congestion_rent"):
        assert committed.summary[key] == pytest.approx(convex.summary[key], rel=1e-6), key
    for column in ("energy_price", "system_part"):
        assert committed.details["prices"][column] == pytest.approx(
            convex.details["prices"][column], abs=1e-4
        )


def sorted_lines(result):
    return {name: sorted(text.splitlines()) for name, text in tables_as_csv(result).items()}


@pytest.mark.parametrize("seed", range(200, 203))
def test_results_repeat_across_threads_and_input_order(seed):
    keys = random_keys(seed, units=4) | {"shed_price": 150, "surplus_price": 60, "overload_price": 400}
    result = clear_uc(uc_case(**keys), compare=True, threads=1)
    assert tables_as_csv(clear_uc(uc_case(**keys), compare=True, threads=2)) == tables_as_csv(result)
    assert sorted_lines(clear_uc(uc_case(**shuffled(keys, seed)), compare=True)) == sorted_lines(result)
