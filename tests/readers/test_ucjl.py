"""UnitCommitment.jl files, all invented."""

import gzip
import json
from copy import deepcopy
from math import inf, pi

import pytest

from marketclear.model.errors import CaseError
from marketclear.model.uc import Unit
from marketclear.readers.writers.yaml_case import case_to_yaml
from tests.readers.samples import contents, paths

POWERS, COSTS = "Production cost curve (MW)", "Production cost curve ($)"
FILE = {
    "SOURCE": "Invented",
    "Parameters": {"Version": "0.4", "Time horizon (h)": 1, "Time step (min)": 30},
    "Buses": {"A": {"Load (MW)": 0}, "B": {"Load (MW)": [40, 60]}, "C": {"Load (MW)": 5}},
    "Generators": {
        "coal": {
            **{"Bus": "A", "Type": "Thermal", POWERS: [10, 30, 50], COSTS: [100, 300, [700, 700]]},
            **{"Startup delays (h)": [2, 5], "Startup costs ($)": [80, 120], "Must run?": [True, True]},
            **{"Minimum uptime (h)": 3, "Minimum downtime (h)": 2, "Initial status (h)": 4},
            **{"Ramp up limit (MW)": 15, "Ramp down limit (MW)": 45, "Initial power (MW)": 20},
            **{"Startup limit (MW)": 12, "Shutdown limit (MW)": 14, "Reserve eligibility": ["spin"]},
        },
        "block": {"Bus": "B", POWERS: [7], COSTS: [90], "Initial status (h)": -1, "Initial power (MW)": 0},
        "wind": {"Bus": "C", "Type": "profiled", "Maximum power (MW)": [3, 9], "Cost ($/MW)": 1},
        "import": {"Bus": "C", "Type": "Profiled", "Maximum power (MW)": 8, "Cost ($/MW)": [20, 30]},
    },
    "Price-sensitive loads": {"mill": {"Bus": "B", "Demand (MW)": 6, "Revenue ($/MW)": [50, 10]}},
    "Transmission lines": {
        "AB": {
            **{"Source bus": "A", "Target bus": "B", "Susceptance (S)": 10, "Reactance (ohms)": 3},
            **{"Normal flow limit (MW)": [30, 35], "Flow limit penalty ($/MW)": 700},
        },
        "BC": {"Source bus": "B", "Target bus": "C", "Susceptance (S)": -5, "Emergency flow limit (MW)": 9},
        "AC": {"Source bus": "A", "Target bus": "C", "Susceptance (S)": 20, "Normal flow limit (MW)": 1e8},
    },
    "Contingencies": {"lose AC": {"Affected lines": ["AC"]}},
    "Reserves": {"spin": {"Type": "Spinning", "Amount (MW)": [2, 3]}},
}
BATTERY = {
    **{"Bus": "B", "Maximum level (MWh)": 9, "Minimum level (MWh)": [1, 2], "Initial level (MWh)": 4},
    **{"Maximum charge rate (MW)": 5, "Maximum discharge rate (MW)": [6, 7], "Loss factor": 0.1},
    **{"Charge cost ($/MW)": 1, "Discharge cost ($/MW)": [2, 3], "Last period maximum level (MWh)": 8},
}
COAL, SPIN, AB = ("Generators", "coal"), ("Reserves", "spin"), ("Transmission lines", "AB")


def changed(path=(), changes=()):
    part = tree = deepcopy(FILE)
    for key in path:
        part = part[key]
    part.update(changes)
    return json.dumps(tree, indent=1)


def test_every_section_becomes_hourly_records(load):
    case = load(gzip.compress(changed().encode()), "day.json.gz")
    assert (case.name, case.description, case.period_minutes, case.warnings) == ("day", "Invented", 30, ())
    assert case.units[0] == Unit(
        **{"name": "coal", "p_min": 10, "p_max": 50, "cost_curve": ((10, 200), (30, 600), (50, 1400))},
        **{"startup_tiers": ((2, 80), (5, 120)), "min_up_hours": 3, "min_down_hours": 2, "must_run": True},
        **{"initial_hours": 4, "initial_power": 20, "ramp_up": 30, "ramp_down": 90},
        **{"startup_limit": 12, "shutdown_limit": 14, "reserve_in_shutdown_limit": False, "bus": 0},
    )
    assert case.units[1] == Unit(
        **{"name": "block", "p_min": 7, "p_max": 7, "cost_curve": ((7, 180),), "startup_tiers": ((1, 0),)},
        **{"min_up_hours": 1, "min_down_hours": 1, "initial_hours": -1, "bus": 1},
    )
    (wind,), network = case.renewables, case.network
    assert contents((wind.name, wind.p_max, wind.linear_cost, wind.bus)) == ["wind", [3, 9], 2, 2]
    offers, loads, lines = network.suppliers, network.consumers, network.lines
    assert contents((offers.name, offers.linear_cost, offers.reserve_max)) == [
        ["import"],
        [[40, 60]],
        [[0, 0]],
    ]
    assert contents((loads.name, loads.demand)) == [["load-B", "load-C", "mill"], [[40, 60], [5, 5], [6, 6]]]
    assert contents((loads.price[2], loads.dispatchable_fraction)) == [[100, 20], [0, 0, 1]]
    assert contents((case.reserve, network.shed_price, network.surplus_price)) == [[2, 3], [2000, 2000], None]
    assert 100 * pi / 180 / lines.reactance == pytest.approx([10, -5, 20])
    assert network.line_limits.tolist() == [[30, 35], [inf, inf], [inf, inf]]
    assert network.emergency_limits.tolist() == [[inf, inf], [9, 9], [inf, inf]]
    assert network.overload_prices.tolist() == [1400, 10_000, 10_000]
    assert (network.contingencies.name, network.contingencies.lines) == (("lose AC",), ((2,),))


