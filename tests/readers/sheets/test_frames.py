import pickle
import subprocess
import sys

import numpy as np
import pytest

from marketclear import OptionError, clear_network, clear_uc, load_case
from tests.cli.running import CASES, ENVIRONMENT
from tests.readers.samples import BY_FILE, contents

pd = pytest.importorskip("pandas")

TIMES = pd.date_range("2026-03-29 01:00", periods=3, freq="30min", tz="Europe/Berlin")
UNITS = pd.DataFrame(
    {"p_max": [100, 90], "Cost (€/MWh)": [20, 40], "p_min": [np.nan, 10], "must_run": [None, True]},
    index=["Coal", "Gas"],
)
PLAIN = {
    "start": "2026-03-29 01:00+01:00",
    "clock_changes": [[3, 60]],
    "period_minutes": 30,
    "currency": "€",
    "demand": [80, 150, 120],
    "units": [
        {"name": "Coal", "p_max": 100, "linear_cost": 20},
        {"name": "Gas", "p_max": 90, "linear_cost": 40, "p_min": 10, "must_run": True},
    ],
    "renewables": [{"name": "sun", "p_max": [1, 2, 3]}, {"name": "wind", "p_max": [4, 5, 6]}],
}
WIDE = pd.DataFrame({"Load (GW)": [0.08, 0.15, 0.12], "sun": [1, 2, 3], "wind": [4.0, 5, 6]}, index=TIMES)


@pytest.mark.parametrize("units", [UNITS, UNITS.rename_axis("name").reset_index(), UNITS.convert_dtypes()])
@pytest.mark.parametrize("wide", [WIDE, WIDE.reset_index(), WIDE.convert_dtypes()])
def test_frames_give_the_case_of_their_values(units, wide):
    sources = [{"name": name, "p_max": wide} for name in ("sun", "wind")]
    case = load_case({"demand": wide, "units": units, "renewables": sources})
    assert (contents(case), case.warnings) == (contents(load_case(PLAIN)), ())


def test_series_anywhere_and_the_frames_stay_untouched():
    before = WIDE.copy()
    sources = pd.DataFrame({"name": ["sun", "wind"], "p_max": [[1, 2, 3], WIDE["wind"]]})
    case = load_case({"demand": WIDE["Load (GW)"], "units": UNITS, "renewables": sources})
    assert contents(case) == contents(load_case(PLAIN))
    assert WIDE.equals(before)


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2026-01-05", periods=3, freq="15min"),
        pd.timedelta_range(0, periods=3, freq="15min"),
        pd.Index(["2026-01-05 00:00", "2026-01-05 00:15", "2026-01-05 00:30"]),
    ],
)
def test_other_time_indexes(index):
    assert load_case({"demand": pd.Series([1, 2, 3], index), "units": UNITS}).period_minutes == 15


def test_bus_numbers_stay_names_and_a_plain_index_is_no_time():
    lines = pd.DataFrame({"from": [1.0], "to": [2], "x": [0.1], "limit": [np.nan]})
    supplier = {"name": "S", "bus": 1, "p_max": pd.Series([5, 6], index=[9, 3])}
    case = load_case({"buses": pd.Series([1, 2]), "lines": lines, "suppliers": [supplier]})
    assert (case.buses, case.lines.limit.tolist(), case.warnings) == (("1", "2"), [np.inf], ())


def test_nan_in_a_series_is_the_default_if_there_is_one(refusal):
    gappy = pd.Series([1, np.nan])
    case = load_case({"demand": [1, 1], "reserve": gappy, "units": UNITS})
    assert (case.reserve.tolist(), len(case.warnings)) == ([1, 0], 1)
    assert "demand, row 2: is empty" in refusal(load_case, {"demand": gappy, "units": UNITS})


def test_faults_name_their_row(refusal):
    assert "units[Gas].ramp_up, row 2: " in refusal(
        load_case, {"demand": 1, "units": UNITS.assign(ramp_up=[1, -1])}
    )
    assert "newest first" in refusal(load_case, {"demand": WIDE["sun"][::-1], "units": UNITS})
    assert "a DataFrame is not a case file" in refusal(load_case, UNITS)
    assert "found a data frame" in refusal(load_case, {"demand": 1, "units": UNITS, "name": UNITS})
    assert "has no rows" in refusal(load_case, {"demand": pd.Series([], dtype=float), "units": UNITS})


@pytest.mark.parametrize("name", BY_FILE)
def test_extending_a_loaded_case_changes_nothing_by_itself(write, name):
    case = load_case(write(BY_FILE[name], name))
    assert contents(load_case({"extends": pickle.loads(pickle.dumps(case))})) == contents(case)


def test_the_reserve_of_a_loaded_case_follows_the_demand_of_its_variant():
    base = load_case(PLAIN | {"reserve_fraction": 0.1})
    case = load_case({"extends": base, "load_scale": 0.5, "override": {"units": {"Gas": {"active": False}}}})
    assert (case.reserve.tolist(), len(case.units), case.start) == ([4, 7.5, 6], 1, base.start)
    assert load_case({"extends": load_case(CASES / "uc26.yaml"), "demand": 900}).name == "uc26"


def test_a_result_as_frames():
    result = clear_uc(load_case(PLAIN))
    assert result.frame("prices")["time"].tolist() == TIMES.tolist()
    dispatch = result.pivot("schedule", "power")
    assert (list(dispatch.columns), dispatch.index.tolist()) == (
        ["Coal", "Gas", "sun", "wind"],
        TIMES.tolist(),
    )
    assert dispatch.sum(axis=1).tolist() == pytest.approx(PLAIN["demand"])
    assert len(repr(result)) < 200
    with pytest.raises(OptionError, match="no periods"):
        result.pivot("profits", "profit")


def test_prices_pivot_by_bus():
    result = clear_network(load_case(CASES / "three-node-1.yaml"))
    table = result.frame("prices")
    expected = table.pivot(index="period", columns="bus", values="energy_price")
    assert result.pivot("prices", "energy_price").equals(expected)


def test_pandas_and_openpyxl_are_not_loaded_for_csv(write):
    write("hour,demand\n1,5\n", "load.csv")
    script = "import sys, marketclear; marketclear.load_case(sys.argv[1]); print(*sys.modules)"
    case = write("demand: load.csv\nbids: [{name: A, p_max: 9}]")
    run = subprocess.run(
        [sys.executable, "-c", script, case], capture_output=True, check=True, env=ENVIRONMENT
    )
    assert not {"pandas", "openpyxl"} & set(run.stdout.decode().split())
