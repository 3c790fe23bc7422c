import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.cli.markets import saved, uc
from tests.cli.running import ENVIRONMENT, PROGRAM, ROOT, run


def without_room_for_a_cache(package, folder):
    """A copy that even root cannot cache in, since a file stands where each cache folder would."""
    shutil.copytree(package, folder / package.name, ignore=shutil.ignore_patterns("__pycache__"))
    for marker in folder.rglob("__init__.py"):
        marker.with_name("__pycache__").touch()
    return folder


@pytest.mark.skipif(os.name != "posix", reason="sets the user's cache folder through HOME")
def test_first_runs_at_once_on_a_read_only_install(tmp_path):
    case = saved(uc(), tmp_path / "case.yaml")
    install = without_room_for_a_cache(ROOT / "marketclear", tmp_path / "install")
    environment = {key: value for key, value in ENVIRONMENT.items() if "CACHE" not in key}
    environment |= {"PYTHONPATH": str(install), "HOME": str(tmp_path / "home")}

    def clear_case(_):
        return run(*PROGRAM, "uc", case, "--format", "csv", env=environment, cwd=tmp_path)

    with ThreadPoolExecutor(2) as pool:
        first_runs = list(pool.map(clear_case, range(2)))
    later = clear_case(None)

    assert all("cost,6100.000000" in done.stdout for done in (*first_runs, later))
    assert any("compiling" in done.stderr for done in first_runs)
    assert later.stderr == ""
    assert list((tmp_path / "home").rglob("*.nbc"))
