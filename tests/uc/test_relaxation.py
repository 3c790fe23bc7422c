"""The relaxed prices, found unit by unit, against HiGHS on the whole relaxed formulation."""

from dataclasses import replace

import numpy as np
import pytest

from marketclear import clear_uc
from marketclear.highs.linear import LinearSolver
from marketclear.model.errors import InfeasibleError
from marketclear.model.uc import UcCase, Unit
from marketclear.model.watch import Watch
from marketclear.participants.kind import Scope
from marketclear.uc.programme import Programme
from tests.uc.markets import market_of, node_prices
from tests.uc.random_cases import random_case, random_unit


def whole_relaxation(market):
    scope = Scope(market.bidders.required[market.design_of_member])
    model, _ = Programme.of_members(market, market.rows, scope, [], *market.offers.all_open()).reduce()
    return LinearSolver(model, market.price_scale).solve(Watch()).cost


def relaxation_of(market, prices):
    return market.parts[0].kind.relaxation(market.respond(market.bidders, prices).quantity)


def unscreened(market, prices):
    """Every unit's profit when all get a linear programme."""
    known, profit = market.respond(market.bidders, prices).quantity, np.zeros(len(market.bidders.size))
    for kind, rows, own in market.by_kind(market.bidders):
        profit[rows] = kind.relaxation(known[rows]).hull(own).respond(prices, Watch())[0].profit
    return profit


def relaxed_value(market, table):
    prices = node_prices(market, table["energy_price"], table["reserve_price"])
    paid = prices[0] @ market.setting.demand + prices[1] @ market.setting.reserve
    return paid - market.bidders.size @ unscreened(market, prices) - market.offers.best_profit(prices).sum()


def random_market(seed, change=lambda unit: unit):
    """A hundred units that have a schedule, and prices at which many of them run throughout."""
    random = np.random.default_rng(seed)
    periods = int(random.integers(1, 14))
    units = [change(random_unit(random, f"G{number}")) for number in range(100)]
    case = UcCase(demand=np.full(periods, 100.0), reserve=np.ones(periods), units=tuple(units))
    energy = random.uniform(-10, 60, periods) + 20 * (seed % 3)
    prices, market = np.array([energy, random.choice([0, 0, 3, 20], periods)]), market_of(case)
    possible = np.isfinite(market.respond(market.bidders, prices).profit)[market.design_of_member]
    return market_of(replace(case, units=tuple(units[row] for row in market.party[possible]))), prices


def test_relaxed_prices_are_optimal_duals_of_the_whole_relaxation():
    looser_than_the_hull = 0
    for seed in range(12):
        case = random_case(seed, units=6, periods=8)
        try:
            result = clear_uc(case, pricing="relaxed", gap=0.05)
        except InfeasibleError:
            continue
        market = market_of(case)
        whole = whole_relaxation(market)

        assert relaxed_value(market, result.tables["prices"]) == pytest.approx(whole, rel=1e-8)
        looser_than_the_hull += whole < result.summary["dual_bound"] - 1e-3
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
    market = market_of(case)

    table = clear_uc(case, pricing="relaxed").tables["prices"]

    assert relaxed_value(market, table) == pytest.approx(whole_relaxation(market), rel=1e-9)


def test_the_screen_passes_over_no_unit_that_gains():
    gainers = 0
    for seed in range(18):
        market, prices = random_market(seed)
        whole = market.respond(market.bidders, prices)
        gain = unscreened(market, prices) - whole.profit

        assert np.all(gain[~relaxation_of(market, prices).may_gain(market.bidders, whole, prices)] < 1e-5)
        gainers += np.sum(gain > 1e-3)
    assert gainers > 20


@pytest.mark.parametrize("seed", range(8))
def test_without_ramps_the_relaxation_is_the_convex_hull(seed):
    market, prices = random_market(seed, lambda unit: replace(unit, ramp_up=np.inf, ramp_down=np.inf))
    assert unscreened(market, prices) == pytest.approx(
        market.respond(market.bidders, prices).profit, abs=1e-5
    )
