from pathlib import Path

import pytest

from marketclear.batch.jobs import name_cases


@pytest.mark.parametrize(
    "expected",
    [
        {"a": "x/a.yaml", "b": "b.m"},
        {"ca-day": "data/ca/day.json", "ferc-day": "data/ferc/day.json"},
        {"day-yaml": "day.yaml", "day-json": "day.json", "x-day": "x/day.m"},
        {"x-Day": "x/Day.yaml", "y-day": "y/day.yaml"},
        {"x-day": "x-day.yaml", "x-day-2": "x/day.yaml", "y-day": "y/day.yaml"},
        {"batch.csv-2": "batch.csv.yaml", "..-2": "...yaml"},
    ],
)
def test_each_file_gets_a_folder_of_its_own_in_any_order(expected):
    paths = {name: Path(path) for name, path in expected.items()}
    assert name_cases(paths.values()) == paths
    assert name_cases(reversed(paths.values())) == paths


def test_a_file_named_twice_is_cleared_once():
    assert name_cases([Path("a.yaml"), Path("x/../a.yaml")]) == {"a": Path("a.yaml")}
