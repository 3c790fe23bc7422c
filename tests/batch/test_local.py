import csv
import multiprocessing
import os

from marketclear.batch.jobs import Job
from marketclear.batch.local import run_locally
from marketclear.model.progress import ignore_progress
from tests.cli.markets import COSTS, MARKETS, auction, saved
from tests.cli.running import clear, files_in, interrupted_at


def index_of(out):
    with (out / "batch.csv").open(encoding="utf-8", newline="") as file:
        return {row["case"]: row for row in csv.DictReader(file)}


def auctions(folder, number):
    return [saved(auction([10 + index]), folder / f"a{index}.yaml") for index in range(number)]


def test_a_mix_of_cases_gives_the_bytes_of_single_runs_and_goes_on_past_failures(tmp_path):
    cases = {kind: saved(make(), tmp_path / f"{kind}.yaml") for kind, make in MARKETS.items()}
    failing = [saved(auction([900]), tmp_path / "short.yaml"), tmp_path / "missing.yaml"]
    out = tmp_path / "out"
    done = clear("batch", *failing, *cases.values(), "--out", out, "--jobs", 2, "--pricing", "nonuniform")
    assert done.exit_code == 1
    assert done.stdout.endswith("3 cleared, 2 failed\n")

    index = index_of(out)
    assert list(index) == ["short", "missing", *MARKETS]
    assert [(row["status"], row["exit_code"]) for row in index.values()] == [
        ("infeasible", "3"),
        ("invalid", "2"),
        *[("optimal", "0")] * 3,
    ]
    assert "700 MW short" in index["short"]["error"]
    assert tmp_path.name not in (out / "batch.csv").read_text()
    for kind, case in cases.items():
        clear(
            kind, case, "--out", tmp_path / kind, *([] if kind == "network" else ["--pricing", "nonuniform"])
        )
        assert files_in(out / kind) == files_in(tmp_path / kind)
        assert float(index[kind]["cost"]) == COSTS[kind]


def test_resume_redoes_exactly_what_has_changed(tmp_path):
    same, damaged, spoilt, base = auctions(tmp_path, 4)
    derived = saved({"extends": base.name}, tmp_path / "derived.yaml")
    out = tmp_path / "out"

    def resume(*options):
        done = clear("batch", same, damaged, spoilt, derived, "--out", out, "-j", 1, "--resume", *options)
        return done.stdout.splitlines()[-1]

    assert resume() == "4 cleared"
    first = files_in(out)
    same.write_text(same.read_text() + "# a comment\n")
    assert resume("--gap", "0.5") == "4 unchanged"  # no auction takes --gap
    assert files_in(out) == first

    saved(auction([70]), base)
    saved(auction([900]), spoilt)
    (out / "a1/prices.csv").write_text("damaged")
    assert resume() == "2 cleared, 1 unchanged, 1 failed"
    assert index_of(out)["derived"]["cost"] == "700.000000"
    assert (out / "a1/prices.csv").read_bytes() == first["a1/prices.csv"]
    assert not (out / "a2").exists()
    assert resume("--pricing", "average") == "3 cleared, 1 failed"


def test_the_users_files_are_left_alone(tmp_path):
    cases, out = auctions(tmp_path, 2), tmp_path / "out"
    mine = saved("mine", out / "batch.csv")
    assert clear("batch", *cases, "--out", out).exit_code == 2
    mine = mine.rename(out / "a0")
    assert clear("batch", *cases, "--out", out, "-j", 1).exit_code == 1
    assert [row["status"] for row in index_of(out).values()] == ["error", "optimal"]
    assert mine.read_text().startswith("mine")


def test_a_killed_worker_is_replaced(tmp_path):
    jobs = [Job(path.stem, path, {}) for path in auctions(tmp_path, 4)]
    others = set(multiprocessing.active_children())
    outcomes = run_locally(jobs, 1, 1, ignore_progress)
    finished = [next(outcomes)]
    (worker,) = set(multiprocessing.active_children()) - others
    worker.kill()
    finished += outcomes
    assert sorted(job.name for job, outcome in finished if outcome.tables) == ["a0", "a1", "a2", "a3"]
    assert set(multiprocessing.active_children()) == others


class Fatal:
    """Ends the process that receives it."""

    def __reduce__(self):
        return os._exit, (9,)


def test_a_case_that_kills_every_worker_fails_alone(tmp_path):
    (path,) = auctions(tmp_path, 1)
    jobs = [Job("fatal", path, {"pricing": Fatal()}), Job("fine", path, {})]
    outcomes = {job.name: outcome for job, outcome in run_locally(jobs, 1, 1, ignore_progress)}
    assert "worker died" in outcomes["fatal"].error
    assert outcomes["fine"].tables


def test_ctrl_c_leaves_an_index_from_which_to_resume(tmp_path):
    cases, out = auctions(tmp_path, 80), tmp_path / "out"
    done = interrupted_at("a1 cleared", "batch", *cases, "--out", out, "-j", 1)
    assert done.returncode == 130
    assert "Traceback" not in done.stderr
    assert {row["status"] for row in index_of(out).values()} == {"optimal", "pending"}
    assert "unchanged" in clear("batch", *cases, "--out", out, "-j", 1, "--resume").stdout
    assert {row["status"] for row in index_of(out).values()} == {"optimal"}
