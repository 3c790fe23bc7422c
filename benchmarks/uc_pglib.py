"""Clears every pglib-uc file with default options. Exits 1 if one misses a bound.

python -m benchmarks.uc_pglib [--prices-only] [FAMILY...]
"""

import argparse
import statistics

from benchmarks.measure import Run, clear
from benchmarks.uc_cases import DUAL_BRACKETS, pglib_names, pglib_path, within_bracket

LARGEST_GAP = {"ca": 1e-3, "ferc": 1e-3, "rts_gmlc": 1e-2}


def misses(name: str, run: Run) -> list[str]:
    checks = {
        "dual gap": run["dual_gap"] <= 1e-7,
        "bracket": name not in DUAL_BRACKETS or within_bracket(name, run["dual_bound"]),
        "gap": "gap" not in run.summary or run["gap"] <= LARGEST_GAP[name.split("/")[0]],
        "memory": run.megabytes < 2000,
    }
    return [check for check, passed in checks.items() if not passed]


def row(name: str, run: Run) -> str:
    dual = f"dual {run['dual_bound']:14.4f} dual gap {run['dual_gap']:.0e}"
    schedule = f"cost {run['cost']:12.2f} gap {run['gap']:.3%}" if "cost" in run.summary else ""
    return f"{name:26} {run.seconds:5.1f} s {run.megabytes:4.0f} MB  {dual}  {schedule}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(LARGEST_GAP))
    parser.add_argument("--prices-only", action="store_true")
    arguments = parser.parse_args()
    options = ["--prices-only"] * arguments.prices_only
    clear("uc", pglib_path(pglib_names("rts_gmlc")[1]), *options)  # fills the compiler's cache
    missed = 0
    for family in arguments.families:
        seconds = []
        for name in pglib_names(family):
            run = clear("uc", pglib_path(name), *options)
            seconds.append(run.seconds)
            missed += bool(misses(name, run))
            print(row(name, run), *(f"MISSED {miss}" for miss in misses(name, run)), flush=True)
        median, mean = statistics.median(seconds), statistics.mean(seconds)
        print(f"{family}: median {median:.1f} s, mean {mean:.1f} s, at most {max(seconds):.1f} s")
    raise SystemExit(missed > 0)


if __name__ == "__main__":
    main()
