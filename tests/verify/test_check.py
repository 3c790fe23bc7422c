"""Real results pass, in memory and from disk, and fail once anything in them is changed."""

import subprocess
import sys
from copy import deepcopy

import numpy as np
import pytest

from marketclear.model.errors import SolverError
from marketclear.model.result import Result
from marketclear.pricing.names import AUCTION_RULES, UC_RULES
from marketclear.readers.load import load_case
from marketclear.readers.result_folder import read_result_folder
from marketclear.report.folder import write_result
from marketclear.verify.check import find_breaches, require_valid
from tests.verify.results import NETWORK, SOURCES, UC, solve, solved
from tests.verify.tampering import tampered, with_cell, with_rows, with_summary, with_table

RUNS = [
    *(("auction", {"pricing": rule}) for rule in AUCTION_RULES),
    *(("uc", {"pricing": rule}) for rule in UC_RULES),
    ("two-sided", {"pricing": "nonuniform"}),
    ("auction", {"demand": (52.0, 130.0), "all_solutions": True}),
    ("network", {}),
    ("network", {"dc_model": "series"}),
]
each_run = pytest.mark.parametrize(("name", "options"), RUNS, ids=str)
each_market = pytest.mark.parametrize("name", SOURCES)

# Labels, and accounts of the solver's own work. docs/checking.md lists them.
UNKNOWABLE = {
    ("summary", "name"),
    ("summary", "solver"),
    ("summary", "newton"),
    ("summary", "method"),
    ("summary", "recovery"),
    ("summary", "dual_converged"),
    ("periods", "cut_off"),
}


def messages(case, result):
    return "\n".join(map(str, find_breaches(case, result)))


@each_run
def test_a_written_result_passes(name, options, tmp_path):
    case, result = solved(name, **options)
    write_result(result, tmp_path)
    read_back, damage = read_result_folder(tmp_path)
    assert damage == []
    assert messages(case, read_back) == ""


@each_run
def test_every_kind_of_value_is_checked(name, options):
    case, result = solved(name, **options)
    unnoticed = {
        (table, column)
        for (table, column, _), spoilt in tampered(result, rows_per_column=3)
        if table != "convergence" and not find_breaches(case, spoilt)
    }
    own_schedule = {("periods", "equilibrium")} if options.get("pricing") == "price-min" else set()
    assert unnoticed - UNKNOWABLE - own_schedule == set()


@pytest.mark.parametrize("name", ["auction", "uc"])
def test_each_rule_of_a_comparison_is_worked_out_again(name):
    case, result = solved(name, compare=True)
    for table, columns in (
        ("comparison", ("load_payment", "supplier_profit", "cost_not_recovered", "side_payments")),
        ("rule_prices", ("consumer_price",)),
    ):
        for row, rule in enumerate(result.details[table]["rule"]):
            for column in columns if rule != "price-min" else ():
                spoilt = with_cell(result, table, column, row, result.details[table][column][row] + 0.5)
                assert rule in messages(case, spoilt)


@each_market
def test_rows_may_come_in_any_order(name):
    case, result = solved(name)
    for table, columns in result.details.items():
        if table != "convergence":
            rows = len(next(iter(columns.values())))
            result = with_rows(result, table, np.random.default_rng(2).permutation(rows))
    assert messages(case, result) == ""


@each_market
def test_nothing_may_be_missing_or_repeated(name):
    case, result = solved(name)
    for table, columns in result.details.items():
        if table == "convergence":
            continue
        rows = np.arange(len(next(iter(columns.values()))))
        assert "the row is missing" in messages(case, with_rows(result, table, rows[1:]))
        assert "appears 2 times" in messages(case, with_rows(result, table, np.append(rows, 0)))
        others = {key: value for key, value in result.details.items() if key != table}
        assert f"{table}: the table is missing" in messages(case, Result(result.summary, others))
        for column in columns:
            narrower = with_table(
                result, table, {key: cells for key, cells in columns.items() if key != column}
            )
            assert f"{table}: {column} is missing" in messages(case, narrower)


@each_market
@pytest.mark.parametrize("cell", [np.nan, np.inf, "twelve"])
def test_a_cell_that_is_no_number_is_named(name, cell):
    case, result = solved(name)
    unit = result.details["schedule"]["unit"][1]
    (breach,) = find_breaches(case, with_cell(result, "schedule", "power", 1, cell))
    assert str(breach) == f"schedule, period 1, unit {unit}: power is '{cell}', not a number"


def test_a_result_of_another_market_is_refused():
    assert messages(solved("uc")[0], solved("auction")[1]) == "summary: kind is 'auction', not uc"


