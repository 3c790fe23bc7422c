"""Files as people save them give the case of a clean file."""

import codecs
import re
import unicodedata

import pytest

from tests.readers.samples import BY_FILE, UC, contents

WAYS_TO_SAVE = {
    "marked UTF-8": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "big-endian UTF-16": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "unmarked UTF-16": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
@pytest.mark.parametrize("name", ["uc.yaml", "uc.json", "small.m"])
def test_encodings_and_line_ends(load, name, way):
    assert contents(load(WAYS_TO_SAVE[way](BY_FILE[name]), name)) == contents(load(BY_FILE[name], name))


def test_a_code_page_is_not_guessed_in_silence(load):
    assert load(UC.encode("cp1252")).warnings == (
        "case.yaml is not UTF-8 (line 2), and was read as Windows-1252",
    )


def test_keys_in_any_case_and_with_stray_spaces(load):
    loud = re.sub(r"(\w+):", lambda key: f'" {key[1].upper().replace("_", " ")} ":', UC)
    assert contents(load(loud)) == contents(load(UC))


def test_numbers_and_names_that_yaml_would_misread(load):
    names = ["NO", "on", "007", "1.10", "1e3", "12:30", "2020-01-01", "0x1F"]
    bids = "".join(f"  - name: {name}\n    p_max: 13e1\n    linear_cost: 1e-9\n" for name in names)
    case = load(f"demand: [010, 1_000]\nbids:\n{bids}override: {{bids: {{007: {{p_min: .5}}}}}}")
    assert (list(case.bids.name), contents(case.demand)) == (names, [10, 1000])
    assert (case.bids.p_max[0], case.bids.linear_cost[0], case.bids.p_min[2]) == (130, 1e-9, 0.5)


@pytest.mark.parametrize(("demand", "split"), [("[900, 1,200]", "1,200"), ("[90,5, 80,25]", "90,5")])
def test_a_comma_inside_a_number_does_not_add_a_period_in_silence(load, demand, split):
    (warning,) = load(f"bids: [{{name: A, p_max: 1}}]\ndemand: {demand}").warnings
    assert f"case.yaml:2: {split} was read as two values" in warning


@pytest.mark.parametrize("demand", ["[100,200,300]", "[100, 200, 300]", "[100,200,\n  300]"])
def test_evenly_spaced_lists_get_no_warning(load, demand):
    assert load(f"bids: [{{name: A, p_max: 1}}]\ndemand: {demand}").warnings == ()


def test_anchors_and_merge_keys(load):
    case = load("""
        demand: &load [1, 2]
        reserve: *load
        units:
          - &small {name: A, p_max: 10, linear_cost: 1}
          - &large {name: B, p_max: 90, p_min: 9}
          - {P_MAX: 20, <<: [*small, *large], name: C}
        override: {units: {A: {linear_cost: 5}}}
    """)
    assert contents(case.reserve) == [1, 2]
    assert [(unit.p_min, unit.p_max, unit.linear_cost) for unit in case.units] == [
        (0, 10, 5),
        (9, 90, 0),
        (9, 20, 1),
    ]


def test_a_stray_byte_does_not_garble_the_other_names(faults):
    (fault,) = faults(UC.encode() + b"# caf\xe9")
    assert (fault.line, fault.problem) == (21, "the file is UTF-8, but this line is not")


def test_an_accent_is_one_however_it_is_stored(load):
    case = load(unicodedata.normalize("NFD", UC) + "override: {units: {Süd: {p_max: 99}}}")
    assert (case.units[0].name, case.units[0].p_max) == ("Süd", 99)
