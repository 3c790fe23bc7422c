import errno
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from marketclear import MarketClearError, OptionError, write_result
from marketclear.report.folder import remove_result, require_room
from tests.report.results import result_of

OLD = result_of({"run": "old"}, prices={"run": ["old"]}, comparison={"run": ["old"]})
NEW = result_of({"run": "new"}, prices={"run": ["new"]}, flows={"run": ["new"]})


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def runs_in(folder):
    return {run for path in folder.glob("*.csv") for run in ("old", "new") if run in path.read_text()}


def test_stale_tables_go_and_the_users_files_stay(tmp_path):
    (tmp_path / "schedule.csv").write_text("mine")
    write_result(OLD, tmp_path)
    write_result(NEW, tmp_path)
    assert set(contents(tmp_path)) == {"summary.csv", "prices.csv", "flows.csv", "schedule.csv"}
    assert runs_in(tmp_path) == {"new"}
    remove_result(tmp_path)
    assert contents(tmp_path) == {"schedule.csv": "mine"}


@pytest.mark.parametrize("name", ["prices.csv", "summary.csv"])
def test_a_users_file_with_the_name_of_a_table_is_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("key,value\nmine,1\n")
    with pytest.raises(OptionError, match=f"{name} is in the way"):
        require_room(tmp_path, NEW.tables)
    with pytest.raises(OptionError, match=f"{name} is in the way"):
        write_result(NEW, tmp_path)
    assert contents(tmp_path) == {name: "key,value\nmine,1\n"}


def test_an_edited_summary_cannot_remove_files_outside_the_folder(tmp_path):
    (tmp_path / "keep.csv").write_text("mine")
    (tmp_path / "out").mkdir()
    (tmp_path / "out/summary.csv").write_text("key,value\nformat,1\ntables,../keep\n")
    write_result(NEW, tmp_path / "out")
    assert (tmp_path / "keep.csv").read_text() == "mine"


def test_checking_a_new_folder_leaves_nothing(tmp_path):
    require_room(tmp_path / "a/b", ["summary"])
    assert not contents(tmp_path)


def test_a_full_disk_leaves_the_old_result_whole(tmp_path, monkeypatch):
    write_result(OLD, tmp_path)
    before = contents(tmp_path)
    write = Path.write_bytes

    def fill_up(path, content):
        if path.name == "flows.csv":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(MarketClearError, match="No space left"):
        write_result(NEW, tmp_path)
    assert contents(tmp_path) == before


def refuse_moves(monkeypatch, is_refused):
    move = Path.replace

    def move_unless_locked(path, target):
        if is_refused(path, target):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        move(path, target)

    monkeypatch.setattr(Path, "replace", move_unless_locked)


@pytest.mark.parametrize("name", ["summary.csv", "prices.csv", "comparison.csv", "flows.csv"])
def test_a_table_that_is_open_elsewhere_leaves_the_old_result_whole(tmp_path, monkeypatch, name):
    write_result(OLD, tmp_path)
    before = contents(tmp_path)
    refuse_moves(monkeypatch, lambda *paths: tmp_path / name in paths)
    with pytest.raises(MarketClearError, match=f"cannot replace .*{name}.*as it was"):
        write_result(NEW, tmp_path)
    assert contents(tmp_path) == before
    if name in before:
        with pytest.raises(MarketClearError, match=name):
            remove_result(tmp_path)
        assert contents(tmp_path) == before


def test_tables_that_cannot_be_moved_back_are_kept(tmp_path, monkeypatch):
    write_result(OLD, tmp_path)
    before = contents(tmp_path)
    refuse_moves(monkeypatch, lambda _, target: target.parent == tmp_path)
    with pytest.raises(MarketClearError, match=r"earlier result are in .*\.marketclear-earlier"):
        write_result(NEW, tmp_path)
    assert contents(tmp_path / ".marketclear-earlier") == before


def after_each_move(monkeypatch, action):
    move = Path.replace

    def move_and_act(path, target):
        move(path, target)
        action()

    monkeypatch.setattr(Path, "replace", move_and_act)


def test_two_runs_are_never_mixed_even_for_a_moment(tmp_path, monkeypatch):
    write_result(OLD, tmp_path)
    seen = []
    after_each_move(monkeypatch, lambda: seen.append(runs_in(tmp_path)))
    write_result(NEW, tmp_path)
    assert seen == [{"old"}, {"old"}, set(), {"new"}, {"new"}, {"new"}]


def test_ctrl_c_waits_until_the_folder_is_whole(tmp_path, monkeypatch):
    write_result(OLD, tmp_path)
    after_each_move(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_result(NEW, tmp_path)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert set(contents(tmp_path)) == {"summary.csv", "prices.csv", "flows.csv"}


def test_writers_take_turns(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write_result, [OLD, NEW] * 20, [tmp_path] * 40))
    assert len(runs_in(tmp_path)) == 1
    assert len(contents(tmp_path)) == 3