def test_it_converts_and_extends(load, write):
    case = load(changed(), "day.json")
    assert contents(load(case_to_yaml(case), "day.yaml")) == contents(case)
    variant = load("extends: day.json\nload_scale: 2\noverride: {units: {coal: {p_max: 40}}}")
    assert (variant.units[0].cost_curve[-1], variant.network.consumers.demand[0, 1]) == ((40, 1000), 120)


def test_the_oldest_version_lets_every_unit_hold_reserve(load):
    tree = json.loads(changed((), {"Parameters": {"Time (h)": 2}, "Reserves": {"Spinning (MW)": 4}}))
    del tree["Generators"]["coal"]["Reserve eligibility"]
    assert load(json.dumps(tree), "day.json").reserve.tolist() == [4, 4]
    tree["Generators"]["coal"]["Provides spinning reserves?"] = False
    network = load(json.dumps(tree), "day.json").network
    assert (network.reserves.name, network.reserve_offers.unit) == (("Spinning",), ("block",))


def test_the_horizon_holds_without_any_series_and_buses_without_lines_balance_together(load):
    tree = {
        "Parameters": {"Time horizon (min)": 180},
        "Buses": {"A": {"Load (MW)": 0}, "B": {"Load (MW)": 7}},
        "Generators": {"block": FILE["Generators"]["block"]},
    }
    case = load(json.dumps(tree), "day.json")
    assert (case.demand.tolist(), case.network.lines.name) == ([7, 7, 7], ("tie-B",))
    assert "no lines" in case.warnings[0]


@pytest.mark.parametrize(
    ("changes", "field", "value", "note"),
    [
        ({"Startup limit (MW)": 4}, "startup_limit", 10, "raised to the least output"),
        ({COSTS: [100, 500, 600]}, "cost_curve", ((10, 200), (30, 1000), (50, 1800)), "slope"),
        (
            {"Startup delays (h)": [2, 2], "Startup costs ($)": [9, 8]},
            "startup_tiers",
            ((2, 9), (2.5, 9)),
            "raised",
        ),
        ({"Initial power (MW)": 0, "Ramp up limit (MW)": 50}, "initial_power", 10, "initial power"),
        ({"Initial power (MW)": 55}, "initial_power", 50, "initial power"),
        ({"Maximum daily starts": 2}, "name", "coal", "'Maximum daily starts': left out"),
        ({"Ramp down limit (MW)": 5}, "ramp_down", 10, "ramp down"),
        ({"Minimum downtime (h)": 1}, "min_down_hours", 1, "first delay"),
        (
            {"Initial status (h)": -9, "Initial power (MW)": 0, "Startup limit (MW)": 50},
            "initial_power",
            None,
            "step 1",
        ),
    ],
)
def test_what_is_repaired_or_modelled_otherwise_is_noted(load, changes, field, value, note):
    case = load(changed(COAL, changes), "day.json")
    assert getattr(case.units[0], field) == value
    assert [note in warning for warning in case.warnings] == [True]


def test_a_commitment_and_a_curve_may_change_over_time(load):
    changes = {"Must run?": False, "Commitment status": [True, None], POWERS: [10, 30, [50, 45]]}
    coal = load(changed(COAL, changes), "day.json").units[0]
    assert (coal.commitment, coal.p_min, coal.p_max) == ((True, None), 10, (50, 45))
    assert [curve[-1] for curve in coal.cost_curve] == [(50, 1400), (45, 1400)]


def test_only_the_first_affected_line_is_lost(load):
    outages = {"two": {"Affected lines": ["BC", "AC"]}, "unit": {"Affected generators": ["coal"]}}
    case = load(changed((), {"Contingencies": outages}), "day.json")
    assert (case.network.contingencies.lines, len(case.warnings)) == (((1,),), 2)


def test_a_reserve_that_may_fall_short_for_free_asks_nothing(load):
    assert not load(changed(SPIN, {"Shortfall penalty ($/MW)": 0}), "day.json").reserve.any()


