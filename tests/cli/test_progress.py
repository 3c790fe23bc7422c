import io
import sys
import time

import pytest

from marketclear.cli.progress import ProgressDisplay
from marketclear.model.progress import COMPILING, Progress


class Terminal(io.StringIO):
    encoding = "utf-8"

    def isatty(self):
        return True


def said(capsys, **settings):
    with ProgressDisplay(**{"quiet": False, "verbose": False} | settings) as progress:
        for step in (Progress(COMPILING), Progress(COMPILING), Progress("dual prices", 3, 0.0125)):
            progress(step)
    progress.finish()
    output = capsys.readouterr()
    assert output.out == ""
    return output.err


def test_a_log_file_hears_only_of_compiling_and_only_once(capsys):
    (line,) = said(capsys).splitlines()
    assert "compiling" in line


def test_quiet_says_nothing(capsys):
    assert said(capsys, quiet=True, verbose=True) == ""


def test_verbose_logs_the_gap_and_the_time(capsys):
    log = said(capsys, verbose=True)
    assert "dual prices, step 3, gap 1.25%" in log
    assert "finished in" in log


@pytest.mark.parametrize("total", [None, 10])
def test_a_terminal_shows_the_gap_live(monkeypatch, total):
    terminal = Terminal()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("marketclear.cli.progress._SECONDS_BEFORE_SHOWING", 0)
    with ProgressDisplay(quiet=False, verbose=False, total=total) as progress:
        progress(Progress("[red]search", 4, 0.002))
        give_up = time.monotonic() + 60
        while "gap 0.2%" not in terminal.getvalue() and time.monotonic() < give_up:
            time.sleep(0.02)
    assert "[red]search" in terminal.getvalue()
    assert "gap 0.2%" in terminal.getvalue()
    assert sys.stderr is terminal
