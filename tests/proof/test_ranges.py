"""The ends of each price against the cost of the last and of the next MW."""

from dataclasses import replace
from itertools import count
from math import inf

import numpy as np
import pytest
from scipy.linalg import null_space as dense_null_space
from scipy.optimize import linprog
from scipy.sparse import csr_array, random_array

from marketclear.api.network import clear_network
from marketclear.api.uc import clear_uc
from marketclear.linalg.null_space import null_space
from marketclear.model.errors import OptionError
from marketclear.model.watch import Watch
from marketclear.programme.extremes import Bounded, extremes
from marketclear.readers.load import load_case
from marketclear.uc.ranges import walls
from marketclear.verify.check import find_breaches
from tests.cli.running import CASES, clear
from tests.network.markets import line, load, make_case, supplier
from tests.proof.round_markets import round_market
from tests.reserves.inventing import random_products
from tests.reserves.reference import ProductReference
from tests.uc.network_cases import by_period, uc_case
from tests.uc.network_reference import Reference

STEP = [{"name": "A", "p_max": 50, "linear_cost": 10}, {"name": "B", "p_max": 50, "linear_cost": 30}]


def ends_of(result):
    return np.array([by_period(result, "prices", end) for end in ("price_low", "price_high")])


def with_products(keys, seed):
    products = random_products(np.random.default_rng(seed), [], len(keys["reserve"]), soft=1)
    return keys | products | {"reserves": [each | {"requirement": 10} for each in products["reserves"]]}


SHAPES = {
    "one bus": lambda seed: round_market(seed, buses=1, periods=4),
    "grid": lambda seed: round_market(seed, buses=2 + seed % 4),
    "convex": lambda seed: round_market(seed, buses=1 + seed % 5, units=0, periods=4),
    "products": lambda seed: with_products(round_market(seed, buses=2, units=2 * (seed % 2)), seed),
}


@pytest.mark.parametrize("first", range(0, 35, 7))
@pytest.mark.parametrize("shape", SHAPES)
def test_ranges_match_nudging_demand_both_ways(shape, first):
    for keys in map(SHAPES[shape], count(first)):
        case = uc_case(**keys)
        reference = (ProductReference if "reserves" in keys else Reference)(case)
        if reference.hull() < inf:
            nudged = reference.price_ranges()[0]
            if is_open := int((nudged[1] > nudged[0] + 1e-4).sum()):
                break
    results = [clear_uc(case, prices_only=True, ranges=True, threads=1)]
    results += [] if "units" in keys else [clear_network(make_case(**keys), ranges=True)]
    for result in results:
        assert ends_of(result) == pytest.approx(nudged, abs=1e-5)
        assert result.summary["open_prices"] == is_open


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_steps_in_watts_and_gigawatts(scale):
    units = [unit | {"p_max": 50 * scale} for unit in STEP]
    case = uc_case(demand=[0, 20 * scale, 50 * scale, 100 * scale], units=units, period_minutes=5)
    assert ends_of(clear_uc(case, ranges=True))[:, 0] == pytest.approx(
        np.array([[-inf, 10, 10, 30], [10, 10, 30, inf]])
    )


def test_a_start_that_two_periods_could_pay_for_bounds_each():
    """B would start for 30 + 500 / 50 in one period, if the other pays no more than its offer."""
    case = uc_case(demand=[50, 50], units=[STEP[0], STEP[1] | {"startup_cost": 500}])
    assert ends_of(clear_uc(case, ranges=True))[:, 0] == pytest.approx(np.array([[10, 10], [40, 40]]))


def test_quadratic_costs_end_at_their_marginal_costs():
    units = [unit | {"quadratic_cost": 0.01} for unit in STEP]
    ends = ends_of(clear_uc(uc_case(demand=[50, 70, 100], units=units), ranges=True))[:, 0]
    assert ends == pytest.approx(np.array([[11, 30.4, 31], [30, 30.4, inf]]), abs=1e-8)


def test_a_thesis_case_against_its_own_prices_at_other_demands():
    case = load_case(CASES / "uc26.yaml")
    ends = ends_of(clear_uc(case, prices_only=True, ranges=True))[:, 0]
    period = np.ptp(ends, axis=0).argmax()
    assert np.ptp(ends[:, period]) > 0.01
    for end, nudge in zip(ends, (-1e-3, 1e-3), strict=True):
        nudged = replace(case, demand=case.demand + nudge * (np.arange(case.periods) == period))
        price = clear_uc(nudged, prices_only=True).details["prices"]["energy_price"][period]
        assert price == pytest.approx(end[period], abs=1e-3)


