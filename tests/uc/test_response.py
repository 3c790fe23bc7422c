import numpy as np
import pytest

from marketclear.model.pool import Prices
from marketclear.model.uc import UcCase, Unit
from marketclear.participants.kind import FREE, Bidders
from tests.uc import markets, reference
from tests.uc.random_cases import random_unit


def market_of(units, periods, hours=1.0, threads=1):
    ones = np.ones(periods)
    return markets.market_of(
        UcCase(demand=100 * ones, reserve=ones, units=tuple(units), period_minutes=60 * hours), threads
    )


def respond(market, bidders, prices):
    return market.respond(bidders, markets.node_prices(market, *prices))


def alike(required):
    """The first design under each row of requirements."""
    return Bidders(np.zeros(len(required), dtype=np.int64), np.ones(len(required), dtype=np.int64), required)


def random_prices(random, periods):
    return Prices(
        random.uniform(-20, 80, periods), random.uniform(0, 30, periods) * (random.random(periods) < 0.6)
    )


@pytest.mark.parametrize("seed", range(120))
def test_best_response_equals_enumeration(seed):
    random = np.random.default_rng(seed)
    periods, hours = int(random.integers(1, 7)), float(random.choice([1.0, 0.25, 2.0]))
    unit = random_unit(random, quadratic=seed % 2 == 0, hours=hours)
    market, prices = market_of([unit], periods, hours), random_prices(random, periods)
    profits = {
        pattern: reference.pattern_profit(unit, pattern, hours, *prices) - starts
        for pattern, starts in reference.patterns(unit, periods, hours)
    }

    answer = respond(market, market.bidders, prices)

    best = pytest.approx(max(profits.values()), abs=1e-5)
    assert answer.profit[0] == best
    assert profits[tuple(answer.on[0])] == best
    revenue = hours * np.sum(answer.quantity[0] * prices)
    assert revenue - np.sum(market.costs(market.bidders.designs, answer.on, answer.quantity)) == best


@pytest.mark.parametrize("seed", range(40))
def test_pruning_loses_no_commitment_on_longer_horizons(seed):
    """With every period's state required there is one run at a time, and nothing to prune."""
    random = np.random.default_rng(1000 + seed)
    unit = random_unit(random, quadratic=seed % 2 == 0)
    market, prices = market_of([unit], 11), random_prices(random, 11)
    required = np.array([pattern for pattern, _ in reference.patterns(unit, 11, 1.0)], dtype=np.int8)
    one_by_one = alike(required)

    profits = respond(market, one_by_one, prices).profit

    assert respond(market, market.bidders, prices).profit[0] == pytest.approx(profits.max(), abs=1e-7)


def test_many_open_runs_get_more_room():
    """Slow ramps, a long minimum time and falling losses keep every start alive."""
    unit = Unit(
        name="G",
        p_min=10,
        p_max=500,
        quadratic_cost=0.01,
        linear_cost=20,
        ramp_up=2,
        ramp_down=3,
        min_up_hours=90,
    )
    market = market_of([unit], 96)
    prices = Prices(np.concatenate([np.linspace(5, 19, 60), np.linspace(21, 60, 36)]), np.zeros(96))
    starts = np.triu(np.ones((96, 96), dtype=np.int8))
    one_by_one = alike(starts)

    best = respond(market, market.bidders, prices).profit[0]

    assert best == pytest.approx(respond(market, one_by_one, prices).profit.max())


def test_threads_change_nothing():
    random = np.random.default_rng(7)
    units = [random_unit(random, f"G{number}", quadratic=number % 2 == 0) for number in range(400)]
    prices = random_prices(random, 48)
    answers = []
    for threads in (1, 3):
        market = market_of(units, 48, threads=threads)
        assert (market.bidders.required == FREE).any()
        answers += [respond(market, market.bidders, prices) for _ in range(2)]

    for one, other in zip(answers[0], answers[-1], strict=True):
        np.testing.assert_array_equal(one, other)
