"""Runs a batch on processes of this machine.

A standard pool gives up all its work when one process is killed. Here each worker has its own pipe, so a
death costs one attempt at one case.
"""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection, wait

from marketclear.api.cores import usable_cores
from marketclear.batch.jobs import Job
from marketclear.batch.work import Order, Outcome, fill_order, read_job
from marketclear.model.progress import COMPILING, Progress, ProgressCallback

_ATTEMPTS = 2


def run_locally(
    jobs: Sequence[Job], processes: int | None, threads: int | None, progress: ProgressCallback
) -> Generator[tuple[Job, Outcome], None, None]:
    """Yield each job as it ends. Unless told otherwise, processes times threads is at most the cores."""
    processes = min(processes or max(usable_cores() // (threads or 1), 1), len(jobs))
    threads = threads or max(usable_cores() // processes, 1)
    waiting = deque((job, 1) for job in jobs)
    workers: list[_Worker] = []
    try:
        while waiting or workers:
            while waiting and len(workers) < processes:
                workers.append(_Worker(threads))
                workers[-1].start_on(*waiting.popleft())
            ready = wait([worker.pipe for worker in workers])
            for worker in [worker for worker in workers if worker.pipe in ready]:
                job, attempt, news = worker.job, worker.attempt, worker.receive()
                if isinstance(news, Progress):
                    progress(news)
                    continue
                if news is not None and waiting:
                    worker.start_on(*waiting.popleft())
                else:
                    workers.remove(worker)
                    worker.stop()
                if news is None and attempt < _ATTEMPTS:
                    waiting.append((replace(job, goes_on=True), attempt + 1))
                else:
                    yield job, news or Outcome(exit_code=1, error=worker.obituary())
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    job: Job
    attempt: int

    def __init__(self, threads: int) -> None:
        context = multiprocessing.get_context("spawn")  # forking a process that has threads is unsafe
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, threads), daemon=True)
        # Ctrl-C reaches every process, but only the parent is to act on it. The child inherits this.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self._process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        far_end.close()

    def start_on(self, job: Job, attempt: int) -> None:
        self.job, self.attempt = job, attempt
        with suppress(OSError):  # `receive` reports the death
            self.pipe.send(job)

    def receive(self) -> Outcome | Progress | None:
        """None if the process has died."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            return None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()

    def obituary(self) -> str:
        code = self._process.exitcode or 0
        cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        return f"its worker died in each of {_ATTEMPTS} attempts ({cause}). If memory ran out, lower --jobs"


def _serve(pipe: Connection, threads: int) -> None:
    def pass_on_compiling(progress: Progress) -> None:
        if progress.stage == COMPILING:
            pipe.send(progress)

    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            step = read_job(pipe.recv())
            pipe.send(fill_order(step, threads, pass_on_compiling) if isinstance(step, Order) else step)


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)
