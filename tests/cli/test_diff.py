import numpy as np
import pytest

from marketclear.model.result import Result
from marketclear.report.folder import write_result
from tests.cli.running import CASES, clear
from tests.verify.results import SOURCES, solved
from tests.verify.tampering import tampered, with_cell, with_rows, with_summary, with_table


@pytest.fixture
def diff(tmp_path):
    def compare(old, new, *options):
        write_result(old, tmp_path / "old")
        write_result(new, tmp_path / "new")
        run = clear("diff", tmp_path / "old", tmp_path / "new", *options)
        return run.exit_code, [" ".join(line.split()) for line in run.output.splitlines()]

    return compare


def prices(*values):
    table = {"period": np.arange(1, len(values) + 1), "energy_price": np.array(values, dtype=float)}
    return Result({"kind": "uc", "gap": 0.001}, {"prices": table})


@pytest.mark.parametrize("name", SOURCES)
def test_the_order_of_rows_is_no_difference(diff, name):
    result = solved(name)[1]
    assert diff(result, with_rows(result, "schedule", slice(None, None, -1))) == (0, ["No differences."])


@pytest.mark.parametrize("name", ["two-sided", "uc", "network"])
def test_any_changed_value_is_a_difference(diff, name):
    result = solved(name)[1]
    assert [place for place, spoilt in tampered(result, 1) if diff(result, spoilt)[0] != 1] == []


def test_the_largest_change_comes_first(diff):
    assert diff(prices(20, 30, 40), prices(20.5, 30, 33)) == (
        1,
        [
            "table row column old new change",
            "prices period 3 energy_price 40 33 -7",
            "prices period 1 energy_price 20 20.5 +0.5",
            "2 differences.",
        ],
    )


@pytest.mark.parametrize(
    ("new", "options", "exit_code"),
    [
        (20.000001, [], 0),
        (20.000002, [], 1),
        (20.000001, ["--tolerance", 0], 1),
        (20.01, ["--tolerance", 0.01], 0),
        (20.010001, ["--tolerance", 0.01], 1),
        (20.1, ["--relative", 0.01], 0),
        (20.3, ["--relative", 0.01], 1),
        (np.nan, ["--tolerance", 1e9], 1),
        (np.inf, ["--relative", 1], 1),
        (20, ["--tolerance", -1], 2),
        (21, ["--table", "summary"], 0),
        (21, ["--table", "price"], 2),
    ],
)
def test_tolerances_and_tables(diff, new, options, exit_code):
    assert diff(prices(20, np.nan, np.inf), prices(new, np.nan, np.inf), *options)[0] == exit_code


def test_what_only_one_side_has_comes_before_any_number(diff):
    new = with_summary(
        with_table(prices(25), "flows", {"line": np.array(["a"], dtype=object)}), status="priced"
    )
    assert diff(prices(20, 30), new)[1][1:5] == [
        "summary status absent present",
        "prices period 2 present absent",
        "flows absent present",
        "prices period 1 energy_price 20 25 +5",
    ]


def test_names_that_look_like_numbers_are_compared_as_text(diff):
    result = solved("network")[1]
    assert diff(result, with_cell(result, "flows", "to", 0, "7"))[1][1] == "flows period 1, line a to 007 7"


def test_a_long_list_ends_with_an_overview(diff):
    old, new = prices(*range(50)), prices(*range(0, 100, 2))
    assert diff(old, new)[1][-2:] == [
        "prices energy_price 49 +49",
        "49 differences. Add --all to list them all.",
    ]
    assert len(diff(old, new, "--all")[1]) == 51


def test_a_damaged_folder_differs_even_from_itself(tmp_path):
    write_result(prices(20), tmp_path)
    (tmp_path / "prices.csv").unlink()
    run = clear("diff", tmp_path, tmp_path)
    assert (run.exit_code, run.stdout) == (1, f"{tmp_path}: prices: the table is missing\n")


def test_batches_are_compared_case_by_case(tmp_path):
    startup, simple = CASES / "auction-startup.yaml", CASES / "auction-simple.yaml"
    old, new = tmp_path / "old", tmp_path / "new"
    assert clear("batch", startup, simple, "--out", old, "--jobs", 1).exit_code == 0
    assert clear("batch", startup, "--out", new, "--jobs", 1, "--pricing", "average").exit_code == 0
    assert clear("diff", old, old).exit_code == 0
    run = clear("diff", old, new, "--table", "prices")
    assert run.exit_code == 1
    assert run.stdout.splitlines()[1].split() == ["auction-simple/", "present", "absent"]
    assert "auction-startup/prices" in run.stdout
    assert clear("diff", old, new / "auction-startup").exit_code == 2
