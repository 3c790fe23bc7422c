from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

from marketclear.api.auction import clear_auction
from marketclear.auction.clearing import Auctioneer
from marketclear.auction.clock import Clock
from marketclear.auction.offers import offers_of
from marketclear.auction.pool import AuctionPool
from marketclear.auction.price_min import minimise_price
from marketclear.pricing.rules import settle
from tests.auction.helpers import bundled, column

EXAMPLES = yaml.safe_load(Path(__file__).with_name("thesis_examples.yaml").read_text())


def examples(having="case"):
    chosen = [example for example in EXAMPLES if having in example]
    return pytest.mark.parametrize(
        "example", chosen, ids=[f"{each['case']}-{each['demand']}" for each in chosen]
    )


def near(expected):
    return pytest.approx(expected, abs=1e-6)


def case_of(example):
    if example["case"] == "as-printed":
        case = bundled("quadratic-startup")
        case.bids.startup_cost[3:], case.bids.linear_cost[3:], case.bids.quadratic_cost[3:] = (
            (90, 100),
            (30, 35),
            (0.8, 1),
        )
    else:
        case = bundled(example["case"])
    assert example["demand"] in case.demand
    return replace(case, demand=np.array([float(example["demand"])]))


def settle_dispatch(case, power, rule):
    """Price a given dispatch, which may be any point of a continuum."""
    auctioneer = Auctioneer(case, Clock())
    (clearing,) = auctioneer.clear()
    award = clearing.award._replace(
        dispatch=clearing.award.dispatch._replace(power=np.array(power, dtype=float))
    )
    return settle(AuctionPool(auctioneer, clearing, award), rule)


@examples()
def test_cost_dual_and_optima(example):
    result = clear_auction(case_of(example), all_solutions=True)
    assert result.summary["cost"] == near(example["cost"])
    assert result.summary["dual_bound"] == near(example["dual_bound"])
    assert column(result, "periods", "duality_gap") == near([example["cost"] - example["dual_bound"]])
    assert column(result, "periods", "equilibrium") == [example["equilibrium"]]
    assert column(result, "prices", "price_low") + column(result, "prices", "price_high") == near(
        example["interval"]
    )

    solutions = result.details["solutions"]
    listed = solutions["power"].reshape(solutions["solution"].max(), -1)
    expected = [optimum["power"] for optimum in example["optima"]]
    assert solutions["continuum"].any() == example.get("continuum", False)
    assert all(any(power == near(other) for other in expected) for power in listed)
    # Both ends of a continuum are expected, and one is listed.
    assert len(listed) == len(expected) - example.get("continuum", False)


@examples()
def test_every_optimum_under_every_rule(example):
    case = case_of(example)
    for rule in {"dual", "average", "nonuniform"} & set(example["optima"][0]):
        listed = clear_auction(case, pricing=rule, all_solutions=True).details["solutions"]
        for power, profit in zip(
            *(listed[key].reshape(-1, len(case.bids.name)) for key in ("power", "profit")), strict=True
        ):
            (optimum,) = (optimum for optimum in example["optima"] if power == near(optimum["power"]))
            assert profit == near(optimum[rule]["profit"])
        for optimum in example["optima"]:
            exact = [
                power
                for power in listed["power"].reshape(-1, len(case.bids.name))
                if power == near(optimum["power"])
            ]
            check_settlement(settle_dispatch(case, (*exact, optimum["power"])[0], rule), optimum, rule)


def check_settlement(settlement, optimum, rule):
    expected, totals = optimum[rule], settlement.totals()
    assert settlement.cost == near(optimum["cost"])
    assert settlement.profit == near(expected["profit"])
    assert settlement.revenue == near(np.add(optimum["cost"], expected["profit"]))
    assert settlement.consumer_price == near([expected["price"]])
    if rule == "dual":
        assert totals.cost_not_recovered == near(expected["loss"])
    else:
        assert totals.load_payment == near(expected["payment"])
    if rule == "nonuniform":
        idle_price = optimum["dual"]["price"]
        assert settlement.supplier_price[:, 0] == near([price or idle_price for price in expected["paid"]])


@examples(having="price_min")
def test_price_minimisation(example):
    case, expected = case_of(example), example["price_min"]
    result = clear_auction(case, pricing="price-min", all_solutions=True)
    assert column(result, "prices", "energy_price") == near([expected["price"]])
    assert result.summary["load_payment"] == near(expected["payment"])
    assert sorted(result.details["solutions"]["on"].reshape(-1, 5).tolist()) == sorted(
        expected["commitments"]
    )

    auctioneer = Auctioneer(case, Clock())
    windows = minimise_price(auctioneer, *auctioneer.clear()).offers
    limits = np.column_stack([windows.lower, windows.upper])
    assert limits == near(np.array([window or [0, 0] for window in expected["windows"]]))
    for dispatch in expected.get("dispatches", []):
        settlement = settle_dispatch(case, dispatch["power"], "price-min")
        assert settlement.consumer_price == near([expected["price"]])
        assert settlement.profit == near(dispatch["profit"])


def test_breakpoints_of_supply():
    linear, quadratic = offers_of(bundled("startup")), offers_of(bundled("quadratic-startup"))
    assert linear.entry()[0] == near([10.6, 15.8, 232 / 9, 26.75, 26.75])
    price, output = quadratic.entry()
    assert price == near([15.6568542, 25.8564065, 25.8564065, 81.8328157, 92.2490310])
    assert output == near([7.0710678, 11.5470054, 11.5470054, 8.9442719, 8.0622577])
    assert quadratic.marginal_cost(quadratic.upper) == near([26, 48, 48, 205, 300])
