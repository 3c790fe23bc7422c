import os
import sys

import pytest

import marketclear
from tests.cli.running import ENVIRONMENT, install, run


def shell_script(path, body):
    path.parent.mkdir()
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def run_with_path(programs, *arguments, **variables):
    path = os.pathsep.join(str(program.parent) for program in programs)
    return run(programs[0], *arguments, env={**ENVIRONMENT, "PATH": path, **variables}, timeout=30)


@pytest.fixture
def ours(tmp_path):
    return install(tmp_path / "ours", "clear")


@pytest.fixture
def terminals(tmp_path):
    return shell_script(tmp_path / "system/clear", 'echo "screen $*"; exit 7')


@pytest.mark.parametrize("arguments", ["", "-x", "-V", "-T xterm", "-Tvt100", "-x -T xterm"])
def test_the_terminals_own_clear_still_works(ours, terminals, arguments):
    done = run_with_path([ours, terminals], *arguments.split())
    assert (done.stdout, done.returncode) == (f"screen {arguments}\n", 7)


@pytest.mark.parametrize("arguments", ["--help", "-h", "-x uc", "-T", "-"])
def test_any_other_call_is_ours(ours, terminals, arguments):
    done = run_with_path([ours, terminals], *arguments.split())
    assert "Usage: clear" in done.stdout + done.stderr


def test_a_second_install_and_a_shim_do_not_loop(ours, terminals, tmp_path):
    second = install(tmp_path / "second", "clear")
    shim = shell_script(tmp_path / "shims/clear", f'exec "{ours}" "$@"')
    assert run_with_path([ours, second, shim, terminals]).stdout == "screen \n"


def test_without_another_clear_the_help_is_shown(ours):
    assert "Commands:" in run_with_path([ours]).stderr


def test_marketclear_never_hands_over(terminals, tmp_path):
    assert "Commands:" in run_with_path([install(tmp_path / "ours", "marketclear"), terminals]).stderr


def test_handing_over_imports_nothing_heavy(ours, terminals):
    imports = run_with_path([ours, terminals], PYTHONPROFILEIMPORTTIME="1").stderr
    assert "marketclear.cli.entry" in imports
    assert "click" not in imports


def test_completion_is_not_mistaken_for_clearing_the_screen(ours, terminals):
    asked = {"_CLEAR_COMPLETE": "bash_complete", "COMP_WORDS": "clear uc --pricing non", "COMP_CWORD": "3"}
    assert run_with_path([ours, terminals], **asked).stdout.split() == ["plain,nonuniform"]


def test_version(ours):
    assert run(ours, "--version").stdout == f"marketclear {marketclear.__version__}\n"


@pytest.mark.parametrize(("given", "seen"), [({}, "1"), ({"OPENBLAS_NUM_THREADS": "3"}, "3")])
def test_blas_gets_one_thread_unless_the_user_chose(given, seen):
    code = (
        "import atexit, os; from marketclear.cli.entry import marketclear; "
        "atexit.register(lambda: print(os.environ['OPENBLAS_NUM_THREADS'])); marketclear()"
    )
    environment = {key: value for key, value in ENVIRONMENT.items() if key != "OPENBLAS_NUM_THREADS"}
    assert run(sys.executable, "-c", code, "--version", env=environment | given).stdout.split()[-1] == seen
