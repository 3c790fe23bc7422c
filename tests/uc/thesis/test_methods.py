import math

import numpy as np
import pytest

from marketclear import InfeasibleError, OptionError, clear_uc
from marketclear.uc.thesis.start import box_size, starting_prices
from tests.cli.running import CASES, ENVIRONMENT, PROGRAM, clear, run
from tests.uc.markets import market_of
from tests.uc.random_cases import random_case
from tests.uc.reference import linear_optimum
from tests.uc.thesis.markets import block, bundled, market

THESIS_METHODS = ["ipcp-single", "bundle", "subgradient"]
UC4_PRICES = [7.7, 8 + math.sqrt(3), 17.5245, 9.88 + 2 * math.sqrt(1.084)]
ONE_START = market([50], {"p_max": 100, "linear_cost": 10, "startup_cost": 500})  # 10 at first, 15 at best


def energy_prices(result):
    return result.details["prices"]["energy_price"]


def test_the_start_and_the_box_are_those_of_section_5_2():
    uc4 = market_of(bundled("uc4"))
    # 170 MW comes from G3 alone, at 6 + 0.01 * 170; of 520 MW, G2 gives 320, at 8 + 0.005 * 320.
    assert starting_prices(uc4)[:2] == pytest.approx([7.7, 9.6])
    assert box_size(uc4) == pytest.approx(500 + 3300.7 + 10 * 600 + 0.002 * 600**2)


@pytest.mark.parametrize("method", ["ipcp-single", "bundle"])
def test_cutting_planes_find_the_prices_of_the_small_example(method):
    result = clear_uc(bundled("uc4"), method=method, dual_gap=1e-9)
    assert energy_prices(result) == pytest.approx(UC4_PRICES, abs=2e-3)
    assert (result.summary["method"], result.summary["dual_converged"], result.warnings) == (method, 1, ())


@pytest.mark.parametrize(("name", "optimum"), [("uc26", 742119.61), ("uc32-pool", 908176.74)])
def test_one_cut_a_round_reaches_the_dual_optimum(name, optimum):
    summary = clear_uc(bundled(name), method="ipcp-single", prices_only=True).summary
    assert summary["dual_bound"] == pytest.approx(optimum, rel=1e-6)
    assert summary["dual_gap"] <= 1e-7


@pytest.mark.parametrize("seed", range(12))
def test_every_method_brackets_the_convex_hull_optimum(seed):
    case = random_case(seed, periods=3)
    optimum = linear_optimum(case, hull=True)
    for method, rounds in zip(THESIS_METHODS, (None, 15, 40), strict=True):
        if optimum == math.inf:
            with pytest.raises(InfeasibleError):
                clear_uc(case, method=method, prices_only=True)
            continue
        summary = clear_uc(case, method=method, max_rounds=rounds, prices_only=True).summary
        miss = (optimum - summary["dual_bound"]) / abs(summary["dual_bound"])
        assert -1e-8 <= miss <= np.nan_to_num(summary["dual_gap"], nan=math.inf) + 1e-8
        assert summary["dual_converged"] or method != "ipcp-single"


def test_an_energy_price_may_be_negative():
    stiff = {"p_min": 50, "p_max": 100, "linear_cost": 10, "min_up_hours": 2}
    case = market([100, 10], stiff, {"p_max": 200, "linear_cost": 50})
    result = clear_uc(case, method="ipcp-single", prices_only=True)
    assert energy_prices(result) == pytest.approx([50, -70], abs=1e-2)


def test_the_box_grows_to_hold_the_optimum():
    # The price is 1000 $ over 0.01 MW, a hundred times the box of (5.1).
    result = clear_uc(market([0.005], {"p_max": 0.01, "startup_cost": 1000}), method="ipcp-single")
    assert energy_prices(result) == pytest.approx([1e5], rel=1e-6)


def test_subgradient_steps_have_the_lengths_of_equation_4_15():
    result = clear_uc(ONE_START, method="subgradient", step_offset=1, step_slope=1, max_rounds=4)
    assert energy_prices(result) == pytest.approx([10 + 1 + 1 / 2 + 1 / 3])


def test_a_bundle_step_is_the_mismatch_over_the_penalty():
    assert energy_prices(clear_uc(ONE_START, method="bundle", penalty=25, max_rounds=2)) == pytest.approx(
        [12]
    )


def test_unconverged_prices_are_flagged_and_kept_while_the_search_finds_the_schedule():
    result = clear_uc(ONE_START, method="subgradient", max_rounds=1, compare=True)
    summary, by_rule = result.summary, result.details["rule_prices"]
    assert (summary["dual_bound"], summary["cost"], summary["dual_converged"]) == (500, 1000, 0)
    assert math.isnan(summary["dual_gap"])
    assert "did not converge (no proven dual gap)" in result.warnings[0]
    prices = dict(zip(by_rule["rule"], by_rule["energy_price"], strict=True))
    assert (prices["dual"], prices["relaxed"]) == pytest.approx((10, 15))


def test_the_time_limit_ends_a_method():
    result = clear_uc(bundled("uc4"), method="subgradient", time_limit=1e-9, prices_only=True)
    assert result.summary["dual_converged"] == 0
    assert "the time limit ended" in result.warnings[-1]


@pytest.mark.parametrize("recovery", ["search", "thesis"])
@pytest.mark.parametrize("method", THESIS_METHODS)
@pytest.mark.parametrize("demand", [30, 60], ids=["feasible if fractional", "beyond capacity"])
def test_an_infeasible_case_is_named_so(method, recovery, demand):
    with pytest.raises(InfeasibleError, match="period 1"):
        clear_uc(market([demand], block(50, 10)), method=method, recovery=recovery, max_rounds=20)


@pytest.mark.parametrize(
    ("name", "payment"), [("uc32-pool", 10360.7465), ("uc67-pool", 20700.7083), ("uc104-pool", 30215.9431)]
)
def test_load_payments_at_dual_prices_match_table_5_9(name, payment):
    case = bundled(name)
    prices = energy_prices(clear_uc(case, dual_gap=1e-8, prices_only=True))
    assert prices @ case.demand == pytest.approx(100 * payment, rel=2e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"penalty": 1}, "penalty applies only to the method bundle"),
        ({"max_rounds": 5}, "max-rounds applies only"),
        ({"reserve_step": 1}, "only to the recovery thesis"),
        ({"method": "bundle", "penalty": math.nan}, "above 0"),
        ({"method": "bundle", "max_rounds": 2.5}, "whole number"),
        ({"recovery": "thesis", "prove": True}, "prove needs"),
        ({"method": "simplex"}, "one of ipcp"),
        ({"threads": 0}, "threads"),
        ({"time_limit": "soon"}, "time limit"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(options, message):
    with pytest.raises(OptionError, match=message):
        clear_uc(ONE_START, **options)


def test_the_command_passes_its_parameters_on():
    options = "--method subgradient --max-rounds 3 --step-slope 2 --format csv --table convergence"
    done = clear("uc", CASES / "uc4.yaml", *options.split())
    assert (done.exit_code, len(done.stdout.splitlines())) == (0, 4)
    assert "did not converge" in done.stderr


def test_the_default_method_imports_none_of_this():
    done = run(*PROGRAM, "uc", CASES / "uc4.yaml", env={**ENVIRONMENT, "PYTHONPROFILEIMPORTTIME": "1"})
    assert "marketclear.uc.clearing" in done.stderr
    assert not [name for name in ("uc.thesis", "studies", "analytic_centre") if name in done.stderr]
