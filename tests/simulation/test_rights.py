"""Transmission rights in a single run. Inputs are invented."""

from dataclasses import replace

import pytest

import marketclear
from marketclear import CaseError, load_case
from marketclear.readers.writers.case_tree import case_tree
from marketclear.verify.check import find_breaches

DERATED = {
    "lines": [{"from": 1, "to": 2, "reactance": 0.1, "limit": 60}],
    "suppliers": [
        {"name": "A", "bus": 1, "p_max": 200, "linear_cost": 10},
        {"name": "B", "bus": 2, "p_max": 200, "linear_cost": 50},
    ],
    "consumers": [{"name": "town", "bus": 2, "demand": 120}],
    "rights": [
        {"name": "X", "from": 1, "to": 2, "megawatts": 100},
        {"name": "Y", "from": 2, "to": 1, "megawatts": 20},
        {"name": "Z", "from": 2, "to": 1, "megawatts": 10, "option": True},
    ],
}


def cleared(kind, **changes):
    case = load_case({"kind": kind} | DERATED | changes)
    return case, getattr(marketclear, f"clear_{kind}")(case)


@pytest.mark.parametrize("kind", ["uc", "network"])
def test_rights_after_a_derate(kind):
    _, result = cleared(kind)
    assert result.details["rights"]["due"] == pytest.approx([4000, -800, 0])
    assert result.details["rights"]["paid"] == pytest.approx([3200, -800, 0])
    figures = [result.summary[key] for key in ("congestion_rent", "rights_due", "rights_shortfall")]
    assert figures == pytest.approx([2400, 3200, 800])


def test_an_option_drops_each_bad_period_and_a_funded_right_is_paid_in_full():
    turning = [
        {"name": "A", "bus": 1, "p_max": 200, "linear_cost": [10, 50]},
        {"name": "B", "bus": 2, "p_max": 200, "linear_cost": [50, 30]},
    ]
    loads = [{"name": f"town {bus}", "bus": bus, "demand": 100} for bus in (1, 2)]
    rights = [
        {"name": str(flag), "from": 1, "to": 2, "megawatts": [10, 6], "option": flag} for flag in (0, 1)
    ]
    _, result = cleared("network", suppliers=turning, consumers=loads, rights=rights, period_minutes=30)
    assert result.details["rights"]["paid"] == pytest.approx([(400 - 120) / 2, 400 / 2])
    assert result.summary["rights_shortfall"] == 0


@pytest.mark.parametrize("column", ["due", "paid"])
def test_verify_sees_a_wrong_amount(column):
    case, result = cleared("network")
    table = result.details["rights"] | {column: result.details["rights"][column] + [0.01, 0, 0]}
    breaches = find_breaches(case, replace(result, details=result.details | {"rights": table}))
    assert str(breaches[0]).startswith(f"rights, right X: {column} is")


def test_a_right_brings_no_bus_into_being():
    with pytest.raises(CaseError, match=r"unknown bus '?3"):
        cleared("network", rights=[{"from": 1, "to": 3, "megawatts": 5}])


def test_rights_are_written_back():
    case, _ = cleared("network")
    assert case_tree(case)["rights"][2] == {
        "name": "Z",
        "from": "2",
        "to": "1",
        "megawatts": 10,
        "option": True,
    }
