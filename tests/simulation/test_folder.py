"""The folder of a simulation: stopping and resuming, `verify`, `diff` and `batch`."""

import csv
import errno
import os
import signal
import sys
from pathlib import Path

import pytest

from marketclear import load_case, simulate
from marketclear.batch.work import Order, fill_order
from tests.cli.markets import saved
from tests.cli.running import clear, files_in, run
from tests.simulation.small import market, supplier, two_days

WINDOWS = ("--step-hours", 6, "--look-ahead-hours", 12)
KEYWORDS = {"step_hours": 6, "look_ahead_hours": 12}


def with_load(demand):
    return two_days(consumers=[{"name": "town", "bus": 1, "demand": demand}])


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return saved(two_days(), tmp_path_factory.mktemp("case") / "days.yaml")


@pytest.fixture(scope="module")
def whole(case):
    assert clear("simulate", case, *WINDOWS, "--out", case.parent / "whole").exit_code == 0
    return files_in(case.parent / "whole")


def resumed(case, out):
    done = clear("simulate", case, *WINDOWS, "--out", out, "--resume")
    assert done.exit_code == 0, done.output
    assert "started again" not in done.stderr
    return files_in(out)


def test_a_killed_run_goes_on_to_the_same_bytes(case, whole, tmp_path):
    script = (
        "import os, sys, marketclear as m\n"
        "def die(news): news.step == 3 and os.kill(os.getpid(), 9)\n"
        f"m.simulate(m.load_case(sys.argv[1]), out=sys.argv[2], progress=die, **{KEYWORDS})"
    )
    assert run(sys.executable, "-c", script, case, tmp_path).returncode == -signal.SIGKILL
    assert "incomplete: it has 3 of the case's 8 periods" in clear("verify", case, tmp_path).stdout
    with (tmp_path / "schedule.csv").open("a") as table:
        table.write("4,half a ro")
    assert resumed(case, tmp_path) == whole
    assert resumed(case, tmp_path) == whole


@pytest.mark.parametrize("table", ["schedule.csv", "summary.csv", ".simulation.json"])
def test_a_full_disk_loses_one_window(case, whole, tmp_path, monkeypatch, table):
    def filling(real, place):
        def call(*arguments, **keywords):
            windows = tmp_path / "windows.csv"
            if Path(arguments[place]).name == table and windows.exists() and len(windows.read_text()) > 600:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments, **keywords)

        return call

    with monkeypatch.context() as disk:
        disk.setattr(Path, "open", filling(Path.open, 0))
        disk.setattr("os.replace", filling(os.replace, 1))
        done = clear("simulate", case, *WINDOWS, "--out", tmp_path)
    assert done.exit_code == 1
    assert "No space left on device" in done.stderr
    assert "--resume goes on from there" in done.stderr
    assert resumed(case, tmp_path) == whole


def test_a_window_that_fails_is_named_and_the_mended_case_goes_on(whole, tmp_path):
    case, out = saved(with_load([20, 30, 130, 60, 50, 45, 900, 20]), tmp_path / "days.yaml"), tmp_path / "out"
    done = clear("simulate", case, *WINDOWS, "--out", out)
    assert done.exit_code == 3
    for words in ("window 5 of 8, from 2026-02-01 00:00", "period 7", "MW short", "Periods 1 to 4 are kept"):
        assert words in done.stderr
    assert resumed(saved(two_days(), case), out) == whole
    assert clear("simulate", case, *WINDOWS, "--out", out, "--resume", "--time-limit", 60).exit_code == 0

    saved(with_load([21, 30, 130, 60, 50, 45, 140, 20]), case)
    refused = clear("simulate", case, *WINDOWS, "--out", out, "--resume")
    assert (refused.exit_code, "cannot resume" in refused.stderr) == (2, True)
    assert files_in(out) == whole


