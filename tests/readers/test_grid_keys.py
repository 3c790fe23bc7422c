"""Contingencies, interfaces, links, limits as series, and penalty prices."""

import json
from math import inf

import pytest
import yaml

from marketclear.model.errors import CaseError
from marketclear.readers.writers.json_schema import case_schema
from marketclear.readers.writers.yaml_case import case_to_yaml
from tests.readers.samples import contents

GRID = """
shed_price: [900, 1000]
surplus_price: 0
overload_price: 300
lines:
  - {from: 1, to: 2, reactance: 0.1, limit: [50, .inf], emergency_limit: 60}
  - {name: 7, from: 2, to: 3, reactance: 0.1, limit: 40, overload_price: .inf}
  - {from: 3, to: 1, reactance: 0.1, emergency_limit: [70, 80]}
contingencies: [1-2, {lines: [7, 3-1]}, {name: storm, lines: 3-1}]
interfaces:
  - {name: west, lines: {1-2: 1, 3-1: -1}, max: [90, 80], overload_price: 20}
  - {name: east, lines: [7], min: -5}
links:
  - {from: 3, to: 4, limit: [10, 20], loss_fraction: 0.02, linear_cost: 1}
  - {name: cable, from: 4, to: 1, limit: 5, reverse_limit: 0}
suppliers: [{name: A, bus: 1, p_max: 200}]
consumers: [{name: town, bus: 4, demand: 15}]
"""


def test_every_key(load):
    case = load(GRID)
    assert (case.kind, case.buses, case.warnings) == ("network", ("1", "2", "3", "4"), ())
    assert contents((case.shed_price, case.surplus_price)) == [[900, 1000], [0, 0]]
    assert case.line_limits.tolist() == [[50, inf], [40, 40], [inf, inf]]
    assert case.emergency_limits.tolist() == [[60, 60], [40, 40], [70, 80]]
    assert case.overload_prices.tolist() == [300, inf, 300, 20, 300]
    assert contents(case.contingencies) == {"name": ["1-2", "7+3-1", "storm"], "lines": [[0], [1, 2], [2]]}
    assert case.interfaces.lines == (((0, 1), (2, -1)), ((1, 1),))
    assert contents((case.interfaces.min, case.interfaces.max[0])) == [[[-inf, -inf], [-5, -5]], [90, 80]]
    assert contents(case.links) == {
        **{"name": ["3-4", "cable"], "from_bus": [2, 3], "to_bus": [3, 0], "loss_fraction": [0.02, 0]},
        **{"limit": [[10, 20], [5, 5]], "reverse_limit": [[10, 20], [0, 0]], "linear_cost": [[1, 1], [0, 0]]},
    }


@pytest.mark.parametrize("listed", ["all", "[1-2, {lines: [7, 3-1]}]"])
def test_it_converts_and_fits_the_schema(load, listed):
    text = GRID.replace("[1-2, {lines: [7, 3-1]}, {name: storm, lines: 3-1}]", listed)
    case = load(text)
    converted = case_to_yaml(case)
    assert contents(load(converted)) == contents(case)
    assert ("contingencies: all" in converted) == (listed == "all")
    for written in (text, converted):
        pytest.importorskip("jsonschema").validate(
            yaml.safe_load(written), json.loads(json.dumps(case_schema()))
        )


def test_lists_of_lines_in_tables(write, load):
    write('name,lines\nstorm,"[7, 3-1]"\nfire,1-2\n', "outages.csv")
    write('name,lines,max\nwest,"{1-2: 1, 3-1: -1}",90\n', "cuts.csv")
    write(GRID, "base.yaml")
    case = load("extends: base.yaml\ncontingencies: outages.csv\ninterfaces: cuts.csv")
    assert (case.contingencies.lines, case.interfaces.lines) == (((1, 2), (0,)), (((0, 1), (2, -1)),))


def test_without_buses_a_case_is_one_bus(load):
    case = load("demand: [5, 6]\nsuppliers: [{name: A, p_max: 9}]")
    assert (case.buses, case.consumers.name) == (("system",), ("demand",))
    assert contents(load(case_to_yaml(case))) == contents(case)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[7, 3-1]", "[7, 1-3]", "unknown line '1-3'"),
        ("[7, 3-1]", "[7, 7]", "names the line '7' twice"),
        ("[7, 3-1]", "[]", "lacks the name of a line"),
        ("[7, 3-1]", "{7: 1}", "expected a list of lines"),
        ("[7, 3-1]", "[[7]]", "expected a name"),
        ("name: storm", "name: 1-2", "already used"),
        ("3-1: -1", "3-1: back", "expected a number"),
        ("3-1: -1", "3-1: ", "a line has no weight"),
        ("lines: [7], ", "", "lines: is missing"),
        ("min: -5", "min: 5, max: 4", "5 is above max 4"),
        ("name: east", "name: 7", "already used"),
        ("name: cable", "name: town", "already used"),
        ("loss_fraction: 0.02", "loss_fraction: 1", "nothing would arrive"),
        ("from: 3, to: 4", "from: 4, to: 4", "the link starts and ends"),
        ("surplus_price: 0", "surplus_price: -5", "out of range"),
        ("surplus_price: 0", "demand: 5", "Put the load in `consumers`"),
        ("name: A, bus: 1", "name: A", "bus: is missing"),
    ],
)
def test_faults(load, old, new, words):
    with pytest.raises(CaseError) as caught:
        load(GRID.replace(old, new))
    assert len(caught.value.faults) == 1
    assert words in str(caught.value)
