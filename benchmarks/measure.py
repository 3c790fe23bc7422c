"""Measures a whole process, run as a user would run it, or the CPU time of one call."""

import csv
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple, TypeVar

Answer = TypeVar("Answer")


class Process(NamedTuple):
    exit_code: int
    seconds: float
    megabytes: float  # peak resident memory
    output: str
    cpu_seconds: float


class Run(NamedTuple):
    seconds: float
    megabytes: float
    summary: dict[str, str]
    cpu_seconds: float

    def __getitem__(self, key: str) -> float:
        return float(self.summary[key])


def timed(call: Callable[[], Answer], repeats: int = 1) -> tuple[Answer, float]:
    """The answer of a call, and its least CPU time."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        answer = call()
        times.append(time.process_time() - started)
    return answer, min(times)


def measure(
    *command: str | Path,
    limit: float | None = None,
    environment: Mapping[str, str] | None = None,
    folder: Path | None = None,
) -> Process:
    """Runs a command to its end, or kills it after `limit` seconds."""
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=output, stderr=subprocess.STDOUT, env=environment, cwd=folder
        )
        timer = threading.Timer(limit, process.kill)  # without a limit it waits until cancelled
        timer.daemon = True
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
        megabytes, cpu_seconds = usage.ru_maxrss / per_megabyte, usage.ru_utime + usage.ru_stime
        return Process(process.returncode, seconds, megabytes, output.read(), cpu_seconds)


def clear(market: str, case: Path, *options: str) -> Run:
    """Reads the case, clears it, checks the result and writes every table."""
    with tempfile.TemporaryDirectory() as folder:
        process = measure(
            sys.executable, "-m", "marketclear", market, case, *options, "--quiet", "--out", folder
        )
        if process.exit_code:
            raise SystemExit(f"{case}: exit {process.exit_code}\n{process.output}")
        with open(Path(folder, "summary.csv"), encoding="utf-8") as summary:
            return Run(process.seconds, process.megabytes, dict(csv.reader(summary)), process.cpu_seconds)
