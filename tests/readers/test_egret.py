"""Egret's JSON files, all invented."""

import json
from copy import deepcopy
from datetime import datetime
from math import inf

import pytest

from benchmarks.egret_systems import invented_system
from marketclear import CaseError, clear_uc, load_case
from marketclear.model.uc import Unit
from marketclear.readers.writers.yaml_case import case_to_yaml
from tests.readers.samples import contents, paths


def series(*values):
    return {"data_type": "time_series", "values": list(values)}


def curve(values, **more):
    return {"data_type": "cost_curve", "values": values, **more}


COAL = {
    **{"generator_type": "thermal", "bus": "A", "area": "north", "p_min": 10, "p_max": 50},
    **{"ramp_up_60min": 60, "ramp_down_60min": 40, "min_up_time": 2, "min_down_time": 2.2},
    **{"initial_status": 3, "initial_p_output": 20, "startup_cost": [[2.2, 80], [4.3, 120]]},
    "p_cost": curve([[0, 0], [30, 300], [60, 900]]),
    **{"agc_capable": True, "ramp_agc": 1, "p_min_agc": 10, "p_max_agc": 50},
}
FILE = {
    "system": {"time_keys": ["2030-05-01 06:00", "2030-05-01 06:30"], "time_period_length_minutes": 30},
    "elements": {
        "bus": {"A": {}, "B": {}},
        "generator": {
            "coal": COAL,
            "wind": {"generator_type": "renewable", "bus": "B", "p_max": series(3, 9)},
        },
        "load": {"town": {"bus": "B", "p_load": series(30, 40)}, "shut": {"bus": "Z", "in_service": False}},
        "branch": {"AB": {"from_bus": "A", "to_bus": "B", "reactance": 0.1, "rating_long_term": 45}},
        "storage": {
            "cell": {"bus": "B", "energy_capacity": 8, "max_charge_rate": 2, "max_discharge_rate": 3}
        },
        "area": {"north": {"regulation_up_requirement": 2}},
    },
}
SYSTEM, UNIT, CELL = ("system",), ("elements", "generator", "coal"), ("elements", "storage", "cell")
LINE = ("elements", "branch", "AB")


def changed(*edits):
    tree = deepcopy(FILE)
    for path, changes in edits:
        part = tree
        for key in path:
            part = part[key]
        part.update(changes)
    return json.dumps(tree, indent=1)


def test_a_file_has_egrets_defaults_and_its_rounding(load):
    case = load(changed(), "day.json")
    assert (case.start, case.period_minutes, case.warnings) == (datetime(2030, 5, 1, 6), 30, ())
    assert case.units[0] == Unit(
        **{
            "name": "coal",
            "p_min": 10,
            "p_max": 50,
            "cost_curve": ((10, 100), (30, 300), (50, 700)),
            "bus": 0,
        },
        **{"startup_tiers": ((2, 80), (4.5, 120)), "min_up_hours": 2, "min_down_hours": 2.2},
        **{"initial_hours": 3, "initial_power": 20, "ramp_up": 60, "ramp_down": 40},
        **{"startup_limit": 25, "shutdown_limit": 20, "ramp_across_starts": False},
    )
    network = case.network
    assert contents((network.shed_price, network.surplus_price)) == [[1e6, 1e6], [1e6, 1e6]]
    assert (network.consumers.name, network.overload_prices.tolist()) == (("town",), [inf])
    assert contents((network.stores.initial_energy, network.stores.simultaneous)) == [[4], [False]]


