"""The relaxed prices, found unit by unit, against HiGHS on the whole relaxed formulation."""

from dataclasses import replace

import numpy as np
import pytest

from marketclear import clear_uc
from marketclear.model.errors import InfeasibleError
from marketclear.model.uc import UcCase, Unit
from marketclear.uc.compact.continuous import solve_continuous
from marketclear.participants.units.formulation import Formulation, Scope
from marketclear.participants.units.fleet import FREE
from marketclear.uc.market import Market
from marketclear.uc.relaxed.market import RelaxedMarket
from marketclear.uc.relaxed.programme import Programmes
from tests.uc.random_cases import random_case, random_unit


def whole_relaxation(market):
    return solve_continuous(
        Formulation(market, Scope(market.fleet.required[market.fleet.design_of_unit]), {})
    )


def unscreened(market, prices):
    """Every unit's answer when all get a linear programme."""
    responses, programmes = market.respond(market.bidders, prices), Programmes(market, {})
    has_choice = np.isfinite(responses.profit) & (market.fleet.required == FREE).any(axis=1)
    programmes.add(np.flatnonzero(has_choice), market.fleet.required[has_choice])
    programmes.improve(responses, prices, has_choice)
    return responses


def relaxed_value(market, prices):
    margin = prices[: market.periods] - market.renewables.cost[:, None]
    renewable = np.maximum(margin * market.renewables.lower, margin * market.renewables.upper).sum()
    return market.requirement @ prices - market.fleet.count @ unscreened(market, prices).profit - renewable


def random_market(seed, change=lambda unit: unit):
    """A hundred units that have a schedule, and prices at which many of them run throughout."""
    random = np.random.default_rng(seed)
    periods = int(random.integers(1, 14))
    units = [change(random_unit(random, f"G{number}")) for number in range(100)]
    case = UcCase(demand=np.ones(periods), reserve=np.ones(periods), units=tuple(units))
    energy = random.uniform(-10, 60, periods) + 20 * (seed % 3)
    prices, market = np.concatenate([energy, random.choice([0, 0, 3, 20], periods)]), Market(case)
    possible = np.isfinite(market.respond(market.bidders, prices).profit)[market.fleet.design_of_unit]
    return Market(replace(case, units=tuple(units[row] for row in market.fleet.case_row[possible]))), prices


def test_relaxed_prices_are_optimal_duals_of_the_whole_relaxation():
    looser_than_the_hull = 0
    for seed in range(12):
        case = random_case(seed, units=6, periods=8)
        try:
            result = clear_uc(case, pricing="relaxed", gap=0.05)
        except InfeasibleError:
            continue
        market, table = Market(case), result.tables["prices"]
        prices = market.rows(table["energy_price"], table["reserve_price"]) * case.period_hours
        whole = whole_relaxation(market)

        assert relaxed_value(market, prices) == pytest.approx(whole.cost, rel=1e-8)
        looser_than_the_hull += whole.cost < result.summary["dual_bound"] - 1e-3
    assert looser_than_the_hull


def test_a_unit_that_may_run_for_one_period_is_priced_by_the_same_relaxation():
    units = (
        Unit(
            name="base", p_min=25, p_max=125, no_load_cost=141, linear_cost=-3, startup_cost=600,
            startup_limit=25,
        ),
        Unit(
            name="slow", p_min=25, p_max=85, no_load_cost=265, linear_cost=14, startup_cost=50,
            ramp_up=17.5, ramp_down=10, startup_limit=60, shutdown_limit=35,
        ),
        Unit(name="peaker", p_min=5, p_max=89, linear_cost=60, startup_cost=40),
    )  # fmt: skip
    case = UcCase(demand=np.array([70.0, 117.0]), reserve=np.zeros(2), units=units, period_minutes=120)
    market = Market(case)

    prices = 2 * clear_uc(case, pricing="relaxed").tables["prices"]["energy_price"]

    assert relaxed_value(market, prices) == pytest.approx(whole_relaxation(market).cost, rel=1e-9)


def test_the_screen_passes_over_no_unit_that_gains():
    gainers = 0
    for seed in range(18):
        market, prices = random_market(seed)
        expected = unscreened(market, prices).profit

        assert RelaxedMarket(market, prices).respond(market.bidders, prices).profit == pytest.approx(
            expected, abs=1e-5
        )
        gainers += np.sum(expected > market.respond(market.bidders, prices).profit + 1e-3)
    assert gainers > 20


@pytest.mark.parametrize("seed", range(8))
def test_without_ramps_the_relaxation_is_the_convex_hull(seed):
    market, prices = random_market(seed, lambda unit: replace(unit, ramp_up=np.inf, ramp_down=np.inf))
    whole = market.respond(market.bidders, prices).profit
    assert unscreened(market, prices).profit == pytest.approx(whole, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_the_sketch_is_exact_where_it_was_drawn_and_never_too_hopeful(seed):
    market, prices = random_market(seed)
    relaxed, elsewhere = RelaxedMarket(market, prices), prices[::-1].clip(0)
    exact = relaxed.respond(market.bidders, prices).profit

    assert relaxed.sketch.respond(market.bidders, prices).profit == pytest.approx(exact, abs=1e-5)
    sketched = relaxed.sketch.respond(market.bidders, elsewhere).profit
    assert np.all(sketched <= unscreened(market, elsewhere).profit + 1e-5)
