"""Two ways to run the program: in this process, which is quick, and as a user would."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from marketclear.cli.main import main

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "cases"
PROGRAM = [sys.executable, "-m", "marketclear"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}


def clear(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), prog_name="clear", catch_exceptions=False)


def run(*command, **settings):
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": ENVIRONMENT, "timeout": 300}
    return subprocess.run(list(map(str, command)), encoding="utf-8", check=False, **defaults | settings)


def interrupted_at(pattern, *arguments):
    """Press Ctrl-C once the log has a line that matches."""
    with subprocess.Popen(
        [*PROGRAM, *map(str, arguments), "--verbose"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        env=ENVIRONMENT,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        try:
            next(line for line in process.stderr if re.search(pattern, line))
            os.killpg(process.pid, signal.SIGINT)
            output = process.communicate(timeout=120)
        finally:
            process.kill()
    return subprocess.CompletedProcess(arguments, process.returncode, *output)


def install(folder, name):
    """Write the script that pip would."""
    script = folder / name
    folder.mkdir(exist_ok=True)
    script.write_text(
        f"#!{sys.executable}\nfrom marketclear.cli.entry import {name}\n"
        f"if __name__ == '__main__':\n    {name}()\n"
    )
    script.chmod(0o755)
    return script


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
