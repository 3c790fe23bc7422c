import re
import sys
import zipfile
from datetime import date, datetime, time

import pytest

from marketclear import load_case
from marketclear.readers import limits
from tests.cli.running import CASES, clear
from tests.readers.samples import BY_FILE, contents

openpyxl = pytest.importorskip("openpyxl")

UNITS = [["Unit", "Pmax (MW)", "Cost"], ["Coal", 100, 20.5], [7, "200", 40]]
LOAD = [["Time", "Load (GW)"], [datetime(2026, 1, 5), 0.08], [datetime(2026, 1, 5, 0, 29, 59, 999000), 0.15]]


@pytest.fixture
def save(tmp_path):
    def save(edit=lambda book: None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        edit(book)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def facts(case):
    units = [(unit.name, unit.p_max, unit.linear_cost) for unit in case.units]
    return units, case.demand.tolist(), case.period_minutes, case.start, case.warnings


FACTS = [("Coal", 100, 20.5), ("7", 200, 40)], [80, 150], 30, datetime(2026, 1, 5), ()


@pytest.mark.parametrize(
    "case",
    [
        "units: book.xlsx\ndemand: book.xlsx#Monday",
        "units: {file: book.xlsx, sheet: fleet}\ndemand: {file: book.xlsx, sheet: Monday, column: Load}",
    ],
)
def test_a_table_or_a_series_may_be_a_sheet(save, load, case):
    save(Notes=[["Invented"]], Fleet=[["Our fleet"], [], *([None, *row] for row in UNITS)], Monday=LOAD)
    assert facts(load(case)) == FACTS


def test_a_whole_case_may_be_typed_into_one_workbook(save):
    assert facts(load_case(save(Units=UNITS, Demand=LOAD))) == FACTS
    settings = [["Period length (h)", 0.5], ["Start", date(2026, 1, 5)], ["Reserve fraction (%)", 10]]
    case = load_case(save(Case=settings, Units=UNITS, Series=[["demand"], [80], [150]]))
    assert (facts(case), case.reserve.tolist()) == (FACTS, [8, 15])


def test_a_header_says_where_the_keys_and_values_stand(save):
    settings = [["Remark", "Value", "Key"], ["as agreed", "EUR", "currency"], ["open", None, "description"]]
    assert load_case(save(Case=settings, Units=UNITS, Demand=LOAD)).currency == "EUR"


def test_dates_and_times_in_columns_of_their_own(save):
    rows = [["Date", "Time", "Load"], [date(2026, 1, 5), time(0), 80], [date(2026, 1, 5), time(0, 30), 150]]
    assert facts(load_case(save(units=UNITS, demand=rows))) == FACTS


def test_what_a_cell_shows_counts(save):
    def dress(book):
        sheet = book["units"]
        sheet["A2"].number_format, sheet["D2"].number_format = "000", "0%"
        sheet.merge_cells("C2:C3")

    rows = [["name", "p_max", "linear_cost", "Ramp fraction (%)"], [7, 100, 20, 0.4], ["B", 100, None, 50]]
    case = load_case(save(dress, units=rows, demand=LOAD))
    assert [(unit.name, unit.linear_cost, unit.ramp_up) for unit in case.units] == [
        ("007", 20, 40),
        ("B", 20, 50),
    ]


def test_a_hidden_row_and_an_unused_sheet_get_a_warning(save):
    def hide(book):
        book["units"].row_dimensions[3].hidden = True

    hidden, unused = load_case(save(hide, units=UNITS, demand=LOAD, renewabels=UNITS)).warnings
    assert hidden.startswith("book.xlsx#units:3: this row is hidden")
    assert unused.endswith("Did you mean 'renewables'?")


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("=10*2", "book.xlsx#units:2: the formula in C2 has no saved value"),
        ("#DIV/0!", "book.xlsx#units:2: units[A].p_min: expected a number"),
        (date(2026, 5, 20), "expected a number"),
        (True, "expected a number"),
        ("1,200", "ambiguous"),
    ],
)
def test_a_cell_that_is_no_number_is_refused(save, refusal, cell, words):
    assert words in refusal(load_case, save(units=[["name", "p_max", "p_min"], ["A", 9, cell]], demand=LOAD))


def test_the_sheet_is_never_guessed(save, faults):
    save(old=UNITS, new=UNITS)
    assert "several that could be meant: old, new" in str(faults("demand: 1\nunits: book.xlsx")[0])
    assert "Did you mean 'new'?" in str(faults("demand: 1\nunits: book.xlsx#neww")[0])


def test_damaged_and_swollen_files_are_refused(save, refusal, write, monkeypatch):
    path = save(units=UNITS, demand=LOAD)
    assert "not a readable workbook" in refusal(load_case, write(path.read_bytes()[:900], "cut.xlsx"))
    assert "Save it as .xlsx" in refusal(load_case, write("", "old.xls"))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding.xml", b" " * 2**21)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    assert "unpacks to more than the limit of 1 MiB" in refusal(load_case, path)


