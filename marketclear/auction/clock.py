"""When a search must stop."""

import math
from time import monotonic

from marketclear.model.progress import ProgressCallback, ignore_progress


class Clock:
    """The time limit of a run, shared out among its periods, and its line to the caller."""

    def __init__(self, time_limit: float | None = None, progress: ProgressCallback = ignore_progress) -> None:
        self.progress = progress
        self.interrupted = False
        self._deadline = self._turn_ends = math.inf if time_limit is None else monotonic() + time_limit

    def start_turn(self, turns_left: int) -> None:
        now = monotonic()
        self._turn_ends = now + (self._deadline - now) / turns_left

    def expired(self, has_schedule: bool) -> bool:
        """A period that has no schedule yet may overrun its turn, but not the limit."""
        return self.interrupted or monotonic() >= (self._turn_ends if has_schedule else self._deadline)

    @property
    def cause(self) -> str:
        return "the run was interrupted" if self.interrupted else "the time limit was reached"
