import math

import numpy as np
import pytest

from marketclear.dispatch.economic import economic_dispatch, pick_price
from marketclear.model.summation import stable_sum


def dispatch(rows, demand):
    return economic_dispatch(*np.array(rows, dtype=float).T, demand)


@pytest.mark.parametrize(
    ("demand", "power", "interval"),
    [
        (0, [0, 0], (-math.inf, 10)),
        (50, [50, 0], (10, 10)),
        (100, [100, 0], (10, 30)),
        (150, [100, 50], (35, 35)),
        (200, [100, 100], (40, math.inf)),
    ],
)
def test_price_intervals(demand, power, interval):
    result = dispatch([(0, 100, 10, 0), (0, 100, 30, 0.05)], demand)
    assert result.power == pytest.approx(power)
    assert result[1:] == pytest.approx(interval)


def test_ties_share_pro_rata_even_through_rounding_dust():
    assert dispatch([(0, 60, 0.1 + 0.2, 0), (10, 50, 0.3, 0)], 60).power == pytest.approx([30, 30])


def test_rounding_dust_in_demand_does_not_raise_the_price():
    assert dispatch([(0, 0.3, 10, 0), (0, 1, 30, 0)], 0.1 + 0.2)[1:] == (10, 30)


def test_fixed_outputs_leave_the_price_open():
    result = dispatch([(5, 5, 10, 0)], 5)
    assert result[1:] == (-math.inf, math.inf)
    assert pick_price(*result[1:], otherwise=7) == 7


@pytest.mark.parametrize("curvature", [1e-9, 1e-12, 1e-13, 1e-16])
def test_nearly_linear_costs_still_balance(curvature):
    rows = [(0, 10, 20, curvature), (5, 40, 20, curvature), (0, 20, 20, 3 * curvature), (0, 10, 20, 0)]
    for demand in range(5, 81, 5):
        assert dispatch(rows, demand).power.sum() == pytest.approx(demand, abs=1e-9)


@pytest.mark.parametrize("seed", range(200))
def test_optimality_conditions_hold_on_the_whole_interval(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 8)
    lower = rng.integers(0, 3, count) * 5.0
    upper = lower + rng.integers(0, 4, count) * 5.0
    linear, quadratic = rng.integers(-2, 6, count) * 5.0, rng.choice([0, 0, 0.25, 0.5], count)
    demand = 2.5 * rng.integers(lower.sum() / 2.5, upper.sum() / 2.5 + 1)
    power, low, high = economic_dispatch(lower, upper, linear, quadratic, demand)
    marginal = linear + 2 * quadratic * power
    assert power.sum() == pytest.approx(demand)
    assert ((lower <= power) & (power <= upper)).all()
    assert low <= high
    assert low == pytest.approx(marginal[power > lower + 1e-9].max(initial=-math.inf))
    assert high == pytest.approx(marginal[power < upper - 1e-9].min(initial=math.inf))


def test_stable_sum_ignores_order():
    rng = np.random.default_rng(0)
    terms = rng.normal(size=100_000) * 10.0 ** rng.integers(-3, 6, 100_000)
    assert stable_sum(terms) == stable_sum(rng.permutation(terms)) == math.fsum(terms)
