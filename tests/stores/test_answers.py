"""A store's answer to prices, against a mixed-integer programme that is written from its definition."""

from math import inf

import highspy
import numpy as np
import pytest

from marketclear.participants.kind import FREE, OFF, ON
from marketclear.uc.secure.assembly import NetworkAssembly
from tests.stores.inventing import random_store
from tests.uc.network_cases import uc_case
from tests.uc.network_reference import add_storage
from tests.uc.reference import new_model


def best_profit(stores, k, hours, price, required, flows=None):
    """At `price` in $/MWh. With `flows`, the profit of that charge and discharge if they are feasible."""
    model = new_model()
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("mip_feasibility_tolerance", 1e-8)
    charge, discharge, cost = add_storage(
        model, stores, k, ["both"] * len(price), model.addVariable(1, 1), hours
    )
    for t, (taken, given) in enumerate(zip(charge, discharge, strict=True)):
        if not stores.simultaneous[k]:
            on = model.addIntegral(float(required[t] == ON), float(required[t] != OFF))
            model.addConstr(taken + 30 * on <= 30)
            model.addConstr(given - 30 * on <= 0)
        if flows is not None:
            model.addConstr(taken == flows[0][t].item())
            model.addConstr(given == flows[1][t].item())
    model.maximize(
        sum(hours * p * (d - c) for p, c, d in zip(price.tolist(), charge, discharge, strict=True)) - cost
    )
    return (
        -inf if model.getModelStatus() == highspy.HighsModelStatus.kInfeasible else model.getObjectiveValue()
    )


@pytest.mark.parametrize("seed", range(24))
def test_the_answer_is_feasible_and_earns_the_most(seed):
    random = np.random.default_rng(seed)
    periods, hours = int(random.choice([1, 2, 5, 9, 14])), random.choice([0.25, 1.0, 2.0]).item()
    case = uc_case(
        demand=[50] * periods,
        period_minutes=60 * hours,
        suppliers=[{"name": "A", "p_max": 100}],
        stores=[random_store(random, f"S{number}", periods) for number in range(5)],
    )
    market = NetworkAssembly(case, "matpower", 1).market
    kind, _, bidders = list(market.by_kind(market.bidders))[-1]
    price = random.choice([-40.0, -20.0, 0.0, 35.0], periods) if seed % 2 else random.normal(0, 30, periods)
    is_free = bidders.required == FREE
    held = np.where(is_free, random.choice([FREE, FREE, FREE, ON, OFF], is_free.shape), FREE)
    bidders = bidders._replace(required=np.where(is_free, held, bidders.required).astype(np.int8))
    answer = kind.respond(bidders, np.tile(market.setting.per_period(price), (market.node_count, 1)))
    for k, (on, (first, second), profit) in enumerate(zip(*answer, strict=True)):
        assert profit == pytest.approx(best_profit(case.network.stores, k, hours, price, held[k]), abs=1e-5)
        if profit > -inf:
            flows, modes = (
                (np.maximum(-first, 0) - second, np.maximum(first, 0)),
                np.where(is_free[k], on, FREE),
            )
            assert profit == pytest.approx(
                best_profit(case.network.stores, k, hours, price, modes, flows), abs=1e-5
            )
