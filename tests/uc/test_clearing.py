"""Whole solves against enumeration and reference values. Each also passes the independent checker."""

import dataclasses
import math

import numpy as np
import pytest

from benchmarks.uc_cases import CASES, THESIS, pglib_path, within_bracket
from marketclear import clear_uc, load_case
from marketclear.highs.integer import Effort
from marketclear.model.errors import InfeasibleError, NoScheduleError
from marketclear.model.watch import Watch
from marketclear.participants.kind import Scope
from marketclear.uc.dual.function import evaluate
from marketclear.uc.search.incumbent import Incumbent
from tests.uc import reference
from tests.uc.markets import market_of
from tests.uc.random_cases import random_case


def assert_books_hold(result):
    summary, profits = result.summary, result.tables["profits"]
    assert summary["load_payment"] == pytest.approx((profits["revenue"] + profits["side_payment"]).sum())
    assert profits["profit"].min() >= -1e-6
    assert summary["lost_opportunity"] == pytest.approx(
        summary["cost"] - summary["dual_bound"], abs=1e-9 * abs(summary["cost"]) + 1e-7
    )


def assert_optimum(case, optimum):
    if optimum == math.inf:
        with pytest.raises(InfeasibleError):
            clear_uc(case)
        return None
    result = clear_uc(case, pricing="nonuniform")
    assert result.summary["cost"] == pytest.approx(optimum, abs=1e-5)
    assert result.summary["gap"] <= 1e-9
    assert_books_hold(result)
    return result


@pytest.mark.parametrize("seed", range(40))
def test_linear_cases_reach_the_optimum_and_the_convex_hull_value(seed):
    case = random_case(seed)

    if result := assert_optimum(case, reference.linear_optimum(case)):
        assert result.summary["dual_bound"] == pytest.approx(
            reference.linear_optimum(case, hull=True), abs=1e-6
        )


@pytest.mark.parametrize("seed", range(15))
def test_quadratic_cases_reach_the_optimum(seed):
    case = random_case(seed, units=3, periods=3, quadratic=True)

    assert_optimum(case, reference.enumerated_optimum(case))


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_compact_formulation_alone_has_the_same_optimum(seed):
    """Its bound is what `prove` reports, so it must be neither too loose nor too tight."""
    case = random_case(seed, units=3, periods=5)
    market = market_of(case)
    best = Incumbent(market, evaluate(market, market.bidders, market.rows, market.first_prices), 0.0, Watch())

    bound = best.search_all(Scope(market.bidders.required[market.design_of_member]), Effort(gap=0.0)).bound

    assert bound == pytest.approx(reference.linear_optimum(case), abs=1e-4)


@pytest.mark.parametrize("name", THESIS)
def test_thesis_cases_reach_their_dual_optimum_and_a_good_cost(name):
    dual_optimum, best_known = THESIS[name]

    result = clear_uc(load_case(CASES / f"{name}.yaml"), pricing="nonuniform")

    assert result.summary["dual_bound"] == pytest.approx(dual_optimum, rel=1e-7)
    assert result.summary["dual_gap"] <= 1e-7
    assert result.summary["lower_bound"] <= best_known + 0.005
    assert result.summary["cost"] <= 1.001 * best_known
    assert_books_hold(result)


