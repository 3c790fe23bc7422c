"""The time that compiling takes, and those who want to hear when it starts."""

import time
from collections.abc import Callable
from threading import local


class Delays:
    def __init__(self) -> None:
        self.seconds = 0.0  # of the compilations that have ended
        self.announcers: list[Callable[[], None]] = []
        self._thread = local()

    def __enter__(self) -> None:
        """One compilation leads to those of the functions that it calls, so they nest."""
        for announce in self.announcers:
            announce()
        self._starts.append(time.monotonic())

    def __exit__(self, *_: object) -> None:
        started = self._starts.pop()
        if not self._starts:
            self.seconds += time.monotonic() - started

    @property
    def _starts(self) -> list[float]:
        return vars(self._thread).setdefault("starts", [])


COMPILING = Delays()
