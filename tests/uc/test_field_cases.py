"""Small invented cases of the kinds that market tools get wrong, each solved by hand."""

import numpy as np
import pytest

from marketclear import clear_uc, load_case
from marketclear.model.errors import InfeasibleError


def always_on(name, p_max, cost, **keys):
    return {"name": name, "p_max": p_max, "linear_cost": cost, "must_run": True, "initial_hours": 100, **keys}


def unit(name, p_min, p_max, cost, **keys):
    return {"name": name, "p_min": p_min, "p_max": p_max, "linear_cost": cost, **keys}


def solve(units, demand, pricing="dual", **keys):
    return clear_uc(load_case({"kind": "uc", "demand": demand, "units": units, **keys}), pricing=pricing)


def power_of(result, name):
    schedule = result.tables["schedule"]
    return schedule["power"][schedule["unit"] == name]


def refusal(units, demand, **keys):
    with pytest.raises(InfeasibleError) as caught:
        solve(units, demand, **keys)
    return caught.value.imbalances


BACKUP = always_on("B", 200, 50)
SCHEDULES = {
    "down time at the end": (
        [unit("A", 10, 100, 10, min_down_hours=3, initial_hours=5, initial_power=50), BACKUP],
        [50, 50, 0, 50],
        [50, 50, 0, 0],
        3500,
    ),
    "fractional up time": (
        [
            unit("A", 40, 100, 50, min_up_hours=2.2, initial_hours=1, initial_power=40),
            always_on("B", 100, 10),
        ],
        [60, 60, 60],
        [40, 40, 0],
        5000,
    ),
    "start-up limit": ([unit("A", 20, 100, 10, startup_limit=30), BACKUP], [80, 80], [30, 80], 3600),
    "ramp after a start": (
        [unit("A", 50, 100, 10, startup_limit=50, ramp_up=20), BACKUP],
        [100, 100, 100],
        [50, 70, 90],
        6600,
    ),
    "hot start": (
        [unit("A", 10, 100, 10, startup_tiers=[[1, 100], [3, 900]], initial_hours=-2), BACKUP],
        [50, 50],
        [50, 50],
        1100,
    ),
    "cold start": (
        [unit("A", 10, 100, 10, startup_tiers=[[1, 100], [3, 900]], initial_hours=-2), BACKUP],
        [0, 50],
        [0, 50],
        1400,
    ),
    "restart": (
        [unit("A", 10, 100, 10, startup_tiers=[[1, 100], [4, 900]], initial_hours=-10), BACKUP],
        [50, 0, 50],
        [50, 0, 50],
        2000,
    ),
    "ramp just suffices": (
        [always_on("A", 100, 20, ramp_up=20, initial_power=50), always_on("B", 30, 50)],
        [50, 100],
        [50, 70],
        3900,
    ),
}


@pytest.mark.parametrize(("units", "demand", "power", "cost"), SCHEDULES.values(), ids=SCHEDULES)
def test_schedule_and_cost(units, demand, power, cost):
    result = solve(units, demand)

    assert result.summary["status"] == "optimal"
    assert result.summary["cost"] == pytest.approx(cost, abs=1e-7)
    assert power_of(result, "A") == pytest.approx(power, abs=1e-7)


def test_marginal_prices_under_commitment():
    result = solve([always_on("A", 100, 20), unit("B", 20, 100, 40, startup_cost=500)], [80, 150], "marginal")

    assert result.summary["cost"] == pytest.approx(6100)
    assert result.tables["prices"]["energy_price"] == pytest.approx([20, 40], abs=1e-9)
    assert result.tables["profits"]["side_payment"] == pytest.approx([0, 500], abs=1e-7)


def test_short_periods_scale_ramps_and_costs_but_not_prices():
    units = [always_on("A", 100, 20, ramp_up=60, ramp_down=60, initial_power=40), always_on("B", 100, 50)]

    result = solve(units, [80, 80], "marginal", period_minutes=15)

    assert power_of(result, "A") == pytest.approx([55, 70])
    assert result.summary["cost"] == pytest.approx(1062.5)
    assert result.tables["prices"]["energy_price"] == pytest.approx([50, 50], abs=1e-9)


