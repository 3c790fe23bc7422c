"""Seeded markets against a programme with every outage written out, and against themselves in other units."""

import numpy as np
import pytest

from marketclear.model.errors import InfeasibleError
from tests.network.markets import (
    METHODS,
    clear,
    column,
    line,
    load,
    make_case,
    random_secure_market,
    rescaled,
    supplier,
)
from tests.network.oracle import Oracle


def feasible(seeds):
    markets = (random_secure_market(seed, curved=seed % 4 == 0) for seed in seeds)
    return [keys for keys in markets if Oracle(make_case(**keys)).cost is not None]


@pytest.mark.parametrize("seed", [*range(40), 111, 162, 452])
def test_cost_and_feasibility_agree_with_highs(seed):
    case = make_case(**random_secure_market(seed, curved=seed % 4 == 0))
    options = {
        "dc_model": "series" if seed % 7 == 0 else "matpower",
        **list(METHODS.values())[seed // 2 % 4 % 3],
    }
    if (expected := Oracle(case, options["dc_model"]).cost) is None:
        with pytest.raises(InfeasibleError):
            clear(case, **options)
    else:
        assert clear(case, **options).summary["cost"] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("keys", feasible([101, 102, 103, 105, 106, 107, 109, 1230]))
def test_every_method_gives_prices_between_the_cost_of_the_last_and_of_the_next_mw(keys):
    case = make_case(**keys)
    oracle, (first, *others) = Oracle(case), (clear(case, **method) for method in METHODS.values())
    for (period, bus), price in np.ndenumerate(
        first.details["prices"]["energy_price"].reshape(case.periods, -1)
    ):
        low, high = oracle.price_interval(bus, period)
        assert low - 1e-4 <= price <= high + 1e-4
    for other in others:
        for place in ("prices", "energy_price"), ("schedule", "power"), ("limits", "shadow_price"):
            assert column(other, *place) == pytest.approx(column(first, *place), abs=1e-6)


@pytest.mark.parametrize("keys", feasible(range(200, 208)))
def test_the_order_of_records_changes_nothing(keys):
    lists = ("buses", "lines", "suppliers", "consumers", "contracts", "interfaces", "links")
    first = clear(make_case(**keys))
    second = clear(make_case(**keys | {name: keys[name][::-1] for name in lists if name in keys}))
    assert first.summary == second.summary
    for name, table in first.details.items():
        rows, others = (
            sorted(
                zip(
                    *(np.nan_to_num(c.round(8)) if c.dtype.kind == "f" else c for c in t.values()),
                    strict=True,
                )
            )
            for t in (table, second.details[name])
        )
        assert rows == others


@pytest.mark.parametrize("keys", feasible([111, 119, *range(300, 304)]))
def test_watts_gigawatts_and_yen_change_no_answer(keys):
    plain = clear(make_case(**keys))
    for power, price in (1e-6, 1), (1e6, 1e-6), (1e-3, 1e3), (1e3, 150):
        scaled = clear(make_case(**rescaled(keys, power, price)))
        for place, unit in (("prices", "energy_price"), price), (("schedule", "power"), power):
            assert np.divide(column(scaled, *place), unit) == pytest.approx(column(plain, *place), abs=1e-6)


@pytest.mark.parametrize("vast", [1e10, 1e15])
@pytest.mark.parametrize("seed", [9, 15, 93])
def test_a_vast_limit_stands_for_none(seed, vast):
    def cleared(most):
        keys = random_secure_market(seed, curved=True)
        keys["suppliers"] = [*keys["suppliers"], supplier("abroad", 0, most, 25, p_min=-most, reserve_max=0)]
        keys["lines"] = [{"limit": most} | record for record in keys["lines"]]
        try:
            result = clear(make_case(**keys))
        except InfeasibleError as error:
            return [sum(abs(found.megawatts) for found in error.imbalances)]
        return [result.summary["cost"], *column(result, "prices", "energy_price")]

    assert cleared(vast) == pytest.approx(cleared(np.inf), abs=1e-6)


def test_a_vast_limit_that_is_reached_is_kept():
    sellers = [supplier("A", 1, 1e12, 10), supplier("B", 1, 0, 30, p_min=-2e12)]
    result = clear(make_case(suppliers=sellers, consumers=[load(1, 5)]))
    assert column(result, "schedule", "power")[0] == 1e12


def test_a_line_of_three_watts():
    ends = [(0, 1), (1, 2), (1, 3), (2, 4), (4, 3), (4, 0)]
    reactances, watts = [0.00582, 9.09, 0.0269, 0.0561, 0.000259, 0.00241], [103, 3, 101, 498, 1995, 1153]
    trade = {"increment_fraction": 0.5, "decrement_fraction": 0.5, "decrement_price": 0}
    case = make_case(
        lines=[
            line(*pair, x, limit=1e-6 * most) for pair, x, most in zip(ends, reactances, watts, strict=True)
        ],
        suppliers=[supplier("A", 0, 0.005, 106.3)],
        consumers=[
            load(3, [0.001, 0.002], dispatchable_fraction=0.5, price=300),
            load(4, [0.0005, 0.001], dispatchable_fraction=1, price=300),
        ],
        contracts=[
            {"name": "K", "seller_bus": 4, "buyer_bus": 0, "schedule": [1e-3, 5e-4], "increment_price": 200}
            | trade,
            {"name": "M", "seller_bus": 2, "buyer_bus": 3, "schedule": [5e-4, 1e-3], "increment_price": 300}
            | trade,
        ],
    )
    assert column(clear(case), "prices", "energy_price")[:5] == pytest.approx([106.3] * 5)
