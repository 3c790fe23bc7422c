"""Long horizons, extreme numbers and time limits."""

import dataclasses
import itertools
import math
from pathlib import Path

import highspy
import numpy as np
import pytest

from benchmarks.uc_cases import CASES
from marketclear import InfeasibleError, clear_uc, load_case
from marketclear.model.watch import Watch
from marketclear.uc.clearing import clear
from marketclear.uc.options import Options
from tests.uc.long_cases import long_case
from tests.uc.long_reference import hull_value
from tests.uc.random_cases import random_case

HARD_CASES = Path(__file__).parent / "hard_cases"


def hard_case(name):
    return load_case(HARD_CASES / f"{name}.yaml")


def assert_proven(result):
    assert result.summary["dual_gap"] <= 1e-9
    assert not result.warnings


@pytest.mark.parametrize(
    ("name", "dual_value"),
    [
        ("three-units-15min", 281474.633333),
        ("ramps-15min", 413416.25),
        ("merit-order-week", 1843617),
        ("month", 2193270),
        ("tiny-beside-huge", 564950.104364),
    ],
)
def test_the_dual_value_is_proven_and_every_rule_has_its_prices(name, dual_value):
    result = clear_uc(hard_case(name), compare=True, gap=0.02)

    assert_proven(result)
    assert result.summary["dual_bound"] == pytest.approx(dual_value, abs=1e-6, rel=0)
    assert len(result.tables["comparison"]["rule"]) == 8


def test_five_minutes_with_ramps_have_their_dual_value():
    result = clear_uc(hard_case("ramps-5min"), prices_only=True)

    assert_proven(result)
    assert result.summary["dual_bound"] == pytest.approx(413414.783333, abs=1e-6, rel=0)


def test_a_quarter_hour_has_its_exact_price():
    prices = clear_uc(hard_case("three-units-15min"), prices_only=True).tables["prices"]

    assert prices["energy_price"][37] == pytest.approx(91 + 1 / 3, abs=1e-7)


def test_a_year_clears():
    case = hard_case("year")

    result = clear_uc(case, gap=0.01)

    assert_proven(result)
    assert result.summary["dual_bound"] == pytest.approx(hull_value(case), rel=1e-10)


def test_a_tight_case_of_five_minutes_gets_a_schedule():
    result = clear_uc(hard_case("four-units-5min"), gap=0.5)

    assert result.summary["dual_gap"] <= 1e-9
    assert result.summary["cost"] < 187_751


@pytest.mark.parametrize("capacity", [1e10, 1e15])
def test_a_capacity_may_stand_for_unlimited(capacity):
    case = hard_case("huge-capacity")
    case = dataclasses.replace(
        case, units=(*case.units[:2], dataclasses.replace(case.units[2], p_max=capacity))
    )

    result = clear_uc(case, compare=True)

    assert_proven(result)
    assert (result.summary["cost"], result.summary["status"]) == (pytest.approx(13400), "optimal")
    assert result.tables["prices"]["energy_price"] == pytest.approx([20, 45, 45], abs=1e-5)


def test_of_the_optimal_aic_prices_the_least_are_taken():
    prices = clear_uc(hard_case("aic-not-least"), pricing="aic").tables["prices"]["energy_price"]

    assert prices == pytest.approx([64, 54, 190.84], abs=0.005)


