from pathlib import Path

import numpy as np
import pytest

from marketclear.model.errors import InfeasibleError
from marketclear.network import search
from marketclear.readers.load import load_case
from tests.network.markets import METHODS, clear, make_case, random_market
from tests.network.oracle import Oracle


@pytest.mark.parametrize("seed", range(60))
def test_cost_and_feasibility_agree_with_highs(seed):
    case = make_case(**random_market(seed, curved=seed % 3 == 0))
    dc_model = "series" if seed % 5 == 0 else "matpower"
    expected = Oracle(case, dc_model).cost
    if expected is None:
        with pytest.raises(InfeasibleError):
            clear(case, dc_model=dc_model)
        return
    summary = clear(case, dc_model=dc_model).summary
    assert summary["cost"] == pytest.approx(expected, abs=1e-4)
    rent = summary["load_payment"] - summary["supplier_revenue"]
    assert summary["congestion_rent"] == pytest.approx(rent, abs=1e-6)


def feasible_markets(first, count, curved=False):
    found = []
    while len(found) < count:
        first += 1
        if Oracle(make_case(**(keys := random_market(first, curved)))).cost is not None:
            found.append(keys)
    return found


@pytest.mark.parametrize("keys", feasible_markets(100, 15))
def test_prices_lie_between_the_cost_of_the_last_and_of_the_next_mw(keys):
    case = make_case(**keys)
    oracle, prices = Oracle(case), clear(case).details["prices"]["energy_price"].reshape(case.periods, -1)
    for (period, bus), price in np.ndenumerate(prices):
        low, high = oracle.price_interval(bus, period)
        assert low - 1e-4 <= price <= high + 1e-4


@pytest.mark.parametrize("keys", feasible_markets(200, 6) + feasible_markets(300, 3, curved=True))
def test_every_method_gives_the_same_prices_and_schedule(keys):
    first, *others = (clear(make_case(**keys), **method).details for method in METHODS.values())
    for other in others:
        for table, name in ("prices", "energy_price"), ("schedule", "power"), ("flows", "shadow_price"):
            assert other[table][name] == pytest.approx(first[table][name], abs=1e-6)


@pytest.mark.parametrize("keys", feasible_markets(400, 6, curved=True))
def test_the_order_of_records_changes_no_bit(keys):
    reversed_keys = {
        key: value[::-1] if key not in ("reserve", "period_minutes") else value for key, value in keys.items()
    }
    first, second = clear(make_case(**keys)), clear(make_case(**reversed_keys))
    assert first.summary == second.summary
    for name, table in first.details.items():
        rows, others = (
            sorted(map(str, zip(*t.values(), strict=True))) for t in (table, second.details[name])
        )
        assert rows == others


def test_auto_turns_to_angles_when_the_border_grows_dear(monkeypatch):
    case = load_case(Path(__file__).parents[2] / "cases" / "ieee14-congested.yaml")
    expected = clear(case).summary
    monkeypatch.setattr(search, "border_is_dear", lambda market, grid, line_rows: line_rows > 0)
    assert clear(case).summary == pytest.approx(expected)
