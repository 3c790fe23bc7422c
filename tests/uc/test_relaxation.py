"""The relaxed prices, found unit by unit, against HiGHS on the whole relaxed formulation."""

import pytest

from marketclear import clear_uc
from marketclear.model.errors import InfeasibleError
from marketclear.uc.compact.continuous import solve_continuous
from marketclear.uc.compact.formulation import Formulation, Scope
from marketclear.uc.dual.function import evaluate
from marketclear.uc.market import Market
from marketclear.uc.relaxation import RelaxedMarket
from tests.uc.random_cases import random_case


def test_relaxed_prices_are_optimal_duals_of_the_whole_relaxation():
    looser_than_the_hull = 0
    for seed in range(12):
        case = random_case(seed, units=6, periods=8)
        try:
            result = clear_uc(case, pricing="relaxed", gap=0.05)
        except InfeasibleError:
            continue
        market, table = Market(case), result.tables["prices"]
        prices = market.rows(table["energy_price"], table["reserve_price"]) * case.period_hours
        whole = solve_continuous(
            Formulation(market, Scope(market.fleet.required[market.fleet.design_of_unit]), {})
        )

        value = evaluate(RelaxedMarket(market, prices), market.bidders, prices).value

        assert value == pytest.approx(whole.cost, rel=1e-8)
        looser_than_the_hull += whole.cost < result.summary["dual_bound"] - 1e-3
    assert looser_than_the_hull
