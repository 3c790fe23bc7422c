"""Quarter-hours beside hours, and growth with the horizon. Exits 1 if a bound is missed.

python -m benchmarks.uc_horizons [quarter-hours] [growth]
"""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import clear, measure
from benchmarks.uc_cases import CASES, pglib_path

FILES = [
    CASES / "uc26.yaml",
    CASES / "uc104.yaml",
    *map(pglib_path, ["ca/2014-09-01_reserves_3", "ferc/2015-07-01_hw"]),
]
HARD_CASES = CASES.parent / "tests" / "uc" / "hard_cases"


def in_quarter_hours(path: Path, folder: Path) -> Path:
    """The same case, with each series interpolated between the middles of its hours."""
    import yaml

    target = folder / "quarter-hours.yaml"
    measure(sys.executable, "-m", "marketclear", "convert", path, "-o", target)
    case = yaml.safe_load(target.read_text())
    hours = len(case["demand"])

    def finer(value):
        is_series = isinstance(value, list) and len(value) == hours
        return (
            np.interp((np.arange(4 * hours) - 1.5) / 4, range(hours), value).tolist() if is_series else value
        )

    case |= {key: finer(case[key]) for key in ("demand", "reserve") if key in case} | {"period_minutes": 15}
    case["renewables"] = [
        {key: finer(value) for key, value in each.items()} for each in case.get("renewables", [])
    ]
    target.write_text(yaml.safe_dump(case))
    return target


def quarter_hours() -> Iterator[bool]:
    for path in FILES:
        with tempfile.TemporaryDirectory() as folder:
            hourly, fine = clear("uc", path), clear("uc", in_quarter_hours(path, Path(folder)))
        ratio = fine.seconds / hourly.seconds
        print(
            f"{path.stem:22} hourly {hourly.seconds:5.1f} s, gap {hourly['gap']:.3%} | quarter-hours",
            f"{fine.seconds:5.1f} s ({ratio:4.1f}x), gap {fine['gap']:.3%}, dual gap {fine['dual_gap']:.0e}",
            flush=True,
        )
        yield fine["dual_gap"] <= 1e-7 and fine["gap"] <= max(hourly["gap"], 1e-3) and ratio <= 10


def small_fleet(hours: int) -> dict:
    """Invented: three units with ramps, under a daily and a weekly swing."""
    hour = np.arange(hours)
    demand = 650 + 250 * np.sin(2 * np.pi * hour / 24) + 60 * np.sin(2 * np.pi * hour / 168)
    coal = {
        "p_min": 200,
        "p_max": 600,
        "linear_cost": 20,
        "ramp_up": 120,
        "ramp_down": 120,
        "initial_power": 550,
    }
    return {
        "kind": "uc",
        "demand": demand.round(1).tolist(),
        "reserve_fraction": 0.05,
        "units": [
            {"name": "coal", "initial_hours": 20, "min_up_hours": 8} | coal,
            {
                "name": "ccgt",
                "p_min": 100,
                "p_max": 400,
                "linear_cost": 40,
                "startup_cost": 5000,
                "min_up_hours": 2,
            },
            {"name": "gt", "p_min": 10, "p_max": 150, "linear_cost": 90, "startup_cost": 300},
        ],
    }


def growth() -> Iterator[bool]:
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for hours in (168, 1680):
            Path(folder, "case.json").write_text(json.dumps(small_fleet(hours)))
            runs.append(clear("uc", Path(folder, "case.json")))
    short, long, year = *runs, clear("uc", HARD_CASES / "year.yaml")
    for label, run in (("168 hours", short), ("1,680 hours", long), ("two units, a year", year)):
        print(f"{label:22} {run.seconds:5.1f} s {run.megabytes:4.0f} MB, gap {run['gap']:.3%}")
    yield long.seconds <= 20 * short.seconds and long.megabytes <= 20 * short.megabytes
    yield year.megabytes < 1000


if __name__ == "__main__":
    clear("uc", CASES / "uc26.yaml")  # fills the compiler's cache
    parts = {"quarter-hours": quarter_hours, "growth": growth}
    held = [passed for name in sys.argv[1:] or parts for passed in parts[name]()]
    raise SystemExit(not all(held))
