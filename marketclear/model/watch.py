"""What can end a solve from outside: the time limit and Ctrl-C. It also carries the progress callback."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from math import inf
from typing import TypeVar

from marketclear.model.progress import Progress, ProgressCallback, ignore_progress

Outcome = TypeVar("Outcome")

_SECONDS_BETWEEN_REPORTS = 1.0


class ExpiredError(Exception):
    """The time limit or Ctrl-C ended a step. Whoever has something to deliver catches it."""


class Watch:
    def __init__(
        self,
        time_limit: float | None = None,
        report: ProgressCallback = ignore_progress,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._report, self._thread, self._clock = report, threading.current_thread(), clock
        self._latest, self._reported_at = Progress("starting"), clock()
        self._deadline = self._last_deadline = inf if time_limit is None else clock() + time_limit
        self.interrupted = False
        self.cause = ""  # what has cut a step short, if anything has

    def report(self, progress: Progress) -> None:
        """The caller hears only from its own thread."""
        if threading.current_thread() is self._thread:
            self._latest, self._reported_at = progress, self._clock()
            self._report(progress)

    def keep_reporting(self) -> None:
        """Repeats the last report during a long step."""
        if self._clock() - self._reported_at >= _SECONDS_BETWEEN_REPORTS:
            self.report(self._latest)

    @property
    def seconds_left(self) -> float:
        return self._deadline - self._clock()

    @property
    def limited(self) -> bool:
        return self._deadline < inf

    def expired(self) -> bool:
        self.keep_reporting()
        if self.interrupted or self.seconds_left <= 0.0:
            self.cause = "Ctrl-C" if self.interrupted else "the time limit"
            return True
        return False

    def check(self) -> None:
        if self.expired():
            raise ExpiredError

    def wait_for(self, work: "Future[Outcome]") -> Outcome:
        """The result of another thread, with reports in the meantime."""
        while not wait([work], 0.25 * _SECONDS_BETWEEN_REPORTS).done:
            self.keep_reporting()
        return work.result()

    @contextmanager
    def sharing(self, share: float) -> Iterator[None]:
        """Gives a stage that share of the time that is left, and ends it quietly when that is spent."""
        deadline = self._deadline
        self._deadline = min(deadline, self._clock() + share * self.seconds_left)
        try:
            yield
        except ExpiredError:
            pass
        finally:
            self._deadline = deadline

    @contextmanager
    def overtime(self) -> Iterator[None]:
        """For making use of what a stage found before it was ended. Only the limit itself still holds."""
        deadline, interrupted = self._deadline, self.interrupted
        self._deadline, self.interrupted = self._last_deadline, False
        try:
            yield
        finally:
            self._deadline, self.interrupted = deadline, interrupted or self.interrupted

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """The first Ctrl-C only asks the search to finish. A second one stops the program."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def note(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
