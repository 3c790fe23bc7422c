"""Each rule of a unit, on schedules written out by hand: one just inside it, and one just outside."""

from math import exp

import numpy as np
import pytest

from marketclear.model.uc import Unit
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure
from marketclear.verify.uc_units import UnitSchedule


def schedule_of(power, minutes=60, **fields):
    unit = Unit(**{"name": "A", "p_min": 10, "p_max": 100} | fields)
    power = np.array([power], dtype=float)
    return UnitSchedule([unit], minutes / 60, power != 0, Figure.from_cells(power))


def breaches_of(power, reserve=None, **fields):
    schedule = schedule_of(power, **fields)
    audit = Audit([], "schedule", "unit", ["A"], len(power))
    schedule.check_commitment(audit)
    schedule.check_output(audit, Figure.from_cells([reserve or [0] * len(power)]))
    return audit.breaches


ON = {"initial_hours": 100}
RULES = [
    # fields, allowed, forbidden, its period, the key that the message names
    ({}, [10, 100], [10, 100.0001], 2, "p_max"),
    ({}, [10, 100], [9.9999, 100], 1, "p_min"),
    ({"must_run": True}, [10, 10], [10, 0], 2, "must run"),
    ({"commitment": (None, True)}, [0, 10], [10, 0], 2, "commitment is 1"),
    ({"commitment": (None, False)}, [10, 0], [10, 10], 2, "commitment is 0"),
    ({"p_max": (100, 40)}, [100, 40], [100, 41], 2, "p_max"),
    ({"p_min": -10, "p_max": -5}, [-10, 0, -5], [-10, 0, -4], 3, "p_max"),
    ({"p_min": (10, 40), "ramp_up": 20}, [20, 40], [19, 40], 2, "ramp_up"),
    ({"p_min": (40, 10), "ramp_up": 5, "initial_power": 10, **ON}, [0, 10], [40, 10], 1, "ramp_up"),
    ({"ramp_up": 5, "ramp_down": 5, "ramp_across_starts": False}, [90, 95, 0], [90, 96, 0], 2, "ramp_up"),
    ({"min_up_hours": 3}, [10, 10, 10, 0, 10], [0, 10, 10, 0, 0], 4, "min_up_hours"),
    ({"min_down_hours": 2}, [10, 0, 0, 10, 0], [10, 0, 10, 10, 10], 3, "min_down_hours"),
    ({"min_up_hours": 2.2, "initial_hours": 1}, [10, 10, 0], [10, 0, 0], 2, "min_up_hours"),
    ({"min_up_hours": 2.2, "initial_hours": 1.5}, [10, 0, 0], [0, 0, 0], 1, "min_up_hours"),
    ({"min_down_hours": 3, "initial_hours": -1}, [0, 0, 10], [0, 10, 10], 2, "min_down_hours"),
    ({"min_up_hours": 1, "minutes": 20}, [0, 10, 10, 10, 0], [0, 10, 10, 0, 0], 4, "min_up_hours"),
    ({"ramp_up": 20}, [30, 50], [30, 51], 2, "ramp_up"),
    ({"ramp_up": 20}, [30, 50], [31, 50], 1, "ramp_up"),
    ({"ramp_up": 60, "minutes": 15, "initial_power": 40, **ON}, [55, 70], [56, 70], 1, "ramp_up"),
    ({"ramp_down": 20}, [50, 30, 0], [50, 31, 0], 3, "ramp_down"),
    ({"ramp_down": 20, "initial_power": 31, **ON}, [11, 0], [0, 0], 1, "ramp_down"),
    ({"startup_limit": 30}, [30, 100], [0, 31], 2, "startup_limit"),
    ({"startup_limit": 30, **ON}, [100, 0, 30], [100, 0, 31], 3, "startup_limit"),
    ({"shutdown_limit": 30}, [30, 0, 100], [31, 0, 100], 2, "shutdown_limit"),
    ({"shutdown_limit": 30, "reserve_in_shutdown_limit": False}, [30, 0], [31, 0], 2, "shutdown_limit"),
    ({"shutdown_limit": 30, "initial_power": 31, **ON}, [30, 0], [0, 0], 1, "shutdown_limit"),
]


@pytest.mark.parametrize(("fields", "allowed", "forbidden", "period", "key"), RULES)
def test_a_rule_is_held_exactly(fields, allowed, forbidden, period, key):
    assert breaches_of(allowed, **fields) == []
    (breach,) = breaches_of(forbidden, **fields)
    assert (breach.period, breach.subject) == (period, "unit A")
    assert key in breach.problem


@pytest.mark.parametrize(
    ("fields", "power", "room"),
    [
        ({}, [90, 0], 10),
        ({"ramp_up": 20}, [20, 40], 10),  # and the reserve of period 1 does not count against period 2
        ({"startup_limit": 30}, [20, 100], 10),
        ({"shutdown_limit": 30}, [20, 0], 10),
        ({"shutdown_limit": 30, "reserve_in_shutdown_limit": False}, [20, 0], 80),
        ({"ramp_down": 5}, [15, 0], 85),
        ({}, [0, 10], 0),
    ],
)
def test_reserve_uses_up_every_limit_but_the_ramp_down(fields, power, room):
    assert breaches_of(power, [room, 0], **fields) == []
    assert len(breaches_of(power, [room + 0.001, 0], **fields)) == 1


def test_a_breach_reads_as_a_sentence():
    (breach,) = breaches_of([10, 90], [0, 12.5])
    assert str(breach) == "schedule, period 2, unit A: power plus reserve is 102.5, above p_max of 100"


TIERS = {"linear_cost": 10, "startup_tiers": ((1, 100), (3, 900))}


@pytest.mark.parametrize(
    ("fields", "power", "cost"),
    [
        ({**TIERS, "initial_hours": -2}, [50, 50], 1100),
        ({**TIERS, "initial_hours": -2}, [0, 50], 1400),
        ({**TIERS, "initial_hours": -10}, [50, 0, 50], 2000),
        ({**TIERS, "initial_hours": -0.5}, [50], 600),
        ({"startup_cost": 5, "cold_start_cost": 7, "cooling_hours": 4}, [10, 0, 0, 10], 24 - 7 * exp(-0.5)),
        ({"no_load_cost": 8, "linear_cost": 2, "quadratic_cost": 0.1, "minutes": 30}, [10, 0], 19),
        ({"cost_curve": ((10, 50), (50, 90), (100, 240))}, [10, 30, 0, 60], 50 + 70 + 120),
        ({"linear_cost": (1, 2, 3), "no_load_cost": (5, 6, 7), "shutdown_cost": 100}, [10, 0, 20], 182),
        ({"cost_curve": (((10, 0), (100, 90)), ((10, 5), (100, 185)))}, [20, 20], 10 + 25),
        ({"cost_curve": ((10, 50),), "p_max": 10}, [10, 0], 50),
    ],
)
def test_costs(fields, power, cost):
    assert schedule_of(power, **fields).cost().sum().value == pytest.approx(cost)


def test_energy_counts_over_the_horizon():
    assert breaches_of([40, 0, 20], energy_limit=30, minutes=30) == []
    (breach,) = breaches_of([40, 0, 22], energy_limit=30, minutes=30)
    assert "energy is 31, above energy_limit of 30" in str(breach)