def test_real_time_goes_on_to_the_same_bytes(case, tmp_path):
    def stop(news):
        if news.step == 2:
            raise KeyboardInterrupt

    options = {"step_hours": 18, "real_time": load_case(with_load([25, 33, 120, 70, 50, 48, 150, 15]))}
    simulate(load_case(case), out=tmp_path / "whole", **options)
    with pytest.raises(KeyboardInterrupt):
        simulate(load_case(case), out=tmp_path / "cut", progress=stop, **options)
    steps = []
    simulate(load_case(case), out=tmp_path / "cut", resume=True, progress=steps.append, **options)
    assert [news.step for news in steps] == [2, 3]
    assert files_in(tmp_path / "cut") == files_in(tmp_path / "whole")


@pytest.mark.parametrize(
    ("stricter", "words"),
    [
        ({"min_up_hours": 48}, "min_up_hours"),
        ({"ramp_up": 1, "ramp_across_starts": False}, "ramp_up"),
        ({"energy_limit": 3000}, "energy"),
    ],
)
def test_verify_sees_a_rule_that_is_broken_only_across_an_edge(tmp_path, stricter, words):
    def days(**keys):
        unit = supplier("U", 100, 10, p_min=20, **keys)
        keys = market([50, 90, 0], supplier("B", 100, 50), units=[unit], period_minutes=1440)
        if "min_up_hours" in stricter:
            keys["consumers"][0]["demand"] = [50, 0, 0]
        return saved(keys, tmp_path / "case.yaml")

    assert clear("simulate", days(), "--out", tmp_path / "out").exit_code == 0
    assert clear("verify", days(), tmp_path / "out").exit_code == 0
    done = clear("verify", days(**stricter), tmp_path / "out")
    assert (done.exit_code, words in done.stdout) == (1, True)


@pytest.mark.parametrize(
    ("table", "column"),
    [
        *[("storage", "level"), ("prices", "energy_price"), ("windows", "cost"), ("days", "load_payment")],
        *[("months", "cost"), ("profits", "profit"), ("daily_profits", "revenue"), ("tag_totals", "energy")],
    ],
)
def test_verify_and_diff_see_a_changed_cell(case, whole, tmp_path, table, column):
    for name, content in whole.items():
        (tmp_path / name).write_bytes(content)
    assert clear("verify", case, tmp_path).exit_code == 0
    header, *rows = csv.reader(whole[f"{table}.csv"].decode().splitlines())
    row = rows[len(rows) // 2]
    row[header.index(column)] = str(float(row[header.index(column)]) + 1)
    with (tmp_path / f"{table}.csv").open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    assert clear("verify", case, tmp_path).exit_code == 1
    moved = clear("diff", case.parent / "whole", tmp_path).stdout
    assert column in moved
    assert moved.endswith("1 difference.\n")


def test_a_batch_gives_the_bytes_of_single_runs_and_keeps_what_came_before_a_failure(case, whole, tmp_path):
    short = saved(with_load([20, 30, 130, 60, 50, 45, 900, 20]), tmp_path / "short.yaml")
    batch = ("batch", case, short, *WINDOWS, "--out", tmp_path / "out", "--jobs", 1)
    assert clear(*batch).stdout.endswith("1 cleared, 1 failed\n")
    assert files_in(tmp_path / "out/days") == whole
    assert "status,incomplete" in (tmp_path / "out/short/summary.csv").read_text()
    saved(with_load([22, 30, 130, 60, 50, 45, 140, 20]), short)
    assert clear(*batch, "--resume").stdout.endswith("1 cleared, 1 unchanged\n")
    assert clear("verify", short, tmp_path / "out/short").exit_code == 0
    assert "--prices-only does not go with a simulation" in clear(*batch, "--prices-only").stderr


def test_a_worker_without_the_disk_sends_the_same_bytes_back(case, whole):
    outcome = fill_order(Order(load_case(case), KEYWORDS, "", is_simulation=True), 1)
    sent = {f"{name}.csv": content for name, content in outcome.tables.items()}
    assert sent | {".simulation.json": outcome.checkpoint} == whole
