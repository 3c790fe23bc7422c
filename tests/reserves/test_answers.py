"""Each holder's answer to seeded prices, negative ones included, against the enumeration of its choices."""

import numpy as np
import pytest

from marketclear.uc.secure.assembly import NetworkAssembly
from marketclear.uc.secure.product_rows import product_nodes
from tests.reserves.inventing import random_products
from tests.reserves.reference import ProductReference
from tests.stores.inventing import random_store
from tests.uc.network_cases import _Inventor, uc_case, without_buses


@pytest.mark.parametrize("seed", range(16))
def test_every_answer_earns_the_most_that_its_rules_allow(seed):
    random, inventor = np.random.default_rng([seed, 3]), _Inventor(seed, rarer_keys=seed % 2)
    inventor.periods = periods = int(random.integers(1, 6))
    lists = {
        "units": [inventor.unit(f"G{number}", False) for number in range(3)],
        "suppliers": [inventor.supplier(f"S{number}") for number in range(2)],
        "stores": [random_store(random, f"B{number}", periods) for number in range(2)],
    }
    keys = random_products(random, [each["name"] for own in lists.values() for each in own], periods)
    keys["reserves"] = [each | {"requirement": 10} for each in keys["reserves"]]
    case = uc_case(
        **without_buses(lists), **keys, demand=[0] * periods, reserve=5, period_minutes=60 * inventor.hours
    )
    assembly = NetworkAssembly(case, "matpower", 1)
    market, setting = assembly.market, assembly.market.setting
    energy = (
        random.choice([-40.0, 0.0, 35.0], (1, periods)) if seed % 3 else random.normal(20, 30, (1, periods))
    )
    reserve, *products = random.choice([0, 1, 1], (1 + len(keys["reserves"]), periods)) * random.uniform(
        0, 25, (1 + len(keys["reserves"]), periods)
    )
    reserve *= seed % 4 > 0
    prices = np.zeros((market.node_count, periods))
    prices[:2], prices[product_nodes(setting)[0]] = (
        (energy[0], reserve),
        np.array(products)[assembly.order.reserves],
    )
    prices = setting.per_period(prices)
    on, quantity, profit = market.respond(market.bidders, prices)
    if assembly.contradictions():
        assert ProductReference(case).hull() == np.inf
        return

    best = ProductReference(case).best_profits_with(energy, reserve, np.array(products))
    names = [assembly.names[party] for party in market.party]
    assert profit[market.design_of_member] == pytest.approx(
        np.array([best[name] for name in names]), abs=1e-5
    )
    earned = (prices[market.nodes] * quantity).sum(axis=1) - sum(
        market.costs(market.bidders.designs, on, quantity)
    )
    assert earned.sum(axis=1) == pytest.approx(profit, abs=1e-6)
