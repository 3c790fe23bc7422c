import csv
import io
import json
from decimal import Decimal
from math import inf, nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marketclear.model.cells import unescape_text
from marketclear.report.csv_format import table_as_csv
from marketclear.report.json_format import tables_as_json
from tests.report.results import result_of

quick = settings(max_examples=60, derandomize=True, deadline=None)
names = st.text(st.sampled_from("=+-@'\t\r\n\",; 1.aé中[]\\"), min_size=1, max_size=6)


def cells(values, column="x"):
    content = table_as_csv(result_of(t={column: values, "n": [0] * len(values)}), "t")
    return [row[0] for row in csv.reader(io.StringIO(content.decode(), newline=""))][1:]


def exactly_rounded(value, decimals):
    text = format(Decimal(value), f".{decimals}f")
    return text.removeprefix("-") if Decimal(text) == 0 else text


def strict_json(content):
    return json.loads(content, parse_constant=pytest.fail)


def test_special_numbers():
    values = [-0.0, -4e-7, 0.9999996, -12.5, 1e15, nan, inf, -inf]
    assert cells(values) == [
        *("0.000000", "0.000000", "1.000000", "-12.500000", "1000000000000000.000000"),
        *("", "inf", "-inf"),
    ]


@quick
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_any_float_is_rounded_exactly(values):
    assert cells(values) == [exactly_rounded(value, 6) for value in values]
    assert cells(values, "gap") == [exactly_rounded(value, 12) for value in values]


def test_many_rows_of_all_sizes_and_near_ties():
    random = np.random.default_rng(1)
    spread = random.normal(size=30_000) * 10.0 ** random.integers(-8, 14, 30_000)
    ties = (random.integers(-(10**8), 10**8, 10_000) + 0.5) / 1e6
    values = [*spread.tolist(), *ties.tolist()]
    assert cells(values) == [exactly_rounded(value, 6) for value in values]


def test_counts_and_flags_are_integers():
    assert cells([0, 7, -10, 10_000, 2**62]) == ["0", "7", "-10", "10000", str(2**62)]
    assert cells([True, False]) == ["1", "0"]


def test_a_mixed_column_keeps_each_type():
    assert cells([1, 1.0, "2.7e+299"]) == ["1", "1.000000", "2.7e+299"]


def test_formulas_are_defused_and_numbers_stay_numbers():
    assert cells(["=1+2", "@A", "-B", "+1+1", "-1", "007"]) == ["'=1+2", "'@A", "'-B", "'+1+1", "-1", "007"]


@quick
@given(st.lists(names, min_size=1))
def test_any_name_comes_back(values):
    assert [unescape_text(cell) for cell in cells(values)] == values
    rows = strict_json(tables_as_json(result_of(t={"unit": values}), ["t"]))["t"]
    assert [row["unit"] for row in rows] == values


def test_the_summary_shows_small_gaps_and_ends_with_its_format():
    result = result_of({"name": "a, b", "cost": 1.0, "rounds": 1, "gap": 1e-9}, prices={"period": [1]})
    assert table_as_csv(result, "summary") == (
        b'key,value\nname,"a, b"\ncost,1.000000\nrounds,1\ngap,0.000000001000\nformat,1\ntables,prices\n'
    )


def test_an_empty_table_keeps_its_header():
    result = result_of(flows={"line": [], "flow": []})
    assert table_as_csv(result, "flows") == b"line,flow\n"
    assert strict_json(tables_as_json(result, ["flows"])) == {"flows": []}


def test_json_is_strict_and_has_the_digits_of_csv():
    result = result_of({"cost": 1 / 3, "dual_gap": nan}, t={"period": [1, 2, 3], "x": [2 / 3, nan, -inf]})
    assert strict_json(tables_as_json(result, result.tables)) == {
        "summary": {"cost": 0.333333, "dual_gap": None, "format": 1, "tables": "t"},
        "t": [{"period": 1, "x": 0.666667}, {"period": 2, "x": None}, {"period": 3, "x": None}],
    }
