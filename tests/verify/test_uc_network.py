"""A unit commitment on a network passes, in memory and from disk, and fails once anything is changed."""

from copy import deepcopy
from functools import cache

import numpy as np
import pytest

from marketclear.readers.load import load_case
from marketclear.readers.result_folder import read_result_folder
from marketclear.report.folder import write_result
from marketclear.verify.check import find_breaches
from tests.uc.network_cases import EVERYTHING, without_buses
from tests.verify.results import solve
from tests.verify.tampering import tampered, with_cell, with_rows
from tests.verify.test_check import UNKNOWABLE, messages

SOURCES = {"network": EVERYTHING, "one bus": without_buses(EVERYTHING)}
RUNS = [
    ("network", {"pricing": "dual"}),
    ("network", {"pricing": "nonuniform"}),
    ("one bus", {"pricing": "pay-as-bid"}),
]


@cache
def solved(name="network", **options):
    return solve(SOURCES[name], **options)


def test_the_case_uses_every_penalty_and_kind_of_limit():
    _, result = solved()
    assert min(result.summary[f"{key}_energy"] for key in ("shed", "surplus", "overload")) > 0.1
    limits = result.details["limits"]
    assert {("a", "c"), ("b", ""), ("export", "")} <= set(zip(limits["limit"], limits["outage"], strict=True))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *RUNS,
        ("network", {"pricing": "marginal", "dc_model": "series"}),
        *((name, {option: True}) for name in SOURCES for option in ("compare", "prices_only")),
    ],
    ids=str,
)
def test_a_written_result_passes_in_any_order_of_its_rows(name, options, tmp_path):
    case, result = solved(name, **options)
    write_result(result, tmp_path)
    result, damage = read_result_folder(tmp_path)
    assert (damage, messages(case, result)) == ([], "")
    for table, columns in result.details.items():
        if table != "convergence":
            rows = len(next(iter(columns.values())))
            result = with_rows(result, table, np.random.default_rng(2).permutation(rows))
    assert messages(case, result) == ""


@pytest.mark.parametrize(("name", "options"), RUNS, ids=str)
def test_every_kind_of_value_is_checked(name, options):
    case, result = solved(name, **options)
    unnoticed = {
        (table, column)
        for (table, column, _), spoilt in tampered(result, rows_per_column=2)
        if table != "convergence" and not find_breaches(case, spoilt)
    }
    assert unnoticed - UNKNOWABLE == set()


@pytest.mark.parametrize("name", SOURCES)
def test_each_rule_of_a_comparison_is_worked_out_again(name):
    case, result = solved(name, compare=True)
    totals = ("load_payment", "supplier_profit", "cost_not_recovered", "congestion_rent")
    for table, columns in (("comparison", totals), ("rule_prices", ("consumer_price",))):
        rules, rows = np.unique(result.details[table]["rule"], return_index=True)
        for rule, row in zip(rules, rows, strict=True):
            for column in columns:
                spoilt = with_cell(result, table, column, row, result.details[table][column][row] + 0.5)
                assert rule in messages(case, spoilt), column


@pytest.mark.parametrize(
    ("records", "row", "change", "breach"),
    [
        ("lines", 0, {"emergency_limit": 80}, "line a: after an outage, the flow passes its emergency limit"),
        ("lines", 2, {"reactance": 0.11}, "the flow that the angles drive"),
        ("lines", 1, {"overload_price": 15}, "penalty_cost is"),
        ("interfaces", 0, {"max": 50}, "interface export: the weighted sum of the flows"),
        ("links", 0, {"loss_fraction": 0.1}, "supply less load"),
        ("links", 0, {"reverse_limit": 5}, "unit cable: the power in reverse is 9"),
        ("units", 1, {"bus": "north"}, "unit peak: bus is south, but the case has north"),
        ("consumers", 1, {"demand": [7, 20, 8, 5]}, "unit village: power plus shed is 19"),
    ],
)
def test_a_changed_case_is_caught_at_its_place(records, row, change, breach):
    keys = deepcopy(EVERYTHING)
    keys[records][row] |= change
    assert breach in messages(load_case(keys), solved()[1])


def test_a_limit_that_is_left_out_leaves_the_prices_unexplained():
    case, result = solved()
    spoilt = with_rows(result, "limits", result.details["limits"]["outage"] == "")
    assert "at these prices and shadow prices" in messages(case, spoilt)
