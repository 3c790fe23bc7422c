"""Runs a batch on a Dask cluster. Cases are read here and go out whole, so workers need no shared disk."""

import logging
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress

from distributed import Client, Future, KilledWorker, wait

from marketclear import __version__
from marketclear.batch.jobs import Job
from marketclear.batch.work import Order, Outcome, failure, fill_order, read_job
from marketclear.model.errors import MarketClearError, OptionError
from marketclear.model.progress import Progress, ProgressCallback

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 2
_ORDERS_A_WORKER = 8  # enough to hide the round trip, few enough to bound memory

# The solvers set thread counts for the whole process, so a worker with several threads takes turns.
_ONE_AT_A_TIME = threading.Lock()


def run_on_cluster(
    jobs: Sequence[Job], address: str, threads: int | None, progress: ProgressCallback
) -> Generator[tuple[Job, Outcome], None, None]:
    """Yield each job as it ends. The scheduler gives the cases of a lost worker to the others."""
    for name in ("distributed", "distributed.client"):  # they log a lost connection as a traceback
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with _connect(address) as client:
        try:
            yield from _run(client, deque(jobs), threads or 1, progress)
        except Exception as error:
            # Dask has no one type for a connection that is gone.
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise MarketClearError(
                f"lost the scheduler at {address}. Add --resume to go on from here"
            ) from error


def _run(
    client: Client, waiting: deque[Job], threads: int, progress: ProgressCallback
) -> Iterator[tuple[Job, Outcome]]:
    running: dict[Future, Job] = {}
    while waiting or running:
        workers = len(client.nthreads())
        if running and not workers:
            progress(Progress("waiting for a worker to join the cluster"))
        while waiting and len(running) < _ORDERS_A_WORKER * max(workers, 1):
            job = waiting.popleft()
            step = read_job(job)
            if isinstance(step, Outcome):
                yield job, step
            else:
                running[client.submit(_Errand(step, threads), pure=False)] = job
        for future in _some_finished(list(running)):
            yield running.pop(future), _outcome_of(future)


class _Errand:
    """An order as a call without arguments, which Dask ships as it is instead of searching it for tasks."""

    def __init__(self, order: Order, threads: int) -> None:
        self.order, self.threads, self.version = order, threads, __version__

    def __call__(self) -> Outcome:
        if self.version != __version__:
            error = f"the worker runs marketclear {__version__}, not {self.version}. Install the same version"
            return Outcome(kind=self.order.case.kind, exit_code=1, error=error)
        with _ONE_AT_A_TIME:
            return fill_order(self.order, self.threads)


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError) as error:
        raise OptionError(f"--scheduler: cannot reach a Dask scheduler at {address}: {error}") from None


def _some_finished(futures: list[Future]) -> list[Future]:
    if futures:
        with suppress(TimeoutError):
            wait(futures, timeout=_SECONDS_BETWEEN_COUNTS, return_when="FIRST_COMPLETED")
    return [future for future in futures if future.done()]


def _outcome_of(future: Future) -> Outcome:
    error = future.exception() if future.status == "error" else None
    if isinstance(error, KilledWorker):
        return Outcome(exit_code=1, error="every worker that took it died. They may have run out of memory")
    return future.result() if error is None else failure(error)
