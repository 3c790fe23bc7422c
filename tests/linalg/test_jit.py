import pickle
import sys
from typing import NamedTuple

import numpy as np
import pytest

from marketclear.linalg import jit
from marketclear.linalg.jit import inner, kernel
from tests.cli.running import ENVIRONMENT, run

PROGRAM = """
import sys
from marketclear.linalg.jit import kernel, on_first_compilation

@kernel
def double(number):
    return 2 * number

with on_first_compilation(lambda: print("compiled")):
    print(double(21), "numba" in sys.modules)
"""
COMPILED, LOADED = ["compiled", "42", "True"], ["42", "False"]
needs_stored_code = pytest.mark.skipif(not jit._IS_TRIED_SYSTEM, reason="numba loads kernels here")


def output(folder, cache="cache"):
    places = {"NUMBA_CACHE_DIR": str(folder / cache), "XDG_CACHE_HOME": str(folder / "home")}
    return run(sys.executable, folder / "program.py", env=ENVIRONMENT | places).stdout.split()


@needs_stored_code
def test_a_damaged_cache_costs_one_compilation_and_a_sound_one_needs_no_numba(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    assert output(tmp_path) == COMPILED
    (damaged,) = (tmp_path / "cache").iterdir()
    damaged.write_bytes(damaged.read_bytes()[:-100])
    assert output(tmp_path) == COMPILED
    assert output(tmp_path) == LOADED
    (tmp_path / "program.py").write_text(PROGRAM.replace("2 *", "3 *"))
    assert output(tmp_path) == ["compiled", "63", "True"]


@needs_stored_code
def test_code_is_stored_under_the_source_that_was_imported(tmp_path):
    newer = PROGRAM.replace("2 *", "3 *")
    upgrade = f"from pathlib import Path; Path(__file__).write_text({newer!r})\nwith on_first"
    (tmp_path / "program.py").write_text(PROGRAM.replace("with on_first", upgrade))
    assert output(tmp_path) == COMPILED
    assert output(tmp_path) == ["compiled", "63", "True"]


@needs_stored_code
def test_stored_code_that_fails_raises_an_error(tmp_path):
    program = PROGRAM.replace("    return 2 *", "    assert number < 0\n    return 2 *")
    (tmp_path / "program.py").write_text(program)
    for _ in range(2):
        ended = run(
            sys.executable, tmp_path / "program.py", env=ENVIRONMENT | {"NUMBA_CACHE_DIR": str(tmp_path)}
        )
        assert "RuntimeError" in ended.stderr


@needs_stored_code
def test_code_goes_to_the_users_cache_where_it_cannot_be_written(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    assert output(tmp_path, "program.py/cache") == COMPILED
    assert output(tmp_path, "program.py/cache") == LOADED


@pytest.mark.parametrize("step", ["compiling._Entry", "loading.binding.ObjectFileRef.from_data"])
def test_numba_takes_over_where_the_code_cannot_be_built_or_loaded(tmp_path, step):
    broken = f"from marketclear.linalg.machine import {step.split('.')[0]}\n{step} = None\n"
    (tmp_path / "program.py").write_text(broken + PROGRAM)
    assert output(tmp_path) == COMPILED
    assert list((tmp_path / "cache").rglob("*.nbi"))
    assert output(tmp_path)[-2:] == ["42", "True"]


class Scaled(NamedTuple):
    table: np.ndarray
    scale: float


class Swapped(NamedTuple):
    scale: float
    table: np.ndarray


@inner
def corner(table):
    return table[0, table.shape[1] - 1]


@kernel
def scaled_corner(given):
    return given.scale * corner(given.table), given.table.size


@kernel
def refuse_negative(number):
    if number < 0:
        raise ValueError


def test_a_kernel_never_takes_arguments_for_those_of_an_earlier_call():
    table = np.arange(1.0, 13.0).reshape(3, 4)
    tables = [table, table.T, table[::2, ::2], table.astype(int), np.broadcast_to(table[1], (2, 4))]
    calls = [Scaled(each, 0.5) for each in [*tables, pickle.loads(pickle.dumps(table))]]
    calls += [Scaled(table, 3), Scaled(table, np.float64(3)), Swapped(0.5, table)]
    for given in calls * 2:
        assert scaled_corner(given) == (given.scale * given.table[0, -1], given.table.size)
    with pytest.raises(TypeError, match="not a list"):
        refuse_negative([1.0])
    with pytest.raises(Exception, match=r"(?i)dtype"):
        scaled_corner(Scaled(table.astype(table.dtype.newbyteorder()), 0.5))


@needs_stored_code
def test_a_failure_in_a_kernel_is_raised():
    assert refuse_negative(1) is None
    with pytest.raises(RuntimeError, match="refuse_negative"):
        refuse_negative(-1)
    with pytest.raises(OverflowError):
        refuse_negative(2**70)
