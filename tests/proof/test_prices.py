"""The proof passes optimal prices, and fails any others however well the books agree with them."""

import json
import shutil
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from marketclear.api.uc import clear_uc
from marketclear.model.mix import MIX_FILE
from marketclear.readers.load import load_case
from marketclear.report.folder import write_result
from marketclear.uc import unmixing
from marketclear.uc.dual import exact
from marketclear.uc.dual.function import evaluate
from marketclear.verify.check import find_breaches
from marketclear.verify.prices.proof import NoProofError, prove_prices
from tests.cli.running import CASES, ROOT, clear
from tests.network.markets import load, make_case, supplier
from tests.proof.markets import SHAPES, cleared
from tests.release.record import RUNS, arguments_of
from tests.uc.network_cases import COMMITTED_TRIANGLE, EVERYTHING, uc_case

UC4 = CASES / "uc4.yaml"
PRODUCT = {
    "demand": [50],
    "units": [{"name": "A", "p_max": 100, "linear_cost": 10}],
    "reserves": [{"name": "spin", "requirement": 10}],
    "reserve_offers": [{"unit": "A", "reserve": "spin", "price": 3}],
}


def breaches_of(case, result):
    assert not find_breaches(case, result)
    return "\n".join(map(str, prove_prices(case, result).breaches))


@pytest.mark.parametrize("seed", [2, 14])
@pytest.mark.parametrize("shape", SHAPES)
def test_optimal_prices_are_proven(shape, seed):
    case, result = next(
        (case, result)
        for case in map(SHAPES[shape], range(seed, 99))
        if (result := cleared(case, prices_only=seed == 14))
    )
    assert breaches_of(case, result) == ""


@pytest.mark.parametrize("seed", [4, 6])
def test_reserve_that_is_held_while_off_is_shared_among_the_schedules_that_are_off(seed):
    case = SHAPES["products"](seed)
    assert breaches_of(case, cleared(case, prices_only=True)) == ""


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_watts_and_gigawatts(scale):
    units = [
        {"name": "A", "p_min": 20 * scale, "p_max": 60 * scale, "ramp_up": 25 * scale, "linear_cost": 10},
        {
            "name": "B",
            "p_min": 30 * scale,
            "p_max": 80 * scale,
            "linear_cost": 30,
            "startup_cost": 500 * scale,
        },
    ]
    case = uc_case(demand=[40 * scale, 95 * scale, 70 * scale], units=units)
    assert breaches_of(case, clear_uc(case)) == ""


def test_an_unconverged_method_fails():
    case = load_case(UC4)
    assert "would gain" in breaches_of(case, clear_uc(case, method="subgradient", max_rounds=30))


@pytest.mark.parametrize(
    "keys", [COMMITTED_TRIANGLE, {"extends": str(UC4)}, PRODUCT], ids=["triangle", "uc4", "product"]
)
def test_prices_that_are_a_cent_off_fail_with_books_to_match(keys, monkeypatch):
    """The whole result is drawn up at the wrong prices, and claims to have converged."""
    case, solution = uc_case(**keys), exact.Dual.solution.fget

    def moved(dual):
        point, market = solution(dual).point, dual.market
        point = evaluate(market, market.bidders, point.rows, point.prices - 0.01 * ~point.rows.one_sided)
        return replace(
            solution(dual), point=point, upper_bound=point.value, rounds=[(point.value, point.value, 0)]
        )

    assert breaches_of(case, clear_uc(case)) == ""
    monkeypatch.setattr(exact.Dual, "solution", property(moved))
    result = clear_uc(case)
    assert result.summary["dual_converged"]
    assert "would gain" in breaches_of(case, result)


def test_lost_opportunity_that_is_moved_between_units_fails():
    case = load_case(UC4)
    result = clear_uc(case)
    profits = result.details["profits"]
    lost = profits["lost_opportunity"].copy()
    most = lost.argmax()
    lost[[most, most - 1]] += -0.5 * lost[most], 0.5 * lost[most]
    moved = replace(result, details=result.details | {"profits": profits | {"lost_opportunity": lost}})
    assert str(prove_prices(case, moved).breaches).count("lost_opportunity is") == 2


def test_a_supplier_that_would_move_its_energy_between_periods_fails():
    """The result is that of a market in which the dam may not produce in the dear period."""
    others = [supplier("gas", 1, 99, [20, 50])]
    case, held = (
        make_case(
            buses=[1],
            suppliers=[supplier("dam", 1, most, 0, energy_limit=10), *others],
            consumers=[load(1, [30, 30])],
        )
        for most in (10, [10, 0])
    )
    assert "supplier dam: it would gain 300 " in breaches_of(case, cleared(held))


