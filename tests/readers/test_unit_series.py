"""The keys of a unit that may vary by period."""

import pytest

from marketclear.readers.load import load_case
from tests.readers.test_convert_and_schema import clear

CASE = """
demand: [50, 60, 70]
units:
  - {name: A, p_min: [10, 20, 10], p_max: [90, 50, 70], cost_curve: [[10, 100], [90, 900]],
     commitment: [1, null, 0]}
  - {name: B, p_max: 9, cost_curve: [[[0, 0], [9, 90]], [[0, 0], [4, 4], [9, 99]], [[0, 5], [9, 9]]],
     shutdown_cost: 3}
  - {name: C, p_min: -9, p_max: -4, linear_cost: [1, 2, 3], no_load_cost: [5, 5, 5], ramp_fraction: 0.5,
     ramp_across_starts: false, initial_hours: 2, initial_power: -6}
"""


def test_series_become_tuples_unless_they_are_flat(load):
    a, b, c = load(CASE).units
    assert (a.p_min, a.commitment, b.cost_curve[2]) == ((10, 20, 10), (True, None, False), ((0, 5), (9, 9)))
    assert (c.linear_cost, c.no_load_cost, c.ramp_up, c.initial_power) == ((1, 2, 3), 5, 4.5, -6)


@pytest.mark.parametrize("name", ["out.yaml", "out.xlsx"])
def test_they_survive_conversion(write, tmp_path, name):
    source = write(CASE)
    assert clear("convert", source, "-o", tmp_path / name).exit_code == 0
    assert load_case(tmp_path / name).units == load_case(source).units


def test_a_slice_cuts_them(write):
    a, b, _ = load_case(write(CASE), first=2).units
    assert (a.p_max, a.commitment, a.cost_curve[-1], len(b.cost_curve)) == (
        (50, 70),
        (None, False),
        (70, 700),
        2,
    )


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("[1, null, 0]", "[1, 0.5, 0]", "is 0.5 in period 2"),
        ("[1, null, 0]", "[1, 0]", "has 2 values"),
        ("[1, null, 0]", "[1, 1, 0], must_run: true", "is 0 in period 3, but the unit must run"),
        ("[90, 50, 70]", "[90, 15, 70]", "20 is above p_max 15 in period 2"),
        ("[90, 50, 70]", "[90, 95, 70]", "runs from 10 to 90 MW"),
        ("[4, 4]", "[4, 80]", "in period 2 is not convex"),
        ("[9, 9]]", "[8, 9]]", "in period 3 runs from 0 to 8 MW"),
        (", [[0, 5], [9, 9]]", "", "has 2 curves, but the case has 3 periods"),
        ("[[0, 5], [9, 9]]", "[]", "is empty in period 3"),
        ("ramp_fraction: 0.5", "energy_limit: 5, quadratic_cost: 1", "cannot be solved exactly"),
        ("initial_hours: 2", "initial_hours: -2", "is -6 MW, but the unit is off"),
    ],
)
def test_faults(faults, old, new, problem):
    (fault,) = faults(CASE.replace(old, new))
    assert problem in fault.problem
