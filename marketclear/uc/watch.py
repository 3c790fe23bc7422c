"""What can end a solve from outside: the time limit and Ctrl-C. It also carries the progress callback."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

from marketclear.model.progress import Progress, ProgressCallback, ignore_progress


class Watch:
    def __init__(self, time_limit: float | None = None, report: ProgressCallback = ignore_progress) -> None:
        self._report, self._thread = report, threading.current_thread()
        self.interrupted = False
        self.cut_short = False  # something was left undone because of `expired`
        self._deadline = inf if time_limit is None else time.monotonic() + time_limit

    def report(self, progress: Progress) -> None:
        """The caller hears only from its own thread."""
        if threading.current_thread() is self._thread:
            self._report(progress)

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def cause(self) -> str:
        """What cut the solve short, if anything did."""
        return ("Ctrl-C" if self.interrupted else "the time limit") if self.cut_short else ""

    def expired(self) -> bool:
        self.cut_short = self.interrupted or self.seconds_left <= 0.0
        return self.cut_short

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