def test_a_mix_without_its_reserve_fails():
    case = uc_case(**EVERYTHING)
    result = clear_uc(case)
    bare = replace(result, mix=tuple(each._replace(reserve=None) for each in result.mix))
    assert "mix, period 1: total reserve is 0, below the requirement of 10" in breaches_of(case, bare)


@pytest.mark.parametrize(
    ("factor", "message"), [(0.5, "below the requirement of 10"), (1.1, "which has a price, is 11")]
)
def test_a_mix_with_other_awards_fails(factor, message):
    case = uc_case(**PRODUCT)
    result = clear_uc(case)
    mix = [
        each._replace(awards={name: factor * held for name, held in each.awards.items()})
        for each in result.mix
    ]
    assert breaches_of(case, result) == ""
    assert message in breaches_of(case, replace(result, mix=tuple(mix)))


def test_a_mix_that_passes_a_limit_fails():
    case = uc_case(**COMMITTED_TRIANGLE)
    result = clear_uc(case)
    alone = next(each for each in result.mix if each.name == "A")._replace(power={"1": np.array([150.0])})
    assert "mix, period 1, line 1-3: the flow" in breaches_of(case, replace(result, mix=(alone,)))


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    folder = tmp_path_factory.mktemp("day")
    write_result(clear_uc(load_case(UC4)), folder, mix=True)
    return folder


def shared(schedules):
    """The first two schedules of a unit that has several."""
    return next(pair for pair in pairwise(schedules) if pair[0]["name"] == pair[1]["name"])


def as_their_mean(schedules):
    """It meets demand as before, but is no schedule."""
    pair = shared(schedules)
    mean = np.average(
        [each.get("power", {"system": [0] * 4})["system"] for each in pair],
        0,
        [each["share"] for each in pair],
    )
    for each in pair:
        each["power"] = {"system": mean.tolist()}


def with_other_shares(schedules):
    first, second = shared(schedules)
    first["share"], second["share"] = first["share"] + 1e-4, second["share"] - 1e-4


TAMPERINGS = {
    "breaks its rules": as_their_mean,
    "supply less load": with_other_shares,
    "shares sum to 0.5": lambda schedules: schedules[0].update(share=0.5),
    "not above 0": lambda schedules: schedules[0].update(share=-1),
    "does not belong": lambda schedules: schedules[0].update(name="nobody"),
    "has not the 4 periods": lambda schedules: schedules[0]["on"].pop(),
    "finite numbers": lambda schedules: schedules[0].update(share=float("nan")),
}


@pytest.mark.parametrize("message", TAMPERINGS)
def test_a_tampered_mix_fails(message, day, tmp_path):
    shutil.copytree(day, tmp_path, dirs_exist_ok=True)
    tree = json.loads((day / MIX_FILE).read_text())
    TAMPERINGS[message](tree["schedules"])
    (tmp_path / MIX_FILE).write_text(json.dumps(tree))
    done = clear("verify", UC4, tmp_path, "--prices")
    assert (done.exit_code, message in done.stdout) == (1, True), done.output


def test_a_folder_of_the_release_verifies_and_says_why_it_has_no_proof():
    run = next(run for run in RUNS if arguments_of(run)[0] == "uc" and "--pricing" not in arguments_of(run))
    done = clear("verify", arguments_of(run)[1], ROOT / "tests/release/results" / run, "--prices")
    assert (done.exit_code, done.stdout[:3]) == (2, "OK:")
    assert "Earlier releases did not write it" in " ".join(done.stderr.split())


def test_the_mix_leaves_with_its_tables_and_spares_a_file_of_its_name(day, tmp_path):
    shutil.copytree(day, tmp_path, dirs_exist_ok=True)
    clear("auction", CASES / "auction-simple.yaml", "--out", tmp_path)
    assert not (tmp_path / MIX_FILE).exists()
    (tmp_path / MIX_FILE).write_text("mine")
    assert clear("uc", UC4, "--out", tmp_path).exit_code == 0
    assert (tmp_path / MIX_FILE).read_text() == "mine"


def test_a_batch_writes_the_mix(tmp_path):
    clear("batch", UC4, "--out", tmp_path, "--jobs", 1)
    assert "PROVEN" in clear("verify", UC4, tmp_path / "uc4", "--prices").stdout


def test_a_mix_that_is_too_long_is_left_out_and_the_proof_says_so(monkeypatch):
    monkeypatch.setattr(unmixing, "_MOST_PERIODS", 0)
    case = load_case(UC4)
    result = clear_uc(case)
    assert result.mix is None
    with pytest.raises(NoProofError, match="too long for its mix"):
        breaches_of(case, result)
