"""A unit commitment case with the keys of a network."""

import pytest
import yaml

from marketclear.model.errors import CaseError
from marketclear.readers.writers.json_schema import case_schema
from marketclear.readers.writers.yaml_case import case_to_yaml
from tests.readers.samples import UC, contents
from tests.readers.test_grid_keys import GRID

FLEET = "units: [{name: U, bus: 2, p_max: 50}]\nrenewables: [{name: W, bus: 3, p_max: 5}]\n"
SHUNTS = "buses: [1, 2, 3, {name: 4, shunt: 2}]\nreserve_fraction: 0.1\n"


def test_the_network_is_that_of_a_network_case(load):
    case = load(GRID + SHUNTS + FLEET)
    assert contents(case.network) == contents(load(GRID + SHUNTS))
    assert (case.units[0].bus, case.renewables[0].bus) == (1, 2)
    assert contents((case.demand, case.reserve)) == [[17, 17], [1.5, 1.5]]


def test_only_a_key_of_a_network_brings_one(load):
    plain, shedding = load(UC), load(UC + "\nshed_price: 1000")
    assert plain.network is None
    assert (shedding.network.buses, shedding.network.consumers.name) == (("system",), ("demand",))
    assert (
        contents(shedding.network.consumers.demand[0]) == contents(shedding.demand) == contents(plain.demand)
    )


def test_it_extends_a_network_case_with_or_without_units(write, load):
    write(GRID, "base.yaml")
    assert contents(load("kind: uc\nextends: base.yaml\n" + FLEET)) == contents(load(GRID + FLEET))
    assert load("kind: uc\nextends: base.yaml").units == ()


@pytest.mark.parametrize("text", [GRID + SHUNTS + FLEET, GRID + "kind: uc", UC + "\nshed_price: 1000"])
def test_it_converts_and_fits_the_schema(load, text):
    case = load(text)
    assert contents(load(case_to_yaml(case))) == contents(case)
    pytest.importorskip("jsonschema").validate(yaml.safe_load(text), case_schema())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("U, bus: 2", "U", "bus: is missing"),
        ("W, bus: 3", "W, bus: 9", "unknown bus"),
        ("W,", "A,", "already used"),
    ],
)
def test_faults(load, old, new, words):
    with pytest.raises(CaseError, match=words):
        load(GRID + SHUNTS + FLEET.replace(old, new))