def test_without_the_extra_the_message_says_how_to_install_it(save, monkeypatch, tmp_path):
    path, case = save(units=UNITS, demand=LOAD), CASES / "uc4.yaml"
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    for command in (["uc", path], ["uc", case, "--workbook", path], ["convert", case, "-o", path]):
        done = clear(*command)
        assert (done.exit_code, "pip install 'marketclear[formats]'" in done.stderr) == (2, True)


AWKWARD = """
start: 2026-03-29 01:00+01:00
clock_changes: [[2, 60]]
currency: EUR
description: "=1+1\\a and _x0001_"
reserve_fraction: [0.1, 0.30000000000000004]
demand: [1, 2]
units: [{name: "007", p_max: 1e-9, tags: {fuel: "#N/A"}}, {name: "=A1", p_max: 5, linear_cost: 2}]
renewables: [{name: time, p_max: [1, 2]}, {name: "Park (1 GW)", p_max: [3, 4]}, {name: m², p_max: [5, 6]}]
"""
SECURE = """
lines: [{from: a, to: b, reactance: 1, limit: [.inf, 5]}, {name: twin, from: a, to: b, reactance: 1}]
contingencies: all
interfaces: [{name: cut, lines: {twin: -1}, max: [3, 4]}]
suppliers: [{name: S, bus: a, p_max: .inf, linear_cost: [1, 2]}]
consumers: [{name: C, bus: b, demand: [1, 2]}]
"""
SOURCES = BY_FILE | {"awkward.yaml": AWKWARD, "secure.yaml": SECURE}


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("target", ["case.xlsx", "converted.yaml"])
def test_a_converted_case_loads_to_the_same_case(write, tmp_path, name, target):
    source, out = write(SOURCES[name], name), tmp_path / target
    assert clear("convert", source, "-o", out).exit_code == 0
    again = load_case(out)
    assert (contents(again), again.warnings) == (contents(load_case(source)), ())


def test_a_result_workbook_keeps_text_and_numbers_apart(write, tmp_path):
    case = write("""
        start: 2026-01-05
        demand: [5, 15]
        bids: [{name: "007", p_max: 10, linear_cost: 1}, {name: "=A1", p_max: 10, linear_cost: 2.5}]
    """)
    out = tmp_path / "result.xlsx"
    assert clear("auction", case, "--workbook", out).exit_code == 0
    book = openpyxl.load_workbook(out)
    assert list(book["dispatch by period"].values) == [
        ("period", "time", "007", "=A1"),
        (1, datetime(2026, 1, 5), 5, 0),
        (2, datetime(2026, 1, 5, 1), 10, 5),
    ]
    assert [row[2] for row in book["prices by period"].values] == ["energy_price", 1, 2.5]
    assert dict(book["summary"].values)["cost"] == 27.5
    assert {"prices", "schedule", "profits", "periods"} < set(book.sheetnames)
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def test_a_workbook_that_someone_has_saved_is_never_lost(save, tmp_path):
    case, out = save(units=UNITS, demand=LOAD), tmp_path / "result.xlsx"
    assert "the case is read from it" in clear("uc", case, "--workbook", case).stderr
    for hours in (0.5, 1):
        assert "backup" not in clear("uc", case, "--hours", hours, "--workbook", out).stderr
    first = out.read_bytes()
    openpyxl.load_workbook(out).save(out)
    assert "result.xlsx.bak" in clear("uc", case, "--hours", 1, "--workbook", out).stderr
    assert out.read_bytes() == first


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr("marketclear.report.xlsx._MOST_ROWS", 11)
    assert clear("uc", CASES / "uc4.yaml", "--workbook", tmp_path / "r.xlsx").exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [book[name].max_row for name in ("schedule", "schedule 2")] == [11, 7]


def test_a_formula_gives_its_saved_value_but_not_a_placeholder(save, refusal, tmp_path):
    def saved_with(value):
        path, copy = save(units=[["name", "p_max"], ["A", "=2*3"]], demand=LOAD), tmp_path / "saved.xlsx"
        with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
            for name in source.namelist():
                target.writestr(
                    name, re.sub(rb"</f><v( ?/>|></v>)", b"</f><v>%d</v>" % value, source.read(name))
                )
        return copy

    assert load_case(saved_with(6)).units[0].p_max == 6
    assert "has no saved value" in refusal(load_case, saved_with(0))


def test_titles_may_be_merged_over_a_row_of_units(save):
    def merge(book):
        book["units"].merge_cells("A1:A2")
        book["units"].merge_cells("C1:C2")

    rows = [["Unit", "Pmax", "Cost"], [None, "GW"], ["Coal", 0.1, 20.5], [7, 0.2, 40]]
    assert facts(load_case(save(merge, units=rows, demand=LOAD))) == FACTS
