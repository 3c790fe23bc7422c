import math
import subprocess
import sys

import numpy as np
import pytest

from marketclear.api.auction import clear_auction
from marketclear.api.bids import make_bids, make_demand_bids
from marketclear.auction.generator import generate_auction
from marketclear.model.errors import CaseError, InfeasibleError, OptionError
from tests.auction.helpers import CASES, auction, bundled, column, energy_prices, outputs


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 1, 0], [1, 2, 0]])
@pytest.mark.parametrize(("tie_break", "power"), [("priority", [50, 0, 0]), ("pro-rata", [30, 20, 0])])
def test_ties_in_any_input_order(order, tie_break, power):
    p_max, price, name = (np.array(each)[order] for each in ([60, 40, 100], [20, 20, 50], list("ABC")))
    case = auction(50, p_max, price, name=name, tie_break=tie_break)
    assert outputs(case) == pytest.approx(np.array(power)[order])
    assert energy_prices(case) == [20]


def test_priority_then_quantity_then_name():
    case = auction([10, 40, 60], [20, 20, 30, 10], 5, priority=[1, 1, 1, 0], name=list("BACD"))
    assert outputs(case) == [0, 0, 0, 10, 0, 0, 30, 10, 0, 20, 30, 10]


def test_a_tied_bid_with_a_minimum_stays_off_unless_needed():
    count = 40  # far more tied commitments than are compared one by one
    p_max = 100.0 - np.arange(count)
    assert outputs(auction(199, p_max, 20, p_min=5)) == [100, 99] + [0] * (count - 2)


def test_periods_are_kept_apart():
    result = clear_auction(auction([50, 150], [100, 100], [10, 30]))
    assert result.summary["cost"] == 3000
    assert column(result, "prices", "energy_price") == [10, 30]
    assert column(result, "profits", "profit") == [2000, 0]


def test_a_price_that_is_not_unique_is_the_low_end_or_the_finite_one():
    result = clear_auction(auction([0, 100, 200], [100, 100], [10, 30]))
    assert column(result, "prices", "price_low") == [-math.inf, 10, 30]
    assert column(result, "prices", "price_high") == [10, 30, math.inf]
    assert column(result, "prices", "energy_price") == [10, 10, 30]


def test_short_periods_scale_energy_but_not_start_up_costs():
    result = clear_auction(auction(40, [100], 20, startup_cost=100, period_minutes=15))
    assert result.summary["cost"] == 100 + 40 * 20 / 4
    assert column(result, "prices", "energy_price") == [20 + 100 / 25]


def test_a_huge_backstop_costs_no_precision():
    buyers = make_demand_bids([1e9], 15)
    case = auction(0.3, [0.1, 0.2, 1e9], [10, 20, 9000], startup_cost=[0.1, 0.1, 5], demand_bids=buyers)
    assert outputs(case) == pytest.approx([0.1, 0.2, 0, 0], abs=1e-6)


def test_a_demand_bid_can_set_the_price():
    result = clear_auction(auction(10, [50, 50], [10, 40], demand_bids=make_demand_bids([30, 30], [50, 25])))
    assert column(result, "schedule", "power") == [50, 0, 30, 10]
    assert column(result, "prices", "energy_price") == [25]
    assert result.summary["cost"] == 500 - 30 * 50 - 10 * 25
    assert result.summary["load_payment"] == 50 * 25
    assert result.warnings == ()


@pytest.mark.parametrize(("tie_break", "bought"), [("priority", [10, 40]), ("pro-rata", [50 / 3, 100 / 3])])
def test_a_tie_between_the_sides_trades_as_much_as_it_can(tie_break, bought):
    case = auction(0, [50], 20, demand_bids=make_demand_bids([20, 40], 20), tie_break=tie_break)
    assert outputs(case) == pytest.approx([50, *bought])


def test_a_buyer_who_pays_more_than_its_bid_is_told():
    buyers = make_demand_bids([10, 10], [100, 11])
    result = clear_auction(auction(0, [100], 10, startup_cost=200, demand_bids=buyers))
    assert column(result, "prices", "energy_price") == [12]
    assert column(result, "demand_bids", "overpayment") == [0, 10]
    assert result.summary["overpayment"] == 10
    assert "$10.00 more than they bid" in result.warnings[0]


