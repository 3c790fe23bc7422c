"""The examples of thesis 6.3. The three-node answers were recomputed with HiGHS."""

from pathlib import Path

import numpy as np
import pytest

from marketclear.readers.load import load_case
from tests.network.markets import METHODS, clear, column
from tests.network.oracle import Oracle

CASES = Path(__file__).parents[2] / "cases"
every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


def exactly(values):
    return pytest.approx(values, abs=1e-8)


def by_period(result, table, name):
    return result.details[table][name].reshape(24, -1)


@every_method
def test_without_congestion_there_is_one_price(method):
    result = clear(load_case(CASES / "three-node-1.yaml"), **method)
    assert result.summary["cost"] == exactly(-880)
    assert column(result, "prices", "energy_price") == exactly([20, 20, 20])
    assert column(result, "prices", "reserve_price") == exactly([4, 4, 4])
    assert column(result, "prices", "angle") == exactly([0, 0.0024, 0.0016])
    assert column(result, "schedule", "power") == exactly([20, 20, 30, 10, 10])
    assert column(result, "schedule", "reserve") == exactly([0, 5, 0, 0, 0])
    assert column(result, "flows", "flow") == exactly([-6, 4, -4])


@every_method
def test_a_low_price_decrements_the_contract(method):
    result = clear(load_case(CASES / "three-node-2.yaml"), **method)
    assert result.summary["cost"] == exactly(-1055)
    assert column(result, "prices", "energy_price") == exactly([12, 12, 12])
    assert column(result, "prices", "reserve_price") == exactly([4, 4, 4])
    held = column(result, "schedule", "reserve")[0]
    assert held == exactly(40 / 11)  # of the optima from 0 to 5, the one with power pro rata to 20 and 35
    assert column(result, "schedule", "power") == exactly([20 - held, 25 + held, 30, 10, 5])
    assert column(result, "flows", "flow") == exactly([-7 - 0.6 * held, 8 + 0.4 * held, -3 - 0.4 * held])


@every_method
def test_congestion_parts_the_prices(method):
    result = clear(load_case(CASES / "three-node-3.yaml"), **method)
    assert result.summary["cost"] == exactly(-1043.75)
    assert column(result, "prices", "energy_price") == exactly([13.5, 12, 15])
    assert column(result, "prices", "congestion_part") == exactly([0, -1.5, 1.5])
    assert column(result, "prices", "reserve_price") == exactly([4, 4, 4])
    assert column(result, "prices", "angle") == exactly([0, 0.0025, 0.0015])
    assert column(result, "schedule", "power") == exactly([20, 21.25, 30, 10, 8.75])
    assert column(result, "flows", "flow") == exactly([-6.25, 5, -3.75])
    assert column(result, "flows", "shadow_price") == exactly([0, 3.75, 0])
    assert result.summary["congestion_rent"] == exactly(3.75 * 5)
    assert column(result, "profits", "revenue") == exactly(
        [20 * 13.5, 21.25 * 12 + 5 * 4, 8.75 * 15 - 10 * 12]
    )
    assert column(result, "payments", "payment") == exactly([30 * 13.5, 10 * 15, 5 * 4])


def test_14_buses_at_60_mw_have_equal_prices_and_a_binding_energy_limit():
    result = clear(load_case(CASES / "ieee14.yaml"))
    assert np.ptp(by_period(result, "prices", "energy_price"), axis=1).max() < 1e-9
    assert column(result, "profits", "energy")[4] == exactly(2000)
    assert sum(column(result, "payments", "unserved")) == exactly(0)
    assert not by_period(result, "schedule", "increment").any()


def test_14_buses_at_35_mw_shed_load_and_increment_one_contract():
    result = clear(load_case(CASES / "ieee14-congested.yaml"))
    assert result.summary["congestion_rent"] > 0
    assert np.flatnonzero(result.details["payments"]["unserved"] > 1e-6).tolist() == [2, 7]
    first, second = by_period(result, "schedule", "increment")[:, -2:].T
    seller_price = by_period(result, "prices", "energy_price")[:, 2]
    assert (first > 1e-6).tolist() == (seller_price > 15 - 1e-6).tolist()
    assert first.any()
    assert not second.any()


@every_method
@pytest.mark.parametrize("name", ["ieee14", "ieee14-congested"])
def test_14_buses_cost_the_same_by_every_method(name, method):
    case = load_case(CASES / f"{name}.yaml")
    assert clear(case, **method).summary["cost"] == pytest.approx(Oracle(case).cost, rel=1e-9)
