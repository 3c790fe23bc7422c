import itertools

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from marketclear.api.auction import clear_auction
from marketclear.auction.generator import generate_auction
from marketclear.model.errors import InfeasibleError, NoScheduleError
from tests.auction.helpers import auction, column, outputs


def cost_by_milp(case):
    bids, identity = case.bids, np.eye(len(case.bids.p_max))
    ones, zeros = np.ones(len(identity)), np.zeros(len(identity))
    rows = [
        LinearConstraint(np.r_[ones, zeros], case.demand, case.demand),
        LinearConstraint(np.hstack([identity, -identity * bids.p_max]), ub=0),
        LinearConstraint(np.hstack([identity, -identity * bids.p_min]), lb=0),
    ]
    costs, limits = np.r_[bids.linear_cost, bids.startup_cost], Bounds(0, np.r_[bids.p_max, ones])
    return milp(
        costs, constraints=rows, integrality=np.r_[zeros, ones], bounds=limits, options={"mip_rel_gap": 0}
    ).fun


def unsolvable_in_time(**keys):
    """Subset sum on real numbers."""
    sizes = np.random.default_rng(0).uniform(20, 400, 60)
    return auction(round(sizes.sum() / 2), sizes, 20, **{key: sizes * share for key, share in keys.items()})


@pytest.fixture
def ticking_clock(monkeypatch):
    """Each look at the clock takes a second."""
    ticks = itertools.count()
    monkeypatch.setattr("marketclear.auction.clock.monotonic", lambda: next(ticks))


@pytest.mark.parametrize("seed", range(3))
def test_generated_cases_agree_with_a_milp(seed):
    case = generate_auction(105, seed=seed)
    assert clear_auction(case).summary["cost"] == pytest.approx(cost_by_milp(case), rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_nearly_identical_bids_agree_with_a_milp(seed):
    p_max, price, p_min, startup = np.random.default_rng(seed).uniform(0.98, 1.02, (4, 40)) * [
        [100],
        [20],
        [70],
        [500],
    ]
    case = auction(1840, p_max, price, p_min=p_min * (seed % 2), startup_cost=startup)
    assert clear_auction(case).summary["cost"] == pytest.approx(cost_by_milp(case), rel=1e-9)


def test_subset_sum_finds_the_first_ranked_exact_fit():
    sizes = np.sort(np.random.default_rng(1).choice(np.arange(100, 900), 60, replace=False))[::-1]
    totals = [1]  # bit sets of what the last so many bids can sum to
    for size in sizes[::-1].tolist():
        totals.append(totals[-1] | totals[-1] << size)
    left, expected = 14_321, []
    for size, reachable in zip(sizes.tolist(), totals[-2::-1], strict=True):
        expected.append(size if size <= left and reachable >> (left - size) & 1 else 0)
        left -= expected[-1]
    assert outputs(auction(14_321, sizes, 20, p_min=sizes)) == expected


def test_even_sizes_and_an_odd_demand():
    sizes = 2.0 * np.random.default_rng(2).integers(20, 400, 80)
    result = clear_auction(auction(15_001, sizes, 20, startup_cost=sizes))
    assert (result.summary["status"], result.summary["cost"]) == ("optimal", 20 * 15_001 + 15_002)
    with pytest.raises(InfeasibleError, match=r"\b1 MW"):
        clear_auction(auction(15_001, sizes, 20, p_min=sizes))


@pytest.mark.usefixtures("ticking_clock")
def test_a_time_limit_returns_the_best_schedule_with_its_gap():
    result = clear_auction(unsolvable_in_time(startup_cost=1), time_limit=10, all_solutions=True)
    summary = result.summary
    assert summary["status"] == "feasible"
    assert summary["dual_bound"] <= summary["lower_bound"] < summary["cost"]
    assert summary["gap"] == pytest.approx(1 - summary["lower_bound"] / summary["cost"])
    assert "time limit" in result.warnings[0]
    assert column(result, "periods", "cut_off") == [1]


@pytest.mark.usefixtures("ticking_clock")
def test_a_time_limit_on_price_minimisation_is_reported():
    result = clear_auction(unsolvable_in_time(startup_cost=1), time_limit=10, pricing="price-min")
    assert result.summary["status"] == "feasible"
    assert "price-min" in result.warnings[-1]


@pytest.mark.usefixtures("ticking_clock")
def test_a_time_limit_without_a_schedule():
    with pytest.raises(NoScheduleError, match="period 1"):
        clear_auction(unsolvable_in_time(p_min=1), time_limit=10)


def test_an_interrupt_returns_the_best_schedule():
    def interrupt(progress):
        if progress.step > 500:
            raise KeyboardInterrupt

    result = clear_auction(unsolvable_in_time(startup_cost=1), progress=interrupt)
    assert result.summary["status"] == "feasible"
    assert "interrupted" in result.warnings[0]
