from math import inf

import pytest

from marketclear.readers.load import load_with_files
from tests.readers.samples import MATPOWER, PGLIB, UC, contents


@pytest.fixture(autouse=True)
def bases(write):
    write(UC, "base.yaml")
    write(PGLIB, "base.json")
    write(MATPOWER, "base.m")


def test_keys_replace_and_edits_add_up_along_a_chain(load, write):
    write("extends: ..\\base.yaml\nload_scale: 3\noverride: {units: {B: {min_up_hours: 4}}}", "sub/mid.yaml")
    case = load("extends: sub/mid.yaml\nload_scale: 2\noverride: {units: {B: {min_down_hours: 5}}}")
    assert contents((case.demand, case.reserve)) == [[200, 301, 240], [10, 10, 10]]
    assert (case.units[1].min_up_hours, case.units[1].min_down_hours) == (4, 5)


def test_a_name_wins_over_the_star_wherever_it_stands(load):
    case = load('extends: base.yaml\noverride: {units: {B: {ramp_up: 1}, "*": {ramp_fraction: 0.1}}}')
    assert [(unit.ramp_up, unit.ramp_down) for unit in case.units] == [(10, 10), (1, 8)]


def test_one_form_of_a_value_replaces_the_other(load):
    case = load("""
        extends: base.json
        reserve_fraction: 0.5
        override: {units: {"*": {initial_hours: -100}, on: {linear_cost: 3, startup_cost: 4, ramp_up: null}}}
    """)
    unit = case.units[0]
    assert contents(case.reserve) == [15, 20]
    assert (unit.initial_hours, unit.initial_power, unit.ramp_up) == (-100, None, inf)
    assert (unit.cost_curve, unit.linear_cost, unit.startup_tiers, unit.startup_cost) == ((), 3, (), 4)


def test_derating_a_unit_cuts_its_curve(load):
    case = load("extends: base.yaml\noverride: {units: {B: {p_max: 60}}}")
    assert case.units[1].cost_curve == ((20, 400), (50, 1000), (60, 1300))


def test_a_day_on_a_matpower_file(load):
    case = load("""
        extends: base.m
        load_scale: [0.5, 1, 2]
        reserve_fraction: 0.1
        override: {suppliers: {"*": {ramp_fraction: 0.1, reserve_cost: 2}}}
    """)
    assert (case.name, contents(case.shunt)) == ("case", [0, 1.5, 0])
    assert contents((case.consumers.demand, case.reserve)) == [[[45, 90, 180], [-5, -10, -20]], [4, 8, 16]]
    assert contents((case.suppliers.ramp_up, case.suppliers.p_min[2])) == [[20, inf, 2], [-20, -20, -20]]


def test_no_share_of_an_unlimited_capacity_is_zero(load):
    case = load('extends: base.m\noverride: {suppliers: {"*": {ramp_fraction: 0}}}')
    assert contents(case.suppliers.ramp_down) == [0, 0, 0]


def test_load_scale_stretches_only_a_one_period_case(load, faults):
    assert contents(load("demand: [10]\nload_scale: [1, 2]\nbids: [{name: A, p_max: 1}]").demand) == [10, 20]
    (fault,) = faults("extends: base.yaml\nload_scale: [1, 2]")
    assert (fault.line, fault.key) == (2, "load_scale")
    assert fault.problem == "has 2 values, but the case has 3 periods"


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        ("override: {units: {Sud: {p_min: 1}}}", "override.units.Sud", "Did you mean 'Süd'?"),
        ("override: {unit: {B: {p_min: 1}}}", "override.unit", "Did you mean 'units'?"),
        ("override: {units: {B: {pmin: 1}}}", "override.units.B.pmin", "Did you mean 'p_min'?"),
        ('override: {units: {"*": {ramp_up: -1}}}', "override.units.*.ramp_up", "at least 0"),
        ("override: {units: {B: {p_max: 5}}}", "units[B].p_min", "20 is above p_max 5"),
        ("override: {units: {B: {p_max: 90}}}", "units[B].cost_curve", "end it at 90 MW"),
        ("override: {units: [B]}", "override.units", "expected a mapping"),
        ("override: {units: {*: {p_min: 1}}}", "", "Put a star in quotes"),
        ("kind: network", "kind", "extends is of kind uc"),
    ],
)
def test_a_bad_edit_is_blamed_on_its_own_line(faults, text, key, words):
    (fault,) = faults(f"extends: base.yaml\n{text}")
    assert (fault.file.endswith("case.yaml"), fault.line, fault.key) == (True, 2, key)
    assert words in str(fault)


def test_a_fault_in_the_base_names_the_base(faults, write):
    write(UC.replace("p_max: 80", "p_max: eighty"), "base.yaml")
    (fault,) = faults("extends: base.yaml")
    assert (fault.file.endswith("base.yaml"), fault.line, fault.key) == (True, 13, "units[B].p_max")


def test_a_loop(faults, write):
    write("extends: sub/../case.yaml", "other.yaml")
    write("", "sub/empty")
    assert "loop: case.yaml -> other.yaml -> case.yaml" in faults("extends: other.yaml")[0].problem


def test_the_files_that_were_read_are_listed(write):
    load = write("demand\n1\n2\n3\n", "load.csv")
    case = write("extends: base.yaml\ndemand: load.csv\nreserve: load.csv")
    assert load_with_files(case)[1] == (case, case.with_name("base.yaml"), load)
