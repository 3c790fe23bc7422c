"""The written model, read back and solved by HiGHS, against our own optimum."""

import re
from math import inf

import highspy
import numpy as np
import pytest

from marketclear.api.auction import clear_auction
from marketclear.readers.load import load_case
from marketclear.report import mps
from marketclear.report.mps import case_to_mps
from tests.cli.running import CASES, clear
from tests.network.markets import line, load, supplier
from tests.proof.markets import SHAPES, cleared
from tests.uc.network_cases import EVERYTHING, uc_case

SECURE = """
kind: network
lines:
  - {name: a, from: 1, to: 2, reactance: 0.1, limit: 60}
  - {name: b, from: 1, to: 2, reactance: 0.1, limit: 70}
contingencies: all
suppliers: [{name: A, bus: 1, p_max: 200, linear_cost: 10}, {name: B, bus: 2, p_max: 200, linear_cost: 30}]
consumers: [{name: L, bus: 2, demand: 100}]
"""


def solved(path):
    """The least cost, and the columns by name."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, "qp_regularization_value": 0.0}.items():
        highs.setOptionValue(name, value)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return inf, {}
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    return highs.getInfo().objective_function_value, dict(values)


def assert_same_optimum(case, cost, tmp_path, **options):
    content, warnings = case_to_mps(case, **options)
    (tmp_path / "model.mps").write_bytes(content)
    missed = 1.01 * sum(map(float, re.findall(r"may be up to (\S+)", " ".join(warnings))))
    least, rounding = solved(tmp_path / "model.mps")[0], 1e-5 + 1e-8 * min(abs(cost), 1e12)
    assert cost - missed - rounding <= least <= cost + rounding


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("shape", SHAPES)
def test_highs_finds_our_optimum(shape, seed, tmp_path):
    case = SHAPES[shape](seed)
    result = cleared(case, exactly=True)
    assert_same_optimum(case, result.summary["cost"] if result else inf, tmp_path)


@pytest.mark.parametrize("path", sorted(CASES.glob("auction-*.yaml")), ids=lambda path: path.stem)
def test_an_auction(path, tmp_path):
    case = load_case(path)
    assert_same_optimum(case, clear_auction(case).summary["cost"], tmp_path)


def test_the_series_model_of_a_line(tmp_path):
    case = uc_case(**EVERYTHING)
    cost = cleared(case, exactly=True, dc_model="series").summary["cost"]
    assert_same_optimum(case, cost, tmp_path, dc_model="series")


def test_names_are_readable_and_never_clash(tmp_path):
    names = {"G 1": 10, "G_1": 20, "Gé1": 30}
    case = uc_case(demand=[25], units=[{"name": n, "p_max": 10, "linear_cost": c} for n, c in names.items()])
    (tmp_path / "model.mps").write_bytes(case_to_mps(case).content)
    power = {name: value for name, value in solved(tmp_path / "model.mps")[1].items() if "power" in name}
    assert power == pytest.approx({"power(G_1,1)": 10, "power(G_1~1,1)": 10, "power(G_1~2,1)": 5})


def test_a_vast_unit_pays_its_start(tmp_path):
    case = uc_case(demand=[5], units=[{"name": "G", "p_max": 1e12, "linear_cost": 1, "startup_cost": 100}])
    assert_same_optimum(case, 105, tmp_path)
    assert "are written as 5 MW" in case_to_mps(case).warnings[0]


def test_quadratic_costs_are_kept_on_request():
    unit = {"name": "G", "bus": 1, "p_max": 90, "quadratic_cost": 0.5, "startup_cost": 3}
    case = uc_case(
        lines=[line(1, 2)], units=[unit], suppliers=[supplier("S", 2, 9, 4)], consumers=[load(2, 40)]
    )
    exact, touched = case_to_mps(case, tangents=0), case_to_mps(case, tangents=3)
    assert not exact.warnings
    assert re.search(rb"QUADOBJ\s+power\(G,1\)\s+power\(G,1\)\s+1\s", exact.content)
    assert b"QUADOBJ" not in touched.content
    assert f"up to {0.5 * 15**2:.3g} $" in touched.warnings[0]


def test_too_many_outages_are_refused_with_a_way_out(tmp_path, monkeypatch):
    case, model = tmp_path / "case.yaml", tmp_path / "model.mps"
    case.write_text(SECURE)
    monkeypatch.setattr(mps, "MOST_OUTAGE_LIMITS", 1)
    refused = clear("convert", case, "-o", model)
    assert (refused.exit_code, model.exists()) == (2, False)
    assert "--outages-from" in refused.stderr
    clear("network", case, "--out", tmp_path / "day")
    done = clear("convert", case, "-o", model, "--outages-from", tmp_path / "day")
    assert "lower bound" in done.stderr
    assert np.isclose(solved(model)[0], 60 * 10 + 40 * 30)


def test_the_options_of_a_model_need_one():
    done = clear("convert", CASES / "uc4.yaml", "--tangents", 4)
    assert (done.exit_code, "applies only to a model" in done.stderr) == (2, True)