@pytest.mark.parametrize(
    ("path", "key", "value", "words"),
    [
        ((), "Virtual transactions", {"inc": {}}, "virtual transactions"),
        (("Parameters",), "Version", "0.5", "0.2 to 0.4"),
        (("Parameters",), "Time horizon (h)", 1.25, "whole steps"),
        (("Parameters",), "Time horizon (h)", 1e12, "whole steps"),
        (SPIN, "Type", "flexiramp", "flexiramp"),
        (COAL, "Investment cost ($)", [0, 900], "what to build"),
        (COAL, "Commitment status", [True, 3], "list of 2 states"),
        (COAL, POWERS, [10, 30, [50, 45, 40]], "horizon has 2 steps"),
        (COAL, COSTS, [100, 300], "has 2 values"),
        (COAL, "Must run?", [True, False], "differs"),
        (COAL, "Initial status (h)", 0, "neither on nor off"),
        (COAL, "Initial status (h)", None, "missing"),
        (COAL, "Initial power (MW)", 2, "a negative 'Initial status (h)'"),
        (COAL, "Bus", "Z", "unknown bus"),
        (COAL, "Ramp up limit (MW)", "fast", "expected a number"),
        (COAL, "Type", "hydro", "not a type"),
        (AB, "Flow limit penalty ($/MW)", [1, 2], "changes over time"),
        (AB, "Susceptance (S)", 0, "carries nothing"),
        (("Buses", "B"), "Load (MW)", [1, 2, 3], "horizon has 2 steps"),
        (("Buses", "C"), "Load (MW)", 1e20, "beyond the limit"),
        (("Contingencies", "lose AC"), "Affected lines", ["CA"], "unknown line"),
    ],
)
def test_a_refusal_has_the_files_own_key_and_a_line(faults, path, key, value, words):
    (fault,) = faults(changed(path, {key: value}), "day.json")
    assert (fault.key, bool(fault.line)) == (".".join((*path, key)), True)
    assert words in str(fault)


def test_named_reserves_become_products_that_share_the_ramp(load):
    more = {"Type": "spinning", "Amount (MW)": 4, "Shortfall penalty ($/MW)": 30}
    tree = json.loads(changed(("Reserves",), {"more": more}))
    tree["Generators"]["block"]["Reserve eligibility"] = ["more", "mroe"]
    case = load(json.dumps(tree), "day.json")
    reserves, offers = case.network.reserves, case.network.reserve_offers
    assert contents((reserves.name, reserves.requirement)) == [["spin", "more"], [[2, 3], [4, 4]]]
    assert contents((reserves.shortfall_price[:, 0], reserves.shares_ramp)) == [[inf, 60], [True, True]]
    assert (offers.unit, offers.reserve, case.reserve.any()) == (("coal", "block"), ("spin", "more"), False)
    assert "'mroe', but the file has no such reserve" in case.warnings[0]


def test_an_interface_counts_inbound_lines_in_reverse(load):
    north = {"Outbound lines": ["AB", "AC"], "Inbound lines": ["BC"], "Net flow upper limit (MW)": [50, 60]}
    interfaces = load(changed((), {"Interfaces": {"north": north}}), "day.json").network.interfaces
    assert dict(interfaces.lines[0]) == {0: 1, 2: 1, 1: -1}
    assert contents((interfaces.min, interfaces.max)) == [[[-inf, -inf]], [[50, 60]]]
    assert interfaces.overload_price.tolist() == [10_000]


@pytest.mark.parametrize(
    "value", [None, "x", True, -1, 0, inf, float("nan"), [], [None, 1], [[1], {}], {"a": 1}], ids=str
)
def test_any_value_anywhere_ends_in_a_case_or_a_message(load, value):
    refused = 0
    for path, key in paths(FILE):
        try:
            assert load(changed(path, {key: value}), "day.json").periods
        except CaseError:
            refused += 1
    assert refused


def test_a_storage_unit_becomes_a_store_by_the_hour(load):
    stores = load(changed((), {"Storage units": {"battery": BATTERY}}), "day.json").network.stores
    assert stores.retention(0.5) == pytest.approx([0.9])
    assert (stores.energy_max.tolist(), stores.least_level.tolist()) == ([[9, 8]], [[1, 2]])
    assert (stores.charge_cost.tolist(), stores.discharge_cost.tolist()) == ([[2, 2]], [[4, 6]])
    assert (stores.simultaneous.tolist(), stores.initial_energy.tolist()) == ([True], [4])


@pytest.mark.parametrize(("key", "value"), [("Minimum charge rate (MW)", 2), ("Loss factor", [0.1, 0.2])])
def test_what_a_store_cannot_do_is_refused_by_name(faults, key, value):
    (fault,) = faults(changed((), {"Storage units": {"battery": BATTERY | {key: value}}}), "day.json")
    assert fault.key == f"Storage units.battery.{key}"
    assert "cannot be modelled" in fault.problem
