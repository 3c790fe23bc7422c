"""Standard output for results, standard error for everything else."""

import os
import shutil
import sys
from contextlib import suppress
from typing import TextIO

import click

from marketclear.model.errors import MarketClearError
from marketclear.report.layout import printable

CLOSED_PIPE = 141  # what a shell reports for any program whose reader has left
_WIDTH_OF_A_FILE = 120


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def has_colour(stream: TextIO | None) -> bool:
    return is_terminal(stream) and not os.environ.get("NO_COLOR")


def stdout_width() -> int:
    """The terminal's width, or a fixed one so that redirected output repeats."""
    return shutil.get_terminal_size().columns if is_terminal(sys.stdout) else _WIDTH_OF_A_FILE


def stdout_encoding() -> str:
    """The terminal's encoding. Files and pipes always get UTF-8."""
    return sys.stdout.encoding if sys.stdout is not None and sys.stdout.isatty() else "utf-8"


def write_stdout(content: bytes | str) -> None:
    if sys.stdout is None:
        return
    if isinstance(content, str):
        content = content.encode(stdout_encoding(), "replace")
    try:
        sys.stdout.flush()
        unwritten = memoryview(content)
        while unwritten:  # an unbuffered stream may take only a part
            unwritten = unwritten[sys.stdout.buffer.write(unwritten) :]
        sys.stdout.buffer.flush()
    except OSError as error:
        discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise SystemExit(CLOSED_PIPE) from None
        raise MarketClearError(f"cannot write to standard output: {error.strerror}") from None


def discard(stream: TextIO) -> None:
    """Point a failed stream at nothing, or Python would fail again when it flushes on exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def tell(text: str, label: str = "", colour: str | None = None) -> None:
    """Print a message on standard error. Losing it must not lose the result."""
    prefix = click.style(f"{label}: ", fg=colour, bold=True) if label else ""
    message = prefix + "\n".join(printable(line) for line in text.split("\n"))
    try:
        click.echo(message, file=sys.stderr, color=has_colour(sys.stderr), err=True)
    except OSError:
        discard(sys.stderr)


def warn(text: str) -> None:
    tell(text, "warning", "yellow")


def complain(text: str) -> None:
    tell(text, "error", "red")