# Egret 0.6.2's tight model solved by HiGHS: `python -m benchmarks.egret_peer seeded 8`
@pytest.mark.parametrize(("seed", "cost"), [(1, 11704.72), (3, 16295.09), (4, 358037.49), (6, 22550.88)])
def test_an_invented_system_costs_what_it_does_in_egret(seed, cost):
    result = clear_uc(load_case(invented_system(seed)), prove=True, gap=1e-6, threads=1)
    assert result.summary["cost"] == pytest.approx(cost, rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_it_converts_without_loss(load, seed):
    case = load(json.dumps(invented_system(seed)), "day.json")
    assert contents(load(case_to_yaml(case), "day.yaml")) | {"warnings": 0} == contents(case) | {
        "warnings": 0
    }


def test_requirements_are_increments_and_a_unit_offers_in_its_own_area(load):
    asked = {"regulation_up_requirement": 3, "spinning_reserve_requirement": series(0, 4)}
    network = load(changed((SYSTEM, asked | {"load_mismatch_cost": 100})), "day.json").network
    reserves, offers = network.reserves, network.reserve_offers
    assert dict(zip(reserves.name, reserves.counts_toward, strict=True)) == {
        "regulation_up": ("spinning",),
        "spinning": (),
        "regulation_up-area-north": ("regulation_up",),
    }
    assert contents((reserves.requirement, reserves.response_minutes)) == [
        [[3, 3], [0, 7], [2, 2]],
        [5, 10, 5],
    ]
    assert reserves.shortfall_price[:, 0].tolist() == [25, 20, 25]
    assert contents((offers.reserve, offers.max[:, 0])) == [
        ["regulation_up-area-north", "spinning"],
        [5, inf],
    ]


def test_a_stop_in_period_1_has_its_own_limit(load):
    assert load(changed((UNIT, {"initial_shutdown_capacity": 12})), "a.json").units[0].commitment == (
        True,
        None,
    )


@pytest.mark.parametrize(("hours_off", "cost"), [(3.7, 80), (3.8, 120)])
def test_the_time_off_before_the_horizon_is_rounded_to_periods(load, hours_off, cost):
    """The second tier begins at 9 half hours, and the unit starts in period 2."""
    edits = {"initial_status": -hours_off, "fixed_commitment": series(0, 1)}
    (unit,) = load(changed((UNIT, edits)), "day.json").units
    assert max(price for hours, price in unit.startup_tiers if hours <= hours_off + 0.5 + 1e-9) == cost


def test_limits_after_an_outage_are_soft(load):
    twin = FILE["elements"]["branch"]["AB"] | {"rating_emergency": 50}
    outages = {"one": {"branch_contingency": "AB"}, "idle": {"branch_contingency": ["old"]}}
    edits = (LINE[:-1], {"twin": twin, "old": {"in_service": False}}), (LINE[:1], {"contingency": outages})
    case = load(changed(*edits), "day.json")
    assert (case.network.contingencies.lines, case.network.overload_prices.tolist()) == (((0,),), [inf, 5e5])
    assert (case.network.emergency_limits[:, 0].tolist(), len(case.warnings)) == ([inf, 50], 2)


@pytest.mark.parametrize(
    ("path", "changes", "note"),
    [
        (UNIT, {"startup_fuel": 7}, "startup_fuel is left out"),
        (UNIT, {"must_run": 1}, "'must_run': left out"),
        (UNIT, {"p_cost": curve({"1": 5, "2": 1}, cost_curve_type="polynomial")}, "two straight pieces"),
        (UNIT, {"p_cost": curve([[20, 100], [30, 200]])}, "drawn out"),
        (CELL, {"discharge_efficiency": 0.8}, "discharge_efficienty"),
        (CELL, {"retention_rate_60min": 0.9}, "initial level is raised"),
        (("elements", "load"), {"coal": {"bus": "A", "p_load": 1}}, "named load-<name>"),
        (("elements",), {"battery": {"b": {}}}, "'battery': left out"),
        (SYSTEM, {"time_keys": ["2030-05-01 06:00", "2030-05-01 08:00"]}, "numbered from 1"),
    ],
)
def test_what_is_not_read_as_written_is_noted(load, path, changes, note):
    assert [note in warning for warning in load(changed((path, changes)), "day.json").warnings] == [True]


@pytest.mark.parametrize(
    ("path", "key", "value", "words"),
    [
        (SYSTEM, "reserve_ramping_constraints", True, "cannot be modelled"),
        (UNIT, "startup_curve", [4], "cannot be modelled"),
        (UNIT, "aux_fuel_capable", True, "second fuel"),
        (UNIT, "p_max_agc", 45, "band"),
        (UNIT, "agc_fixed_cost", 3, "fixed cost"),
        (UNIT, "fixed_regulation", 1, "fixed on"),
        (UNIT, "startup_capacity", series(10, 20), "changes over time"),
        (CELL, "min_charge_rate", 1, "least rate"),
        (CELL, "ramp_up_output_60min", 5, "ramp limit"),
        (LINE, "planned_outage", series(True, False), "out for a time"),
        (UNIT, "p_cost", curve([[10, 0], [30, 900], [50, 1000]]), "not convex"),
        (UNIT, "startup_cost", [[3, 80]], "earlier start"),
        (UNIT, "initial_status", 0, "neither on nor off"),
        (UNIT, "bus", "Z", "unknown bus"),
        (("elements", "load", "town"), "p_load", series(1, 2, 3), "2 time_keys"),
        (("elements", "generator", "wind"), "generator_type", "wind", "not a type"),
    ],
)
def test_a_refusal_has_the_files_own_key_and_a_line(faults, path, key, value, words):
    (fault,) = faults(changed((path, {key: value})), "day.json")
    assert (fault.key, bool(fault.line)) == (".".join((*path, key)), True)
    assert words in str(fault)


@pytest.mark.parametrize(
    ("edits", "key"),
    [
        ([(("elements",), {"fuel_supply": {"pipe": {}}})], "fuel_supply.pipe"),
        ([(("elements",), {"security_constraint": {"sum": {}}})], "security_constraint.sum"),
        (
            [(SYSTEM, {"reserve_requirement": 1}), (("elements", "load", "town"), {"p_price": 9})],
            "requirement",
        ),
        (
            [(SYSTEM, {"spinning_reserve_requirement": 1}), (UNIT, {"spinning_capacity": 3})],
            "spinning_capacity",
        ),
    ],
)
def test_what_has_no_equal_is_refused_by_name(faults, edits, key):
    (fault,) = faults(changed(*edits), "day.json")
    assert fault.key.endswith(key)
    assert "cannot be modelled" in fault.problem


@pytest.mark.parametrize("value", [None, "x", True, -1, 0, inf, float("nan"), [[1], {}], {"a": 1}], ids=str)
def test_any_value_anywhere_ends_in_a_case_or_a_message(value):
    refused = 0
    for path, key in paths(FILE):
        try:
            assert load_case(json.loads(changed((path, {key: value})))).periods
        except CaseError:
            refused += 1
    assert refused