@pytest.mark.parametrize(("clearing", "build"), [(clear_uc, uc_case), (clear_network, make_case)])
def test_a_line_that_is_just_full_leaves_the_far_price_open(clearing, build):
    keys = {
        "buses": ["z", "a"],
        "lines": [line("a", "z", limit=40)],
        "suppliers": [supplier("near", "a", 99, 10), supplier("far", "z", 99, 30)],
        "consumers": [load("z", 40)],
    }
    result = clearing(build(**keys), ranges=True)
    assert ends_of(result)[:, :, 0] == pytest.approx(np.array([[10, 10], [30, 10]]))


def test_the_ranges_are_those_of_the_dual_under_any_rule_and_change_nothing_else():
    case = uc_case(demand=[50, 70], units=STEP)
    plain, ranged = (clear_uc(case, pricing="pay-as-bid", ranges=ranges) for ranges in (False, True))
    assert ends_of(ranged)[:, 0] == pytest.approx(np.array([[10, 30], [30, 30]]))
    assert ranged.summary == plain.summary | {"open_prices": 1}
    assert ranged.details["prices"].keys() - plain.details["prices"].keys() == {"price_low", "price_high"}


def test_a_rough_dual_is_refused():
    with pytest.raises(OptionError, match="use a dual-gap of 1e-07 or less"):
        clear_uc(uc_case(demand=[50], units=STEP), ranges=True, dual_gap=1e-3)


def test_ranges_that_are_not_found_are_blank_with_a_warning(monkeypatch):
    monkeypatch.setattr(walls, "_MOST_STEPS", 0)
    result = clear_uc(uc_case(demand=[50], units=STEP), ranges=True)
    assert np.isnan([*ends_of(result).ravel(), result.summary["open_prices"]]).all()
    assert "left blank" in result.warnings[0]


def test_the_check_holds_a_price_to_its_range_and_the_count_to_the_columns():
    case = uc_case(demand=[50, 70], units=STEP)
    result = clear_uc(case, ranges=True)
    result.details["prices"]["price_low"][0], result.summary["open_prices"] = 11, 0
    found = str(find_breaches(case, result))
    assert "below price_low of 11" in found
    assert "open_prices is 0" in found


def test_from_the_command_line_to_a_folder_that_verifies(tmp_path):
    case = tmp_path / "case.yaml"
    case.write_text(f"kind: uc\ndemand: [50, 100, 70]\nunits: {STEP}")
    assert "Open prices" in clear("uc", case, "--ranges", "--out", tmp_path / "day").stdout
    assert "\n2,30.000000,30.000000,inf," in (tmp_path / "day/prices.csv").read_text()
    assert clear("verify", case, tmp_path / "day", "--prices").exit_code == 0


@pytest.mark.parametrize("seed", range(6))
def test_the_null_space_with_hidden_unknowns(seed):
    random, hidden = np.random.default_rng(seed), 5 * (seed % 3)
    equations = random_array((14, 24), density=0.15, random_state=random).toarray()
    equations = np.vstack([equations, random.normal(size=(4, 14)) @ equations])
    found, expected = null_space(csr_array(equations), hidden).toarray(), dense_null_space(equations)[hidden:]
    ranks = {np.linalg.matrix_rank(basis, 1e-8) for basis in (found, expected, np.hstack([found, expected]))}
    assert ranks == {found.shape[1]}


@pytest.mark.parametrize("seed", range(4))
def test_many_goals_in_few_unknowns_against_a_programme_for_each(seed):
    random = np.random.default_rng(seed)
    rows, goals = random.normal(size=(3 + 2 * seed, 3)), random.normal(size=(20, 3))
    upper = random.choice([0.0, 1.0, 2.0], len(rows))
    solved = [linprog(way, rows, upper, bounds=(None, None)) for way in np.vstack([goals, -goals])]
    least = np.reshape([-inf if each.status else each.fun for each in solved], (2, -1))
    found = extremes(Bounded(csr_array(rows), upper - inf, upper), csr_array(goals), Watch())
    assert found == pytest.approx(least * [[1], [-1]], abs=1e-7)
