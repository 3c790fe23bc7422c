import sys

import pytest

from tests.cli.running import ENVIRONMENT, run

PROGRAM = """
from marketclear.linalg.jit import kernel, on_first_compilation

@kernel
def double(number):
    return 2 * number

with on_first_compilation(lambda: print("compiled")):
    print(double(21))
"""


@pytest.mark.parametrize(
    ("files", "damage"), [("*.nbi", b""), ("*.nbi", b"cno_module\nx\n."), ("*.nbc", b"")]
)
def test_a_damaged_cache_costs_one_compilation(tmp_path, files, damage):
    def output():
        environment = {**ENVIRONMENT, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return run(sys.executable, tmp_path / "program.py", env=environment).stdout.split()

    (tmp_path / "program.py").write_text(PROGRAM)
    assert output() == ["compiled", "42"]
    (damaged,) = (tmp_path / "cache").rglob(files)
    damaged.write_bytes(damage)
    assert output() == ["compiled", "42"]
    assert output() == ["42"]