@pytest.mark.parametrize("pricing", ["dual", "marginal", "relaxed"])
@pytest.mark.parametrize(("demand", "price"), [(100, 10), (200, 30), (0, 0)])
@pytest.mark.parametrize("order", [1, -1])
def test_of_several_optimal_prices_the_least_in_size_is_taken(pricing, demand, price, order):
    result = solve([always_on("A", 100, 10), always_on("B", 100, 30)][::order], [demand], pricing)

    assert result.tables["prices"]["energy_price"] == pytest.approx([price], abs=1e-9)


def test_the_least_price_is_exact_with_quadratic_costs_too():
    units = [always_on("A", 20, 15, quadratic_cost=0.2), always_on("B", 50, 40, quadratic_cost=0.5)]

    assert solve(units, [20]).tables["prices"]["energy_price"] == pytest.approx([23], abs=1e-7)


def test_energy_prices_may_be_negative():
    result = solve([unit("A", 50, 100, 10, min_up_hours=2), always_on("B", 100, 50)], [100, 10])

    assert result.summary["dual_bound"] == pytest.approx(4300)
    assert result.tables["prices"]["energy_price"] == pytest.approx([50, -70], abs=1e-9)


def test_a_unit_that_can_never_start_gets_a_warning():
    result = solve([unit("A", 20, 100, 10, startup_limit=10), BACKUP], [80, 80])

    assert result.summary["cost"] == pytest.approx(8000)
    assert any("A can never start" in warning for warning in result.warnings)


def test_reserve_is_shared_pro_rata_and_sums_to_the_requirement():
    result = solve([always_on("A", 100, 10), always_on("B", 120, 30)], [60], reserve=20)

    assert result.tables["schedule"]["reserve"] == pytest.approx([5, 15])


def test_the_dual_is_proven_when_demand_and_reserve_take_all_capacity():
    summary = solve([unit("A", 0, 10, -3)], [5], reserve=5).summary

    assert (summary["cost"], summary["dual_converged"]) == (pytest.approx(-15), 1)


def test_a_market_of_renewables_and_free_power_costs_nothing():
    result = solve([unit("A", 10, 50, 20)], [30, 40], renewables=[{"name": "wind", "p_max": [50, 60]}])

    assert (result.summary["status"], result.summary["cost"]) == ("optimal", 0)
    assert np.all(result.tables["prices"]["energy_price"] == 0)


RAMPING = always_on("A", 100, 20, ramp_up=20, ramp_down=20, initial_power=50)
INFEASIBLE = {
    "capacity": ([BACKUP], [100, 230], {}, (2, 30, "capacity of B")),
    "by a hair": ([BACKUP], [100, 200.001], {}, (2, 0.001, "capacity of B")),
    "reserve": ([BACKUP], [190], {"reserve": 25}, (1, 15, "capacity of B")),
    "ramp up": (
        [RAMPING, always_on("B", 30, 50)],
        [50, 110],
        {},
        (2, 10, "the ramp up of A; the capacity of B"),
    ),
    "ramp down": ([RAMPING], [10], {}, (1, -20, "ramp down of A")),
    "must-run": ([always_on("A", 100, 20, p_min=40)], [50, 25], {}, (2, -15, "must-run minimum output of A")),
    "minimum output": ([unit("A", 40, 100, 20)], [50, 5], {}, (2, 5, "minimum output of A")),
    "up time": ([unit("A", 40, 100, 20, min_up_hours=2)], [100, 30], {}, (2, -10, "minimum output of A")),
    "down time": (
        [unit("A", 40, 100, 20, min_down_hours=3)],
        [50, 0, 45],
        {},
        (3, 45, "minimum down time of A"),
    ),
    "cannot start": (
        [unit("A", 40, 100, 20, must_run=True, startup_limit=30)],
        [50],
        {},
        (1, -10, "A must run"),
    ),
}


@pytest.mark.parametrize(("units", "demand", "keys", "expected"), INFEASIBLE.values(), ids=INFEASIBLE)
def test_infeasible_cases_name_period_megawatts_and_limits(units, demand, keys, expected):
    (imbalance,) = refusal(units, demand, **keys)

    assert (imbalance.period, imbalance.megawatts) == (expected[0], pytest.approx(expected[1]))
    assert expected[2] in imbalance.cause
