"""CPU time of loading a case with 100 series of quarter-hours from one CSV file, beside pandas on that file.

python -m benchmarks.reading_series

pandas only parses the numbers. We also read and check the times, check the values and build the case.
Exits 1 if a year takes more than 3 times as long as pandas, or more than 6 times as long as its quarter.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas

from benchmarks.measure import timed
from marketclear import load_case

SERIES, YEAR, REPEATS = 100, 365 * 96, 6
# The options with which pandas writes each file, and reads it again.
FORMS = {
    "plain": ({}, {"date_format": "%Y-%m-%d %H:%M"}),
    "whole numbers": ({}, {"date_format": "%Y-%m-%d %H:%M", "float_format": "%d"}),
    "semicolons, local time": ({"sep": ";", "decimal": ","}, {"date_format": "%d.%m.%Y %H:%M"}),
    "quoted, with offsets": ({}, {"quoting": 2}),
}


def seconds(folder, periods, dialect, writing):
    """Ours, and that of pandas."""
    zone = "Europe/Berlin" if dialect or "quoting" in writing else None
    times = pandas.date_range("2026-01-01", periods=periods, freq="15min", tz=zone, name="time")
    names = ["demand", *(f"wind{number}" for number in range(1, SERIES))]
    values = np.random.default_rng(0).uniform(0, 900, (periods, SERIES)).round(2)
    values = values.round() if "float_format" in writing else values
    path = folder / "series.csv"
    pandas.DataFrame(values, times, names).to_csv(path, **dialect, **writing)
    tree = {
        "demand": path,
        "units": [{"name": "A", "p_max": 1000}],
        "renewables": [{"name": name, "p_max": path} for name in names[1:]],
    }
    ours, theirs = [], []
    for _ in range(REPEATS):  # by turns, so that a busy spell of the machine slows both
        case, spent = timed(lambda: load_case(tree))
        ours.append(spent)
        theirs.append(timed(lambda: pandas.read_csv(path, **dialect))[1])
    assert case.period_minutes == 15
    assert np.array_equal(case.renewables[-1].p_max, values[:, -1])
    return min(ours), min(theirs)


def main():
    passed = True
    with tempfile.TemporaryDirectory() as scratch:
        for name, options in FORMS.items():
            quarter, _ = seconds(Path(scratch), YEAR // 4, *options)
            year, peer = seconds(Path(scratch), YEAR, *options)
            ratios = f"{year / peer:.1f} times pandas, {year / quarter:.1f} times a quarter"
            print(f"{name:24} {year:5.2f} s, {ratios}")
            passed &= year <= 3 * peer and year <= 6 * quarter
    raise SystemExit(0 if passed else 1)


if __name__ == "__main__":
    main()
