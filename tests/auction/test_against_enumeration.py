from dataclasses import fields, replace

import numpy as np
import pytest

from marketclear.api.auction import clear_auction
from marketclear.auction.search import incumbent, sweep, tree
from marketclear.model.errors import InfeasibleError
from tests.auction import enumeration
from tests.auction.enumeration import optimal_schedules, random_case


def listed_commitments(case, result):
    """Only a bid with a start-up cost or a minimum output has a commitment to choose."""
    lumpy = (case.bids.startup_cost > 0) | (case.bids.p_min > 0)
    on = result.details["solutions"]["on"].reshape(-1, len(lumpy))
    return sorted(map(tuple, on[:, lumpy] == 1)), lumpy


def check_optima(case):
    optima = optimal_schedules(case)
    if not optima:
        with pytest.raises(InfeasibleError):
            clear_auction(case)
        return
    result = clear_auction(case, all_solutions=True)
    summary, prices = result.summary, result.details["prices"]
    assert summary["status"] == "optimal"
    assert summary["cost"] == pytest.approx(optima[0].cost, abs=1e-6)

    value, low, high = enumeration.dual_optimum(case)
    assert summary["dual_bound"] == pytest.approx(value, abs=1e-6)
    interval = np.clip([prices["price_low"][0], prices["price_high"][0]], *enumeration.PRICE_RANGE)
    assert interval == pytest.approx([low, high], abs=1e-6)
    assert result.details["periods"]["equilibrium"][0] == (optima[0].cost - value < 1e-6)
    assert summary["lost_opportunity"] == pytest.approx(optima[0].cost - value, abs=1e-6)
    if not case.bids.must_run.any():
        assert summary["cost_not_recovered"] <= optima[0].cost - value + 1e-6

    listed, lumpy = listed_commitments(case, result)
    assert result.details["periods"]["optimal_commitments"][0] == len(optima)
    if result.details["solutions"]["stands_for"].max() == 1:
        assert listed == sorted(tuple(optimum.running[lumpy]) for optimum in optima)
    if case.demand_bids is None and len(optima) <= 100:
        _, power = max(
            (enumeration.by_priority(case, optimum) for optimum in optima), key=lambda pair: pair[0]
        )
        assert result.details["schedule"]["power"] == pytest.approx(power, abs=1e-6)


@pytest.mark.parametrize("seed", range(300))
def test_cost_dual_optima_and_tie_break(seed):
    check_optima(random_case(seed, period_minutes=30 if seed % 7 == 0 else 60))


@pytest.mark.parametrize("seed", range(1000, 1050))
def test_the_means_for_hard_inputs_lose_no_optimum(seed, monkeypatch):
    """Regions, merging and halving are forced on inputs that are small enough to enumerate."""
    monkeypatch.setattr(incumbent, "_FEW_NODES", 1)
    monkeypatch.setattr(sweep, "_CELLS", 1 if seed % 4 < 2 else sweep._CELLS)
    monkeypatch.setattr(sweep, "_FEWEST_NODES", 4)
    monkeypatch.setattr(tree, "_FEW_NODES", 0)
    monkeypatch.setattr(tree, "_QUICK_NODES", 0)
    monkeypatch.setattr(tree, "_WORTHWHILE", -1)
    check_optima(random_case(seed, most_bids=11))


@pytest.mark.parametrize("seed", range(2000, 2080))
def test_least_price(seed):
    case = random_case(seed, two_sided=False)
    case = replace(case, demand=np.maximum(case.demand, 5))
    if not optimal_schedules(case):
        with pytest.raises(InfeasibleError):
            clear_auction(case, pricing="price-min")
        return
    price = clear_auction(case, pricing="price-min").details["prices"]["energy_price"][0]
    assert price == pytest.approx(enumeration.least_average_price(case), abs=1e-7)


@pytest.mark.parametrize("tie_break", ["priority", "pro-rata"])
@pytest.mark.parametrize("seed", range(3000, 3040))
def test_input_order_and_rounding_dust_change_nothing(seed, tie_break):
    rng = np.random.default_rng(seed)
    case = random_case(seed, most_bids=10, tie_break=tie_break)
    case = replace(case, bids=replace(case.bids, must_run=case.bids.must_run & (case.bids.p_min == 0)))
    case = replace(case, demand=np.array([case.bids.p_max[::2].sum()]))
    order = rng.permutation(len(case.bids.name))
    columns = {field.name: np.asarray(getattr(case.bids, field.name))[order] for field in fields(case.bids)}
    shuffled = replace(case, bids=replace(case.bids, **columns | {"name": columns["name"].tolist()}))
    dust = 1 + rng.integers(-3, 4, (3, len(order))) * 2.0**-52
    dusty = replace(
        case.bids,
        linear_cost=case.bids.linear_cost * dust[0],
        startup_cost=case.bids.startup_cost * dust[1],
        p_max=case.bids.p_max * dust[2],
        p_min=case.bids.p_min * dust[2],
    )
    plain, other, dusted = (
        clear_auction(each, pricing="nonuniform") for each in (case, shuffled, replace(case, bids=dusty))
    )
    assert other.summary == plain.summary
    for column in ("power", "on", "price"):
        expected = plain.details["schedule"][column]
        assert other.details["schedule"][column][: len(order)].tolist() == expected[order].tolist()
        assert dusted.details["schedule"][column] == pytest.approx(expected, abs=1e-9)
