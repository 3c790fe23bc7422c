"""A Dask cluster on this machine alone, for trying `clear batch --scheduler`."""

import logging
from pathlib import Path

from distributed import LocalCluster

LOOPBACK = "127.0.0.1"


def loopback_cluster(workers: int, scratch: Path) -> LocalCluster:
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=LOOPBACK,
        protocol="tcp",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
        local_directory=str(scratch),
        silence_logs=logging.CRITICAL,
    )
