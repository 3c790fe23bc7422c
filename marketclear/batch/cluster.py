"""Runs a batch on a Dask cluster. Cases are read here and go out whole, so workers need no shared disk."""

import logging
import pickle
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from distributed import Client, Future, KilledWorker, wait
from distributed.versions import VersionMismatchWarning

from marketclear.batch.errand import errand
from marketclear.batch.jobs import Job
from marketclear.batch.work import Outcome, failure, read_job
from marketclear.batch.workers import Workers
from marketclear.model.errors import MarketClearError, OptionError

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 2
_ORDERS_A_WORKER = 8  # enough to hide the round trip, few enough to bound memory


class _Sent(NamedTuple):
    job: Job
    errand: bytes
    only_to: frozenset[str]  # empty: any worker may take it
    barred: frozenset[str]  # the workers known to be of no use when it was sent


def run_on_cluster(
    jobs: Sequence[Job],
    address: str,
    threads: int | None,
    warn: Callable[[str], None],
) -> Generator[tuple[Job, Outcome], None, None]:
    """Yield each job as it ends. The scheduler gives the cases of a lost worker to the others."""
    for name in ("distributed", "distributed.client"):  # they log a lost connection as a traceback
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.simplefilter("ignore", VersionMismatchWarning)  # ours names the machine
    with _connect(address) as client:
        mismatch = ""
        try:
            workers = Workers(client, warn)
            if mismatch := workers.scheduler_mismatch:
                warn(f"the scheduler {mismatch}, which Dask may not survive")
            yield from _Run(client, workers, threads or 1).outcomes(deque(jobs))
        except MarketClearError:
            raise
        except Exception as error:
            if mismatch:
                raise MarketClearError(
                    f"the scheduler at {address} failed. It {mismatch}: install the same versions everywhere"
                ) from error
            # Dask has no one type for a connection that is gone.
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise MarketClearError(
                f"lost the scheduler at {address}. Add --resume to go on from here"
            ) from error


class _Run:
    def __init__(self, client: Client, workers: Workers, threads: int) -> None:
        self._client, self._workers, self._threads = client, workers, threads
        self._running: dict[Future, _Sent] = {}

    def outcomes(self, waiting: deque[Job]) -> Iterator[tuple[Job, Outcome]]:
        workers, running = self._workers, self._running
        while waiting or running:
            workers.survey()
            if running:
                workers.note_waiting()
            for future in self._stranded():
                self._send_again(future)
            while waiting and len(running) < _ORDERS_A_WORKER * max(len(workers.usable), 1):
                job = waiting.popleft()
                step = read_job(replace(job, folder=None))
                if isinstance(step, Outcome):
                    yield job, step
                else:
                    self._send(job, errand(step, self._threads))
            for ended in self._finished():
                workers.case_ended()
                yield ended

    def _send(self, job: Job, errand: bytes) -> None:
        barred = frozenset(self._workers.barred)
        only_to = frozenset(self._workers.usable if barred else ())
        future = self._client.submit(pickle.loads, errand, pure=False, workers=list(only_to) or None)
        self._running[future] = _Sent(job, errand, only_to, barred)

    def _send_again(self, future: Future) -> None:
        future.cancel()
        sent = self._running.pop(future)
        self._send(sent.job, sent.errand)

    def _stranded(self) -> list[Future]:
        """Those that wait at a worker that is of no use, or for workers that have all gone."""
        barred = list(self._workers.barred)
        held = {key for keys in self._client.processing(barred).values() for key in keys} if barred else ()
        return [
            future
            for future, sent in self._running.items()
            if not future.done()
            and (future.key in held or (sent.only_to and sent.only_to.isdisjoint(self._workers.usable)))
        ]

    def _finished(self) -> Iterator[tuple[Job, Outcome]]:
        if self._running:
            with suppress(TimeoutError):
                wait(list(self._running), timeout=_SECONDS_BETWEEN_COUNTS, return_when="FIRST_COMPLETED")
        done = [future for future in self._running if future.done()]
        errors = {future: future.exception() for future in done if future.status == "error"}
        # A case that fails is an outcome, so an error is the fault of a worker.
        if not all(isinstance(error, KilledWorker) for error in errors.values()):
            self._workers.try_out()
        for future in done:
            if future not in errors:
                yield self._running.pop(future).job, future.result()
            elif self._workers.barred.keys() - self._running[future].barred:
                self._send_again(future)
            else:
                yield self._running.pop(future).job, self._failure(errors[future])

    def _failure(self, error: BaseException) -> Outcome:
        if not isinstance(error, KilledWorker):
            return failure(error)
        last = error.last_worker.address
        mismatch = self._workers.mismatch_of(last)
        cause = f"It {mismatch}" if mismatch else "They may have run out of memory"
        return Outcome(exit_code=1, error=f"every worker that took it died, the last at {last}. {cause}")


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError) as error:
        raise OptionError(f"--scheduler: cannot reach a Dask scheduler at {address}: {error}") from None
    except Exception as error:
        raise OptionError(
            f"--scheduler: the scheduler at {address} answers, but not as this Dask expects "
            f"({type(error).__name__}: {error}). Install the same versions everywhere"
        ) from None
