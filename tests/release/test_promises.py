"""The two promises: programs written against the release keep working, and its files open whole."""

import csv
import json
import math
import runpy

import pytest

from tests.cli.running import clear
from tests.release.record import HERE, RUNS, arguments_of, interface

RESULTS = HERE / "results"
PINNED = json.loads((HERE / "interface.json").read_text())
# Accounts of the solver's work. They keep their place, but not their values.
FREE_TABLES = {"convergence"}
FREE_KEYS = {"dual_gap"}


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def agree(was, now):
    try:
        return math.isclose(float(was), float(now), rel_tol=1e-7, abs_tol=1e-5)
    except ValueError:
        return was == now


def results_with_cases():
    for run in RUNS:
        command, *arguments = arguments_of(run)
        if command == "batch":
            for case in (HERE / "cases").iterdir():
                if (RESULTS / run / case.stem).is_dir():
                    yield pytest.param(case, RESULTS / run / case.stem, id=f"{run}/{case.stem}")
        else:
            yield pytest.param(arguments[0], RESULTS / run, id=run)


@pytest.mark.parametrize(("case", "folder"), list(results_with_cases()))
def test_a_result_of_the_release_verifies(case, folder):
    done = clear("verify", case, folder)
    assert (done.exit_code, done.stdout[:3]) == (0, "OK:"), done.output


@pytest.mark.parametrize("run", RUNS)
def test_the_same_command_gives_the_same_tables(run, tmp_path):
    old = RESULTS / run
    done = clear(*arguments_of(run), "--out", tmp_path)
    assert done.exit_code == (1 if run == "batch" else 0), done.output  # one case of the batch is infeasible
    files = sorted(path.relative_to(old) for path in old.rglob("*.csv"))
    assert sorted(path.relative_to(tmp_path) for path in tmp_path.rglob("*.csv")) == files
    for file in files:
        before, after = rows_of(old / file), rows_of(tmp_path / file)
        assert after[0] == before[0], file
        if file.stem in FREE_TABLES:
            continue
        assert [row[0] for row in after] == [row[0] for row in before], file
        for was, now in zip(before, after, strict=True):
            if file.stem == "batch":
                was, now = was[:-1], now[:-1]  # a message may be reworded
            if was[0] not in FREE_KEYS:
                assert all(map(agree, was, now)), f"{file}: {was} became {now}"

    compared = {file.stem for file in files} - FREE_TABLES - {"batch"}
    done = clear(
        "diff",
        old,
        tmp_path,
        "--tolerance",
        1e-5,
        "--relative",
        1e-7,
        *(f"--table={name}" for name in compared),
    )
    assert (done.exit_code, done.stdout.strip()) == (0, "No differences.")


def test_diff_reads_every_table_of_the_release():
    for run in RUNS:
        assert clear("diff", RESULTS / run, RESULTS / run).exit_code == 0
    done = clear("diff", RESULTS / "batch" / "matpower", RESULTS / "network-series", "--table", "flows")
    assert done.exit_code == 1
    assert "branch3" in done.stdout


def test_a_program_written_against_the_release_prints_the_same(capsys):
    runpy.run_path(str(HERE / "program.py"), run_name="__main__")
    assert capsys.readouterr().out.splitlines() == (HERE / "program.txt").read_text("utf-8").splitlines()


@pytest.fixture(scope="module")
def today():
    return interface()


@pytest.mark.parametrize("command", PINNED["commands"])
def test_a_command_keeps_its_options(command, today):
    before, after = PINNED["commands"][command], today["commands"][command]
    for flag, was in before.items():
        now = after[flag]
        assert (now["takes"], now["default"]) == (was["takes"], was["default"]), flag
        assert now["required"] <= was["required"], flag
        assert not now["choices"] or set(was["choices"]) <= set(now["choices"]), flag
    assert not [flag for flag, now in after.items() if now["required"] and flag not in before]


@pytest.mark.parametrize("name", PINNED["python"])
def test_a_function_keeps_its_parameters(name, today):
    before, after = PINNED["python"][name], today["python"][name]
    positional = [key for key, was in before.items() if was["kind"] == "POSITIONAL_OR_KEYWORD"]
    assert list(after)[: len(positional)] == positional
    for key, was in before.items():
        assert after[key]["kind"] in (was["kind"], "POSITIONAL_OR_KEYWORD"), key
        assert was["default"] in ("needed", after[key]["default"]), key
    added = {
        key: now for key, now in after.items() if key not in before and not now["kind"].startswith("VAR")
    }
    assert not [key for key, now in added.items() if now["default"] == "needed"]


@pytest.mark.parametrize("place", PINNED["keys"])
def test_a_case_keeps_its_keys(place, today):
    assert set(PINNED["keys"][place]) <= set(today["keys"][place])
