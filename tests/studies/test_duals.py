import json

import numpy as np
import pytest

from marketclear import InfeasibleError, OptionError, study_convergence, study_stability
from tests.cli.running import CASES, clear
from tests.uc.thesis.markets import block, bundled, market


def test_convergence_has_every_round_of_all_four_methods():
    tables = study_convergence(bundled("uc4")).details
    methods, rounds = tables["methods"], tables["rounds"]
    assert list(methods["method"]) == ["ipcp", "ipcp-single", "bundle", "subgradient"]
    assert list(methods["dual_converged"]) == [1, 1, 1, 0]
    assert methods["dual_value"][:3] == pytest.approx(30225.9288, rel=1e-7)
    for method, count, steps in zip(
        methods["method"], methods["rounds"], methods["newton_steps"], strict=True
    ):
        own = rounds["method"] == method
        assert list(rounds["round"][own]) == list(range(1, count + 1))
        assert rounds["newton_steps"][own].sum() == steps
        assert np.diff(rounds["dual_value"][own]).min() >= 0
    assert np.nanmin(rounds["upper_bound"]) >= 30225.9288


def test_ipcp_prices_do_not_depend_on_the_start_and_subgradient_prices_do():
    tables = study_stability(bundled("uc32-pool"), methods=["ipcp", "subgradient"], max_rounds=50).details
    steady, wandering = tables["methods"]["energy_price_spread"]
    assert steady < 0.01 < wandering
    assert list(tables["methods"]["converged_runs"]) == [5, 0]
    assert np.ptp(tables["run_prices"]["energy_price"].reshape(10, 24)[5:], axis=0).max() == wandering


def test_starts_and_boxes_reach_the_methods():
    case = market([50], {"p_max": 100, "linear_cost": 10, "startup_cost": 5000})
    first = study_stability(case, methods=["bundle"], starts=[0.5, 2], max_rounds=1).details["run_prices"]
    assert first["energy_price"] == pytest.approx([5, 20])
    runs = study_stability(case, methods=["ipcp-single"], starts=[1], boxes=[0.004], max_rounds=2).details
    assert list(runs["runs"]["box"]) == [1, 0.004]
    assert 10 < runs["run_prices"]["energy_price"][1] < 0.004 * 6000


@pytest.mark.parametrize(
    "options", [{"methods": []}, {"methods": "ipcp"}, {"starts": [0]}, {"penalty": 2}, {"penalti": 2}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(OptionError):
        study_stability(bundled("uc4"), **options)


def test_an_auction_or_an_infeasible_case_is_refused():
    with pytest.raises(OptionError, match="needs a uc case"):
        study_convergence(bundled("auction-simple"))
    with pytest.raises(InfeasibleError):
        study_convergence(market([60], block(50, 10)), methods=["subgradient"])


@pytest.mark.parametrize(
    ("study", "case", "chart"),
    [
        ("convergence", "uc4", "Newton steps"),
        ("stability", "uc4", "Energy prices"),
        ("fairness", "uc4", "Spread of profits"),
        ("fairness", "auction-two-sided", "Mean profits"),
    ],
)
def test_each_command_prints_writes_and_draws(study, case, chart, tmp_path):
    path, out, page = CASES / f"{case}.yaml", tmp_path / "out", tmp_path / "page.html"
    done = clear("study", study, path, "--format", "json", "--out", out, "--report", page)
    tables = json.loads(done.stdout)
    assert (done.exit_code, tables["summary"]["study"]) == (0, study)
    assert {file.stem for file in out.glob("*.csv")} == set(tables)
    assert chart in page.read_text(encoding="utf-8")
    assert "holds a study" in clear("verify", path, out).stderr
