import numpy as np
import pytest

from marketclear.model.errors import CaseError
from marketclear.model.result import Result
from marketclear.readers.result_folder import read_result_folder
from marketclear.report.folder import write_result

NAMES = ["007", "1.10", "nan", "=1+1", "'=quoted", "a,b", 'say "hi"', "two\nlines", "Žďár"]
RESULT = Result(
    {"kind": "uc", "name": "1e3", "cost": 12.5, "gap": 2e-9},
    {"profits": {"unit": np.array(NAMES, dtype=object), "profit": np.array([np.nan, np.inf, *range(-3, 4)])}},
)


@pytest.fixture
def folder(tmp_path):
    write_result(RESULT, tmp_path)
    return tmp_path


def test_what_was_written_comes_back(folder):
    (folder / "mine.csv").write_text("a,b\n1\n")
    result, damage = read_result_folder(folder)
    assert (result.summary, list(result.details), damage) == (RESULT.summary, ["profits"], [])
    assert result.details["profits"]["unit"].tolist() == NAMES
    np.testing.assert_array_equal(result.details["profits"]["profit"], RESULT.details["profits"]["profit"])


def test_a_checkout_with_other_line_ends_reads_the_same(folder):
    path = folder / "summary.csv"
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert read_result_folder(folder).result.summary == RESULT.summary


@pytest.mark.parametrize(
    ("table", "addition", "problem"),
    [
        ("profits", "short\n", "row 10 has 1 cells under 2 headings"),
        ("summary", "cost,1\n", "cost appears more"),
    ],
)
def test_damage_is_listed(folder, table, addition, problem):
    with (folder / f"{table}.csv").open("a") as file:
        file.write(addition)
    (breach,) = read_result_folder(folder).damage
    assert breach.table == table
    assert problem in breach.problem


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"", "header"),
        (b"a,b\n", "header"),
        (b"key,value\nformat,2\n", "format 2"),
        (b"\xff\xfek\x00", "UTF-8"),
    ],
)
def test_a_foreign_summary_is_refused(folder, content, problem):
    (folder / "summary.csv").write_bytes(content)
    with pytest.raises(CaseError, match=problem):
        read_result_folder(folder)


def test_a_batch_folder_is_refused_with_the_folder_to_give(tmp_path):
    write_result(RESULT, tmp_path / "monday")
    (tmp_path / "batch.csv").write_text("case\nmonday\n")
    with pytest.raises(CaseError, match=r"holds a batch.*monday"):
        read_result_folder(tmp_path)
