"""Outages, stops, pumps and series, in invented cases that are solved by hand."""

import pytest

from marketclear.pricing.names import UC_RULES
from tests.uc.test_field_cases import BACKUP, power_of, refusal, solve, unit

ON = {"initial_hours": 5, "initial_power": 50}
SCHEDULES = {
    "outage": (unit("A", 10, 100, 10, commitment=[None, 0, None]), [50, 0, 50], 3500),
    "held on": (unit("A", 10, 100, 60, commitment=[None, 1, None]), [0, 10, 0], 7600),
    "a stop is paid": (unit("A", 10, 100, 60, shutdown_cost=250, **ON), [0, 0, 0], 7750),
    "a stop is too dear": (unit("A", 10, 100, 60, shutdown_cost=350, **ON), [10, 10, 10], 7800),
    "out from the outset": (unit("A", 10, 100, 10, shutdown_cost=9, commitment=0, **ON), [0, 0, 0], 7509),
    "ramp at a start": (unit("A", 10, 100, 10, ramp_up=5), [15, 20, 25], 5100),
    "no ramp at a start": (
        unit("A", 10, 100, 10, ramp_up=5, ramp_across_starts=False, startup_limit=30),
        [30, 35, 40],
        3300,
    ),
    "derated": (unit("A", 10, [100, 20, 100], 10, ramp_down=15, **ON), [35, 20, 50], 3300),
    "energy for one run": (unit("A", 30, 100, [10, 30, 20], energy_limit=70), [40, 0, 30], 5000),
    "hourly offers": (unit("A", 10, 100, [10, 70, 20], no_load_cost=[0, 0, 100]), [50, 0, 50], 4100),
}
PUMP = [unit("A", 10, 10, 10), unit("pump", -10, -5, 4, min_up_hours=2)]


@pytest.mark.parametrize(("own", "power", "cost"), SCHEDULES.values(), ids=SCHEDULES)
def test_schedule(own, power, cost):
    result = solve([own, BACKUP], [50, 50, 50])

    assert (*power_of(result, "A"), result.summary["cost"]) == pytest.approx((*power, cost))


@pytest.mark.parametrize("rule", UC_RULES)
def test_a_pump_takes_what_a_block_leaves_over(rule):
    result = solve(PUMP, [10, 5, 5, 10], rule)

    assert (*power_of(result, "pump"), result.summary["cost"]) == pytest.approx((0, -5, -5, 0, 360))
    assert rule == "dual" or result.tables["profits"]["profit"].min() > -1e-9


@pytest.mark.parametrize("rule", UC_RULES)
def test_a_block_of_demand_may_be_the_only_load(rule):
    units = [unit("A", 0, 30, 10, startup_cost=50), unit("works", -20, -20, 40)]

    assert solve(units, [0, 0], rule).summary["cost"] == pytest.approx(50 - 2 * 20 * 30)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"commitment": [1, 0, 1], "min_down_hours": 2, "ramp_up": 5},
            "in period 3: A cannot be on as its commitment says, given its min_down_hours of 2",
        ),
        (
            {"commitment": [None, 0, None], "min_up_hours": 7, **ON},
            "in period 2: A cannot be off as its commitment says, given its min_up_hours of 7, "
            "after 5 h on at 50 MW before period 1",
        ),
        (
            {"commitment": [None, None, 0], "ramp_down": 10, **ON},
            "in period 3: A cannot be off as its commitment says, given its ramp_down of 10, "
            "after 5 h on at 50 MW before period 1",
        ),
        (
            {"energy_limit": 15, "must_run": True},
            "in period 2: A passes its energy_limit of 15 MWh, "
            "since its other rules make it give 30 MWh in all",
        ),
        (
            {"p_min": [10, 40, 10], "ramp_up": 10, "must_run": True},
            "in period 2: A cannot keep within its p_min and p_max, given its must_run and its ramp_up of 10",
        ),
    ],
)
def test_rules_that_clash_are_named(keys, message):
    assert list(map(str, refusal([unit("A", 10, 100, 10) | keys, BACKUP], [50, 50, 50]))) == [message]


def test_an_outage_is_named_when_demand_is_not_met():
    (short,) = refusal([unit("A", 10, 100, 10, commitment=[None, 0]), BACKUP], [250, 250])

    assert str(short) == "50 MW short in period 2: the fixed commitment of A; the capacity of B"


def test_an_energy_limit_is_named_when_demand_is_not_met():
    (short,) = refusal([unit("A", 10, 100, 10, energy_limit=80), BACKUP], [250, 250])

    assert str(short) == "20 MW short in period 2: the energy limit of A; the capacity of B"


def test_a_spent_energy_limit_is_in_the_price():
    """One more MW in either period takes energy from the other, where B must replace it."""
    result = solve([unit("A", 0, 100, 10, energy_limit=60), BACKUP], [50, 50])

    assert result.tables["prices"]["energy_price"] == pytest.approx([50, 50])
