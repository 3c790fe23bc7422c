import gzip

import pytest

from marketclear.batch.jobs import name_cases
from marketclear.readers import limits
from tests.readers.samples import BY_FILE, PGLIB, contents


@pytest.mark.parametrize("name", BY_FILE)
def test_a_file_is_known_by_its_content_gzipped_or_not(load, name):
    text, stem = BY_FILE[name], name.partition(".")[0]
    packed, expected = gzip.compress(text.encode()), contents(load(text, name))
    for content, other in (
        (packed, f"{name}.gz"),
        (packed, name),
        (packed, f"{stem}.gz"),
        (text, f"{stem}.txt"),
    ):
        assert contents(load(content, other)) == expected, other


def test_a_batch_folder_has_no_suffix(tmp_path):
    assert list(name_cases([tmp_path / "day.json.gz"])) == ["day"]


def test_a_gzip_may_unpack_to_no_more_than_a_file_may_hold(faults, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    (fault,) = faults(gzip.compress(b" " * 2**19) * 3, "day.json.gz")
    assert "unpacks to more than the limit of 1 MiB" in fault.problem


@pytest.mark.parametrize("damage", [lambda packed: packed[:-20], lambda packed: packed[:30] + packed[40:]])
def test_a_damaged_gzip_is_refused(faults, damage):
    (fault,) = faults(damage(gzip.compress(PGLIB.encode())), "day.json.gz")
    assert "gzip file is damaged" in fault.problem


def test_one_brace_too_many_loses_nothing(load, faults):
    assert "brace" in load(PGLIB + "\n}\n", "day.json").warnings[0]
    assert "not valid JSON" in faults(PGLIB + ', "demand": 1}', "day.json")[0].problem
