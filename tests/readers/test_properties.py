"""Whatever a file holds, reading it ends in a case or in a CaseError."""

import random
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marketclear.model.errors import CaseError
from marketclear.readers.findings import Findings
from marketclear.readers.load import load_case
from marketclear.readers.matpower.matlab.parser import parse
from marketclear.readers.matpower.matlab.workspace import Workspace
from marketclear.readers.text.yaml_tree import parse_yaml
from marketclear.readers.writers.yaml_case import case_to_yaml
from tests.readers.samples import BY_FILE, MATPOWER, contents

pytestmark = pytest.mark.filterwarnings("error")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

CODE = """\
define_constants; [A, B] = idx_gen;
k = find(isinf(mpc.gen(:, PMAX)) & mpc.gen(1:end, 1) > 2);
if ~false, mpc.gen(k, PMAX) = 5; else x = {'a', 1}; end
mpc.bus(:, [PD QD]) = mpc.bus(:, [PD, QD]) / (sqrt(2)^2 * mpc.baseMVA');
"""
FILES = {
    **BY_FILE,
    "code.m": MATPOWER + CODE,
    "edit.yaml": 'extends: uc.json\noverride: {units: {"*": &a {p_max: 40}, on: {<<: *a}}}\n',
    "sheets.yaml": "demand: {file: load.csv, column: MW}\nunits: units.csv\nreserve: load.csv\n",
    "units.csv": 'Title\nname;p_max;cost_curve;must_run\nA;1,5;"[[0, 0], [1.5, 2]]";1\nB;2.000,5;;\n',
    "load.csv": "hour,MW,reserve\n1,10.5,1\n2,20,2\n",
}
SCRAPS = [
    *"[]{}(),;:'\"%#&*!-+=~^/.\\|<>\n\t\0 0",
    *(
        "[]",
        "{}",
        "[[]]",
        "[1, 2]",
        "{a: 1}",
        "...",
        "%{\n",
        "\n%}\n",
        "null",
        "true",
        "end",
        "if ",
        "é",
        "٣",
    ),
    *("NaN", "Inf", "-Inf", ".inf", "1e999", "1e-320", "-1", "2.5", "9" * 400, "x.csv", "\\ud800", '""'),
]


def damage(text, rng):
    pieces = re.findall(r"[\w.]+|.", text, re.DOTALL)
    words = [at for at, piece in enumerate(pieces) if piece[0].isalnum()]
    for _ in range(rng.choice((1, 1, 2, 4))):
        at = rng.choice(words) if rng.random() < 0.6 else rng.randrange(len(pieces))
        pieces[at] = rng.choice(
            ("", rng.choice(SCRAPS), pieces[at] + rng.choice(SCRAPS), pieces[rng.choice(words)])
        )
    return "".join(pieces)


def survives(path):
    """True for a case, which then converts without loss; False for a refusal that says where and how."""
    try:
        case = load_case(path)
    except CaseError as error:
        faults = error.faults
    else:
        converted = path.with_name("converted.yaml")
        converted.write_text(case_to_yaml(case), "utf-8")
        assert contents(load_case(converted)) == contents(case)
        return True
    assert all(fault.file and fault.mend for fault in faults)
    return False


@pytest.mark.parametrize("name", FILES)
def test_damaged_files(write, name):
    for other, text in FILES.items():
        write(text, other)
    path = write(FILES["sheets.yaml"], "sheets.yaml") if name.endswith(".csv") else write(FILES[name], name)
    assert survives(path)
    rng, outcomes = random.Random(name), set()
    for _ in range(600 if name.endswith(".m") else 150):
        write(damage(FILES[name], rng).encode(), name)
        outcomes.add(survives(path))
    assert outcomes == {True, False}


@pytest.mark.parametrize("name", ["a.yaml", "a.json", "a.m"])
def test_random_bytes(write, name):
    rng = random.Random(name)
    for _ in range(100):
        start = rng.choice((b"", b"\xff\xfe", b"\xef\xbb\xbf"))
        assert not survives(write(start + rng.randbytes(rng.randrange(40)), name))


def matrix_of(text):
    workspace = Workspace(parse(f"x = {text};"))
    return workspace.variables["x"].value


@seeded
@given(st.lists(st.tuples(*[st.floats(allow_nan=False)] * 3), min_size=1), st.sampled_from((" ", "\t", ", ")))
def test_the_bulk_reader_and_the_parser_agree(rows, gap):
    body = "\n".join(gap.join(map(repr, row)) for row in rows)
    bulk, parsed = matrix_of(f"[{body}]"), matrix_of(f"[{body} ...\n]")
    assert np.array_equal(bulk.values, rows)
    assert np.array_equal(parsed.values, rows)
    assert bulk.row_lines == parsed.row_lines


@seeded
@given(st.text(min_size=1).map(str.strip).filter(bool))
def test_any_name_survives_conversion(name):
    case = load_case({"name": name, "demand": 1, "bids": [{"name": name, "p_max": 1}]})
    assert contents(load_case(parse_yaml(case_to_yaml(case), "", Findings())[0])) == contents(case)
