"""Each rule on cases that can be solved by hand."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import linprog

from marketclear.api.auction import clear_auction
from marketclear.model.errors import OptionError, SolverError
from marketclear.model.pool import PoolSchedule, Prices
from marketclear.pricing import rules
from marketclear.pricing.names import AUCTION_RULES
from marketclear.pricing.rules import settle
from tests.auction.helpers import auction, bundled, column, energy_prices


@dataclass
class GivenPool:
    schedule: PoolSchedule
    dual_prices: Prices

    def best_profit(self, prices):
        return np.zeros(len(self.schedule.names))


def given_pool(power, fixed_cost, energy_price, *, variable_cost=0, reserve=0, reserve_price=0, hours=1.0):
    power = np.array(power, dtype=float)
    schedule = PoolSchedule(
        names=[str(row) for row in range(len(power))],
        period_hours=hours,
        demand=power.sum(axis=0),
        on=power > 0,
        power=power,
        reserve=np.zeros_like(power) + reserve,
        fixed_cost=np.zeros_like(power) + fixed_cost,
        variable_cost=np.zeros_like(power) + variable_cost,
    )
    return GivenPool(
        schedule, Prices(np.zeros(power.shape[1]) + energy_price, np.zeros(power.shape[1]) + reserve_price)
    )


@pytest.mark.parametrize(
    ("rule", "price", "load_payment", "side_payments", "lost_opportunity"),
    [
        ("dual", 45, 6750, 0, 250),
        ("convex-hull", 45, 6750, 0, 250),
        ("nonuniform", 45, 6875, 0, 250),
        ("average", 50, 7500, 0, 500),
        ("marginal", 40, 6500, 500, 500),
        ("relaxed", 45, 7000, 250, 250),
        ("aic", 50, 7500, 0, 500),
        ("min-uplift", 50, 7500, 0, 500),
        ("pay-as-bid", 30, 4500, 0, 1000),
        ("second-price", 70, 10500, 0, 1500),
        ("price-min", 45, 6750, 0, 1250),
    ],
)
def test_one_auction_under_each_rule(rule, price, load_payment, side_payments, lost_opportunity):
    case = auction(150, [100, 100, 100], [20, 40, 70], p_min=[0, 20, 0], startup_cost=[0, 500, 0])
    result = clear_auction(case, pricing=rule)
    assert column(result, "prices", "energy_price") == pytest.approx([price])
    found = [result.summary[key] for key in ("load_payment", "side_payments", "lost_opportunity")]
    assert found == pytest.approx([load_payment, side_payments, lost_opportunity])


def test_a_bid_held_at_its_minimum_sets_the_average_incremental_cost_but_not_the_marginal_price():
    case = auction(110, [100, 100], [20, 40], p_min=[0, 20], startup_cost=[0, 500])
    assert energy_prices(case, pricing="marginal") == [20]
    assert energy_prices(case, pricing="aic") == [65]


def test_second_price_falls_back_on_the_dual_price():
    assert energy_prices(bundled("simple"), demand=[70, 100, 250, 350], pricing="second-price") == [
        20,
        20,
        30,
        30,
    ]


def test_second_price_needs_an_auction():
    with pytest.raises(OptionError):
        settle(given_pool([[1]], 0, 0), "second-price")


@pytest.mark.parametrize(
    ("gain", "profits", "consumer_price"), [(80, [30, 0], 12.5), (10, [0, 0], 14.5), (0, [0, 0], 15)]
)
def test_nonuniform_never_takes_more_than_the_winners_gain(gain, profits, consumer_price):
    settlement = settle(given_pool([[10], [10]], [[100 - gain], [200]], 10), "nonuniform")
    assert settlement.profit == pytest.approx(profits)
    assert settlement.consumer_price == pytest.approx([consumer_price])


def test_nonuniform_levies_only_profitable_periods_and_counts_reserve():
    pool = given_pool(
        [[10, 10], [5, 15]], [[0, 150], [240, 0]], 10, reserve=[[5, 0], [0, 0]], reserve_price=2
    )
    settlement = settle(pool, "nonuniform")
    assert settlement.supplier_price == pytest.approx(np.array([[8, 10], [12, 12]]))
    assert settlement.profit == pytest.approx([40, 0])


def test_average_spreads_fixed_costs_over_all_periods():
    pool = given_pool(
        [[10, 30, 0]], [[80, 0, 0]], 7, variable_cost=[[50, 180, 0]], reserve_price=3, hours=0.5
    )
    prices = settle(pool, "average").prices
    assert prices.energy == pytest.approx([14, 16, 7])
    assert not prices.reserve.any()


@pytest.mark.parametrize("rule", ["nonuniform", "average", "min-uplift", "pay-as-bid"])
def test_a_cost_without_output_gets_a_lump_sum(rule):
    settlement = settle(given_pool([[10], [0]], [[100], [30]], 10), rule)
    assert settlement.side_payment == pytest.approx([0, 30])
    assert settlement.consumer_price == pytest.approx([13])


def test_min_uplift_raises_energy_and_reserve_prices_in_proportion_to_sales():
    prices = settle(given_pool([[3, 0]], [[80, 0]], 10, reserve=[[4, 0]]), "min-uplift").prices
    assert np.concatenate(prices) == pytest.approx([16, 10, 8, 0])


@pytest.mark.parametrize(("suppliers", "periods"), [(5, 3), (40, 12), (1000, 48)])
def test_min_uplift_is_the_nearest_point_without_losses(suppliers, periods):
    rng = np.random.default_rng(suppliers)
    power, reserve = rng.uniform(0, [[[300]], [[30]]], (2, suppliers, periods)) * (
        rng.random((2, suppliers, periods)) < 0.5
    )
    power[:, 0] += 1
    cost = power * rng.uniform(10, 45, (suppliers, 1))
    settlement = settle(given_pool(power, cost, 30, reserve=reserve), "min-uplift")
    assert settlement.side_payment.sum() == pytest.approx(0, abs=1e-6)

    # A point is the projection if no feasible point lies further back along the step that led to it.
    prices = np.concatenate(settlement.prices)
    step = prices - np.repeat([30, 0], periods)
    bounds = [(-1e3, 1e3)] * periods + [(0, 1e3)] * periods
    furthest = linprog(step, -np.hstack([power, reserve]), -cost.sum(axis=1), bounds=bounds)
    assert furthest.fun == pytest.approx(step @ prices, rel=1e-7)

    order = rng.permutation(suppliers)
    shuffled = settle(given_pool(power[order], cost[order], 30, reserve=reserve[order]), "min-uplift")
    assert np.array_equal(shuffled.prices, settlement.prices)


def test_min_uplift_lowers_the_price_at_which_a_loser_buys():
    # The store loses 100. The first seller just breaks even, and the second earns 300.
    pool = given_pool([[10, 0, 0], [0, 10, 0], [-5, -5, 0]], [[300, 0, 0], [0, 0, 0], [-200, 0, 0]], 30)
    settlement = settle(pool, "min-uplift")
    assert settlement.prices.energy == pytest.approx([30, 10, 30])
    assert settlement.side_payment == pytest.approx([0, 0, 0], abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_min_uplift_with_buyers_is_the_nearest_point_with_the_least_total(seed):
    rng = np.random.default_rng(seed)
    parties, periods = rng.integers(2, 30), rng.integers(1, 7)
    power = rng.choice([-20, -7.5, 0, 0, 10, 33, 150], (parties, periods))
    reserve = rng.choice([0, 5], power.shape, p=[0.95, 0.05])
    cost = power * rng.choice([20, 30, 35, 50], (parties, 1)) + rng.choice([0, 40], power.shape)
    settlement = settle(given_pool(power, cost, 30, reserve=reserve), "min-uplift")

    rows, total = -np.hstack([power, reserve, np.eye(parties)]), np.repeat([0, 1], [2 * periods, parties])
    bounds = [(-1e5, 1e5)] * periods + [(0, 1e5)] * periods + [(0, None)] * parties
    least = linprog(total, rows, -cost.sum(axis=1), bounds=bounds).fun
    assert settlement.side_payment.sum() == pytest.approx(least, abs=1e-4)
    prices = np.concatenate(settlement.prices)
    step = np.append(prices - np.repeat([30, 0], periods), np.zeros(parties))
    furthest = linprog(step, np.vstack([rows, total]), np.append(-cost.sum(axis=1), least), bounds=bounds)
    assert furthest.fun == pytest.approx(step[: 2 * periods] @ prices, rel=1e-6, abs=1e-3)


def test_compare_marks_the_rule_with_its_own_schedule():
    result = clear_auction(bundled("startup"), compare=True)
    assert column(result, "comparison", "rule") == list(AUCTION_RULES)
    assert column(result, "comparison", "own_schedule") == [rule == "price-min" for rule in AUCTION_RULES]
    for rule, payment in zip(AUCTION_RULES, column(result, "comparison", "load_payment"), strict=True):
        assert clear_auction(bundled("startup"), pricing=rule).summary["load_payment"] == payment


def test_compare_survives_a_failing_rule(monkeypatch):
    def fail(pool):
        raise SolverError("it broke")

    monkeypatch.setitem(rules._TERMS, "aic", fail)
    result = clear_auction(bundled("startup"), compare=True)
    assert column(result, "comparison", "rule") == [rule for rule in AUCTION_RULES if rule != "aic"]
    assert result.warnings == ("the aic rule failed and is left out of the comparison: it broke",)
