"""Simulations of seeded cases, against the same cases cleared as one market."""

import os

import numpy as np
import pytest

from marketclear import load_case, simulate
from marketclear.model.periods import part_of
from marketclear.model.watch import Watch
from marketclear.simulation.checkpoint import decoded, encoded
from marketclear.uc.clearing import clear
from marketclear.uc.options import Options
from marketclear.uc.warm_start import opening_for, warm_start_from
from marketclear.verify.check import find_breaches
from tests.cli.running import CASES
from tests.simulation.seeded import (
    MAKERS,
    as_it_turned_out,
    assert_same_tables,
    physical_breaches,
    solvable,
    split,
)

SEEDS = range(int(os.environ.get("SIMULATION_SEEDS", 4)))


@pytest.fixture(scope="module", params=MAKERS)
def cases(request):
    return list(solvable(request.param, SEEDS))


def test_one_window_is_the_single_run(cases):
    for _, case, whole in cases:
        result = simulate(case, threads=1)
        assert_same_tables(whole, result, whole.details)
        shared = {key: value for key, value in whole.summary.items() if key in result.summary}
        assert {key: result.summary[key] for key in shared} == pytest.approx(shared, abs=1e-6)
        assert not find_breaches(case, result)


def test_any_split_keeps_the_rules_of_the_whole_case_and_costs_no_less_than_its_bound(cases):
    done = 0
    for seed, case, whole in cases:
        if result := split(case, seed, compare=case.kind == "uc" and seed % 3 == 0):
            assert not find_breaches(case, result), seed
            assert not physical_breaches(case, result), seed
            assert result.summary["cost"] >= whole.summary.get("lower_bound", whole.summary["cost"]) - 1e-5
            done += 1
    assert done


def test_a_real_time_case_equal_to_the_forecast_leaves_the_books(cases):
    for seed, case, _ in cases[::2]:
        if alone := split(case, seed, pricing="marginal"):
            result = split(case, seed, pricing="marginal", real_time=case)
            assert_same_tables(alone, result, ["profits", "prices", "schedule"])
            assert result.details["profits"]["real_time_revenue"] == pytest.approx(0, abs=1e-6)
            assert result.summary["load_payment"] == pytest.approx(alone.summary["load_payment"], abs=1e-6)
            assert not find_breaches(case, result, case), seed


def test_what_really_happens_keeps_the_rules_of_the_real_time_case(cases):
    done = 0
    for seed, case, _ in cases:
        actual = as_it_turned_out(case, seed)
        if result := split(case, seed, real_time=actual):
            assert not find_breaches(case, result, actual), seed
            assert not find_breaches(case, result), seed
            assert not physical_breaches(actual, result, "real_time_"), seed
            done += 1
    assert done


def test_a_warm_start_brings_its_limits_and_changes_no_price():
    case = load_case(CASES / "ieee14-uc.yaml")
    first = clear(part_of(case, 12, 18), Options(gap=0.1), Watch())
    warm = warm_start_from(first.assembly, first.dual.point, first.schedule)
    warm = decoded(encoded(warm.over(np.array([3, 4, 5, 5, 5, 5]))))
    cold, warmed = (
        clear(part_of(case, 15, 21), Options(prices_only=True), Watch(), 1, start) for start in (None, warm)
    )
    assert len(opening_for(cold.assembly, warm).rows) > len(cold.market.rows)
    assert warmed.dual.rounds[0] != cold.dual.rounds[0]
    assert warmed.dual_prices.energy == pytest.approx(cold.dual_prices.energy, abs=1e-6)
