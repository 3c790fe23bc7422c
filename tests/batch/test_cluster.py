import os
import signal
import socket
import sys

import pytest
from distributed import Client

from benchmarks.batch_cluster import LOOPBACK, loopback_cluster
from marketclear.batch.cluster import run_on_cluster
from marketclear.batch.jobs import Job
from tests.cli.markets import MARKETS, auction, saved
from tests.cli.running import clear, files_in
from tests.simulation.small import market, supplier


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with loopback_cluster(2, tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster


def test_a_cluster_gives_the_bytes_of_a_local_batch_without_seeing_the_files(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # the workers stand elsewhere, so these relative paths mean nothing to them
    for kind, make in {**MARKETS, "short": lambda: auction([900])}.items():
        saved(make(), tmp_path / f"{kind}.yaml")
    saved({"extends": "uc.yaml", "load_scale": 0.9}, tmp_path / "derived.yaml")
    batch = ["batch", "missing.yaml", *sorted(path.name for path in tmp_path.iterdir()), "--compare"]

    assert clear(*batch, "--out", "near", "--jobs", 1).exit_code == 1
    far = [*batch, "--out", "far", "--scheduler", cluster.scheduler_address]
    assert clear(*far).stdout.endswith("4 cleared, 2 failed\n")
    assert files_in(tmp_path / "far") == files_in(tmp_path / "near")
    assert clear(*far, "--resume").stdout.endswith("4 unchanged, 2 failed\n")


def test_a_worker_lost_mid_run_loses_no_case(cluster, tmp_path):
    jobs = [Job(str(mw), saved(auction([mw]), tmp_path / f"{mw}.yaml"), {}) for mw in range(1, 41)]
    outcomes = run_on_cluster(jobs, cluster.scheduler_address, None, print)
    finished = [next(outcomes)]
    with Client(cluster, set_as_default=False) as client:
        held = {
            address: len(keys) + len(client.processing()[address])
            for address, keys in client.has_what().items()
        }
    busiest = max(cluster.workers.values(), key=lambda nanny: held[nanny.worker_address])
    assert held[busiest.worker_address] > 0
    os.kill(busiest.pid, signal.SIGKILL)
    finished += outcomes
    assert sorted(int(job.name) for job, _ in finished) == list(range(1, 41))
    for job, outcome in finished:
        assert f"cost,{10 * int(job.name)}.000000".encode() in outcome.tables["summary"]


def test_a_scheduler_that_does_not_answer_is_a_usage_error(tmp_path, monkeypatch):
    monkeypatch.setattr("marketclear.batch.cluster._SECONDS_TO_CONNECT", 0.3)
    case = saved(auction(), tmp_path / "case.yaml")
    with socket.socket() as silent:
        silent.bind((LOOPBACK, 0))
        address = f"tcp://{LOOPBACK}:{silent.getsockname()[1]}"
        done = clear("batch", case, "--out", tmp_path / "out", "--scheduler", address)
    assert done.exit_code == 2
    assert f"cannot reach a Dask scheduler at {address}" in done.stderr
    assert not (tmp_path / "out").exists()


def test_without_the_extra_the_message_gives_the_install_command(cluster, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = clear("batch", "case.yaml", "--out", tmp_path, "--scheduler", cluster.scheduler_address)
    assert done.exit_code == 2
    assert "pip install 'marketclear[cluster]'" in done.stderr


def test_simulations_on_a_cluster_take_their_own_real_time_cases(cluster, tmp_path):
    for name, load in (("low", 60), ("high", 140)):
        saved(market([80, 90], supplier("A", 200, 10), kind="network"), tmp_path / f"{name}.yaml")
        saved(market([load, 90], supplier("A", 200, 10), kind="network"), tmp_path / f"real-{name}.yaml")
    batch = ["batch", tmp_path / "low.yaml", tmp_path / "high.yaml", "--step-hours", 1]
    batch += ["--real-time", tmp_path / "real-{case}.yaml", "--out"]
    assert "2,300.00" in clear(*batch, tmp_path / "far", "--scheduler", cluster.scheduler_address).stdout
    assert "1,500.00" in clear(*batch, tmp_path / "near", "--jobs", 1).stdout
    assert files_in(tmp_path / "far") == files_in(tmp_path / "near")