def test_table_5_10():
    case = load_case(CASES / "uc4.yaml")
    dual, nonuniform, average = (clear_uc(case, pricing=rule) for rule in ("dual", "nonuniform", "average"))

    def near(values):
        return pytest.approx(values, abs=1e-6, rel=0)

    assert (dual.summary["cost"], dual.summary["dual_bound"]) == near((30801.2, 30225.9288238505))
    assert dual.tables["prices"]["energy_price"] == near([7.7, 8 + 3**0.5, 17.5245, 9.88 + 2 * 1.084**0.5])
    # Units 1 and 4 tie, and either may run.
    power = dual.tables["schedule"]["power"].reshape(4, 4).T
    assert np.array([power[0] + power[3], power[1], power[2]]) == near(
        np.array([[0, 0, 500, 400], [0, 320, 400, 400], [170, 200, 200, 200]])
    )
    assert sorted(dual.tables["profits"]["profit"]) == near(
        [-573.5274345715, 0, 3388.271444228, 3992.9788238505]
    )
    assert nonuniform.tables["profits"]["profit"] == near([0, 3837.8504365199, 3256.6361142729, 0])
    assert nonuniform.tables["prices"]["consumer_price"] == near(
        [7.8027826944, 9.8348335019, 17.6272826944, 12.0650891079]
    )
    assert nonuniform.tables["schedule"]["price"][2::4] == near(
        [7.6898303651, 9.6453349852, 17.1350452627, 11.788944513]
    )
    assert nonuniform.summary["load_payment"] == near(37895.6865507928)
    assert average.tables["prices"]["energy_price"] == near(
        [7.3694805195, 9.6035714286, 15.7785555556, 15.5785555556]
    )
    assert average.summary["load_payment"] == near(39181.6354978355)


def test_a_real_market():
    name = "rts_gmlc/2020-08-12"

    result = clear_uc(load_case(pglib_path(name)), pricing="nonuniform")

    assert within_bracket(name, result.summary["dual_bound"])
    assert result.summary["gap"] <= 0.01
    assert_books_hold(result)


def test_prove_closes_a_gap_that_the_dual_leaves_open():
    case = load_case(CASES / "uc26.yaml")
    case = dataclasses.replace(case, demand=case.demand[:8], reserve=case.reserve[:8])

    summary = clear_uc(case, gap=1e-4, prove=True).summary

    assert summary["status"] == "optimal"
    assert summary["cost"] * (1 - 1e-4) <= summary["lower_bound"] <= summary["cost"]
    assert summary["dual_bound"] < summary["cost"] * (1 - 1e-4)


def test_slow_ramps_with_quadratic_costs_do_not_stall_the_dual():
    case = load_case(CASES / "uc104.yaml")
    units = []
    for unit in case.units:
        power = (unit.p_min + unit.p_max) / 2 if unit.initial_hours > 0 else None
        units.append(
            dataclasses.replace(
                unit, ramp_up=0.3 * unit.p_max, ramp_down=0.3 * unit.p_max, initial_power=power
            )
        )

    result = clear_uc(dataclasses.replace(case, units=tuple(units)), pricing="marginal")

    assert result.summary["dual_gap"] <= 1e-7


def test_prices_only_stops_after_the_dual():
    result = clear_uc(load_case(CASES / "uc4.yaml"), prices_only=True)

    assert result.summary["status"] == "priced"
    assert list(result.tables) == ["summary", "prices"]


def test_a_time_limit_that_has_passed_gives_a_flagged_result_or_says_that_there_is_none():
    try:
        said = " ".join(clear_uc(load_case(CASES / "uc104.yaml"), time_limit=1e-9).warnings)
    except NoScheduleError as error:
        said = str(error)

    assert "time limit" in said


def test_the_order_of_units_and_the_threads_change_nothing():
    case = load_case(pglib_path("ca/2015-03-01_reserves_5"))
    order = np.random.default_rng(3).permutation(len(case.units))
    shuffled = dataclasses.replace(case, units=tuple(case.units[row] for row in order))

    one, other = clear_uc(case, threads=1), clear_uc(shuffled, threads=2)

    assert one.summary == other.summary
    for column in ("energy_price", "reserve_price"):
        np.testing.assert_array_equal(one.tables["prices"][column], other.tables["prices"][column])
    power, shuffled_power = (
        result.tables["schedule"]["power"].reshape(case.periods, -1) for result in (one, other)
    )
    np.testing.assert_array_equal(power[:, order], shuffled_power)
