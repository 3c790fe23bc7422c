import contextlib
import math

import numpy as np
import pytest

from marketclear import InfeasibleError, NoScheduleError, clear_uc
from marketclear.model.watch import Watch
from marketclear.uc.dual.function import evaluate
from marketclear.uc.thesis.recovery import recover
from tests.uc.markets import market_of
from tests.uc.random_cases import random_case
from tests.uc.reference import linear_optimum
from tests.uc.thesis.markets import block, bundled, market


def commitment(case, price):
    """By unit in the order of the case, from one energy price for all periods."""
    solver = market_of(case)
    point = evaluate(
        solver, solver.bidders, solver.rows, solver.rows.padded(np.full(case.periods, float(price)))
    )
    return recover(solver, point, 0.005, Watch()).on[np.argsort(solver.party)].astype(int).tolist()


def unit(no_load_cost, **keys):
    return {"p_min": 40, "p_max": 100, "linear_cost": 10, "no_load_cost": no_load_cost, **keys}


def test_the_small_example_gets_an_optimum_of_table_5_11():
    summary = clear_uc(bundled("uc4"), method="ipcp-single", recovery="thesis").summary
    assert summary["cost"] == pytest.approx(30801.20)
    assert (summary["status"], summary["lower_bound"]) == ("feasible", summary["dual_bound"])


def test_every_period_adds_the_cheapest_units():
    assert commitment(market([90, 150], unit(300), unit(100), unit(200)), 0) == [[0, 0], [1, 1], [0, 1]]


def test_every_period_drops_the_dearest_units():
    assert commitment(market([90, 50], unit(300), unit(100), unit(200)), 99) == [[0, 0], [1, 1], [1, 0]]


def test_minimum_times_and_must_run_are_kept():
    resting, forced = unit(100, min_down_hours=2, initial_hours=-1), unit(900, must_run=True)
    case = market([150, 90], resting, unit(200, min_up_hours=2), forced)
    assert commitment(case, 0) == [[0, 0], [1, 1], [1, 1]]


def test_a_rising_reserve_price_picks_the_unit_with_the_cheapest_headroom():
    # Algorithm 5.1 alone would add G2, which costs less to run but has a tenth of G3's headroom.
    small, large = unit(100, p_min=0, p_max=20), unit(300, p_min=0, p_max=200)
    case = market([100], unit(0, linear_cost=1), small, large, reserve=[15])
    assert commitment(case, 5) == [[1], [0], [1]]


def test_a_failure_is_reported_and_not_papered_over():
    case = market([60], block(40, 1), block(30, 10), block(30, 11))
    with pytest.raises(NoScheduleError, match=r"period 1 20 MW short.*--recovery search"):
        clear_uc(case, recovery="thesis")
    assert clear_uc(case).summary["cost"] == pytest.approx(630)


@pytest.mark.parametrize("seed", range(20))
def test_a_schedule_costs_at_least_the_optimum_and_each_failure_has_the_right_cause(seed):
    case = random_case(seed, periods=3)
    optimum = linear_optimum(case)
    if optimum == math.inf:
        with pytest.raises(InfeasibleError):
            clear_uc(case, recovery="thesis")
    else:
        with contextlib.suppress(NoScheduleError):
            assert clear_uc(case, recovery="thesis").summary["cost"] >= optimum - 1e-6 * abs(optimum)
