"""The keys of reserve products, on an invented case."""

import pytest

from marketclear import CaseError, load_case
from marketclear.readers.writers.case_tree import case_tree
from marketclear.readers.writers.yaml_case import case_to_yaml

RESERVES = [
    {"name": "spin", "requirement": [10.0, 20.0], "counts_toward": ["slow"], "response_minutes": 10.0},
    {"name": "slow", "requirement": 30.0, "offline": True, "shortfall_price": 500.0, "sustain_hours": 2.0},
    {"name": "fall", "requirement": 5.0, "direction": "down", "shares_ramp": True},
]
OFFERS = [
    {"unit": "*", "reserve": "spin", "price": [1.0, 2.0]},
    {"unit": "A", "reserve": "slow", "max": 40.0},
    {"unit": "B", "reserve": "fall", "tags": {"desk": "east"}},
]
CASE = {
    "kind": "uc",
    "demand": [50, 60],
    "units": [{"name": "A", "p_max": 100}, {"name": "B", "p_max": 100}],
    "renewables": [{"name": "wind", "p_max": 10}],
    "reserves": RESERVES,
    "reserve_offers": OFFERS,
}


def test_products_are_written_as_they_were_read(tmp_path):
    (tmp_path / "case.yaml").write_text(case_to_yaml(load_case(CASE)))
    tree = case_tree(load_case(tmp_path / "case.yaml"))
    assert (tree["reserves"], tree["reserve_offers"]) == (RESERVES, OFFERS)


def test_offers_are_left_out_with_their_holder_or_their_reserve():
    for override in ({"units": {"A": {"active": False}}}, {"reserves": {"slow": {"active": False}}}):
        assert case_tree(load_case(CASE | {"override": override}))["reserve_offers"] == OFFERS[::2]


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("spin", {"counts_toward": "slwo"}, "unknown reserve 'slwo'.*slow"),
        ("spin", {"counts_toward": "spin"}, "names the reserve itself"),
        ("spin", {"counts_toward": ["slow", "slow"]}, "twice"),
        ("spin", {"counts_toward": "fall"}, "'fall' is downward reserve"),
        ("slow", {"counts_toward": "spin"}, "count toward each other"),
        ("fall", {"direction": "sideways"}, "not a choice"),
        ("fall", {"requirement": -1}, "out of range"),
    ],
)
def test_faults_of_a_reserve(name, change, words):
    with pytest.raises(CaseError, match=words):
        load_case(CASE | {"override": {"reserves": {name: change}}})


@pytest.mark.parametrize(
    ("unit", "reserve", "words"),
    [
        ("C", "spin", "unknown unit 'C'"),
        ("wind", "spin", "renewables, which hold no reserve"),
        ("A", "spun", "unknown reserve 'spun'"),
        ("A", "slow", "already has an offer"),
    ],
)
def test_faults_of_an_offer(unit, reserve, words):
    with pytest.raises(CaseError, match=words):
        load_case(CASE | {"reserve_offers": [*OFFERS, {"unit": unit, "reserve": reserve}]})
