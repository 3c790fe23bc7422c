"""Invented files, each of a kind that is easily misread or wrongly refused."""

from pathlib import Path

import pytest

from marketclear import clear_uc, load_case

INPUTS = Path(__file__).parent / "inputs"
COSTS = {
    "five-minute-stamps": 20 * (800 + 810 + 820 + 830) / 12,
    "intervals": 32200,
    "analyst-headers": 180 * 20.5 + 50 * 40 + 1500 + 500,
    "row-of-units": 180 * 20.5 + 50 * 40,
    "money": -5 * 100 + 130 * 20.5 + 1500,
    "percent": 180 * 20 + 50 * 40,
    "index-column": 180 * 20 + 50 * 40,
}
REFUSALS = {
    "repeated-hour": "repeated-hour.csv:4: timestamp: '2026-01-05 01:00' repeats",
    "hours-as-text": "hours-as-text.csv:3: hour: hour 10 follows hour 1",
    "thousands": "thousands.csv:2: demand: '1,200' is ambiguous",
    "totals-row": "totals-row.csv:4: units[All units].name: this row holds the totals",
    "wrong-column": "wrong-column.csv:1: price: the only column is 'price'",
}
WARNINGS = {
    "blank-cost": "blank-cost.csv:2: units[Coal].linear_cost: is blank",
    "bus-case": "bus-case.csv:3: lines[L2].from: the bus 'north' differs from 'North' only in letter case",
    "analyst-headers": "analyst-headers.csv:1: kept as tags of units, with no effect on the result: Fuel",
}


def test_every_input_has_a_test():
    assert {path.stem for path in INPUTS.glob("*.yaml")} == {*COSTS, *REFUSALS, *WARNINGS}


@pytest.mark.parametrize("name", COSTS)
def test_read(name):
    result = clear_uc(load_case(INPUTS / f"{name}.yaml"))
    assert result.summary["cost"] == pytest.approx(COSTS[name])
    assert bool(result.warnings) == (name in WARNINGS)


@pytest.mark.parametrize("name", REFUSALS)
def test_refused(refusal, name):
    assert REFUSALS[name] in refusal(load_case, INPUTS / f"{name}.yaml")


@pytest.mark.parametrize("name", WARNINGS)
def test_warned_of(name):
    (warning,) = load_case(INPUTS / f"{name}.yaml").warnings
    assert warning.startswith(WARNINGS[name])