def test_only_the_demand_option_frees_an_auction_from_the_demand_of_its_case():
    case, result = solved("auction", demand=(31.0, 80.0, 85.0, 95.0, 140.0))
    expected = "periods, period 1: demand is 31, but that of the case is 30"
    assert messages(case, with_summary(result, demand_from="case")) == expected


def edited(source, records, name, **values):
    source = deepcopy(source)
    next(record for record in source[records] if record["name"] == name).update(values)
    return load_case(source)


@pytest.mark.parametrize(
    ("source", "records", "name", "values", "expected"),
    [
        (UC, "units", "spare", {"must_run": True}, "unit spare: is off, but must run"),
        (UC, "units", "mid", {"startup_cost": 301}, "profits, unit mid: cost is"),
        (UC, "renewables", "wind", {"p_max": 10}, "period 1, unit wind: power is 30, above p_max of 10"),
        (
            NETWORK,
            "lines",
            "b",
            {"limit": 24},
            "line b: the flow, in either direction, is 25, above its limit",
        ),
        (NETWORK, "lines", "b", {"limit": 26}, "is not at a limit"),
        (NETWORK, "lines", "a", {"tap": 1}, "line a: flow is"),
        (NETWORK, "lines", "c", {"angle_max_degrees": 1}, "line c: the angle difference is"),
        (NETWORK, "suppliers", "hydro", {"energy_limit": 24}, "energy is 25, above energy_limit of 24"),
        (NETWORK, "suppliers", "hydro", {"energy_limit": 26}, "by raising its power"),
        (NETWORK, "suppliers", "coal", {"ramp_up": 1}, "unit coal: the rise in power is"),
        (NETWORK, "suppliers", "coal", {"reserve_max": 7}, "reserve is 8, above reserve_max of 7"),
        (NETWORK, "suppliers", "=diesel", {"linear_cost": 91}, "gain 1 $/h by lowering its power by 1 MW"),
        (NETWORK, "consumers", "city", {"price": 300}, "unit city: at a price of"),
        (
            NETWORK,
            "contracts",
            "deal",
            {"increment_fraction": 0.4},
            "increment is 10, above its upper limit of 8",
        ),
    ],
)
def test_a_result_does_not_fit_an_edited_case(source, records, name, values, expected):
    assert expected in messages(edited(source, records, name, **values), solved(source["kind"])[1])


def test_consistent_books_at_a_wrong_dual_price_fail():
    case, result = solved("auction", pricing="second-price")
    assert "but the end of the dual's interval is 48" in messages(case, with_summary(result, pricing="dual"))


@pytest.mark.parametrize(
    "line",
    [
        *({"reactance": reactance, "limit": 30} for reactance in (0, -0.03, 1e-6)),
        {"reactance": 0.1, "angle_max_degrees": 1},
    ],
)
def test_odd_lines_pass_and_their_shadow_prices_are_checked(line):
    case, result = solve(
        {
            "kind": "network",
            "lines": [
                {"from": 1, "to": 2, **line},
                *({"from": bus, "to": 3, "reactance": 0.1} for bus in (1, 2)),
            ],
            "suppliers": [
                {"name": "A", "bus": 1, "p_max": 200, "linear_cost": 10},
                {"name": "B", "bus": 3, "p_max": 200, "linear_cost": 50},
            ],
            "consumers": [{"name": "load", "bus": 3, "demand": 100}],
        }
    )
    shadow_price = result.details["flows"]["shadow_price"][0]
    assert shadow_price > 0
    assert find_breaches(case, with_cell(result, "flows", "shadow_price", 0, shadow_price + 0.001))


def test_prices_without_a_schedule():
    case, result = solved("uc", prices_only=True)
    assert "the row is missing" in messages(case, with_rows(result, "prices", slice(1, None)))
    assert "reserve_price is -1" in messages(case, with_cell(result, "prices", "reserve_price", 0, -1))
    assert "schedule: the table is missing" in messages(case, with_summary(result, status="optimal"))
    assert "there is a schedule" in messages(case, with_summary(solved("uc")[1], status="priced"))


def test_a_solve_that_fails_the_check_is_an_error():
    case, result = solved("auction")
    with pytest.raises(SolverError, match="summary: cost is 1, but the sum in periods is 18476"):
        require_valid(case, with_summary(result, cost=1.0))


def test_the_checker_loads_no_solver():
    code = "import sys, marketclear.verify.check; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"scipy", "llvmlite", "highspy"} & set(loaded)
    assert {name.split(".")[1] for name in loaded if name.startswith("marketclear.")} == {"model", "verify"}
