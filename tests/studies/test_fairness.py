import dataclasses
import math
import signal

import numpy as np
import pytest

from marketclear import NoScheduleError, OptionError, load_case, study_fairness
from tests.uc.thesis.markets import block, bundled, market


def under(rule, table):
    return {name: column[table["rule"] == rule] for name, column in table.items()}


def test_the_two_optima_of_table_5_11_are_found_and_nonuniform_pricing_pays_them_alike():
    tables = study_fairness(bundled("uc4"), within=0).details
    assert tables["schedules"]["cost"] == pytest.approx([30801.2, 30801.2])
    dual, nonuniform = (under(rule, tables["unit_profits"]) for rule in ("dual", "nonuniform"))
    assert dual["deviation"] == pytest.approx([573.5274 / 2, 0, 0, 573.5274 / 2], abs=1e-3)
    assert nonuniform["mean"] == pytest.approx([0, 3837.8504, 3256.6361, 0], abs=1e-3)
    assert nonuniform["deviation"] == pytest.approx(0, abs=1e-3)


def test_the_order_of_the_units_changes_nothing():
    case = bundled("uc4")
    forward = study_fairness(case).details["unit_profits"]
    backward = study_fairness(dataclasses.replace(case, units=case.units[::-1])).details["unit_profits"]
    for column in ("mean", "deviation"):
        assert np.array_equal(forward[column].reshape(-1, 4), backward[column].reshape(-1, 4)[:, ::-1])


@pytest.mark.parametrize(("within", "costs"), [(0.01, [500, 501]), (0.001, [500])])
def test_only_schedules_within_the_range_count_and_at_true_costs(within, costs):
    result = study_fairness(market([50], block(50, 10), block(50, 10.02)), within=within)
    assert result.details["schedules"]["cost"] == pytest.approx(costs)
    assert bool(result.warnings) == (len(costs) == 1)


def test_the_experiment_of_the_thesis_prices_each_start_at_its_own_dual():
    result = study_fairness(bundled("uc4"), method="subgradient", max_rounds=30)
    assert list(result.details["schedules"]["start"]) == [0.4, 0.6, 1.0, 1.4, 1.8]
    assert under("dual", result.details["rules"])["payment_deviation"] > 1
    assert "did not converge for 5 of the 5" in result.warnings[0]
    with pytest.raises(NoScheduleError, match="any start"):
        study_fairness(market([60], block(40, 1), block(30, 10), block(30, 11)), method="ipcp")


def test_ctrl_c_during_a_search_ends_the_study():
    def interrupt(progress):
        if progress.stage == "schedule" and signal.getsignal(signal.SIGINT) is not usual:
            signal.raise_signal(signal.SIGINT)

    usual = signal.default_int_handler
    before = signal.signal(signal.SIGINT, usual)  # a background job starts with it ignored
    try:
        with pytest.raises(KeyboardInterrupt):
            study_fairness(bundled("uc4"), progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, before)


def test_the_tied_optima_of_table_3_8():
    rules = study_fairness(bundled("auction-startup"), demand=130).details["rules"]
    average, nonuniform = under("average", rules), under("nonuniform", rules)
    payments = [3705, 10660 / 3]
    assert average["load_payment"] == pytest.approx(np.mean(payments))
    assert average["payment_deviation"] == pytest.approx(np.std(payments))
    assert nonuniform["largest_unit_deviation"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("bids", [4, 40], ids=["listed", "counted"])
def test_identical_bids_each_lose_in_their_share_of_the_optima(bids):
    """Half of them run, at 9.9 MW, and each of those loses $1 at the dual price of 15."""
    bid = {"p_min": 9.9, "p_max": 10, "linear_cost": 5, "startup_cost": 100}
    offers = [{"name": f"B{number}", **bid} for number in range(bids)]
    case = load_case({"kind": "auction", "name": "twins", "demand": [9.9 * bids / 2], "bids": offers})
    tables = study_fairness(case).details
    assert under("dual", tables["rules"])["schedules"] == math.comb(bids, bids // 2)
    dual = under("dual", tables["unit_profits"])
    assert dual["mean"] == pytest.approx(-0.5)
    assert dual["deviation"] == pytest.approx(0.5)
    assert dual["least"] == pytest.approx(-1)


@pytest.mark.parametrize(
    ("case", "options"),
    [
        ("three-node-1", {}),
        ("auction-simple", {"trials": 2}),
        ("uc4", {"demand": 5}),
        ("uc4", {"within": -1}),
        ("uc4", {"max_rounds": 5}),
        ("uc4", {"method": "bundle", "trials": 2}),
    ],
)
def test_what_does_not_fit_is_refused(case, options):
    with pytest.raises(OptionError):
        study_fairness(bundled(case), **options)
