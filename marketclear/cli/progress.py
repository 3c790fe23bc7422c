"""Tells the user how far a run has come: a live line on a terminal, a log with --verbose."""

import sys
import threading
import time
from typing import TYPE_CHECKING, Self

from marketclear.cli.streams import is_terminal, tell
from marketclear.model.progress import COMPILING, Progress
from marketclear.report.layout import printable

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.live import Live

_SECONDS_BEFORE_SHOWING = 0.5  # quicker runs neither flicker nor pay for importing rich
_SECONDS_BETWEEN_LOGS = 10.0
_BAR_WIDTH = 30
_COMPILING_NOTICE = "compiling the solver for this machine; later runs skip this"


class ProgressDisplay:
    """A progress callback, and a context that shows its calls. With a `total` of steps it draws a bar."""

    def __init__(self, *, quiet: bool, verbose: bool, total: int | None = None) -> None:
        self._quiet = quiet
        self._verbose = verbose and not quiet
        self._on_terminal = is_terminal(sys.stderr) and not quiet
        self._spinner = "dots" if self._on_terminal and sys.stderr.encoding == "utf-8" else "line"
        self._total = total
        self._latest = Progress("starting")
        self._started = time.perf_counter()
        self._next_log = _SECONDS_BETWEEN_LOGS
        self._announced: set[str] = set()
        self._live: Live | None = None
        self._timer = threading.Timer(_SECONDS_BEFORE_SHOWING, self._show)

    def __enter__(self) -> Self:
        if self._on_terminal and not self._verbose:
            self._timer.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Takes the live line away."""
        self._timer.cancel()
        if self._timer.is_alive():
            self._timer.join()
        if self._live is not None:
            self._live.stop()

    def __call__(self, progress: Progress) -> None:
        self._latest = progress
        if progress.stage == COMPILING:
            self.announce(progress)
        # Work that knows its time left is long, so a log file hears of it too, now and then.
        is_due = progress.seconds_left is not None and self._seconds() >= self._next_log
        if self._verbose or (is_due and not self._on_terminal and not self._quiet):
            tell(f"{self._seconds():8.2f} s  {self._describe(progress)}")
            self._next_log = self._seconds() + _SECONDS_BETWEEN_LOGS

    def announce(self, progress: Progress) -> None:
        """Explain a long wait, once, also where no terminal shows the live line."""
        if not self._quiet and progress.stage not in self._announced:
            self._announced.add(progress.stage)
            tell(_COMPILING_NOTICE if progress.stage == COMPILING else progress.stage)

    def finish(self) -> None:
        """Say how long the run took, where someone is watching."""
        if self._on_terminal or self._verbose:
            tell(f"finished in {self._seconds():.2f} s")

    def _seconds(self) -> float:
        return time.perf_counter() - self._started

    def _describe(self, progress: Progress) -> str:
        parts = [progress.stage]
        if (total := progress.total or self._total) is not None:
            parts.append(f"{progress.step} of {total}")
        elif progress.step:
            parts.append(f"step {progress.step}")
        if progress.gap is not None:
            parts.append(f"gap {100 * progress.gap:.3g}%")
        if progress.seconds_left is not None:
            parts.append(f"about {_duration(progress.seconds_left)} left")
        return ", ".join(parts)

    def _show(self) -> None:
        from rich.console import Console
        from rich.live import Live

        self._live = Live(
            console=Console(stderr=True),
            get_renderable=self._line,
            refresh_per_second=8,
            transient=True,
            redirect_stdout=False,
        )
        self._live.start(refresh=True)

    def _line(self) -> "RenderableType":
        from rich.spinner import Spinner
        from rich.text import Text

        spinner = Spinner(self._spinner)
        line = Text.assemble((spinner.frames[int(8 * self._seconds()) % len(spinner.frames)] + " ", "cyan"))
        if total := self._latest.total or self._total:
            done = _BAR_WIDTH * self._latest.step // total
            line.append("=" * done, "cyan").append("-" * (_BAR_WIDTH - done) + " ", "dim")
        return line.append(printable(self._describe(self._latest))).append(
            f"  {self._seconds():.0f} s", "dim"
        )


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