def assert_matches_the_hull(case):
    expected = hull_value(case)
    if expected == math.inf:
        with pytest.raises(InfeasibleError):
            clear_uc(case, prices_only=True)
        return
    result = clear_uc(case, prices_only=True)
    assert_proven(result)
    # The reference undercuts each quadratic cost by tangents, and by at most this much.
    undercut = sum(unit.quadratic_cost * ((unit.p_max - unit.p_min) / 78) ** 2 for unit in case.units)
    excess = result.summary["dual_bound"] - expected
    assert (
        -1e-9 * abs(expected) <= excess <= 1e-9 * abs(expected) + undercut * case.periods * case.period_hours
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_dual_equals_a_flow_through_every_run(seed):
    assert_matches_the_hull(long_case(seed, 14, units=3, quadratic=seed % 3 == 0))


@pytest.mark.parametrize(("seed", "periods"), [(0, 96), (1, 96), (2, 192), (3, 288), (4, 672), (5, 672)])
def test_long_cases_equal_the_linear_programme_that_is_their_hull(seed, periods):
    assert_matches_the_hull(long_case(seed, periods, ramps=seed % 2 and "must-run", quadratic=seed % 3 == 0))


@pytest.mark.parametrize(("seed", "periods"), [(0, 96), (4, 96), (9, 192), (18, 288), (15, 672)])
def test_long_cases_with_ramps_prove_their_dual(seed, periods):
    assert_proven(clear_uc(long_case(seed, periods, units=3, quadratic=seed % 3 == 0), prices_only=True))


def rescaled(case, power, money):
    def unit_in(unit):
        amounts = ("p_min", "p_max", "ramp_up", "ramp_down", "startup_limit", "shutdown_limit")
        return dataclasses.replace(
            unit,
            **{name: power * getattr(unit, name) for name in amounts},
            **{
                name: power * money * getattr(unit, name)
                for name in ("no_load_cost", "startup_cost", "cold_start_cost")
            },
            initial_power=unit.initial_power and power * unit.initial_power,
            linear_cost=money * unit.linear_cost,
            quadratic_cost=money / power * unit.quadratic_cost,
            cost_curve=tuple((power * point, power * money * cost) for point, cost in unit.cost_curve),
            startup_tiers=tuple((hours, power * money * cost) for hours, cost in unit.startup_tiers),
        )

    renewables = tuple(
        dataclasses.replace(
            each, p_min=power * each.p_min, p_max=power * each.p_max, linear_cost=money * each.linear_cost
        )
        for each in case.renewables
    )
    units = tuple(map(unit_in, case.units))
    return dataclasses.replace(
        case, demand=power * case.demand, reserve=power * case.reserve, units=units, renewables=renewables
    )


@pytest.mark.parametrize(
    ("power", "money"), [(1e6, 1e-6), (1e-3, 1e3), (1e-5, 1.0), (1.0, 150.0), (1e3, 1e4)]
)
@pytest.mark.parametrize("seed", [0, 3, 6])
def test_the_units_of_measure_change_no_answer(seed, power, money):
    for attempt in itertools.count(seed, 100):
        case = random_case(attempt, quadratic=seed == 6)
        try:
            plain = clear_uc(case)
            break
        except InfeasibleError:
            continue

    result = clear_uc(rescaled(case, power, money), compare=True)

    assert not [warning for warning in result.warnings if "never" not in warning]
    for key in ("cost", "dual_bound"):
        assert result.summary[key] == pytest.approx(power * money * plain.summary[key], rel=1e-8)
    for column in ("energy_price", "reserve_price"):
        expected = money * plain.tables["prices"][column]
        assert result.tables["prices"][column] == pytest.approx(expected, abs=1e-5 * money)


def test_a_collapse_of_load_gets_a_schedule():
    case = load_case(CASES / "uc104.yaml")
    demand = case.demand * np.where(np.arange(case.periods) == 18, 0.3, 1.0)

    assert_proven(clear_uc(dataclasses.replace(case, demand=demand), gap=0.05))


@pytest.mark.parametrize("limit", [400, 900, 2000])
def test_every_stage_ends_at_the_time_limit(limit):
    """On a clock that ticks whenever it is read, so that no test depends on the machine's speed."""
    ticks = itertools.count()
    watch = Watch(limit, clock=lambda: float(next(ticks)))

    clearing = clear(load_case(CASES / "uc26.yaml"), Options(gap=0.0, prove=True), watch)

    assert clearing.stopped_by == "the time limit"
    assert clearing.schedule.cost < 1.1 * clearing.lower_bound
    assert next(ticks) < limit + 50


def test_the_callers_own_highs_keeps_its_threads():
    def solve_with(threads):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.addVar(0, 1)
        return highs.run()

    highspy.Highs.resetGlobalScheduler(True)
    clear_uc(load_case(CASES / "uc4.yaml"))
    try:
        assert solve_with(2) == highspy.HighsStatus.kOk
        assert clear_uc(load_case(CASES / "uc4.yaml")).summary["status"] == "optimal"
    finally:
        highspy.Highs.resetGlobalScheduler(True)
