"""Units with the keys that few cases use, against enumeration. Each solve also passes the checker."""

import math
from dataclasses import replace

import numpy as np
import pytest

from marketclear import clear_uc
from marketclear.highs.integer import Effort
from marketclear.model.errors import InfeasibleError
from marketclear.model.watch import Watch
from marketclear.participants.kind import Scope
from marketclear.participants.units.energy import branching
from marketclear.uc.dual.function import evaluate
from marketclear.uc.search.incumbent import Incumbent
from tests.uc import reference
from tests.uc.markets import market_of
from tests.uc.network_cases import random_keys, uc_case
from tests.uc.network_reference import Reference
from tests.uc.random_cases import random_case, random_unit
from tests.uc.test_network_random import CLOSE, EXACT, cleared_or_none
from tests.uc.test_relaxation import relaxed_value, whole_relaxation
from tests.uc.test_response import market_of as market_of_units
from tests.uc.test_response import random_prices, respond


@pytest.mark.parametrize("seed", range(80))
def test_best_response_equals_enumeration(seed):
    random = np.random.default_rng(seed)
    periods, hours = int(random.integers(1, 7)), float(random.choice([1.0, 0.25, 2.0]))
    unit = random_unit(random, quadratic=seed % 2 == 0, hours=hours, periods=periods)
    market, prices = market_of_units([unit], periods, hours), random_prices(random, periods)
    profits = {
        pattern: reference.pattern_profit(unit, pattern, hours, *prices) - starts
        for pattern, starts in reference.patterns(unit, periods, hours)
    }

    best = max(profits.values(), default=-math.inf)

    answer, contradictions = (
        respond(market, market.bidders, prices),
        [found for part in market.parts for found in part.kind.contradictions()],
    )

    assert bool(contradictions) == (best == -math.inf)
    if not contradictions:
        revenue = hours * np.sum(answer.quantity[0] * prices)
        earned = revenue - np.sum(market.costs(market.bidders.designs, answer.on, answer.quantity))
        assert [answer.profit[0], profits[tuple(answer.on[0])], earned] == pytest.approx(3 * [best], abs=1e-5)


@pytest.mark.parametrize("seed", range(25))
def test_cost_hull_and_every_rule(seed):
    case = random_case(seed, rarer_keys=True)
    optimum = reference.linear_optimum(case)
    if optimum == math.inf:
        with pytest.raises(InfeasibleError):
            clear_uc(case)
        return

    result = clear_uc(case, compare=True)

    assert result.summary["cost"] == pytest.approx(optimum, abs=1e-5)
    assert result.summary["dual_bound"] == pytest.approx(reference.linear_optimum(case, hull=True), abs=1e-5)
    assert not [warning for warning in result.warnings if "failed" in warning]
    market, prices = market_of(case), result.details["rule_prices"]
    relaxed = {key: prices[key][prices["rule"] == "relaxed"] for key in ("energy_price", "reserve_price")}
    assert relaxed_value(market, relaxed) == pytest.approx(whole_relaxation(market), rel=1e-8, abs=1e-6)
    best = Incumbent(market, evaluate(market, market.bidders, market.rows, market.first_prices), 0.0, Watch())
    bound = best.search_all(Scope(market.bidders.required[market.design_of_member]), Effort(gap=0.0)).bound
    assert bound == pytest.approx(optimum, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_quadratic_cost(seed):
    case = random_case(seed, units=3, periods=3, quadratic=True, rarer_keys=True)
    try:
        result = clear_uc(case, compare=True)
    except InfeasibleError:
        assert reference.enumerated_optimum(case) == math.inf
    else:
        assert result.summary["cost"] == pytest.approx(reference.enumerated_optimum(case), abs=1e-5)
        assert not [warning for warning in result.warnings if "failed" in warning]


@pytest.mark.parametrize("seed", range(12))
def test_on_a_network(seed):
    case = uc_case(**random_keys(seed, rarer_keys=True))

    result = cleared_or_none(clear_uc, case, compare=True, **EXACT)

    if not all(any(reference.patterns(unit, case.periods, case.period_hours)) for unit in case.units):
        assert result is None
        return
    exact = Reference(case, "matpower")
    assert (result.summary["cost"] if result else math.inf) == pytest.approx(exact.least_cost(), **CLOSE)
    if result:
        assert result.summary["dual_bound"] == pytest.approx(exact.hull(), **CLOSE)
        assert not [warning for warning in result.warnings if "rule failed" in warning]


@pytest.mark.parametrize("seed", range(10))
def test_branching_under_an_energy_limit_equals_highs(seed, monkeypatch):
    random = np.random.default_rng(seed)
    units = [random_unit(random, f"G{number}", periods=14) for number in range(6)]
    units = [replace(unit, energy_limit=unit.size * random.uniform(0, 7)) for unit in units]
    market, prices = market_of_units(units, 14), random_prices(random, 14)

    by_branching = respond(market, market.bidders, prices)
    monkeypatch.setattr(branching, "_MOST_ANSWERS", 0)

    assert by_branching.profit == pytest.approx(respond(market, market.bidders, prices).profit, abs=1e-6)
