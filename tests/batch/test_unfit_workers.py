"""A batch leaves out a worker that cannot clear cases, and stops if all are so."""

import sys

import pytest
from distributed import Client

from benchmarks.batch_cluster import loopback_cluster
from tests.cli.markets import auction, saved
from tests.cli.running import clear


def troubles():
    """Functions that put a worker in trouble or out of it. Being local, they are sent to it whole."""

    def lacks_the_package(on):
        for name in [name for name in sys.modules if name.startswith("marketclear")]:
            del sys.modules[name]

        class Hider:
            hides = True

            def find_spec(self, name, *_):
                if name == "marketclear":
                    raise ModuleNotFoundError(f"No module named {name!r}", name=name)

        sys.meta_path[:] = [Hider()] * on + [each for each in sys.meta_path if not hasattr(each, "hides")]

    def has_another_version(on):
        import marketclear

        marketclear.__version__ = "0.0" if on else marketclear.__version__
        if not on:
            lacks_the_package(False)

    def is_paused(on, dask_worker):
        from distributed.core import Status

        dask_worker.memory_manager.memory_pause_fraction = 1e-9 if on else 0.8
        dask_worker.status = Status.paused if on else Status.running

    return [
        (lacks_the_package, "cannot load marketclear"),
        (has_another_version, "runs marketclear 0.0"),
        (is_paused, "paused at its memory limit"),
    ]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        loopback_cluster(2, tmp_path_factory.mktemp("dask")) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def batch(client, tmp_path, monkeypatch):
    monkeypatch.setattr("marketclear.batch.workers._SECONDS_TO_RESUME", 0)
    monkeypatch.setattr("marketclear.batch.cluster._SECONDS_BETWEEN_COUNTS", 0.1)
    cases = [saved(auction([mw]), tmp_path / f"{mw}.yaml") for mw in range(1, 13)]
    return lambda: clear(
        "batch", *cases, "--out", tmp_path / "out", "--scheduler", client.scheduler.address, "-q"
    )


@pytest.mark.parametrize(("trouble", "cause"), troubles(), ids=["lacking", "version", "paused"])
def test_the_worker_and_the_cause_are_named(client, batch, trouble, cause):
    first, second = client.nthreads()
    try:
        client.run(trouble, True, workers=[first])
        done = batch()
        assert (done.exit_code, done.stdout.splitlines()[-1]) == (0, "12 cleared")
        assert f"worker {first} is left out" in done.stderr
        assert cause in done.stderr
        assert second not in done.stderr

        client.run(trouble, True, workers=[second])
        done = batch()
        assert done.exit_code == 1
        assert all(words in done.stderr for words in ("no worker can take a case", first, second, cause))
    finally:
        client.run(trouble, False)


def test_another_dask_is_named(client, batch, monkeypatch):
    monkeypatch.setattr("marketclear.batch.workers.distributed", type("Dask", (), {"__version__": "1.0"}))
    done = batch()
    for machine in ("the scheduler", *client.nthreads()):
        assert f"{machine} runs Dask" in done.stderr