@pytest.mark.parametrize(
    ("case", "imbalances", "words"),
    [
        (auction([50, 130, 121], [100, 20], 10), [(2, 10), (3, 1)], "offer 120 MW"),
        (auction(30, [100], 10, p_min=45, must_run=True), [(1, -15)], "must-run"),
        (auction([10, 25, 45], [20, 100], 10, p_min=[0, 50]), [(2, 5), (3, -5)], "minimum outputs"),
    ],
)
def test_infeasible_demand_is_reported_with_its_megawatts(case, imbalances, words):
    with pytest.raises(InfeasibleError, match=words) as caught:
        clear_auction(case)
    assert [(each.period, each.megawatts) for each in caught.value.imbalances] == imbalances


def test_many_swaps_are_counted_and_not_listed():
    result = clear_auction(auction([200, 3000], [10] * 600, 20, startup_cost=5), all_solutions=True)
    assert column(result, "periods", "optimal_commitments") == [
        f"{math.comb(600, on):.6e}" for on in (20, 300)
    ]
    assert set(column(result, "solutions", "solution")) == {1}
    result = clear_auction(auction(100, [10] * 20, 20, startup_cost=5), all_solutions=True)
    assert column(result, "periods", "optimal_commitments") == [math.comb(20, 10)]


def test_a_list_that_is_cut_off_says_so(monkeypatch):
    monkeypatch.setattr("marketclear.auction.clearing.MOST_LISTED", 20)
    sizes = np.arange(1.0, 31)
    result = clear_auction(auction(200, sizes, 20, p_min=sizes), all_solutions=True)
    assert column(result, "periods", "cut_off") == [1]
    assert max(column(result, "solutions", "solution")) == 20
    assert column(result, "solutions", "power")[:30] == column(result, "schedule", "power")
    assert "cut off" in result.warnings[0]


@pytest.mark.parametrize(
    "options",
    [
        {"demand": -1},
        {"demand": [math.nan]},
        {"demand": []},
        {"demand": "x"},
        {"pricing": "x"},
        {"time_limit": 0},
        {"threads": 0},
    ],
)
def test_bad_options(options):
    with pytest.raises(OptionError):
        clear_auction(bundled("simple"), **options)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"linear_cost": [1, math.nan]}, r"linear_cost\[1\]: must be finite"),
        ({"p_min": [0, 30]}, r"p_min\[1\]: must not exceed p_max"),
        ({"quadratic_cost": -1}, "must not be negative"),
        ({"startup_cost": [1, 2, 3]}, "a list of 2"),
        ({"must_run": "yes"}, "must hold numbers"),
        ({"name": ["A", "A"]}, "'A' is used more than once"),
    ],
)
def test_bad_arrays(keys, words):
    with pytest.raises(CaseError, match=words):
        make_bids([10, 20], **keys)


def test_default_names_sort_as_numbered():
    assert make_bids(np.ones(120)).name == tuple(f"bid{number:03}" for number in range(1, 121))


def test_the_generator_repeats_and_clusters():
    one, again, other = (generate_auction(75, clusters=15, seed=seed) for seed in (1, 1, 2))
    assert one.bids.p_max.tolist() == again.bids.p_max.tolist() != other.bids.p_max.tolist()
    assert len(set(zip(one.bids.p_max, one.bids.linear_cost, strict=True))) == 15
    assert {name.split("-")[0] for name in one.bids.name} == {"coal", "gas", "nuclear"}


def test_no_compiler_or_other_solver_is_imported():
    script = (
        "import sys, marketclear as m\n"
        "m.clear_auction(m.load_case('cases/auction-startup.yaml'), compare=True, all_solutions=True)\n"
        "print(sorted({'llvmlite', 'highspy', 'scipy'} & set(sys.modules)))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=CASES.parent, check=True
    )
    assert run.stdout.strip() == "[]"
