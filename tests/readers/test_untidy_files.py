"""Files that are valid for their own tool, but not as tidy as the published ones. All are invented."""

import json
from math import inf
from pathlib import Path

import pytest

from marketclear import clear_network, clear_uc, load_case
from tests.readers.samples import MATPOWER, PGLIB, contents

FILES = Path(__file__).parent / "untidy"
ROUNDED = (FILES / "rounded_curve.m").read_text()
CURVE = "4\t10\t213.37\t21\t448.08\t32\t682.78\t43\t917.49"


@pytest.mark.parametrize(
    ("name", "cost", "note"),
    [
        ("unused_ones.m", 3200, "mpc.uc_data"),
        ("unused_text.m", 3200, "skipped"),
        ("repmat_costs.m", 3200, ""),
        ("no_cost.m", 2500, "NCOST is 0"),
        ("one_point.m", 4950, ""),
        ("rounded_curve.m", 4767.49, "rounding"),
        ("no_version.m", 2400, "version 1"),
        ("on_at_zero.json", 5900, "power_output_t0"),
    ],
)
def test_each_clears_at_its_cost(name, cost, note):
    case = load_case(FILES / name)
    result = (clear_uc if case.kind == "uc" else clear_network)(case)
    assert result.summary["cost"] == pytest.approx(cost, abs=0.005)
    assert [note in warning for warning in result.warnings] == [True] * bool(note)


@pytest.mark.parametrize(
    ("written", "note"),
    [
        ("4 10 200 20 400 20 400 43 900", "repeated"),
        ("3 43 900 20 400 10 200 0 0", "rising MW"),
        ("3 10 200 43 900 20 400 0 0", "rising MW"),
        ("4 10 200 20 400 43 900 0 0", "zeros"),
    ],
)
def test_an_untidy_curve_with_one_meaning_is_read(load, written, note):
    case = load(ROUNDED.replace(CURVE, written), "a.m")
    assert case.suppliers.cost_curve[0] == ((10, 200), (20, 400), (43, 900))
    assert [note in warning for warning in case.warnings] == [True]


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("4 10 213.37 21 448.18 32 682.78 43 917.49", "not convex"),  # ten cents are no rounding
        ("3 10 1 11 3 12 4 0 0", "not convex"),
        ("4 10 200 20 400 20 450 43 900", "20 MW follows 20 MW"),
        ("1 10 200 0 0 0 0 0 0", "one point"),
    ],
)
def test_a_curve_without_one_meaning_is_refused(faults, written, words):
    (fault,) = faults(ROUNDED.replace(CURVE, written), "a.m")
    assert words in fault.problem


@pytest.mark.parametrize(
    "text",
    [
        MATPOWER.replace("'2'", "'1'"),
        MATPOWER.replace("mpc.", "").replace("mpc", "[baseMVA, bus, gen, branch, areas, gencost]"),
    ],
)
def test_the_stored_flows_of_version_1_are_no_angle_limits(load, text):
    branch = "mpc.branch" if "mpc." in text else "branch"
    case = load(f"{text}{branch}(:, 12:15) = repmat([-1 2 1 -2], 5, 1);", "a.m")
    assert {*case.lines.angle_min_degrees, *case.lines.angle_max_degrees} == {-inf, inf}
    assert not case.warnings


def test_without_a_version_21_columns_of_gen_mean_version_2(load):
    case = load(MATPOWER.replace("mpc.version = '2';", "") + "mpc.gen(:, 21) = 0;", "a.m")
    assert contents(case) == contents(load(MATPOWER, "a.m"))


def pglib(unit="on", top=(), **changes):
    tree = json.loads(PGLIB) | dict(top)
    for key, value in changes.items():
        parts = ("lag", "cost") if key == "startup" else ("mw", "cost")
        is_pairs = isinstance(value, list)
        value = [dict(zip(parts, pair, strict=True)) for pair in value] if is_pairs else value
        tree["thermal_generators"][unit][key] = value
    return json.dumps(tree)


NO_RESERVE = {"reserves": [0, 0]}


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        (pglib(piecewise_production=[(10, 100), (30, 700), (50, 900)]), "cost_curve", ((10, 100), (50, 900))),
        (
            pglib(piecewise_production=[(10, 1), (50, 9), (20, 2), (20, 3)]),
            "cost_curve",
            ((10, 1), (20, 2), (50, 9)),
        ),
        (pglib(piecewise_production=[(0, 100), (80, 900)]), "cost_curve", ((10, 100), (50, 500))),
        (pglib(top=NO_RESERVE, piecewise_production=[(10, 100), (30, 900)]), "p_max", 30),
        (pglib(startup=[(3, 5), (3, 6), (5, 12), (6, 9)]), "startup_tiers", ((3, 6), (5, 9), (6, 9))),
        (pglib(time_down_t0=5), "initial_hours", 4),
        (pglib(unit_on_t0=0, time_up_t0=0, time_down_t0=3), "initial_power", None),
        (pglib(power_output_t0=0, ramp_up_limit=50), "initial_power", 10),
        (pglib(fuel="gas"), "name", "on"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_what_the_pglib_model_accepts_is_restated_with_a_note(load, text, field, value):
    case = load(text, "day.json")
    assert getattr(case.units[0], field) == value
    assert case.warnings


def test_time_periods_may_shorten_the_day(load):
    case = load(pglib(top={"time_periods": 1}), "day.json")
    assert contents((case.demand, case.reserve, case.renewables[0].p_max)) == [[30], [3], [2]]


def test_a_unit_with_no_period_in_its_state_owes_all_of_its_minimum_time(load):
    tree = json.loads((FILES / "on_at_zero.json").read_text())
    tree |= {"time_periods": 4, "demand": [60] * 4, "reserves": [0] * 4}
    dear = {"unit_on_t0": 1, "time_up_t0": 0, "time_down_t0": 0, "power_output_t0": 20, "time_up_minimum": 3}
    tree["thermal_generators"]["B"] |= dear
    on = clear_uc(load(json.dumps(tree), "day.json")).tables["schedule"]["on"]
    assert on.reshape(4, 2)[:, 1].tolist() == [1, 1, 1, 0]


@pytest.mark.parametrize(
    "text",
    [
        pglib(power_output_t0=60),
        pglib(power_output_minimum=70),
        pglib(piecewise_production=[(10, 100), (30, 900)]),
        pglib("off", must_run=1, time_down_t0=1),
    ],
    ids=["initial power", "limits", "short curve", "must run"],
)
def test_pglib_faults_advise_in_the_files_own_words(faults, text):
    message = " ".join(map(str, faults(text, "day.json")))
    assert not [word for word in ("p_min", "p_max", "initial_", "cost_curve") if word in message], message
